//! Every refusal exits with 2, names its cause, and is one JSON object under `--json`.

use crate::scratch::{Scratch, assert_fields};
use serde_json::json;
use std::fs::File;

const REFUSALS: &[(&str, &str, &str)] = &[
    ("", "usage", "ouro"),
    ("rum p.lam", "usage", "'run'"),
    ("run", "usage", "required"),
    ("run p.lam -e 1", "usage", "cannot be used with"),
    ("run p.lam --fule 1", "usage", "--fuel"),
    ("run p.lam --fuel -1", "usage", "negative"),
    ("run p.lam --fuel 1.5", "usage", "whole"),
    ("run p.lam --fuel 1e20", "usage", "too large"),
    ("run p.lam --fuel 1,000", "usage", "`_`"),
    ("run p.lam --input 1e999999999", "usage", "exponent"),
    ("run p.lam --input 1.000", "usage", "thousands"),
    ("run p.lam --max-memory 1parsec", "usage", "64MiB"),
    ("run p.lam --max-integer-bits 8", "usage", "at least 64"),
    ("run p.lam --timeout soon", "usage", "250ms"),
    ("run p.lam --choice up", "usage", "seed"),
    ("run p.lam --set x=1", "usage", "--set applies only"),
    ("run p.lam --engine instrumented", "usage", "possible values"),
    ("run p.lam --engine reference --save s", "usage", "--engine vm"),
    ("run p.lam --save p.lam", "usage", "the program itself"),
    ("run p.lam --save -", "usage", "name a file"),
    ("run p.lam --save missing/s", "io", "missing/s"),
    ("run p.lam --save .", "io", "directory"),
    ("run p.lam --save new/", "io", "directory"),
    ("run p.while --set x", "usage", "NAME=N"),
    ("run p.while --set 1x=1", "usage", "name"),
    ("run p.while --set while=1", "usage", "name"),
    ("run p.while --tail-calls all", "usage", ".lam source"),
    ("run p.alloc --set size=1", "usage", "heap and limit"),
    ("run p.alloc --set heap=-1 --engine reference", "usage", "from 0"),
    ("run p.alloc --choice right", "usage", "--choice applies only"),
    ("run p.obc --tail-calls all", "usage", "compiled with"),
    ("run p.obc --engine reference", "usage", "bytecode"),
    ("run p.obc --lang lam", "usage", "bytecode"),
    ("run p.txt", "usage", "--lang"),
    ("run p.snapshot", "usage", "ouro resume"),
    ("run missing.lam", "io", "missing.lam"),
    ("run .", "io", "directory"),
    ("run /dev/zero", "too-large", "64 MiB"),
    ("run huge.lam", "too-large", "64 MiB"),
    ("run huge.obc", "too-large", "64 MiB"),
    ("run cut.obc", "bytecode", "cut.obc"),
    ("run -e (1", "syntax", "1:"),
    ("run -e x", "scope", "`x`"),
    ("run -e x --engine reference", "scope", "`x`"),
    ("resume p.obc", "snapshot", "p.obc"),
    ("resume cut.snapshot", "snapshot", "cut.snapshot"),
    ("resume /dev/zero", "snapshot", "/dev/zero"),
    ("resume p.snapshot --set x=1", "usage", "--set applies only"),
    ("resume p.snapshot --save p.lam", "usage", "the program itself"),
    ("trace p.while --engine instrumented", "usage", ".lam"),
    ("check -e 1+true --types simple", "type", "bool"),
    ("check --lang imp -e x:=y", "uninitialised", "`y`"),
    ("check p.while --types simple", "usage", ".lam"),
    ("check p.lam --set x=1", "usage", "--set"),
    ("check cut.obc", "bytecode", "cut.obc"),
    ("compile p.lam", "usage", "-o"),
    ("compile p.lam -o ./p.lam", "usage", "the program itself"),
    ("compile -e (1 -o missing/p.obc", "io", "missing/p.obc"),
    ("opt --lang imp -e (1 -o missing/p.imp", "io", "missing/p.imp"),
    ("compile p.while --emit model", "usage", ".lam"),
    ("opt p.lam", "usage", ".while"),
    ("bench p.lam --repeats 0", "usage", "at least 1"),
    ("bench - -", "usage", "only one"),
];

#[test]
fn each_has_its_kind_and_names_its_cause() {
    let scratch = Scratch::new();
    for (name, text) in
        [("p.lam", "output 1"), ("p.txt", "1"), ("p.while", "x := 1"), ("p.alloc", "allocate")]
    {
        scratch.write(name, text);
    }
    scratch.run(&["compile", "p.lam", "-o", "p.obc"]).assert(0, "");
    scratch.run(&["run", "p.lam", "--save", "p.snapshot"]).assert(0, "1\n1\n");
    scratch.write("cut.obc", &scratch.read("p.obc")[..20]);
    scratch.write("cut.snapshot", &scratch.read("p.snapshot")[..30]);
    for name in ["huge.lam", "huge.obc"] {
        File::create(scratch.path(name)).unwrap().set_len((64 << 20) + 1).unwrap();
    }
    for (line, kind, cause) in REFUSALS {
        let words: Vec<_> = line.split_whitespace().collect();
        scratch.run(&words).assert(2, "").says(cause);
        let ran = scratch.run(&[&words[..], &["--json"]].concat());
        let refusal = ran.json();
        assert_fields(&refusal, json!({"ok": false, "error": kind, "outputs": null}));
        assert!(refusal["message"].as_str().unwrap().contains(cause), "{line}: {refusal}");
        assert_eq!((ran.code, ran.err.as_str()), (Some(2), ""), "{line}");
    }
    assert_eq!(scratch.read("p.lam"), b"output 1");
}

#[test]
fn one_about_source_has_its_place() {
    let scratch = Scratch::new();
    scratch.run(&["run", "-e", "1 +\n  2 // 3"]).assert(2, "").says("<text>:2:5").says("hint");
    let refusal = scratch.json(&["run", "-e", "1 +\n  2 // 3"]);
    assert_fields(&refusal, json!({"error": "syntax", "line": 2, "column": 5}));
}
