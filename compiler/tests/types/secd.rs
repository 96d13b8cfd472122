//! The types of SECD code.

use std::path::Path;

use ouro_compiler::DiagnosticKind;
use serde_json::Value;

use crate::{refused, secd_type};

#[test]
fn instructions_have_the_thesis_types() {
    for (source, expected) in [
        ("ldc true ldc 1", "int"),
        ("ldc true ldc 1 flp", "bool"),
        ("ldc true ldc 1 pair", "int * bool"),
        ("ldc true ldc 1 pair snd", "bool"),
        ("nil ldc 1 cons tail", "list int"),
        ("ldf { ld 0 head fst }", "list (a * b) -> a"),
        ("ldf { ld 0 nil? not }", "list a -> bool"),
        ("ldf { ldf { ld 1 ld 0 rap } }", "(a -> b) -> a -> b"),
        ("ldf { ldf { ldr 1 ld 0 ap ld 1 ap } }", "a -> a -> b"),
        ("ldf { ldc true ldc 1 rtn ld 0 add }", "int -> int"),
        ("nil ldc true if { ldc 1 cons } { }", "list int"),
        ("ldc 1 ldc true if { ldf { ld 0 } nil rap } { ldc 2 eq? nil flp cons }", "list bool"),
    ] {
        assert_eq!(secd_type(source).as_deref(), Ok(expected), "{source}");
    }
}

#[test]
fn errors_show_the_expected_and_the_found_stack() {
    for (example, message) in [
        ("ldc 1 «add»", "`add` expected the stack `[int, int, …]`, found `[int]`"),
        ("ldc true ldc 1 «mul»", "`mul` expected the stack `[int, int, …]`, found `[int, bool]`"),
        ("ldc 1 ldf { «not» }", "`not` expected the stack `[bool, …]`, found `[]`"),
        ("ldc 1 «if» { } { }", "`if` expected the stack `[bool, …]`, found `[int]`"),
        (
            "ldc 1 ldf { ld 0 } ldc 2 rap «add»",
            "`add` expected the stack `[int, int, …]`, found `[int]`",
        ),
        (
            "ldf { ld 0 not } ldc 1 «ap»",
            "`ap` expected the stack `[int, int -> a, …]`, found `[int, bool -> bool]`: `bool` is not `int`",
        ),
        (
            "ldc true «if» { ldc 1 } { ldc 1 ldc 2 }",
            "expected the second branch to leave the stack `[int]`, found `[int, int]`: their heights differ",
        ),
        (
            "ldc 1 ldc true «if» { ldc 1 } { }",
            "expected the second branch to leave the stack `[int, int]`, found `[int]`: their heights differ",
        ),
        (
            "ldc true «if» { ldc 1 nil } { ldc true nil }",
            "expected the second branch to leave the stack `[list a, int]`, found `[list b, bool]`: `bool` is not `int`",
        ),
        (
            "«ldf» { ld 0 ld 0 }",
            "expected this function's code to leave the stack `[a]`, found `[b, b]`: their heights differ",
        ),
        (
            "«ldf» { }",
            "expected this function's code to leave the stack `[a]`, found `[]`: their heights differ",
        ),
        (
            "«ldf» { ldc 1 rtn ld 0 eq? }",
            "expected this function's code to leave the stack `[int]`, found `[bool]`: `bool` is not `int`",
        ),
        (
            "ldf { ld 0 ld 0 «ap» }",
            "`ap` expected the stack `[a, a -> b, …]`, found `[a, a]`: a type would have to contain itself",
        ),
        ("«ld 0»", "`ld` is outside any function"),
        ("ldc true if { ldc 1 «rtn» } { ldc 1 }", "`rtn` is outside any function"),
        ("ldf { ldf { «ldr 2» } }", "`ldr` is out of range: the highest index here is 1"),
        ("«»", "expected the program to end with the stack `[a, …]`, found `[]`"),
        (
            "ldc true «if» { } { }",
            "expected the program to end with the stack `[a, …]`, found `[]`",
        ),
    ] {
        let error = refused(secd_type, example);
        assert_eq!((error.kind, error.message.as_str()), (DiagnosticKind::Type, message));
        assert!(error.hint.is_some());
    }
}

#[test]
fn a_conformance_program_is_refused_exactly_when_its_case_expects_a_type_error() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance");
    let (mut typed, mut ill_typed) = (0, 0);
    for file in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension().is_none_or(|extension| extension != "jsonl") {
            continue;
        }
        for line in std::fs::read_to_string(file).unwrap().lines() {
            let case: Value = serde_json::from_str(line).unwrap();
            let files = case["files"].as_object().into_iter().flatten();
            for (_, source) in files.filter(|(name, _)| name.ends_with(".secd")) {
                let is_ill_typed = case["exit"] == 2 && case["expect"]["error"] == "type";
                let result = secd_type(source.as_str().unwrap());
                assert_eq!(result.is_err(), is_ill_typed, "{}: {result:?}", case["name"]);
                *if is_ill_typed { &mut ill_typed } else { &mut typed } += 1;
            }
        }
    }
    assert!(typed >= 80 && ill_typed >= 6, "only {typed} and {ill_typed} cases were found");
}
