//! The integers on standard input, read as the program asks for them.

use super::failure::{Result, say};
use super::flags::{self, MachineFlags};
use super::stop::{self, Stream};
use super::{numbers, out};
use dashu_int::IBig;
use ouro::{Machine, Status};
use ouro_fallible::{self as fallible, TryGrow};
use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal};
use std::time::Duration;

/// Spaces that may group digits as well as separate numbers.
const GROUPING_SPACES: [char; 4] = ['\u{A0}', '\u{2007}', '\u{2009}', '\u{202F}'];

/// Why there is no integer.
enum Lack {
    End,
    Stopped,
    Unreadable(io::Error),
    BadNumber(String),
}

/// Where a program's input comes from once its `--input`s are used up.
pub struct Input {
    /// Standard input is read only if there is no `--input`.
    enabled: bool,
    terminal: Option<bool>,
    max_word_bytes: usize,
    characters: Characters,
    words: VecDeque<String>,
    word_line: u64,
    problem: Option<String>,
}

impl Input {
    /// Standard input, unless the flags give inputs.
    pub fn new(flags: &MachineFlags) -> Input {
        // A digit holds over three bits, which leaves room for `_`.
        let bits = flags.max_integer_bits.unwrap_or(0).max(Machine::DEFAULT_MAX_INTEGER_BITS);
        Input {
            enabled: flags.inputs.is_empty(),
            terminal: None,
            max_word_bytes: usize::try_from(bits / 2).unwrap_or(usize::MAX),
            characters: Characters::default(),
            words: VecDeque::new(),
            word_line: 1,
            problem: None,
        }
    }

    /// The next integer. Without one, gives the status that the run ends in: `NeedsInput` or
    /// `Interrupted`. A bad number is reported here; a terminal is then asked again.
    pub fn next(&mut self) -> Result<IBig, Status> {
        while self.enabled {
            let terminal = *self.terminal.get_or_insert_with(|| io::stdin().is_terminal());
            let prompt = terminal && io::stderr().is_terminal();
            let problem = match self.integer(prompt) {
                Ok(integer) => return Ok(integer),
                Err(Lack::Stopped) => return Err(Status::Interrupted),
                Err(Lack::End) => break,
                Err(Lack::BadNumber(cause)) if terminal => {
                    say(format_args!("{cause}; try again"));
                    continue;
                }
                Err(Lack::BadNumber(cause)) => {
                    format!("standard input, line {}: {cause}", self.word_line)
                }
                Err(Lack::Unreadable(cause)) => format!("cannot read standard input: {cause}"),
            };
            say(format_args!("error: {problem}"));
            self.problem = Some(problem);
            break;
        }
        self.enabled = false;
        Err(Status::NeedsInput)
    }

    /// Answers `NeedsInput`. Gives the status that the run ends in if it cannot.
    pub fn feed(&mut self, machine: &mut Machine) -> Result<Option<Status>> {
        match self.next() {
            Ok(integer) => flags::push_input(machine, &integer).map(|()| None),
            Err(status) => Ok(Some(status)),
        }
    }

    /// What was wrong with standard input, if that is why it gave no integer.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }

    fn integer(&mut self, prompt: bool) -> Result<IBig, Lack> {
        let word = loop {
            match self.words.pop_front() {
                Some(word) => break word,
                None => self.read_word(prompt)?,
            }
        };
        // A column that a spreadsheet saved, or a list that was pasted.
        let cell = word.strip_suffix([',', ';']).unwrap_or(&word);
        let cell = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
        if cell.parse::<i64>().is_err() {
            // Big-integer arithmetic cannot be refused memory, and a short word can have an exponent.
            fallible::require(12 * cell.len().max(1 << 20));
        }
        numbers::integer(cell).map_err(|cause| bad_number(&word, &cause))
    }

    fn read_word(&mut self, prompt: bool) -> Result<(), Lack> {
        let mut word = String::new();
        loop {
            let line = self.characters.line_breaks + 1;
            match self.characters.next(prompt && word.is_empty()) {
                Err(Lack::End) if !word.is_empty() => break,
                Err(lack) => return Err(lack),
                Ok(c) if word.is_empty() && (c.is_whitespace() || c == '\u{FEFF}') => {}
                Ok(c) if c.is_whitespace() && !GROUPING_SPACES.contains(&c) => break,
                Ok(_) if word.len() >= self.max_word_bytes => {
                    return Err(bad_number(&word, "this is too long for --max-integer-bits"));
                }
                Ok(c) => {
                    self.word_line = line;
                    word.try_grow(c.len_utf8()).push(c);
                }
            }
        }
        let parts = || word.split(GROUPING_SPACES).filter(|part| !part.is_empty());
        // Such a space before three digits may mark thousands, so the word is refused as a whole.
        if word.is_ascii() || parts().skip(1).any(|part| part.len() == 3) {
            self.words.push_back(word);
        } else {
            self.words.extend(parts().map(String::from));
        }
        Ok(())
    }
}

fn bad_number(word: &str, cause: &str) -> Lack {
    let start: String = word.chars().take(40).collect();
    Lack::BadNumber(format!("`{start}{}`: {cause}", if start == word { "" } else { "…" }))
}

/// Standard input as UTF-8, or as UTF-16 after a byte-order mark.
#[derive(Default)]
struct Characters {
    bytes: VecDeque<u8>,
    utf16: Option<fn([u8; 2]) -> u16>,
    previous: Option<char>,
    line_breaks: u64,
    ended: bool,
}

impl Characters {
    fn next(&mut self, prompt: bool) -> Result<char, Lack> {
        let first = self.byte(prompt)?;
        let character = match (self.utf16, first) {
            (Some(unit), _) => char::from_u32(unit([first, self.byte(false)?]).into()),
            (None, ..0x80) => Some(first.into()),
            (None, 0xFE..) if self.previous.is_none() => {
                self.utf16 = match [first, self.byte(false)?] {
                    [0xFF, 0xFE] => Some(u16::from_le_bytes),
                    [0xFE, 0xFF] => Some(u16::from_be_bytes),
                    _ => None,
                };
                self.utf16.map(|_| '\u{FEFF}')
            }
            (None, _) => self.rest_of_utf8(first)?,
        };
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        let is_break = matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
        if (self.previous.replace(character), character) != (Some('\r'), '\n') && is_break {
            self.line_breaks += 1;
        }
        Ok(character)
    }

    fn rest_of_utf8(&mut self, first: u8) -> Result<Option<char>, Lack> {
        let mut encoded = vec![first];
        for _ in 1..first.leading_ones().min(4) {
            match self.byte(false) {
                Ok(byte @ 0x80..0xC0) => encoded.push(byte),
                Ok(other) => {
                    self.bytes.push_front(other);
                    break;
                }
                Err(Lack::End) => break,
                Err(lack) => return Err(lack),
            }
        }
        Ok(str::from_utf8(&encoded).ok().and_then(|text| text.chars().next()))
    }

    fn byte(&mut self, prompt: bool) -> Result<u8, Lack> {
        loop {
            match self.bytes.pop_front() {
                Some(byte) => return Ok(byte),
                None if self.ended => return Err(Lack::End),
                None => self.fill(prompt)?,
            }
        }
    }

    fn fill(&mut self, prompt: bool) -> Result<(), Lack> {
        out::catch_up();
        if prompt {
            out::to_stderr("input> ");
        }
        if stop::requested() || !stop::wait_for(Stream::Input, Duration::ZERO) {
            return Err(Lack::Stopped);
        }
        // Taking all that is buffered keeps the wait above truthful.
        let mut stdin = io::stdin().lock();
        match stdin.fill_buf() {
            Ok(bytes) => {
                self.ended = bytes.is_empty();
                self.bytes.extend(bytes);
                stdin.consume(self.bytes.len());
                Ok(())
            }
            Err(error) if out::is_transient(&error) => Ok(()),
            Err(error) => Err(Lack::Unreadable(error)),
        }
    }
}
