//! How a crash is told.

use crate::scratch::{Scratch, assert_fields};
use serde_json::json;

const MUTUAL: &str = "\
def even n = if n == 0 then abs -3 else 1 + odd (n - 1)
def odd n = 1 + even (n - 1)
main = even 10";

#[test]
fn as_text() {
    let scratch = Scratch::new();
    scratch.write("p.lam", MUTUAL);
    scratch.run(&["run", "p.lam"]).assert(1, "").says("error: `-` needs an integer").says(
        "brackets: `abs (-3)`
backtrace, innermost first:
  in even, at p.lam:1:33
  in odd, at p.lam:2:17
  in even, at p.lam:1:45
  (these 2 calls, 5 times)
  in main, at p.lam:3:8
",
    );
    assert!(!scratch.run(&["run", "-e", "1 + true"]).err.contains("backtrace"));
    let hostile = scratch.run(&["run", "-e", r#"fail "\u{1b}[2J""#]);
    assert!(!hostile.says("[2J").err.contains('\u{1b}'));
}

#[test]
fn as_json_from_source_bytecode_and_snapshots() {
    let scratch = Scratch::new();
    scratch.write("p.lam", MUTUAL);
    scratch.json(&["compile", "p.lam", "-o", "p.obc"]);
    let expected = json!({
        "error": "type", "line": 1, "column": 33,
        "message": "`-` needs an integer, but found a function",
        "backtrace": [
            {"function": "even", "line": 1, "column": 33},
            {"function": "odd", "line": 2, "column": 17, "cycle": 2, "repeats": 5},
            {"function": "even", "line": 1, "column": 45},
            {"function": "main", "line": 3, "column": 8},
        ],
    });
    for line in ["run p.lam --save=s", "resume s", "run p.obc", "trace p.lam"] {
        assert_fields(&scratch.json(&line.split(' ').collect::<Vec<_>>()), expected.clone());
    }
    scratch.json(&["compile", "p.lam", "--strip", "-o", "p.obc"]);
    let stripped = scratch.json(&["run", "p.obc"]);
    assert_eq!(stripped["backtrace"][3], json!({"function": "main"}));
    assert!(stripped.get("line").is_none() && stripped["message"] == expected["message"]);
    scratch.run(&["compile", "p.lam", "--strip", "--emit=model"]).assert(2, "").says("--strip");
}

#[test]
fn the_reference_engine_has_the_same_backtraces() {
    let scratch = Scratch::new();
    let failing = r#"def check n = if n < 3 then n else fail (show n)
                     main = map (\n. check n) [1, 2, 3]"#;
    let looping = "def go n = if n == 0 then head [] else go (n - 1)
                   def start n = go n main = 1 + start 5";
    for (language, text) in
        [("lam", MUTUAL), ("lam", failing), ("lam", looping), ("imp", "skip; x := y")]
    {
        for policy in ["none", "named", "all"].iter().take(if language == "lam" { 3 } else { 1 }) {
            let [vm, reference] = ["vm", "reference"].map(|engine| {
                let run = ["run", "--lang", language, "-e", text, "--engine", engine];
                let policy = (language == "lam").then_some(["--tail-calls", policy]);
                scratch
                    .json(&run.into_iter().chain(policy.into_iter().flatten()).collect::<Vec<_>>())
            });
            assert!(vm["backtrace"].is_array());
            for field in ["backtrace", "line", "column"] {
                assert_eq!(vm[field], reference[field], "{text} under {policy}");
            }
            assert!(text != failing || (vm["message"] == "3" && reference["message"] == "3"));
        }
    }
}
