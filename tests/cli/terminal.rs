//! What only a person at a terminal sees.

use crate::scratch::{ECHO, Running, SILENCE, Scratch};
use rustix::process::Signal;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use std::fs::File;
use std::io::{Read, Write};

/// A terminal, and the person's end of it.
pub fn open() -> (File, File) {
    let person = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&person).unwrap();
    unlockpt(&person).unwrap();
    let name = ptsname(&person, Vec::new()).unwrap().into_string().unwrap();
    (File::options().read(true).write(true).open(name).unwrap(), person.into())
}

/// Starts the binary with a terminal as its standard input and error, and gives the person's end.
fn start(scratch: &Scratch, arguments: &[&str]) -> (Running, File) {
    let (terminal, person) = open();
    let mut command = scratch.command(arguments);
    command.env("TERM", "xterm").stdin(terminal.try_clone().unwrap()).stderr(terminal);
    (Running::of(&mut command), person)
}

#[track_caller]
fn wait_for(screen: &mut File, text: &str) {
    let mut seen = Vec::new();
    while !seen.ends_with(text.as_bytes()) {
        let mut byte = [0];
        let read = screen.read_exact(&mut byte);
        assert!(read.is_ok(), "no {text:?} in {:?}", String::from_utf8_lossy(&seen));
        seen.extend(byte);
    }
}

#[test]
fn a_bad_number_is_asked_for_again() {
    let scratch = Scratch::new();
    let (running, mut person) = start(&scratch, &["run", "-e", "input * 2"]);
    wait_for(&mut person, "input> ");
    person.write_all(b"2l\n").unwrap();
    wait_for(&mut person, "try again");
    wait_for(&mut person, "input> ");
    person.write_all(b"21\n").unwrap();
    running.finish().assert(0, "42\n");
}

#[test]
fn a_long_run_shows_progress() {
    let scratch = Scratch::new();
    for command in ["run", "bench"] {
        let (running, mut screen) = start(&scratch, &[command, "-e", SILENCE, "--fuel", "1e18"]);
        wait_for(&mut screen, "<text>: ");
        wait_for(&mut screen, "M/s");
        running.signal(Signal::INT);
        wait_for(&mut screen, "interrupted");
        assert_eq!(running.finish().code, Some(3));
    }
}

#[test]
fn control_characters_in_an_output_are_escaped() {
    let scratch = Scratch::new();
    let (terminal, mut screen) = open();
    let mut command = scratch.command(&["run", "-e", r#"output "\u{1b}[2J\ré\t\\\u{9b}\n."; ()"#]);
    assert!(command.stdout(terminal).status().unwrap().success());
    wait_for(&mut screen, "\\u{1b}[2J\\ré\t\\\\u{9b}\r\n.\r\n");
}

#[test]
fn a_pipe_gets_no_progress() {
    let ran = Scratch::new().run(&["run", "-e", SILENCE, "--timeout", "1.3s"]);
    assert!(ran.err.starts_with("interrupted") && ran.err.lines().count() == 1, "{ran:?}");
}

#[test]
fn the_rest_of_a_typed_line_is_saved() {
    let scratch = Scratch::new();
    let (running, mut person) = start(&scratch, &["run", "-e", ECHO, "--fuel=1", "--save=s"]);
    wait_for(&mut person, "input> ");
    person.write_all(b"1 2 3\n").unwrap();
    running.finish().assert(3, "1\n");
    scratch.run(&["resume", "s"]).assert(3, "2\n3\n");
}
