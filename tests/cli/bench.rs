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
