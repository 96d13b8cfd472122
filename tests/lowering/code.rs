//! What the code of common patterns holds, and what it does without.

use crate::lowered;
use ouro_bytecode::{Form, Instruction, Program};

fn code_of<'p>(program: &'p Program, name: &str) -> &'p [Instruction] {
    let function = program.functions.iter().find(|function| function.name == name).unwrap();
    &program.code[function.code.range()]
}

/// The mnemonics of the function `f`.
fn listing(text: &str) -> String {
    let program = lowered(text);
    let mnemonics = code_of(&program, "f").iter().map(|code| code.info().mnemonic);
    mnemonics.collect::<Vec<_>>().join(" ")
}

fn count(text: &str, mnemonic: &str) -> usize {
    listing(text).split(' ').filter(|&own| own == mnemonic).count()
}

#[test]
fn a_tuple_that_is_only_opened_or_compared_is_not_built() {
    let divide = "def divide a b = if b == 0 then (0, a) else (a / b, a % b)";
    for body in [
        "match (a, (b, a, b)) with (0, (x, _, 1)) -> x | _ -> 0",
        "(a, b) == (b, 1)",
        "a != (1, [b, Some 2])",
        "let (q, r) = divide a b in q + r",
        "let p = divide a b in fst p + snd p",
        "let (x, y, z) = if a < b then (a, b, 0) else let c = a - b in (b, a, c) in x + y + z",
        "add (a, b)",
    ] {
        let text = format!("{divide} def add (x, y) = x + y def f a b = {body}");
        let built = ["pair", "cons", "construct"].map(|mnemonic| count(&text, mnemonic));
        assert_eq!(built, [0; 3], "{body}");
    }
}

#[test]
fn a_tuple_is_built_only_in_the_arm_that_names_it() {
    let text = "def f a b = match (a, b) with (0, y) -> y | whole -> whole";
    assert_eq!(listing(text), "branch return pair return");
}

#[test]
fn only_the_fields_that_are_read_are_loaded() {
    let text = "data t = N int int int def f t = match t with N unused _ c -> c";
    assert_eq!(listing(text), "branch-form field return no-match");
}

#[test]
fn a_failed_guard_repeats_no_test_and_no_load() {
    let text = "def f o = match o with Some x when x < 0 -> 0 | Some x -> x | _ -> 1";
    assert_eq!(listing(text), "branch-form field branch return return return");
}

#[test]
fn each_guard_and_body_is_emitted_once() {
    let text = "def f a b = match (a, b) with
        | (0, 0) -> 0 | (1, x) | (x, 1) when x * x > 2 -> x / 2 | (_, y) when y % 2 == 0 -> 1
        | (2, _) | (_, 2) -> a - b | _ -> a + b";
    for mnemonic in ["mul", "div", "mod", "sub", "add"] {
        assert_eq!(count(text, mnemonic), 1, "{mnemonic}");
    }
}

#[test]
fn many_cases_ascend_so_that_they_can_be_a_table() {
    let text = "data t = A | B int | C | D int def f t = match t with D x -> x | A -> 0 | C -> 1 | B x -> x";
    let program = lowered(text);
    for (number, &instruction) in (0..4).zip(code_of(&program, "f")) {
        let Instruction::BranchForm { form, when, .. } = instruction else {
            panic!("{instruction:?}")
        };
        assert_eq!((form, when), (Form::Data(number), true));
    }
}

#[test]
fn a_fold_over_a_known_function_is_a_loop_without_calls_or_moves() {
    let listing = listing(r"def f k xs = foldl (\total x. total + k * x) 0 xs");
    let body = "loop branch-form head tail step step mul add repeat";
    assert!(listing.replace("nop ", "").contains(body), "{listing}");
}

#[test]
fn the_prelude_is_not_exported_and_has_no_places() {
    let program = lowered("def f a xs = max a (length xs) + 1 main = f 1 [2]");
    let exported = program.functions.iter().filter(|function| function.exported);
    assert_eq!(exported.map(|function| &function.name).collect::<Vec<_>>(), ["f"]);
    assert!(program.constructors.is_empty());
    for (pc, note) in (0..).zip(&program.notes) {
        let inlined =
            note.inlined.checked_sub(1).map(|index| program.inlined[index as usize].function);
        let name = &program.functions[inlined.unwrap_or(program.function_at(pc)) as usize].name;
        assert_eq!(note.span.length > 0, name == "f" || name == "main", "{pc} in {name}");
    }
}

#[test]
fn functions_have_the_names_that_they_are_bound_to() {
    let program = lowered(r"let twice f = f in let rec go n = n in (twice Some, go, not, \x. x)");
    let names: Vec<_> = program.functions.iter().map(|function| &function.name).collect();
    assert_eq!(names, ["main", "twice", "go", "Some", "not", ""]);
}
