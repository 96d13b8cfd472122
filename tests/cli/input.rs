//! Standard input that a run does not ask for is left for the next command.

use crate::scratch::{ECHO, Running, Scratch, assert_fields};
use rustix::process::Signal;
use serde_json::{Value, json};
use std::io::{self, Read, Write};
use std::process::Stdio;
use std::time::Duration;

const SUM: &str = "input x; while x <> 0 do s := s + x; input x end";

/// What the commands print, each in turn reading the file `in`, and then the same through a pipe.
fn from_file_and_pipe(scratch: &Scratch, commands: &str) -> [String; 2] {
    [format!("{{ {commands}; }} < in"), format!("cat in | {{ {commands}; }}")]
        .map(|script| scratch.shell(&script).out)
}

#[test]
fn a_saved_run_and_its_resumption_share_the_input() {
    let scratch = Scratch::new();
    scratch.write("sum.while", SUM);
    scratch.write("in", (1..=3000).chain([0]).map(|n| format!("{n}\n")).collect::<String>());
    let commands = "ouro run sum.while --fuel 20 --save s --json; ouro resume s --json";
    for out in from_file_and_pipe(&scratch, commands) {
        let runs: Vec<Value> = out.lines().map(|line| line.parse().unwrap()).collect();
        assert_eq!(runs[1]["store"]["s"], "4501500");
        assert_eq!([&runs[0]["inputs_read"], &runs[1]["inputs_read"]], [11, 2990]);
    }
}

#[test]
fn slices_lose_nothing_however_the_text_is_saved() {
    let text = "\u{FEFF}12\r\n−345 \"6\";\r\r\n78,\t9\u{A0}10\u{202F}11\u{3000}−12\u{2028}13";
    let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let scratch = Scratch::new();
    scratch.write("echo.lam", ECHO);
    for bytes in [text.as_bytes().to_vec(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        scratch.write("in", bytes);
        let slices = "ouro resume s --fuel 1 --save s; ".repeat(10);
        let commands = format!("ouro run echo.lam --fuel 1 --save s; {slices} ouro resume s");
        for out in from_file_and_pipe(&scratch, &commands) {
            assert_eq!(out, "12\n-345\n6\n78\n9\n10\n11\n-12\n13\n");
        }
    }
}

#[test]
fn every_command_leaves_the_rest_of_a_file() {
    let scratch = Scratch::new();
    scratch.write("in", "1\r\n22\r\n333\r\n4444");
    let commands = [
        "run",
        "run --engine reference",
        "trace",
        "trace --engine instrumented",
        "stack",
        "bench --repeats 1",
        "explore",
    ];
    for command in commands {
        let script = format!("{{ ouro {command} -e 'input + input' > out; cat; }} < in");
        scratch.shell(&script).assert(0, "333\r\n4444");
    }
}

#[test]
fn a_bad_word_stays_in_a_file_and_keeps_its_line() {
    let scratch = Scratch::new();
    scratch.write("echo.lam", ECHO);
    scratch.write("in", "1\n2\nx\n4\n");
    let script = "{ ouro run echo.lam --save s 2> err; ouro resume s; cat; } < in";
    scratch.shell(script).assert(0, "1\n2\nx\n4\n").says("line 3: `x`");
}

#[test]
fn inputs_are_counted_when_the_program_takes_them() {
    let scratch = Scratch::new();
    let commands: [&[&str]; 5] = [
        &["run"],
        &["run", "--engine=reference"],
        &["trace"],
        &["trace", "--engine=reference"],
        &["stack"],
    ];
    for command in commands {
        let two = [command, &["-e", "input + input", "--json"]].concat();
        assert_eq!(scratch.run_with_input(&two, "1 2 3").json()["inputs_read"], 2);
        assert_eq!(scratch.run_with_input(&two, "1").json()["inputs_read"], 1);
        let flags = [&two[..], &["--input=1", "--input=2", "--input=3"]].concat();
        assert_eq!(scratch.run(&flags).json()["inputs_read"], 2);
    }
    let first = ["run", "-e", ECHO, "--input=1", "--input=2", "--fuel=1", "--save=s"];
    assert_fields(&scratch.json(&first), json!({"outputs": ["1"], "inputs_read": 1}));
    let second = scratch.run_with_input(&["resume", "s", "--json"], "3 4").json();
    assert_fields(&second, json!({"outputs": ["2", "3", "4"], "inputs_read": 3}));
}

/// An echo under `--save` that has taken `1` and the start of the next number from a pipe.
fn within_a_number(scratch: &Scratch, flags: &[&str]) -> (Running, io::PipeReader, io::PipeWriter) {
    let (reader, mut writer) = io::pipe().unwrap();
    writer.write_all(b"1 23").unwrap();
    let mut command = scratch.command(&[&["run", "-e", ECHO, "--save", "s"], flags].concat());
    let mut running =
        Running::of(command.stdin(reader.try_clone().unwrap()).stderr(Stdio::piped()));
    assert_eq!(running.line(), "1\n");
    while rustix::io::ioctl_fionread(&reader).unwrap() > 0 {
        std::thread::sleep(Duration::from_millis(1));
    }
    (running, reader, writer)
}

#[test]
fn a_stop_waits_for_the_end_of_a_number_in_a_pipe() {
    for by_signal in [true, false] {
        let scratch = Scratch::new();
        let flags: &[&str] = if by_signal { &[] } else { &["--timeout=2s"] };
        let (running, mut reader, mut writer) = within_a_number(&scratch, flags);
        if by_signal {
            running.signal(Signal::TERM);
        }
        std::thread::sleep(Duration::from_millis(if by_signal { 100 } else { 2500 }));
        writer.write_all(b"45 6").unwrap();
        drop(writer);
        let (first, mut rest) = (running.finish(), String::new());
        first.says("interrupted after");
        reader.read_to_string(&mut rest).unwrap();
        assert_eq!(first.out + &scratch.run_with_input(&["resume", "s"], rest).out, "2345\n6\n");
    }
}

#[test]
fn a_number_that_a_signal_cuts_is_named_and_never_used() {
    for writer_ends in [true, false] {
        let scratch = Scratch::new();
        let (running, _reader, writer) = within_a_number(&scratch, &[]);
        running.signal(Signal::TERM);
        let _writer = (!writer_ends).then_some(writer);
        running.finish().assert(3, "").says("its start, `23`, is read but not saved");
        scratch.run_with_input(&["resume", "s"], "2345").assert(3, "2345\n");
    }
}

#[test]
fn a_list_without_spaces_gets_a_hint() {
    for list in ["1,2,3", "1;2;3"] {
        Scratch::new().run_with_input(&["run", "-e", ECHO], list).assert(3, "").says("in a list");
    }
}
