//! The conformance cases that the reference engines can answer.

mod common;

use std::fs;
use std::path::Path;

use ouro_compiler::Language;
use serde_json::Value;

/// Checks every `run`, `trace` and `stack` case in one file, and gives how many there were.
fn check_cases(file: &str) -> usize {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/conformance").join(file);
    let mut cases = 0;
    for line in fs::read_to_string(path).unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let words = |list: &'_ Value| -> Vec<String> {
            serde_json::from_value(list.clone()).unwrap_or_default()
        };
        let (arguments, expected) = (words(&case["args"]), case["expect"].as_object().unwrap());
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
        let (mut command, file, mut flags) = (arguments[0], arguments[1], arguments[2..].to_vec());
        let (name, source) = case["files"].as_object().unwrap().iter().next().unwrap();
        let first = words(&case["first"]);
        // Bytecode means what its source does; other made files are the command line's to test.
        if file.ends_with(".obc") {
            let policy = first.iter().skip_while(|word| *word != "--tail-calls").take(2);
            flags.extend(policy.map(String::as_str));
        } else if file != name {
            command = "";
        }
        let sampled = command == "stack" && expected.contains_key("samples");
        if matches!(command, "run" | "trace") || sampled {
            let program = (Language::from_path(Path::new(name)).unwrap(), source.as_str().unwrap());
            let label = case["name"].to_string();
            let checked = common::check_command(&label, program, (command, &flags), expected);
            assert!(checked > 0, "nothing of {label} was checked");
            cases += 1;
        }
    }
    cases
}

#[test]
fn core() {
    assert_eq!(check_cases("core.jsonl"), 194);
}

#[test]
fn languages() {
    assert_eq!(check_cases("languages.jsonl"), 181);
}

#[test]
fn measure() {
    assert_eq!(check_cases("measure.jsonl"), 63);
}

#[test]
fn data() {
    assert_eq!(check_cases("data.jsonl"), 130);
}
