//! The longest chains and the deepest nesting, from source text to a result.

use crate::*;
use Language::{Alloc, Imp, Lam, Secd, While};
use ouro::{ErrorKind, Module};

/// At a few words a link, any recursion along a chain overflows the small stack.
const N: usize = 10_000;
/// The limit, less the few levels that the programs put around their nests.
const DEEP: usize = 9_995;

/// Compiles, stores, loads, links and runs; halfway, it goes on from a snapshot.
#[track_caller]
fn assert_gives(language: Language, text: &str, expected: impl ToString) {
    let expected = expected.to_string();
    on_a_small_stack(|| {
        let bytecode = ouro::compile(language, text).unwrap().to_bytes();
        assert!(bytecode.len() < 40 * text.len(), "{text:.60} compiles to too much");
        let mut machine = Machine::new(&Module::load(&bytecode).unwrap()).unwrap();
        if machine.run(N as u64 / 2) == Status::OutOfFuel {
            machine = Machine::restore(&machine.save().unwrap(), u64::MAX).unwrap();
        }
        assert!(finish(&mut machine) == expected, "{text:.60} does not give {expected:.60}");
    });
}

fn names(count: usize, after: &str) -> String {
    each(count, |i| format!("x{i} {after} "))
}

fn numbers() -> String {
    each(N, |i| format!("{i} "))
}

const SUM: usize = N * (N - 1) / 2;

#[test]
fn lam_chains() {
    let cases = each(N, |i| format!("if x == {i} then {i} else "));
    assert_gives(Lam, &format!("def f x = {cases} 0 main = f {}", N - 1), N - 1);
    let tests = each(N, |i| format!("x == {i} || "));
    assert_gives(Lam, &format!("def f x = {tests} false main = f {}", N - 1), true);
    assert_gives(Lam, &format!("{} 7", "(1, 2); ".repeat(N)), 7);
    assert_gives(Lam, &format!("7 {}", "| 0 ".repeat(N)), 7);
    assert_gives(Lam, &format!("fst ((rec f x. f) {}; (7, 0))", numbers()), 7);
    let list = format!("[{}0]", "1, ".repeat(N));
    assert_gives(Lam, &list, &list);
    assert_gives(Lam, &format!(r"let f = \x. x in {} [0]", "f 1 :: ".repeat(N)), &list);
}

#[test]
fn many_variables_stay_in_use_across_collections() {
    let pairs = each(N, |i| format!("let x{i} = ({i}, 0) in "));
    let sum = each(N, |i| format!("fst x{i} + "));
    assert_gives(Lam, &format!("{pairs} {sum} 0"), SUM);
    assert_gives(Lam, &format!(r"{pairs} head [\y. {sum} y] 0"), SUM);
}

#[test]
fn many_parameters() {
    let (parameters, sum) = (names(N, ""), names(N, "+"));
    assert_gives(Lam, &format!("def f {parameters} = {sum} 0 main = f {}", numbers()), SUM);
    assert_gives(Lam, &format!(r"head [\{parameters}. {sum} 0] {}", numbers()), SUM);
    let rotated = each(N, |i| format!("x{} ", (i + 1) % N));
    let def = format!("def f n {parameters} = if n == 0 then x0 else f (n - 1) {rotated}");
    assert_gives(Lam, &format!("{def} main = f 3 {}", numbers()), 3);
}

#[test]
fn functions_that_call_each_other_in_a_chain() {
    let defs = each(N, |i| format!("def f{i} x = 1 + f{} x\n", i + 1));
    assert_gives(Lam, &format!("{defs} def f{N} x = x main = f0 0"), N);
    let lets = each(N, |i| format!("let f{} x = f{i} x + 1 in ", i + 1));
    assert_gives(Lam, &format!("let f0 x = x in {lets} f{N} 0"), N);
}

#[test]
fn lam_nesting() {
    let nest = |open: &str, inside, close: &str| open.repeat(DEEP) + inside + &close.repeat(DEEP);
    assert_gives(Lam, &nest("(1 + ", "0", ")"), DEEP);
    assert_gives(Lam, &format!("def f x = x + 1 main = {}", nest("f (", "0", ")")), DEEP);
    assert_gives(
        Lam,
        &format!("def f x = {} main = f true", nest("if x then ", "7", " else 0")),
        7,
    );
    assert_gives(Lam, &nest("[", "", "]"), nest("[", "", "]"));
    let closures = nest(r"\x. 0; ", "y", "");
    assert_gives(Lam, &format!("let y = 3 + 4 in ({closures}) {}", "0 ".repeat(DEEP)), 7);
}

#[test]
fn secd_stacks_and_nesting() {
    let ones = "ldc 1 ".repeat(N + 1);
    assert_gives(Secd, &(ones.clone() + &"ldc true if { add } { sub } ".repeat(N)), N + 1);
    assert_gives(Secd, &(ones + &"ldf { ld 0 } flp ap add ".repeat(N)), N + 1);
    let (open, close) = ("ldc true if { ldc 1 add ".repeat(DEEP), "} { } ".repeat(DEEP));
    assert_gives(Secd, &format!("ldc 0 {open} {close}"), DEEP);
    let (open, close) = ("ldf { ".repeat(DEEP), "} ".repeat(DEEP));
    let arguments = each(DEEP, |i| format!("ldc {} ap ", i + 7));
    assert_gives(Secd, &format!("{open} ld {} {close} {arguments}", DEEP - 1), 7);
    let first = "ldf { ldf { ld 1 ld 0 pair snd rtn } rtn }";
    let (open, close) = (format!("{first} ldc 7 ap ").repeat(N), "ap ".repeat(N));
    assert_gives(Secd, &format!("{open} ldc 0 {close}"), 7);
    let (flips, nots) = ("flp ".repeat(2 * N), "not ".repeat(2 * N));
    assert_gives(Secd, &format!("{first} ldc 7 ap ldc true {flips} {nots} ap"), 7);
}

fn imperative_chains_and_nesting(language: Language) {
    let counts = each(N, |i| format!("x{} := x{i} + 1; ", i + 1));
    assert_gives(language, &format!("x0 := 0; {counts} x := x{N}"), N);
    assert_gives(
        language,
        &format!("x := 1; if {} true then x := 7 end", "x = 1 && ".repeat(N)),
        7,
    );
    assert_gives(language, &format!("x := 7 {}", "||| x := 0 ".repeat(N)), 7);
    let (open, close) = ("while x < 7 do ".repeat(DEEP), " end".repeat(DEEP));
    assert_gives(language, &format!("x := 0; {open} x := x + 1 {close}"), 7);
    let (open, close) = ("repeat ".repeat(DEEP), "; x := x + 1 until true end".repeat(DEEP));
    assert_gives(language, &format!("{open} x := 0 {close}"), DEEP);
}

#[test]
fn while_chains_and_nesting() {
    imperative_chains_and_nesting(While);
}

#[test]
fn imp_chains_and_nesting() {
    imperative_chains_and_nesting(Imp);
}

#[test]
fn code_too_long_to_be_worth_linking_calls_linked_code() {
    let calls = "f 1 + ".repeat(4 * N);
    assert_gives(Lam, &format!("def f x = head [x] main = {calls} 0"), 4 * N);
}

#[test]
fn tests_that_are_all_decided_while_compiling() {
    assert_gives(Lam, &format!("let x = true in {} x", "x && ".repeat(N)), true);
}

#[test]
fn alloc_chains() {
    assert_gives(Alloc, &"allocate allocate deallocate ".repeat(N), N);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let openers = [(Lam, "("), (Secd, "ldf { "), (While, "repeat "), (Imp, "if true then ")];
    on_a_small_stack(|| {
        for (language, opener) in openers {
            let refusal = ouro::compile(language, &opener.repeat(10_001)).unwrap_err();
            assert_eq!(refusal.kind(), ErrorKind::TooLarge, "{opener}");
        }
    });
}
