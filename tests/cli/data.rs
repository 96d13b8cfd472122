//! Strings as output, and libraries.

use crate::scratch::{Scratch, assert_fields};
use serde_json::json;

#[test]
fn an_output_string_is_bare_and_a_final_unit_is_silent() {
    let scratch = Scratch::new();
    let program = r#"output "a\t\"b\"\u{1b}"; output ["c"]; output (); ()"#;
    for engine in ["--engine=vm", "--engine=reference"] {
        scratch.run(&["run", "-e", program, engine]).assert(0, "a\t\"b\"\u{1b}\n[\"c\"]\n()\n");
        let expected = json!({"outputs": ["a\t\"b\"\u{1b}", "[\"c\"]", "()"], "value": "()"});
        assert_fields(&scratch.json(&["run", "-e", program, engine]), expected);
        scratch.run(&["run", "-e", r#""()""#, engine]).assert(0, "\"()\"\n");
    }
}

#[test]
fn a_library_is_checked_and_compiled_but_not_run() {
    let scratch = Scratch::new();
    scratch.write("l.lam", "def tag x = (x, \"\\\"#\") # the end\n\n# really\n");
    scratch.json(&["compile", "l.lam", "-o", "l.obc"]);
    scratch.json(&["compile", "l.obc", "--strip", "-o", "s.obc"]);
    for file in ["l.lam", "l.obc", "s.obc"] {
        scratch.run(&["check", file]).assert(0, "ok, a library: it has no `main`\n");
        assert_eq!(scratch.json(&["disasm", file])["ok"], true);
        for command in ["run", "trace", "stack", "bench", "explore", "equiv"] {
            let files = vec![file; if command == "equiv" { 2 } else { 1 }];
            let ran = scratch.run(&[&[command, "--json"], &files[..]].concat());
            assert_eq!((ran.code, &ran.json()["error"]), (Some(2), &json!("syntax")), "{command}");
            let place = if file == "s.obc" { "l.lam" } else { "1:23" };
            assert_eq!(ran.json()["message"], format!("{place}: the program has no `main`"));
        }
    }
    for line in ["run --engine=reference", "compile --emit=model", "compile --emit=secd"] {
        let arguments: Vec<_> = line.split(' ').chain(["l.lam"]).collect();
        scratch.run(&arguments).assert(2, "").says("no `main`");
    }
    let checked = scratch.json(&["check", "l.lam", "--types=simple"]);
    assert_eq!(checked, json!({"ok": true, "library": true, "warnings": 0}));
}
