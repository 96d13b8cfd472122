//! `ouro repl` on a pseudo-terminal. Each key waits for what a person would wait for, never for a time.

use crate::scratch::{ROOT, Running, Scratch};
use crate::terminal;
use rustix::process::{ioctl_tiocsctty, setsid};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;

const PROMPT: &str = "ouro> ";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
/// The editor turns bracketed paste off when it has a line, and on before it draws a new prompt.
const LINE_TAKEN: &str = "\x1b[?2004l";
const HISTORY: &str = ".local/state/ouro/history";

struct Person {
    running: Running,
    screen: File,
}

impl Person {
    /// Starts a session whose home is the scratch folder, and which the terminal's keys can signal.
    fn start(scratch: &Scratch, flags: &[&str], kind: &str) -> Person {
        let (terminal, screen) = terminal::open();
        let mut command = scratch.command(&[&["repl"], flags].concat());
        command.env("TERM", kind).env("HOME", scratch.path("")).env_remove("XDG_STATE_HOME");
        let end = || terminal.try_clone().unwrap();
        command.stdin(end()).stdout(end()).stderr(end());
        let take_terminal = move || Ok(setsid().and_then(|_| ioctl_tiocsctty(&terminal))?);
        // SAFETY: the closure makes two system calls, and neither allocates nor takes a lock.
        unsafe { command.pre_exec(take_terminal) };
        Person { running: Running::with_its_own_output(&mut command), screen }
    }

    fn at_prompt(scratch: &Scratch, flags: &[&str]) -> Person {
        let mut person = Person::start(scratch, flags, "xterm");
        person.sees(PROMPT);
        person
    }

    fn types(&mut self, keys: &str) -> &mut Person {
        self.screen.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// All that is shown up to and with `text`.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let mut byte = [0];
            let read = self.screen.read_exact(&mut byte);
            assert!(read.is_ok(), "no {text:?} in {:?}", String::from_utf8_lossy(&seen));
            seen.extend(byte);
        }
        String::from_utf8(seen).unwrap()
    }

    /// Types keys that end a line, and gives the lines that are shown before `prompt`.
    #[track_caller]
    fn answers(&mut self, keys: &str, prompt: &str) -> String {
        self.types(keys).sees(LINE_TAKEN);
        let shown = self.sees(prompt).replace('\r', "");
        shown[1..=shown.rfind('\n').unwrap()].into()
    }

    #[track_caller]
    fn enters(&mut self, line: &str) -> String {
        self.answers(&format!("{line}\r"), PROMPT)
    }

    #[track_caller]
    fn leaves(mut self) {
        self.types(CTRL_D);
        // The process may wait for its last words to be read, and the read fails once it has ended.
        _ = io::copy(&mut self.screen, &mut io::sink());
        assert_eq!(self.running.wait(), Some(0));
    }
}

#[test]
fn the_sessions_in_the_manual_are_real() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/repl.md")).unwrap();
    let blocks: Vec<_> = page.split("```repl\n").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (scratch, shown) = (Scratch::new(), block.split_once("```").unwrap().0);
        // Such a terminal gets no control sequences, so its bytes are what a person reads.
        let mut person = Person::start(&scratch, &[], "dumb");
        person.sees("leave.\r\n");
        let mut seen = String::new();
        for line in shown.lines() {
            let padded = format!("{line} ");
            let prompt =
                [PROMPT, "  ... ", "input> "].into_iter().find(|it| padded.starts_with(it));
            if let Some(prompt) = prompt {
                seen += &person.sees(prompt);
                person.types(padded[prompt.len()..].trim_end()).types("\r");
            }
        }
        seen += &person.sees(PROMPT);
        assert_eq!(
            seen.lines().map(str::trim_end).collect::<Vec<_>>().join("\n"),
            format!("{shown}ouro>")
        );
        person.leaves();
    }
}

#[test]
fn ctrl_c_stops_a_run_which_then_goes_on_as_if_unbroken() {
    const COUNT: &str = "def f n = if n == 100_000 then -n else f (output n + 1)";
    let scratch = Scratch::new();
    let unbroken = scratch.run_with_input(&["repl"], format!("{COUNT}\nf 0\n:stack")).out;
    let mut person = Person::at_prompt(&scratch, &[]);
    person.enters(COUNT);
    // The outputs are more than the terminal holds, so the run cannot end until they are read.
    person.types("f 0\r").sees("\n10\r\n");
    assert!(person.types(CTRL_C).sees(PROMPT).contains("interrupted after"));
    assert_eq!(person.enters("f 100_000"), "-100000\n");
    assert!(person.enters(":continue").ends_with("\n99999\n-100000\n"));
    assert_eq!(person.enters(":stack").trim_end(), unbroken.lines().last().unwrap());
    person.leaves();
}

#[test]
fn ctrl_c_stops_a_silent_loop_again_and_again_and_drops_the_rest_of_a_paste() {
    let scratch = Scratch::new();
    let mut person = Person::at_prompt(&scratch, &["--native=always"]);
    person.enters("def go n = go (n + 1)  def k = 1");
    for keys in ["\x1b[200~go 0\ndef k = 2\x1b[201~\r", ":continue\r"] {
        person.types(keys).sees("M/s");
        assert!(person.types(CTRL_C).sees(PROMPT).contains("`:continue` goes on"));
    }
    assert_eq!(person.enters("k"), "1\n");
    person.leaves();
}

#[test]
fn ctrl_c_at_a_prompt_clears_the_entry() {
    let scratch = Scratch::new();
    let mut person = Person::at_prompt(&scratch, &[]);
    assert_eq!(person.answers(&format!("nonsense{CTRL_C}"), PROMPT), "");
    person.answers("1 +\r", "... ");
    assert_eq!(person.answers(CTRL_C, PROMPT), "");
    assert_eq!(person.enters("2"), "2\n");

    person.answers("input * 2\r", "input> ");
    assert!(person.answers("2l\r", "input> ").contains("try again"));
    assert!(person.answers(CTRL_C, PROMPT).starts_with("interrupted"));
    person.answers(":continue\r", "input> ");
    assert_eq!(person.enters("21"), "42\n");
    person.leaves();
}

#[test]
fn a_paste_works_whether_or_not_the_terminal_marks_it() {
    const PASTE: &str =
        "data t = A\r\t| B\rdef f x = match x with\r\t| A -> 1\r\t| B -> 20 + 3\rf B";
    let scratch = Scratch::new();
    let mut person = Person::at_prompt(&scratch, &[]);
    assert_eq!(person.enters(&format!("\x1b[200~{PASTE}\x1b[201~")), "defined t\ndefined f\n23\n");
    person.leaves();

    let mut person = Person::at_prompt(&scratch, &[]);
    assert!(!person.types(PASTE).types("\r").sees("\n23\r\n").contains("error"));
    person.sees(PROMPT);
    person.leaves();
}

#[test]
fn an_error_names_the_entry_and_its_line() {
    let scratch = Scratch::new();
    let mut person = Person::at_prompt(&scratch, &["absent.lam"]);
    person.answers("def f x =\r", "... ");
    person.enters("  1 / x");
    let shown = person.enters("2 * f 0");
    assert!(shown.contains("in f, at <entry 1>:2:5\n  in main, at <entry 2>:1:5"), "{shown}");
    person.answers("let x = 1\r", "... ");
    assert!(person.enters("").contains("expected `in`"));
    person.leaves();
}

#[test]
fn the_history_outlasts_the_session_unless_it_is_turned_off() {
    let scratch = Scratch::new();
    let mut person = Person::at_prompt(&scratch, &["--no-history"]);
    person.enters("1");
    person.leaves();
    assert!(!scratch.path(".local").exists());

    let mut person = Person::at_prompt(&scratch, &[]);
    person.answers("6 *\r", "... ");
    person.enters("7");
    person.leaves();
    assert!(scratch.path(HISTORY).exists());
    for (flags, recalled) in [(&[][..], "42\n"), (&["--no-history"], "")] {
        let mut person = Person::at_prompt(&scratch, flags);
        assert_eq!(person.enters(UP), recalled);
        person.leaves();
    }
}

#[test]
fn a_history_that_cannot_be_written_is_only_a_warning() {
    let scratch = Scratch::new();
    scratch.write(".local", "not a folder");
    let mut person = Person::at_prompt(&scratch, &[]);
    assert!(person.enters("1").starts_with("warning: the history is not kept"));
    assert_eq!(person.enters("2"), "2\n");
    person.leaves();
}

#[test]
fn tab_completes_names_commands_and_files() {
    let scratch = Scratch::new();
    scratch.write("my numbers.lam", "def seventeen = 17");
    let mut person = Person::at_prompt(&scratch, &[]);
    assert_eq!(person.enters(":lo\t my\t"), "loaded my numbers.lam: 1 definition\n");
    assert_eq!(person.enters("leng\t [sev\t]"), "1\n");
    person.leaves();
}

#[test]
fn users_text_stays_text() {
    let scratch = Scratch::new();
    scratch.write("\x1b]0;t\x07.lam", "def f = fail \"\x1b[2J\" # \u{9b}2J");
    let mut person = Person::start(&scratch, &["\x1b]0;t\x07.lam"], "xterm");
    let mut shown = person.sees(PROMPT);
    for keys in ["f", r#"output "\u{1b}[2J""#, ":stack f", "\x1b[200~\"\u{9b}2J\x07\"\x1b[201~"] {
        shown += &person.types(keys).types("\r").sees(LINE_TAKEN);
        shown += &person.sees(PROMPT);
    }
    assert!(shown.contains("\n\\u{1b}[2J\r\n") && shown.contains("␛[2J"), "{shown:?}");
    for obeyed in ["\x1b[2J", "\x1b]", "\u{9b}", "\x07"] {
        assert!(!shown.contains(obeyed), "{obeyed:?} is in {shown:?}");
    }
    person.leaves();
}
