//! Integers that enter a run from outside, past the limit on results.

use crate::*;
use dashu_int::IBig;
use ouro::Module;
use ouro_bytecode::Verified;
use ouro_reference::{Engine, Host, Settings};
use ouro_runtime::{front, inspect};

const PLACEHOLDER: &str = "1000000000000000000000";
const MOST_BITS: usize = Machine::DEFAULT_MAX_INTEGER_BITS as usize;

/// A program in which `big` is a constant of so many bits, which would be slow to write in decimal.
fn with_constant(bits: usize, main: &str) -> Verified {
    let module =
        ouro::compile(Language::Lam, &format!("let big = {PLACEHOLDER} in {main}")).unwrap();
    let mut program = front::verified(&module).program().clone();
    program.constants[0] = IBig::ONE << (bits - 1);
    Verified::new(program).unwrap()
}

fn load(program: Verified) -> Machine {
    Machine::new(&Module::load(&program.program().encode()).unwrap()).unwrap()
}

#[test]
fn a_dividend_may_pass_a_lowered_limit_but_not_the_default_one() {
    let mut machine = load(with_constant(MOST_BITS, "big % 3"));
    machine.set_max_integer_bits(64);
    assert_eq!(finish(&mut machine), "2");
    for main in ["big % 3", "big / big"] {
        let mut machine = load(with_constant(MOST_BITS + 1, main));
        let mut raised = machine.try_clone().unwrap();
        assert_eq!(machine.run(0), Status::Limit(Limit::IntegerSize));
        raised.set_max_integer_bits(MOST_BITS as u64 + 1);
        assert_eq!(finish(&mut raised), "1");
    }
}

#[test]
fn the_reference_meets_the_same_limits() {
    struct Huge;
    impl Host for Huge {
        fn input(&mut self) -> Option<IBig> {
            Some(IBig::ONE << (1 << 26))
        }
    }
    let (lam, settings) = (ouro_compiler::Language::Lam, Settings::default());
    let run = |text| ouro_reference::run(lam, text, Engine::Machine, &settings, &mut Huge).unwrap();
    assert_eq!(run("input % 3").outcome.error(), Some("integer-size"));
    assert_eq!(run("let x = input in x * x").outcome.error(), Some("integer-size"));
    assert_eq!(run("(7, input)").value.unwrap().text, "(7, …");
}

#[test]
fn an_integer_far_past_the_printed_limit_is_never_converted() {
    assert_eq!(finish(&mut load(with_constant(1 << 26, "(7, big)"))), "(7, …");
}

#[test]
fn a_huge_constant_is_listed_in_hexadecimal() {
    let listing = ouro_bytecode::disassemble(&with_constant((1 << 20) + 1, "big")).to_string();
    assert!(listing.contains(&format!("constant k0 0x1{}\n", "0".repeat(1 << 18))));
}

#[test]
fn printing_can_be_given_up_before_any_big_integer() {
    let mut machine = making("let a = squared 6 10 in [a, 7, a + 1, 8]");
    assert_eq!(machine.run(u64::MAX), Status::Done);
    let mut answers = [false, true].into_iter();
    let printed =
        inspect::print_until(&machine, inspect::last(&machine), 1000, || answers.next().unwrap());
    assert_eq!(printed.unwrap().text, format!("[1{}, 7, …", "0".repeat(64)));
}
