//! The conformance cases. Each has `files` to write, an optional command `first` whose output is
//! saved as `into`, the command `args`, its `exit` code, and the JSON fields to `expect`.

use crate::scratch::{ROOT, Scratch, mismatches};
use serde_json::Value;
use std::fs;

fn words(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect()
}

fn faults(case: &Value) -> Vec<String> {
    let scratch = Scratch::new();
    for (name, text) in case["files"].as_object().unwrap() {
        scratch.write(name, text.as_str().unwrap());
    }
    if let Some(first) = case.get("first") {
        scratch.write(case["into"].as_str().unwrap_or("first.out"), scratch.run(&words(first)).out);
    }
    let ran = scratch.run(&[words(&case["args"]), vec!["--json"]].concat());
    let mut faults = mismatches(&ran.json(), case["expect"].as_object().unwrap());
    if let Some(exit) = case.get("exit").filter(|&exit| *exit != Value::from(ran.code)) {
        faults.push(format!("the exit code is {:?}, not {exit}", ran.code));
    }
    faults.iter().map(|fault| format!("{}: {fault}", case["name"])).collect()
}

fn check(file: &str, count: usize) {
    let text = fs::read_to_string(format!("{ROOT}/tests/conformance/{file}.jsonl")).unwrap();
    let cases: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), count);
    let faults: Vec<String> = cases.iter().flat_map(faults).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn core() {
    check("core", 194);
}

#[test]
fn languages() {
    check("languages", 202);
}

#[test]
fn data() {
    check("data", 165);
}

#[test]
fn measure() {
    check("measure", 76);
}

#[test]
fn snapshots() {
    check("snapshots", 40);
}
