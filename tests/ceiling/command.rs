//! `check --stack` and `check --max-stack`.

use serde_json::{Value, json};
use std::process::Command;

const GO: &str = "def go x = go true\nmain = go true";
const DEEP: &str = "def f n = 1 + f n\nmain = f 0";

fn ouro(arguments: &[&str]) -> (Option<i32>, Value) {
    let ran =
        Command::new(env!("CARGO_BIN_EXE_ouro")).args(arguments).arg("--json").output().unwrap();
    (ran.status.code(), serde_json::from_slice(&ran.stdout).unwrap_or_default())
}

#[test]
fn a_budget_refuses_what_may_pass_it() {
    for (text, most, code, error) in
        [(GO, "2", 0, None), (GO, "1", 2, Some("stack")), (DEEP, "1e6", 2, Some("stack"))]
    {
        let (exit, said) = ouro(&["check", "-e", text, "--max-stack", most]);
        assert_eq!((exit, said["error"].as_str()), (Some(code), error), "{said}");
    }
}

#[test]
fn stripped_bytecode_has_names_but_no_lines() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("deep.obc");
    let module = ouro::compile(ouro::Language::Lam, DEEP).unwrap();
    for (module, line) in [(module.stripped().unwrap(), None), (module, Some(1))] {
        std::fs::write(&file, module.to_bytes()).unwrap();
        let message = "the call of `f` in `f` is no tail call: its result is still needed by `+`";
        let growth = json!([{"line": line, "message": message}]);
        let expected = json!({"ok": true, "ceiling": null, "growth": growth, "warnings": 0});
        assert_eq!(ouro(&["check", file.to_str().unwrap(), "--stack"]), (Some(0), expected));
    }
}

#[test]
fn settings_reach_the_ceiling() {
    let gains = ["check", "--stack", "--lang", "alloc", "-e", "loop { allocate }"];
    assert_eq!(ouro(&[&gains[..], &["--set", "limit=9"]].concat()).1["ceiling"], 9);
    let omega = ["check", "--stack", "-e", r"(\x. x x) (\x. x x)", "--tail-calls", "all"];
    assert_eq!(ouro(&omega).1["ceiling"], 3);
}
