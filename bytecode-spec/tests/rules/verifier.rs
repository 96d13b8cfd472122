//! Each case breaks one rule.

use ouro_bytecode::Arg::{self, Capture, Constant, Nil, Register};
use ouro_bytecode::Instruction::{self, *};
use ouro_bytecode::{
    Constructor, Extern, Form, Inlined, List, MAX_REGISTERS, MAX_SIZE, Program, Shape, Verified,
};
use ouro_test_support::programs::program;

const END: Instruction = Return { value: Nil };
const ONE: List = List { start: 0, length: 1 };
const NONE: List = List { start: 0, length: 0 };

const fn set(dst: u32) -> Instruction {
    Move { dst, value: Nil }
}

const fn read(value: Arg) -> Instruction {
    Require { value }
}

/// Function 2 takes one register, and function 3 is a closure with two captures. Constructor 0 has
/// no fields, and constructor 1 has two.
fn around(store: u32, main: &[Instruction], closure: &[Instruction]) -> Program {
    let mut whole = program(&[(store, 0, main), (2, 1, closure), (1, 0, &[END]), (2, 2, &[END])]);
    whole.externs.push(Extern { name: "f".into(), arity: 2 });
    whole.constructors = vec![constructor("C", 0), constructor("C", 2)];
    whole.arguments.push(Nil);
    whole
}

fn constructor(name: &str, arity: u32) -> Constructor {
    Constructor { name: name.into(), arity }
}

fn refusal(program: Program) -> String {
    Verified::new(program).expect_err("it breaks a rule").0
}

fn edited(edit: impl FnOnce(&mut Program)) -> String {
    let mut program = around(0, &[END], &[END]);
    Verified::new(program.clone()).expect("it is valid before the edit");
    edit(&mut program);
    refusal(program)
}

fn export(program: &mut Program, function: usize) {
    program.functions[function].exported = true;
}

#[test]
fn tables() {
    const ENTRY: &str =
        "function 0: it must take the store's variables, capture nothing and not be exported";
    const ORDER: &str =
        "function 1: its code must follow the previous function's, and not be empty";
    const CAPTURING: &str =
        "function 1: one that captures takes its closure and an argument, and is not exported";
    const COUNTS: &str = "code: every instruction needs one function and one note";
    type Edit = fn(&mut Program);
    let cases: &[(Edit, &str)] = &[
        (|it| it.functions.clear(), "functions: there must be at least one"),
        (|it| it.functions[0].parameters = 1, ENTRY),
        (|it| it.functions[0].captures = 1, ENTRY),
        (|it| export(it, 0), ENTRY),
        (
            |it| *it = Program { shape: Shape::Heap, ..around(1, &[END], &[END]) },
            "store: this shape of program has none",
        ),
        (
            |it| *it = Program { store: vec!["x".into(); 2], ..around(2, &[END], &[END]) },
            "store: name 1 repeats an earlier one",
        ),
        (|it| it.externs.extend_from_within(..), "externs: name 1 repeats an earlier one"),
        (|it| (2..4).for_each(|f| export(it, f)), "exports: name 1 repeats an earlier one"),
        (|it| it.functions[1].code.start = 0, ORDER),
        (|it| it.functions[1].code.length = 0, ORDER),
        (|it| it.functions[2].parameters = MAX_REGISTERS + 1, "function 2: too many parameters"),
        (|it| it.functions[1].parameters = 1, CAPTURING),
        (|it| export(it, 1), CAPTURING),
        (|it| it.functions[1].captures = MAX_REGISTERS + 1, "function 1: too many captures"),
        (
            |it| (it.shape, it.functions[2].exported) = (Shape::PartialStore, true),
            "function 2: a program with a store exports nothing",
        ),
        (|it| it.code.push(END), COUNTS),
        (|it| it.notes.truncate(3), COUNTS),
        (|it| it.entries.push(MAX_SIZE + 1), "notes: an entry is too large"),
    ];
    for &(edit, message) in cases {
        assert_eq!(edited(edit), message);
    }
}

#[test]
fn constructors() {
    let adding = |name, arity| edited(|it| it.constructors.push(constructor(name, arity)));
    assert_eq!(adding("C", 2), "constructors: name 2 repeats an earlier one");
    assert_eq!(adding("D", MAX_REGISTERS + 1), "constructor 2: too many fields");
    for arity in 0..3 {
        assert_eq!(adding("", arity), "constructor 2: a tuple has three fields or more");
    }
}

#[test]
fn inlined_calls() {
    let second = |function, caller| {
        edited(|it| it.inlined = vec![Inlined::default(), Inlined { function, caller }])
    };
    assert_eq!(second(4, None), "inlined call 1: there is no function 4");
    assert_eq!(second(3, Some((2, NONE))), "inlined call 1: its caller is not an earlier one");
    assert_eq!(second(3, Some((1, ONE))), "inlined call 1: its span is not in the source");
}

#[test]
fn notes() {
    let at_start = |cause| format!("function 0, instruction 0 (return): {cause}");
    assert_eq!(edited(|it| it.notes[0].size = MAX_SIZE + 1), at_start("its size is too large"));
    assert_eq!(edited(|it| it.notes[0].entries = ONE), at_start("its entries are missing"));
    assert_eq!(edited(|it| it.notes[0].inlined = 1), at_start("its inlined call is missing"));
    for (start, length) in [(0, 3), (3, 0), (0, 1), (1, 1), (2, u32::MAX)] {
        let edit = |it: &mut Program| {
            (it.source, it.notes[0].span) = ("λ".into(), List { start, length });
        };
        assert_eq!(edited(edit), at_start("its span is not in the source"));
    }
}

/// The refusal must name the last instruction of `code`, which a `return` then follows.
#[track_caller]
fn refuses_last(store: u32, function: usize, code: &[Instruction], cause: &str) {
    let whole = &[code, &[END]].concat();
    let program =
        if function == 0 { around(store, whole, &[END]) } else { around(0, &[END], whole) };
    let (pc, mnemonic) = (function + code.len() - 1, code[code.len() - 1].info().mnemonic);
    assert_eq!(
        refusal(program),
        format!("function {function}, instruction {pc} ({mnemonic}): {cause}")
    );
}

#[track_caller]
fn in_main(code: &[Instruction], cause: &str) {
    refuses_last(0, 0, code, cause);
}

#[test]
fn operands() {
    in_main(&[read(Constant(0))], "there is no constant k0");
    in_main(&[read(Capture(0))], "there is no capture c0");
    in_main(&[read(Arg::Function(0))], "function 0 cannot be called");
    in_main(&[read(Arg::Function(4))], "there is no function 4");
    in_main(&[read(Arg::Function(2))], "function 2 takes no argument after its closure");
    in_main(&[read(Arg::Function(1))], "function 1 captures 1 values, not 0");
    in_main(&[TailCall { function: 0 }], "function 0 cannot be called");
    in_main(&[TailCall { function: 4 }], "there is no function 4");
    let closure = |function, captures| [Closure { dst: 0, function, captures }];
    in_main(&closure(1, NONE), "a closure must capture something");
    in_main(&closure(3, ONE), "function 3 captures 2 values, not 1");
    in_main(&closure(3, List { start: 0, length: 2 }), "its arguments are missing");
    let host = |function| [Host { dst: 0, function, arguments: ONE }];
    in_main(&host(1), "there is no extern 1");
    in_main(&host(0), "extern 0 takes 2 arguments, not 1");
    in_main(&[Call { dst: 0, window: 0, function: 2, held: MAX_SIZE + 1 }], "a count is too large");
    for instruction in [Grow, Shrink] {
        refuses_last(0, 1, &[instruction], "only function 0 may change the size");
    }
}

#[test]
fn data_and_strings() {
    const MISSING: &str = "there is no constructor 2";
    in_main(&[read(Arg::String(0))], "there is no string s0");
    in_main(&[read(Arg::Nullary(2))], MISSING);
    in_main(&[read(Arg::Nullary(1))], "d1 has fields");
    let construct = |constructor, fields| [Construct { dst: 0, constructor, fields }];
    in_main(&construct(2, ONE), MISSING);
    in_main(&construct(1, ONE), "constructor 1 has 2 fields, not 1");
    in_main(&construct(0, NONE), "a constructor without fields is an argument");
    in_main(&construct(1, List { start: 0, length: 2 }), "its arguments are missing");
    let field = |constructor, index| [Field { dst: 0, value: Nil, constructor, index }];
    in_main(&field(2, 0), MISSING);
    in_main(&field(1, 2), "constructor 1 has no field 2");
    in_main(&field(0, 0), "constructor 0 has no field 0");
    let branch = |form, target| [BranchForm { value: Nil, form, when: true, target }];
    in_main(&branch(Form::Data(2), 1), MISSING);
    in_main(&branch(Form::Pair, 0), "it jumps back without taking a step");
    for crash in [Fail { value: Nil }, NoMatch { value: Nil }] {
        in_main(&[crash, Nop], "nothing leads here");
    }
}

const fn apply(dst: u32, window: u32) -> Instruction {
    Apply { dst, window, function: Nil, argument: Nil, held: 0 }
}

#[test]
fn registers() {
    const UNWRITTEN: &str = "r1 is read before it is written";
    const UNPASSED: &str = "an argument is passed before it is written";
    in_main(&[set(0), read(Register(1))], UNWRITTEN);
    in_main(&[set(0), Choose { target: 3 }, set(1), read(Register(1))], UNWRITTEN);
    in_main(&[set(0), set(1), apply(0, 1), read(Register(1))], UNWRITTEN);
    in_main(&[set(0), set(1), Loop { registers: 1 }, read(Register(1))], UNWRITTEN);
    in_main(&[set(1)], "writing r1 leaves r0 without a value");
    in_main(&[set(0), apply(1, 0)], "writing r1 leaves r0 without a value");
    in_main(&[apply(0, 1)], "its window leaves a register without a value");
    in_main(&[set(0), Call { dst: 0, window: 0, function: 2, held: 0 }], UNPASSED);
    in_main(&[TailCall { function: 2 }], UNPASSED);
    in_main(&[Loop { registers: 1 }], "it keeps 1 registers of 0");
    assert_eq!(
        refusal(program(&[(0, 0, &[END]), (MAX_REGISTERS, 0, &[set(MAX_REGISTERS), END])])),
        "function 1, instruction 1 (move): too many registers"
    );
}

#[test]
fn a_call_without_arguments_may_have_its_window_at_the_height() {
    let calling = |window| {
        program(&[(0, 0, &[Call { dst: 0, window, function: 1, held: 0 }, END]), (0, 0, &[END])])
    };
    Verified::new(calling(0)).unwrap();
    assert!(refusal(calling(1)).ends_with("its window leaves a register without a value"));
}

#[test]
fn captures() {
    const LOST: &str = "c0 is read after r0 was overwritten";
    let capture = read(Capture(0));
    refuses_last(0, 1, &[set(0), capture], LOST);
    refuses_last(0, 1, &[apply(0, 0), capture], LOST);
    refuses_last(0, 1, &[Choose { target: 3 }, set(0), capture], LOST);
    refuses_last(0, 1, &[Loop { registers: 0 }, capture], LOST);
    let repeated = [Loop { registers: 1 }, set(0), Repeat { target: 1 }];
    refuses_last(0, 1, &repeated, "its loop keeps r0, which was overwritten");
}

#[test]
fn the_store_stays() {
    let tail_apply = TailApply { function: Nil, argument: Nil };
    for instruction in [Loop { registers: 1 }, apply(0, 0), TailCall { function: 2 }, tail_apply] {
        refuses_last(2, 0, &[instruction], "it discards the store");
    }
}

/// The host could otherwise read and set the return address, as the store's last variable.
#[test]
fn a_window_cannot_lie_in_the_store_even_if_the_result_goes_there() {
    refuses_last(2, 0, &[apply(1, 1)], "it discards the store");
    Verified::new(around(2, &[apply(1, 2), END], &[END])).unwrap();
}

#[test]
fn control() {
    const NO_LOOP: &str = "its target is not an earlier loop";
    in_main(&[END, Nop], "nothing leads here");
    in_main(&[Jump { target: 2 }], "it jumps out of its function");
    refuses_last(0, 1, &[Repeat { target: 0 }], "it jumps out of its function");
    in_main(&[Jump { target: 0 }], "it jumps back without taking a step");
    in_main(&[Loop { registers: 0 }, Choose { target: 0 }], "it jumps back without taking a step");
    in_main(&[Nop, Repeat { target: 0 }], NO_LOOP);
    assert_eq!(
        refusal(program(&[(0, 0, &[Repeat { target: 1 }, Loop { registers: 0 }, END])])),
        format!("function 0, instruction 0 (repeat): {NO_LOOP}")
    );
    in_main(
        &[set(0), set(1), Loop { registers: 2 }, apply(0, 0), Repeat { target: 2 }],
        "a register that its loop keeps has no value",
    );
    assert_eq!(
        refusal(around(0, &[Nop], &[END])),
        "function 0, instruction 0 (nop): the code runs off the function's end"
    );
}
