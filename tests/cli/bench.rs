//! `ouro bench` reports what ran; how fast it ran is no test's business.

use crate::scratch::{ECHO, SILENCE, Scratch, assert_fields};
use serde_json::{Value, json};

#[test]
fn each_program_gets_a_line_whose_figures_agree() {
    let churn = "def go x = go [null x, true]  main = go []";
    let arguments = ["bench", "-e", churn, "-e", "1 / 0", "--fuel=3e5", "--repeats=3", "--json"];
    let ran = Scratch::new().run(&arguments);
    let lines: Vec<Value> =
        ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((ran.code, lines.len()), (Some(0), 2));
    assert_fields(&lines[0], json!({"outcome": "out-of-fuel", "steps": 300_000, "repeats": 3}));
    assert_fields(
        &lines[1],
        json!({"file": "<text 2>", "error": "division-by-zero", "collections": 0}),
    );
    let figure = |name: &str| lines[0][name].as_f64().unwrap();
    assert!(figure("collections") > 0.0 && figure("peak_memory") > 0.0);
    let rate = figure("steps_per_second");
    assert!((figure("min_steps_per_second")..=figure("max_steps_per_second")).contains(&rate));
    assert!((rate * figure("seconds") - 3e5).abs() < 1.0);
}

#[test]
fn an_endless_program_needs_no_fuel() {
    let found = Scratch::new().json(&["bench", "-e", SILENCE, "--time=20ms", "--warm-up=2"]);
    assert_fields(&found, json!({"outcome": "out-of-fuel", "repeats": 5}));
    assert!(found["steps"].as_u64().unwrap() > 0);
}

#[test]
fn every_program_in_the_table_reads_the_same_input() {
    let arguments = ["bench", "-e", ECHO, "-e", ECHO, "--repeats=1", "--fuel=100"];
    let table = Scratch::new().run_with_input(&arguments, "1 2 3").out;
    let rows: Vec<&str> = table.lines().collect();
    assert!(rows[0].contains("steps/s") && rows.len() == 3, "{table}");
    assert!(rows[1..].iter().all(|row| row.contains("needs-input      4")), "{table}");
}

#[test]
#[cfg(target_os = "linux")]
fn peak_memory_is_no_more_than_was_resident() {
    // The stack ends just past a size at which it grows, so much of its capacity stays untouched.
    let deep = "def f n = 1 + f (n + 1)  main = f 0";
    let scratch = Scratch::new();
    // The second program keeps the process waiting for input.
    let arguments = ["bench", "-e", deep, "-e", "input", "--fuel=6e6", "--repeats=1", "--json"];
    let mut running = scratch.start(&arguments);
    let found: Value = running.line().parse().unwrap();
    let (reported, resident) = (found["peak_memory"].as_u64().unwrap(), running.peak_kib() << 10);
    assert!(resident / 2 < reported && reported <= resident, "{reported} of {resident}");
}

const QUICKLY: [&str; 2] = ["bench", "--repeats=1"];

fn column(found: &Value, name: &str) -> Value {
    found["runs"].as_array().unwrap().iter().map(|run| run[name].clone()).collect()
}

#[test]
fn a_sweep_fits_the_runs_that_finish_and_shows_the_others() {
    let scratch = Scratch::new();
    let tree = "def f n = if n == 0 then 1 else f (n - 1) + f (n - 1)
        main = let n = input in f n / (n - 9) + input";
    let sweep = ["-e", tree, "--sweep=6..13", "--input=9", "--fuel=1e4", "--csv=t.csv"];
    let command = [&QUICKLY[..], &sweep, &["--plot=f.svg"]].concat();
    let found = scratch.json(&command);
    assert_eq!(column(&found, "steps"), json!([127, 255, 511, 1023, 2047, 4095, 8191, 10_000]));
    assert_fields(&found["runs"][3], json!({"n": 9, "error": "division-by-zero", "seconds": null}));
    let growth = &found["estimated_growth"];
    assert_eq!(growth["steps"], json!({"kind": "exponential", "base": 2.001}));
    assert_eq!(growth["peak"]["kind"], "polynomial");
    let table = String::from_utf8(scratch.read("t.csv")).unwrap();
    assert!(table.starts_with("file,n,outcome,steps,peak,seconds\n<text>,6,done,127,"), "{table}");
    assert!(table.contains("\n<text>,13,out-of-fuel,10000,") && table.ends_with(",\n"), "{table}");
    let figure = String::from_utf8(scratch.read("f.svg")).unwrap();
    assert!(figure.contains("an estimate: 2.001^n; 2 unfinished") && figure.contains(">8,191<"));
    let text = scratch.run(&command).out;
    assert!(text.contains("an estimate: steps ~ 2.001^n") && text.contains("2 of 8"), "{text}");
}

#[test]
fn a_sweep_sets_a_variable_over_any_kind_of_range() {
    let scratch = Scratch::new();
    for (range, values) in [
        ("x=1..25", json!([1, 3, 6, 9, 12, 15, 18, 21, 24, 25])),
        ("x=0..25:10", json!([0, 10, 20])),
        ("x=1..1e3:x10", json!([1, 10, 100, 1000])),
        ("x=2..9:x1.5", json!([2, 3, 5, 8])),
        ("x=4,7", json!([4, 7])),
    ] {
        let sweep = ["--lang=imp", "-e", "while x > 0 do x := x - 1 end", "--sweep", range];
        let found = scratch.json(&[&QUICKLY[..], &sweep].concat());
        assert_eq!((column(&found, "n"), column(&found, "steps")), (values.clone(), values));
    }
}

#[test]
fn a_sweep_that_makes_no_sense_says_why() {
    let scratch = Scratch::new();
    for (flag, words) in [
        ("--sweep=5", "write a range"),
        ("--sweep=9..1", "past its end"),
        ("--sweep=-1..5", "negative"),
        ("--sweep=0..9:x2", "start at 0"),
        ("--sweep=1..9:x1", "above 1"),
        ("--sweep=1..9:0", "at least 1"),
        ("--sweep=1..1e18:1", "1,000 values"),
        ("--sweep=x=1..9", "applies only to"),
        ("--plot=f.svg", "--sweep"),
    ] {
        scratch.run(&["bench", "-e", "input", flag]).assert(2, "").says(words);
    }
    scratch.run(&[&QUICKLY[..], &["-e", "1", "--sweep=1,2"]].concat()).says("read no input");
}
