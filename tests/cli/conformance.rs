//! The conformance cases. Each has `files` to write, an optional command `first` whose output is
//! saved as `into`, the command `args`, its `exit` code, and the JSON fields to `expect`.
//! A case that runs the VM is tried under each setting of `--native`.

use crate::scratch::{ROOT, Scratch, mismatches};
use serde_json::Value;
use std::fs;

fn words(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|word| word.as_str().unwrap()).collect()
}

fn runs_the_vm(command: &Value) -> bool {
    let commands = ["run", "resume", "trace", "stack", "bench", "equiv", "explore"];
    command[0].as_str().is_some_and(|name| commands.contains(&name))
}

fn with_flags<'a>(command: &'a Value, flags: &[&'a str]) -> Vec<&'a str> {
    [&words(command)[..], if runs_the_vm(command) { flags } else { &[] }].concat()
}

fn faults(case: &Value) -> Vec<String> {
    let settings: [&[&str]; 3] = [&[], &["--native", "always"], &["--native", "off"]];
    let tried = if runs_the_vm(&case["args"]) || runs_the_vm(&case["first"]) { 3 } else { 1 };
    settings[..tried].iter().flat_map(|flags| faults_with(case, flags)).collect()
}

fn faults_with(case: &Value, flags: &[&str]) -> Vec<String> {
    let scratch = Scratch::new();
    for (name, text) in case["files"].as_object().unwrap() {
        scratch.write(name, text.as_str().unwrap());
    }
    if let Some(first) = case.get("first") {
        scratch.write(
            case["into"].as_str().unwrap_or("first.out"),
            scratch.run(&with_flags(first, flags)).out,
        );
    }
    let ran = scratch.run(&[with_flags(&case["args"], flags), vec!["--json"]].concat());
    let mut faults = mismatches(&ran.json(), case["expect"].as_object().unwrap());
    if let Some(exit) = case.get("exit").filter(|&exit| *exit != Value::from(ran.code)) {
        faults.push(format!("the exit code is {:?}, not {exit}", ran.code));
    }
    faults.iter().map(|fault| format!("{} {flags:?}: {fault}", case["name"])).collect()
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
fn proofs() {
    check("proofs", 21);
}

#[test]
fn snapshots() {
    check("snapshots", 40);
}
