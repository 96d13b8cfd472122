//! The shape of `.secd` trees.

use bumpalo::Bump;
use ouro_compiler::secd::ast::{Code, Op};
use ouro_compiler::secd::parse;

fn show(code: Code<'_>) -> String {
    let instruction = |op| match op {
        Op::Integer(literal) => format!("ldc {literal}"),
        Op::Boolean(truth) => format!("ldc {truth}"),
        Op::Ld(index) | Op::Ldr(index) => format!("{} {index}", op.mnemonic()),
        Op::Ldf(body) => format!("ldf {{ {} }}", show(body)),
        Op::If(then, otherwise) => format!("if {{ {} }} {{ {} }}", show(then), show(otherwise)),
        _ => op.mnemonic().to_owned(),
    };
    code.iter().map(|it| instruction(it.op)).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_instruction_is_read() {
    let text = "ldc -99999999999999999999 ldc 5 ldc false ldf { ld 0 ldr 1 if { ap rtn } { rap } } \
                add sub mul flp pair fst snd not cons head tail eq? nil";
    assert_eq!(show(parse(&Bump::new(), text).unwrap().code), text);
}

#[test]
fn separators_are_optional_and_the_nil_test_is_two_instructions() {
    assert_eq!(show(parse(&Bump::new(), "ldf{nil;nil?;};").unwrap().code), "ldf { nil nil eq? }");
}
