//! `ouro repl` through a pipe, and a bare `ouro`.

use crate::scratch::{ROOT, Ran, Scratch};
use ouro_test_support::claims::files_under;
use rustix::process::Signal;
use std::path::Path;

fn repl(input: &str) -> Ran {
    repl_with(&[], input)
}

fn repl_with(flags: &[&str], input: &str) -> Ran {
    Scratch::new().run_with_input(&[&["repl"], flags].concat(), input)
}

#[test]
fn a_bare_ouro_shows_its_help() {
    let scratch = Scratch::new();
    let ran = scratch.run(&[]);
    assert_eq!(ran.assert(2, "").err, scratch.run(&["--help"]).out);
    assert!(!ran.err.contains("error"), "{ran:?}");
}

#[test]
fn a_pipe_gets_just_the_results() {
    let ran =
        repl("# sums\n1 + 2\n\ndef f x = output \"hi\"; x\nf \"s\"\nf ()\n:fuel 9\n:fuel\n:q\n4");
    ran.assert(0, "3\nhi\n\"s\"\nhi\n9 steps\n");
    assert_eq!(ran.err, "");
    repl("").assert(0, "");
}

#[test]
fn an_entry_takes_the_lines_that_belong_to_it() {
    for (input, out) in [
        ("1 +\n\n2\n-3", "3\n-3\n"),
        ("let x = 1 in\nif x == 1\nthen [x,\n2]\nelse []\n5", "[1, 2]\n5\n"),
        ("def f n = match n with\n| 0 -> 7\n\n# other\n| _ -> 8\nf 0\nf 1", "7\n8\n"),
        ("match 1 with 0 -> 7\n| 1 -> 8\n| _ -> 9\n1", "8\n1\n"),
        ("match 1\nwith _ -> 2", "2\n"),
        ("data t = A\n| B int\nB 1", "B 1\n"),
        ("  def f = max 1\n    2\n  f", "2\n"),
        (":type \\x.\nx + 1\n2", "int -> int\n2\n"),
        ("def a = b + 1\ndef b = 1\na", "2\n"),
        ("main = f 1\ndef f x = x + 1\nmain", "2\n2\n"),
        ("def f data = let with = data in with  def g = f 4\ng", "4\n"),
    ] {
        repl(input).assert(0, out);
    }
}

#[test]
fn users_of_a_name_see_its_latest_definition() {
    repl("def a = 1\ndef b = a\nb\ndef a = 2\nb").assert(0, "1\n2\n");
    repl("def b = abs 1\ndef abs x = 9\nb\n:forget abs\nb").assert(0, "9\n1\n");
    repl("data t = A | B\ndata t = B | C int\nC 1\nA").assert(2, "C 1\n").says("unknown name `A`");
    repl("data t = A\ndef f = A\ndata t = B\ndef f = B\nf").assert(0, "B\n");
}

#[test]
fn a_faulty_entry_loses_nothing() {
    for (fault, words) in [
        ("def f = )", "<stdin>:3:9"),
        ("def f = nope", "unknown name `nope`"),
        ("def f = 2  def g = nope", "<stdin>:3:20"),
        ("def f = 2  def f = 3", "the first definition is on line 3"),
        ("main = 1  main = 2", "`main` is defined twice"),
        ("data u = A", "the first definition is on line 1"),
        ("data t = B", "would break `f`"),
        (":forget t", "would break `f`"),
        (":forget g", "no function or type `g`"),
        (":load absent.lam", "cannot read absent.lam"),
        (":load -", "name a file"),
        (":laod x", "did you mean `:load`?"),
        (":fuel -1", "<stdin>:3:7"),
        (":continue", "no stopped run"),
        (":type", "expected an expression"),
        (":type def x = 1", "found a declaration"),
        ("main", "no `main` yet"),
    ] {
        repl(&format!("data t = A\ndef f = A\n{fault}\nf")).assert(2, "A\n").says(words);
    }
    let ran = repl("def a = c\ndef b = nope\ndef c = 1\na");
    assert_eq!(ran.assert(2, "1\n").says("<stdin>:2:9").err.matches("error").count(), 1);
}

#[test]
fn messages_point_at_what_the_user_wrote() {
    let scratch = Scratch::new();
    scratch.write(
        "my lib.lam",
        "# Halves.\ndef one = 1  def f x =\n  one + 8 / x\ndef up n = 1 + up n",
    );
    let run = |input| scratch.run_with_input(&["repl", "my lib.lam"], input);
    run("1\ndef g x = 1 +\n  f x\n\n 2 * g 0")
        .assert(1, "1\n")
        .says("3 |   one + 8 / x")
        .says("in f, at my lib.lam:3:11\n  in g, at <stdin>:3:3\n  in main, at <stdin>:5:6\n");
    run("1\n:type  (f 1").says("<stdin>:2:12").says("the `(` at line 2, column 8");
    run("1\n:type f true").says("<stdin>:2:9");
    let warned = run("def w = [1; 2]\nw\n[3; 4]");
    warned.assert(0, "[2]\n[4]\n").says("<stdin>:1:11").says("<stdin>:3:3");
    assert_eq!(warned.err.matches("warning").count(), 2);
    let chart = run(":fuel 1000\n:stack up 0").out;
    assert!(chart.starts_with("up 0: peak 2,001 in 1,000 steps; diverges, unbounded\n"), "{chart}");
    assert!(chart.contains("by the call on line 4 of my lib.lam."), "{chart}");
}

#[test]
fn a_type_depends_only_on_the_definitions_in_use() {
    repl("def bad = 1 + true\ndef id x = x\n:type \\bad. id bad\n:type bad")
        .assert(2, "a -> a\n")
        .says("<stdin>:1:15");
    repl(":type \\x. x x").assert(0, "rec a. a -> b\n").says("recursive types");
}

#[test]
fn a_file_is_loaded_whole_or_not_at_all_and_again_when_it_changes() {
    let scratch = Scratch::new();
    scratch.write("a b.lam", "def f = 1  def old = 0  main = f + 10");
    let mut running = scratch.start(&["repl"]);
    running.send(":load \"a b.lam\"\ndef g = f\nmain\n");
    assert_eq!(running.line(), "11\n");
    scratch.write("a b.lam", "def f = 2\ndef h = nope");
    running.send(":load\ng\n");
    assert_eq!(running.line(), "1\n");
    scratch.write("a b.lam", "def f = 3");
    running.send(":load a\\ b.lam\ng\nold\n:quit\n");
    running.finish().assert(2, "3\n").says("a b.lam:2:9").says("unknown name `old`");

    scratch.write("p.while", "skip");
    scratch.run_with_input(&["repl", "p.while"], "1").assert(2, "").says("not .lam source");
}

#[test]
fn every_example_runs_as_it_does_alone_whether_it_is_loaded_or_piped() {
    let (scratch, flags) = (Scratch::new(), ["--fuel=1e5", "--input=3", "--input=0"]);
    let files = files_under(&Path::new(ROOT).join("examples/lam"));
    assert!(!files.is_empty());
    for file in files {
        let (name, text) = (file.to_str().unwrap(), std::fs::read_to_string(&file).unwrap());
        let alone = scratch.run(&[&["run", name], &flags[..]].concat());
        let loaded = repl_with(&[&[name], &flags[..]].concat(), "main");
        assert_eq!((loaded.code, &loaded.out, &loaded.err), (alone.code, &alone.out, &alone.err));
        let piped = repl_with(&flags, &text);
        assert_eq!((piped.code, piped.out), (alone.code, alone.out), "{name}: {}", piped.err);
    }
}

#[test]
fn a_run_goes_on_to_the_same_result_and_steps() {
    const RUN: &str = "def f n = if n == 0 then 0 else n + f (n - 1)\nf (output 99)\n";
    for native in ["--native=off", "--native=always"] {
        let whole = "99\n4950\npeak 201 in 100 steps\n";
        repl_with(&[native], &format!("{RUN}:stack")).assert(0, whole);
        let rest = "def f n = 0\n:continue\n:continue 1\n:fuel none\n:continue\n:stack";
        repl_with(&[native, "--fuel=30"], &format!("{RUN}{rest}"))
            .assert(0, whole)
            .says("after 61 steps");
    }
    repl_with(&["--fuel=30"], &format!("{RUN}7")).assert(3, "99\n7\n");
}

#[test]
fn a_program_reads_the_lines_that_follow() {
    repl("input - input - input\n9 2\n\n3\n1").assert(0, "4\n1\n");
    repl("input * 2\n1 + 1\n:continue\n21").assert(0, "2\n42\n").says("needs input");
    repl("input").assert(3, "");
    repl_with(&["--input=5"], "input\ninput + 1").assert(0, "5\n6\n");
}

#[test]
fn the_flags_hold_for_each_run() {
    const GO: &str = "def go n = if n == 0 then 0 else go (n - 1)\n";
    repl(&format!("{GO}go 50\n:stack")).assert(0, "0\npeak 3 in 51 steps\n");
    repl_with(&["--tail-calls=none"], &format!("{GO}go 50\n:stack"))
        .assert(0, "0\npeak 53 in 51 steps\n");
    repl_with(&["--choice=right"], "1 | 2").assert(0, "2\n");
    repl_with(&["--max-memory=1MiB"], "range 0 1_000_000\n1").assert(4, "1\n").says("memory limit");
    repl_with(&["--max-integer-bits=64"], "4294967296 * 4294967296 * 2").assert(4, "");
    let timed = repl_with(&["--timeout=20ms"], &format!("{GO}go (-1)\n:continue\n:type 1"));
    assert_eq!(timed.assert(3, "int\n").err.matches("interrupted after").count(), 2);
    repl_with(&["--set=x=1"], "1").assert(2, "").says("--set applies only");
    assert_eq!(repl_with(&["--json"], "1").json()["error"], "usage");
}

#[test]
fn a_signal_stops_the_run_and_not_the_session() {
    let scratch = Scratch::new();
    let mut running = scratch.start(&["repl"]);
    running.send("def go n = go (n + 1)\ndef k = 5\ngo (output 0)\n");
    assert_eq!(running.line(), "0\n");
    running.signal(Signal::INT);
    running.send("k\n");
    assert_eq!(running.line(), "5\n");
    running.send(":quit\n");
    running.finish().assert(3, "").says("interrupted after");
}

#[test]
fn input_as_people_save_it_gives_the_same() {
    let (scratch, text) = (Scratch::new(), "def f x =\n  x ++ \"🐍\"\nf \"é\"\n\nnope\n");
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    for input in
        [text.into(), text.replace('\n', "\r").into_bytes(), utf16(&windows), windows.into()]
    {
        scratch.run_with_input(&["repl"], input).assert(2, "\"é🐍\"\n").says("<stdin>:5:1");
    }
    scratch
        .run_with_input(&["repl"], b"1 # caf\xE9\n\"#\xE9\"\n2")
        .assert(2, "1\n2\n")
        .says("<stdin>:2:3");
}

#[test]
fn a_closed_output_ends_the_session() {
    let scratch = Scratch::new();
    let mut running = scratch.start(&["repl"]);
    running.send("def go n = go (output n + 1)\ngo 0\n");
    assert_eq!(running.line(), "0\n");
    running.close_output();
    assert_eq!(running.wait(), Some(0));
}
