//! What the commands print for a person.

use crate::scratch::{OMEGA, Scratch, assert_fields};
use serde_json::json;

const ENGINES: [&str; 2] = ["vm", "reference"];

#[test]
fn run_prints_outputs_then_the_value_or_the_store() {
    let scratch = Scratch::new();
    for engine in ENGINES {
        let run = |language, text| {
            scratch.run(&["run", "--engine", engine, "--lang", language, "-e", text])
        };
        assert_eq!(run("lam", "output 1; (-2, [true])").assert(0, "1\n(-2, [true])\n").err, "");
        run("lam", "-5").assert(0, "-5\n");
        run("while", "y := 2; x := 1; output y").assert(0, "2\nx = 1\ny = 2\n");
        run("imp", "skip").assert(0, "");
        run("ALLOC", "allocate").assert(0, "1\n");
    }
}

#[test]
fn a_crash_shows_its_line_place_and_a_hint() {
    let scratch = Scratch::new();
    scratch.write("p.lam", "def f x =\n  10 / x\nmain = output 7; f 0\n");
    scratch.run(&["compile", "p.lam", "-o", "p.obc"]).assert(0, "");
    for arguments in
        [&["run", "p.lam"][..], &["run", "p.obc"], &["run", "p.lam", "--engine=reference"]]
    {
        let ran = scratch.run(arguments);
        ran.assert(1, "7\n").says("division by zero").says("p.lam:2:").says("10 / x").says("hint");
        assert_fields(&scratch.json(arguments), json!({"error": "division-by-zero", "line": 2}));
    }
}

#[test]
fn suspensions_and_limits_say_why_and_have_their_exit_codes() {
    let scratch = Scratch::new();
    for engine in ENGINES {
        let run = |text, flags: &[&str]| {
            scratch.run(&[&["run", "--engine", engine, "-e", text], flags].concat())
        };
        run(OMEGA, &["--fuel", "1e3"]).assert(3, "").says("out of fuel after 1,000 steps");
        run("input", &[]).assert(3, "").says("needs input");
        run("extern ask x  main = ask 1", &[]).assert(3, "").says("needs a host after 1 step:");
        run(OMEGA, &["--max-memory", "1MiB"]).assert(4, "").says("--max-memory");
        run("def go n = go (n * n)  main = go 2", &["--max-integer-bits", "100"])
            .assert(4, "")
            .says("--max-integer-bits");
    }
    scratch.run(&["run", "-e", "extern ask x  main = ask 1"]).says("`ask`");
}

#[test]
fn a_value_that_is_too_long_is_cut_with_a_warning() {
    let text = r"def grow n x = if n == 0 then x else grow (n - 1) (x, x)  main = grow 99 (\x. x)";
    let ran = Scratch::new().run(&["run", "-e", text]);
    assert_eq!((ran.code, ran.out.len()), (Some(0), (16 << 20) + "…\n".len()));
    assert!(ran.says("cut short at 16 MiB").out.ends_with("…\n"));
}

#[test]
fn engines_give_the_same_traces_at_every_fuel_and_limit() {
    let scratch = Scratch::new();
    let programs = [
        ("while", "x := 1; input y; while x < 3 do x := x + 1; output x end"),
        ("imp", "x := 1; while x < 3 do x := x + 1; input y end; z := w"),
        ("lam", r"(\x. output x + input) 1"),
    ];
    for (language, text) in programs {
        for (flag, count) in (0..9).flat_map(|count| [("--fuel", count), ("--limit", count)]) {
            let count = count.to_string();
            let [vm, reference] = ENGINES.map(|engine| {
                let arguments =
                    ["trace", "--lang", language, "-e", text, flag, &count, "--engine", engine];
                scratch.run_with_input(&arguments, "4 5").out
            });
            assert_eq!(vm, reference, "{text} {flag} {count}");
        }
    }
    let trace = ["trace", "--lang", "while", "-e", "x := 1; y := 2", "--fuel", "1"];
    scratch.run(&trace).assert(0, "x = 0, y = 0\n").says("out of fuel");
}

#[test]
fn a_trace_that_is_long_enough_reads_no_more_input() {
    let scratch = Scratch::new();
    for engine in ENGINES {
        let trace = ["trace", "-e", "1 + input", "--limit", "2", "--engine", engine];
        scratch.start(&trace).finish().assert(0, "0\n1\n");
    }
}

#[test]
fn check_shows_at_most_twenty_warnings() {
    let text: String = (0..50).map(|index| format!("output v{index};\n")).collect();
    let scratch = Scratch::new();
    let ran = scratch.run(&["check", "--lang", "while", "-e", &text, "--set", "v0=1"]);
    ran.assert(0, "ok\n").says("29 more");
    assert_eq!(ran.err.matches("-->").count(), 20);
    assert_eq!(scratch.json(&["check", "--lang", "while", "-e", &text])["warnings"], 50);
}

#[test]
fn bytecode_and_snapshots_pass_through_pipes() {
    let scratch = Scratch::new();
    scratch.shell("echo '6 * 7' | ouro compile - -o - | ouro run -").assert(0, "42\n");
    let script = r"ouro run -e '(\x. x) 5' --fuel 0 --save /dev/stdout | ouro resume -";
    scratch.shell(script).assert(0, "5\n");
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = Scratch::new().run(&["completions", shell]).out;
        assert!(script.contains("resume") && script.contains("max-memory"), "{shell}");
    }
}

#[test]
fn run_and_check_warn_of_semicolons_in_a_list() {
    let scratch = Scratch::new();
    for engine in ["vm", "reference"] {
        let ran = scratch.run(&["run", "-e", "[1; 2; 3]", "--engine", engine]);
        ran.assert(0, "[3]\n").says("commas");
        assert_eq!(ran.err.matches("warning").count(), 1);
    }
    assert_eq!(scratch.json(&["check", "-e", "[1; 2; 3]"])["warnings"], 1);
    assert_eq!(scratch.json(&["check", "-e", "[1; 2; 3]", "--types", "simple"])["warnings"], 1);
}
