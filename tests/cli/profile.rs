//! `profile`: its fields, files and endings.

use crate::scratch::{OMEGA, Scratch, assert_fields};
use ouro_bytecode::Verified;
use ouro_runtime::front;
use serde_json::json;

const SUM: &str = "def sum n = if n == 0 then 0 else n + sum (n - 1)\nmain = sum input";

#[test]
fn json_has_the_counts_and_the_holders_of_a_run_on_standard_input() {
    let ran = Scratch::new().run_with_input(&["profile", "-e", SUM, "--json"], "100");
    let expected = json!({
        "outcome": "done", "steps": 101, "inputs_read": 1, "estimate": false, "peak": 203,
        "functions": [
            {"function": "sum", "line": 1, "own": 100, "total": 100},
            {"function": "main", "line": 2, "own": 1, "total": 101}],
        "lines": [{"line": 1, "steps": 100}, {"line": 2, "steps": 1}],
        "stacks": [{"functions": [1], "steps": 1}, {"functions": [1, 0], "steps": 100}],
    });
    assert_fields(&ran.json(), expected);
    let call = json!({
        "function": "sum", "line": 1, "column": 39, "running": false, "frames": 100, "size": 200
    });
    assert_eq!(ran.json()["holders"][0], call);
}

#[test]
fn an_estimate_says_so_and_exact_makes_none() {
    let (scratch, command) = (Scratch::new(), ["profile", "-e", SUM, "--input=20000"]);
    assert!(scratch.run(&command).out.contains("20,001 steps, shares estimated"));
    assert_eq!(scratch.json(&command)["estimate"], true);
    assert_eq!(scratch.json(&[&command[..], &["--exact"]].concat())["estimate"], false);
}

#[test]
fn a_run_that_is_cut_short_still_has_its_profile() {
    let scratch = Scratch::new();
    let cases = [
        (OMEGA, "--max-memory=2MiB", "limit"),
        ("def go x = go x\nmain = go 0", "--timeout=50ms", "interrupted"),
        ("def f n = 1 / n + f (n - 1)\nmain = f 9", "--exact", "crash"),
    ];
    for (text, flag, outcome) in cases {
        let found = scratch.json(&["profile", "-e", text, "--fuel=1e18", flag]);
        let sum = |list: &str, field: &str| -> u64 {
            found[list].as_array().unwrap().iter().map(|it| it[field].as_u64().unwrap()).sum()
        };
        let (steps, peak) = (sum("lines", "steps"), sum("holders", "size"));
        assert_fields(&found, json!({"outcome": outcome, "steps": steps, "peak": peak}));
    }
}

#[test]
fn names_in_bytecode_stay_text() {
    let (scratch, module) = (Scratch::new(), ouro::compile(ouro::Language::Lam, SUM).unwrap());
    let mut program = front::verified(&module).program().clone();
    program.functions[1].name = "a;b 7\n<script>&\u{1b}[2J".into();
    program.strip();
    scratch.write("p.obc", front::module(Verified::new(program).unwrap()).to_bytes());
    let ran = scratch.run(&["profile", "p.obc", "--input=9", "--folded=f", "--plot=f.svg"]);
    assert!(ran.code == Some(0) && ran.out.contains("<script>") && !ran.out.contains('\u{1b}'));
    assert_eq!(scratch.read("f"), "main 1\nmain;a_b_7␊<script>&␛[2J 9\n".as_bytes());
    let svg = String::from_utf8(scratch.read("f.svg")).unwrap();
    assert!(svg.contains("&lt;script&gt;&amp;␛[2J: 9 steps, 90.0%") && !svg.contains("<script"));
}

#[test]
fn files_that_cannot_be_meant_are_refused() {
    let scratch = Scratch::new();
    for (flag, words) in [("--plot=f.png", "ends in .svg"), ("--folded=p.lam", "write over")] {
        scratch.run(&["profile", "-e", "1", flag]).assert(2, "").says(words);
    }
}
