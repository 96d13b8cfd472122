//! Nesting is limited, chains are not, and neither needs more than a small native stack.

use bumpalo::Bump;
use ouro_compiler::imperative::{self, Dialect};
use ouro_compiler::{DiagnosticKind, Language};

use crate::parse;

const CHAIN: usize = 200_000;

/// A program of any size: the second and fourth parts repeat.
type Template = [&'static str; 5];

fn build([before, opener, middle, closer, after]: Template, count: usize) -> String {
    [before, &opener.repeat(count), middle, &closer.repeat(count), after].concat()
}

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

/// Parses the program, and puts an imperative one through every pass.
fn assert_accepted(language: Language, template: Template, count: usize) {
    let text = build(template, count);
    if language != Language::Imp {
        return assert_eq!(parse(language, &text), Ok(()), "{template:?}");
    }
    let arena = Bump::new();
    let program = imperative::parse(&arena, &text).unwrap();
    assert_eq!(imperative::uninitialised_reads(&program, &text, &["x"]), [], "{template:?}");
    let optimised = imperative::opt(&arena, &program, Dialect::Imp);
    let mut versions = [program, optimised].map(|it| imperative::print(&it)).to_vec();
    versions.dedup();
    for printed in versions {
        assert!(printed.len() < 20 * text.len(), "{template:?}");
        assert_eq!(parse(language, &printed), Ok(()), "{template:?}");
    }
}

fn assert_nesting_is_limited(language: Language, templates: &'static [Template]) {
    on_a_small_stack(move || {
        for &template in templates {
            assert_accepted(language, template, 10_000);
            let refusal = parse(language, &build(template, 10_001)).map_err(|error| error.kind);
            assert_eq!(refusal, Err(DiagnosticKind::TooLarge), "{template:?}");
        }
    });
}

fn assert_chains_are_free(language: Language, templates: &'static [Template]) {
    on_a_small_stack(move || templates.iter().for_each(|&it| assert_accepted(language, it, CHAIN)));
}

#[test]
fn lam_nesting() {
    let templates = &[
        ["", "(", "1", ")", ""],
        ["", "(", "fst", " 1)", ""],
        ["def f x = ", "f (", "1", ")", " main = 1"],
        ["", "[", "", "]", ""],
        ["", "(1, ", "1", ")", ""],
        ["", "\\x. ", "x", "", ""],
        ["", "let rec f x = ", "x", " in f", ""],
        ["", "fun x -> ", "x", "", ""],
        ["", "(1, 2, ", "1", ")", ""],
        ["match 1 with ", "Some (", "x", ")", " -> x"],
        ["match 1 with ", "[", "", "]", " -> 1"],
        ["let ", "(_, ", "x", ")", " = 1 in x"],
        ["data t = A ", "(list ", "t", ")", ""],
    ];
    assert_nesting_is_limited(Language::Lam, templates);
}

#[test]
fn secd_nesting() {
    let templates = &[["", "ldf {", "ld 0", "}", ""], ["", "if { } {", "", "}", ""]];
    assert_nesting_is_limited(Language::Secd, templates);
}

#[test]
fn imperative_nesting() {
    let templates = &[
        ["", "(skip; ", "skip", ")", ""],
        ["", "(", "skip", " ||| skip)", ""],
        ["", "if x < 1 then ", "skip", " end", ""],
        ["", "while x < 1 do ", "skip", " end", ""],
        ["", "repeat ", "skip", " until x < 1 end", ""],
        ["x := ", "x - 2 * -(", "x + 1", ")", ""],
        ["if ", "(", "x", ")", " < 1 then skip end"],
        ["if ", "x < 1 || x < 2 && ~(", "x < 1", ")", " then skip end"],
    ];
    assert_nesting_is_limited(Language::Imp, templates);
}

#[test]
fn lam_chains() {
    let templates = &[
        ["", "let x = (1) in if x then [] else x; ", "1", "", ""],
        ["", "let x = ", "1", " in x", ""],
        ["", "if ", "1", " then 1 else 1", ""],
        ["", "1 | ", "1", " || 1", ""],
        ["", "1 && ", "1", " :: 1", ""],
        ["", "1 + ", "1", " * 1", ""],
        ["", "- ", "fst", " 1", ""],
        ["[", "1, ", "1", "", "]"],
        ["\\", "x ", ". x", "", ""],
        ["", "#\n\u{a0} ", "1", "0", ""],
        ["\\", "x", ". ", " ", "1"],
    ];
    assert_chains_are_free(Language::Lam, templates);
}

#[test]
fn lam_data_chains() {
    let templates = [
        ["", "\"a\" ++ ", "\"", "\\n", "\""],
        ["match 1 with ", "| 1 when true -> 1 ", "| 1 ", "| 2 ", "-> 1"],
        ["", "match 1 with [] -> 1 | x -> ", "x", "", ""],
        ["", "match ", "1", " with x -> x", ""],
        ["match 1 with x -> ", "x; ", "(1", " | 1", ") | _ -> 1"],
        ["match 1 with ", "_ :: ", "[1", ", 1", "] -> 1"],
        ["", "let (x, _) = 1 in ", "(x", ", x", ")"],
        ["def f ", "(x) y ", "= x", "", ""],
        ["data t = A ", "int ", "(", "t * t -> ", "t)"],
    ];
    on_a_small_stack(move || {
        templates.iter().for_each(|&it| assert_accepted(Language::Lam, it, 20_000))
    });
}

#[test]
fn imperative_chains() {
    let templates = &[
        ["", "x := (1); ", "", "", ""],
        ["", "skip ||| ", "skip", "", ""],
        ["", "if x < 1 then skip else ", "skip", " end", ""],
        ["", "if false then skip else ", "skip", "; input x end", ""],
        ["x := ", "- ", "x", " + 1", ""],
        ["x := 1", "", "", " * 99", ""],
        ["if ", "~", "x < 1", " && true", " then skip end"],
    ];
    assert_chains_are_free(Language::Imp, templates);
}

#[test]
fn flat_chains() {
    assert_chains_are_free(Language::Secd, &[["", "ldf { ld 0 } ", "", "", ""]]);
    assert_chains_are_free(Language::Alloc, &[["", "allocate ", "loop {", " deallocate", "}"]]);
}

#[test]
fn many_defs() {
    let defs: String = (0..CHAIN).map(|n| format!("def f{n} x = f{} x\n", n + 1)).collect();
    let error = parse(Language::Lam, &format!("{defs}main = f0 0")).unwrap_err();
    assert_eq!(error.message, "unknown name `f200000`");
}

#[test]
fn many_constructors_and_many_pattern_variables() {
    let each = |part: fn(usize) -> String| (0..20_000).map(part).collect::<String>();
    let (constructors, arms) = (each(|n| format!(" | C{n}")), each(|n| format!(" | C{n} -> {n}")));
    let tuple = format!("({}_)", each(|n| format!("v{n}, ")));
    let text =
        format!("data t ={constructors} main = match C0 with{arms} | {tuple} | {tuple} -> v7");
    on_a_small_stack(move || assert_eq!(parse(Language::Lam, &text), Ok(())));
}

#[test]
fn many_variables_and_many_findings() {
    let each = |line: fn(usize) -> String| (0..100_000).map(line).collect::<String>();
    let text = each(|n| format!("if true then v{n} := 1 else "))
        + "skip"
        + &each(|_| " end".into())
        + &each(|n| format!(";\noutput v{n}"));
    on_a_small_stack(move || {
        let arena = Bump::new();
        let program = imperative::parse(&arena, &text).unwrap();
        assert_eq!(imperative::uninitialised_reads(&program, &text, &["v7"]).len(), 99_999);
    });
}
