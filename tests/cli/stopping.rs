//! Signals, timeouts, and going on from a snapshot.

use crate::scratch::{COUNT, ECHO, OMEGA, SILENCE, Scratch, assert_fields};
use rustix::process::Signal;
use serde_json::json;
use std::fs::File;
use std::io::Read;

#[test]
fn a_signal_saves_the_run_with_no_output_lost_or_repeated() {
    let scratch = Scratch::new();
    for signal in [Signal::INT, Signal::TERM] {
        let mut running = scratch.start(&["run", "-e", COUNT, "--save", "s"]);
        let first = running.line();
        // Tools that pass a signal on often send it twice.
        running.signal(signal);
        running.signal(signal);
        let ran = running.finish();
        assert_eq!(ran.says("interrupted").code, Some(3));
        let all = first + &ran.out + &scratch.run(&["resume", "s", "--fuel", "5"]).out;
        assert!(all.lines().zip(0..).all(|(line, number)| line == number.to_string()));
    }
}

#[test]
fn a_signal_or_a_timeout_ends_a_wait_for_input() {
    let scratch = Scratch::new();
    let mut running = scratch.start(&["run", "-e", ECHO, "--save", "s"]);
    running.send("1\n");
    assert_eq!(running.line(), "1\n");
    running.signal(Signal::INT);
    running.finish().assert(3, "").says("interrupted");
    scratch.run(&["resume", "s", "--input", "-2"]).assert(3, "-2\n");
    for engine in ["vm", "reference"] {
        let running =
            scratch.start(&["run", "-e", ECHO, "--timeout=50ms", "--json", "--engine", engine]);
        assert_eq!(running.finish().json()["outcome"], "interrupted");
    }
}

#[test]
fn a_timeout_ends_a_run_whose_output_nobody_reads() {
    let scratch = Scratch::new();
    let text = "def go x = go (output x)  main = go input";
    let mut running =
        scratch.start(&["run", "-e", text, "--input=1e999", "--timeout=500ms", "--save=s"]);
    assert_eq!(running.wait(), Some(3));
    assert_eq!(
        scratch.json(&["resume", "s", "--fuel", "2"])["outputs"][0].as_str().unwrap().len(),
        1000
    );
}

#[test]
fn a_timeout_ends_every_command_that_runs() {
    let scratch = Scratch::new();
    for command in
        [&["run"][..], &["run", "--engine=reference"], &["trace"], &["bench", "--fuel=1e18"]]
    {
        let ran = scratch.run(&[command, &["-e", SILENCE, "--timeout=50ms", "--json"]].concat());
        assert_eq!(
            (ran.code, &ran.json()["outcome"]),
            (Some(3), &json!("interrupted")),
            "{command:?}"
        );
    }
}

#[test]
fn a_timeout_ends_the_printing_of_a_huge_store() {
    let scratch = Scratch::new();
    let copies: String = (0..20_000).map(|index| format!("v{index} := x;")).collect();
    scratch.write("p.while", copies);
    let ran = scratch.run(&["run", "p.while", "--set", "x=1e100000", "--timeout", "1s", "--json"]);
    assert_eq!((ran.code, &ran.json()["outcome"]), (Some(3), &json!("interrupted")));
}

#[test]
fn the_reference_and_explore_do_not_print_a_huge_store_whole() {
    let scratch = Scratch::new();
    scratch.write("p.while", (0..20_000).map(|at| format!("v{at} := x;")).collect::<String>());
    let flags = ["p.while", "--set", "x=1e100000"];
    let report = scratch
        .json(&[&["run", "--engine", "reference", "--max-memory", "4MiB"], &flags[..]].concat());
    let store = report["store"].as_object().unwrap();
    assert!(store.values().any(|value| value == "…"));
    let report = scratch.json(&[&["explore", "--timeout", "1s"], &flags[..]].concat());
    assert_eq!(report["complete"], false);
}

#[test]
fn resume_keeps_the_memory_limit_unless_it_is_raised() {
    let scratch = Scratch::new();
    let text = "def sum n = if n == 0 then 0 else n + sum (n - 1)  main = sum 200_000";
    scratch.run(&["run", "-e", text, "--max-memory", "1MiB", "--save", "s"]).assert(4, "");
    scratch.run(&["resume", "s", "--save", "s"]).assert(4, "");
    assert_eq!(scratch.json(&["resume", "s", "--max-memory", "1KiB"])["error"], "too-large");
    scratch.run(&["resume", "s", "--max-memory", "64MiB"]).assert(0, "20000100000\n");
}

#[test]
fn resume_adds_fuel_and_inputs_to_those_saved() {
    let scratch = Scratch::new();
    scratch.run(&["run", "-e", OMEGA, "--fuel", "10", "--save", "s"]).assert(3, "");
    scratch.run(&["resume", "s", "--fuel", "5", "--save", "s"]).assert(3, "");
    assert_fields(
        &scratch.json(&["resume", "s", "--fuel", "1"]),
        json!({"steps": 16, "stack": 18}),
    );
    scratch
        .run(&["run", "-e", ECHO, "--input=1", "--input=2", "--fuel=1", "--save=s"])
        .assert(3, "1\n");
    scratch.run(&["resume", "s", "--input", "3"]).assert(3, "2\n3\n");
}

#[test]
fn a_finished_run_resumes_to_its_ending() {
    let scratch = Scratch::new();
    scratch.run(&["run", "-e", "output 1; 2", "--save", "s"]).assert(0, "1\n2\n");
    scratch.run(&["resume", "s"]).assert(0, "2\n");
}

/// Opening a named pipe to write returns once the command has it open to read, and so is loading.
fn stalled_source(scratch: &Scratch) -> File {
    File::options().write(true).open(scratch.path("pipe.lam")).unwrap()
}

#[test]
fn a_signal_or_a_timeout_ends_loading_with_the_usual_fields() {
    let scratch = Scratch::new();
    scratch.shell("mkfifo pipe.lam").assert(0, "");
    scratch.write("p.lam", SILENCE);
    for command in [
        &["run"][..],
        &["run", "--engine=reference"],
        &["trace"],
        &["stack"],
        &["bench"],
        &["explore"],
        &["equiv", "-e", "1"],
    ] {
        let line = |rest: &[&'static str]| [command, rest, &["--json"]].concat();
        let mut usual = scratch.run(&line(&["p.lam", "--timeout=0"])).json();
        // A program that is not loaded has no size.
        usual.as_object_mut().unwrap().remove("stack");
        let signalled = scratch.start(&line(&["pipe.lam"]));
        let source = stalled_source(&scratch);
        signalled.signal(Signal::INT);
        let signalled = signalled.finish();
        drop(source);
        for ran in [signalled, scratch.run(&line(&["pipe.lam", "--timeout=1ms"]))] {
            let found = ran.json();
            assert!(ran.code == Some(3) && ran.out.contains("interrupted"), "{ran:?}");
            let names = |json: &serde_json::Value| {
                json.as_object().unwrap().keys().cloned().collect::<Vec<_>>()
            };
            assert_eq!(names(&found), names(&usual), "{command:?}");
        }
    }
    scratch.run(&["resume", "pipe.lam", "--timeout=1ms"]).assert(3, "").says("while loading");
}

#[test]
fn with_save_a_stop_while_loading_never_promises_a_snapshot_that_is_not_there() {
    let scratch = Scratch::new();
    scratch.shell("mkfifo pipe.lam; echo old > s").assert(0, "");
    let running = scratch.start(&["run", "pipe.lam", "--save=s"]);
    let source = stalled_source(&scratch);
    running.signal(Signal::TERM);
    running.finish().assert(2, "").says("cannot write s: interrupted while loading");
    drop(source);
    assert_eq!(scratch.read("s"), b"old\n");
    scratch.shell("(sleep 1; echo 6 \\* 7) | ouro run - --timeout=0 --save=s").assert(3, "");
    scratch.run(&["resume", "s"]).assert(0, "42\n");
}

#[test]
fn a_pipe_that_nobody_reads_yields_to_a_stop() {
    let scratch = Scratch::new();
    scratch.shell("mkfifo unopened.svg unread").assert(0, "");
    scratch.write("p.lam", format!("{COUNT} # {}", "long ".repeat(50_000)));
    let _never_read = File::options().read(true).write(true).open(scratch.path("unread")).unwrap();
    let mut saving = ["unopened.svg", "unread"]
        .map(|pipe| scratch.start(&["run", "p.lam", "--fuel=1", "--save", pipe]));
    for running in &mut saving {
        assert_eq!(running.line(), "0\n");
        running.signal(Signal::INT);
    }
    for running in saving {
        running.finish().assert(2, "").says("nothing reads it");
    }
    for file in ["--csv=unread", "--csv=unopened.svg", "--plot=unopened.svg"] {
        let ran = scratch.run(&["stack", "-e", OMEGA, "--every=1", "--timeout=50ms", file]);
        assert_eq!(ran.says("nothing reads it").code, Some(2));
    }
}

#[test]
fn a_snapshot_waits_for_its_reader_after_a_timeout() {
    let scratch = Scratch::new();
    scratch.shell("mkfifo pipe").assert(0, "");
    let running = scratch.start(&["run", "-e", "6 * 7", "--timeout=0", "--save=pipe"]);
    // Longer than any other file is waited for.
    std::thread::sleep(std::time::Duration::from_millis(1500));
    let mut snapshot = Vec::new();
    File::open(scratch.path("pipe")).unwrap().read_to_end(&mut snapshot).unwrap();
    running.finish().assert(3, "");
    scratch.run_with_input(&["resume", "-"], snapshot).assert(0, "42\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_that_is_inherited_as_ignored_stays_ignored() {
    use std::process::{Command, Stdio};
    let signals = [("INT", Signal::INT, Signal::TERM), ("TERM", Signal::TERM, Signal::INT)];
    for (name, ignored, other) in signals {
        let script = format!("trap '' {name}; exec \"$0\" run -e \"$1\"");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, crate::scratch::OURO, ECHO]);
        let mut running =
            crate::scratch::Running::of(shell.stdin(Stdio::piped()).stderr(Stdio::piped()));
        for _ in 0..3 {
            running.send("1\n");
            assert_eq!(running.line(), "1\n");
            running.signal(ignored);
        }
        running.signal(other);
        running.finish().assert(3, "").says("interrupted");
    }
}
