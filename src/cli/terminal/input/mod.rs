//! The integers on standard input, read as the program asks for them.

mod bytes;
mod characters;
mod lines;
mod words;

use crate::cli::failure::{Result, say};
use crate::cli::flags::{self, MachineFlags};
use crate::cli::numbers;
use bytes::{Bytes, Kind, Lack};
use characters::Characters;
use dashu_int::IBig;
use ouro::{Machine, Status};
use ouro_fallible as fallible;
use words::{Word, Words};

pub use lines::Lines;

/// Where a program's input comes from once its `--input`s are used up.
pub struct Input {
    /// Standard input is read only if there is no `--input`.
    enabled: bool,
    spares_pipe: bool,
    is_resumed: bool,
    max_word_bytes: usize,
    /// Standard input is left alone until the first integer is asked for.
    words: Option<Words>,
    delivered: u64,
    problem: Option<String>,
}

/// Counts the integers that one machine takes, from its queue or from an [`Input`].
#[derive(Clone, Copy)]
pub struct Tally {
    queued: u64,
    delivered: u64,
}

impl Tally {
    /// How many it has taken since [`Input::tally`].
    pub fn read(self, input: &Input, machine: &Machine) -> u64 {
        self.queued + (input.delivered - self.delivered) - machine.unread_inputs() as u64
    }
}

impl Input {
    /// Standard input, unless the flags give inputs.
    pub fn new(flags: &MachineFlags) -> Input {
        // A digit holds over three bits, which leaves room for `_`.
        let bits = flags.max_integer_bits.unwrap_or(0).max(Machine::DEFAULT_MAX_INTEGER_BITS);
        Input {
            enabled: flags.inputs.is_empty(),
            spares_pipe: false,
            is_resumed: false,
            max_word_bytes: usize::try_from(bits / 2).unwrap_or(usize::MAX),
            words: None,
            delivered: 0,
            problem: None,
        }
    }

    /// Leaves in a pipe what the program does not ask for, at the cost of a system call a byte.
    pub fn without_reading_ahead(self) -> Input {
        Input { spares_pipe: true, ..self }
    }

    /// Goes on where another run may have stopped reading.
    pub fn resumed(self) -> Input {
        Input { is_resumed: true, ..self }
    }

    /// Starts to count what `machine` reads.
    pub fn tally(&self, machine: &Machine) -> Tally {
        Tally { queued: machine.unread_inputs() as u64, delivered: self.delivered }
    }

    /// The next integer. Without one, gives the status that the run ends in: `NeedsInput` or
    /// `Interrupted`. A bad number is reported here; a terminal is then asked again.
    pub fn next(&mut self) -> Result<IBig, Status> {
        if self.enabled {
            match self.read() {
                Ok(Ok(integer)) => {
                    self.delivered += 1;
                    return Ok(integer);
                }
                Ok(Err(bad_number)) => self.complain(bad_number),
                Err(Lack::Stopped) => return Err(Status::Interrupted),
                Err(Lack::End) => {}
                Err(Lack::Unreadable(cause)) => {
                    self.complain(format!("cannot read standard input: {cause}"));
                }
            }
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

    /// Ends the reading before `machine` is saved. What cannot be put back joins its queue: the rest
    /// of a line that was typed, or numbers in a pipe with only grouping spaces between them.
    pub fn hand_over(&mut self, machine: &mut Machine) -> Result<()> {
        let enabled = std::mem::replace(&mut self.enabled, false);
        let Some(mut words) = self.words.take().filter(|it| enabled && it.kind() != Kind::File)
        else {
            return Ok(());
        };
        if let Some(cut) = words.stop_reading() {
            self.complain(format!(
                "standard input, line {}: interrupted within a number; its start, {}, is read but \
                 not saved, so give it again ahead of the rest",
                words.last_line(),
                excerpt(&cut)
            ));
        }
        while let Ok(word) = words.next() {
            match integer(&word) {
                Ok(integer) => flags::push_input(machine, &integer)?,
                Err(cause) => {
                    say(format_args!("warning: standard input: {cause}; it is not saved"));
                }
            }
        }
        Ok(())
    }

    /// What was wrong with standard input, if that is why it gave no integer.
    pub fn problem(&self) -> Option<&str> {
        self.problem.as_deref()
    }

    fn complain(&mut self, problem: String) {
        say(format_args!("error: {problem}"));
        self.problem = Some(problem);
    }

    /// The next integer, or what is wrong with the word that stands in its place.
    fn read(&mut self) -> Result<Result<IBig, String>, Lack> {
        let words = match &mut self.words {
            Some(words) => words,
            None => {
                let bytes = Bytes::open(self.spares_pipe).map_err(Lack::Unreadable)?;
                let characters = Characters::new(bytes, self.is_resumed);
                self.words.insert(Words::new(characters, self.max_word_bytes))
            }
        };
        loop {
            let word = words.next()?;
            match integer(&word) {
                Ok(integer) => {
                    words.mark_used(&word);
                    return Ok(Ok(integer));
                }
                Err(cause) if words.kind() == Kind::Terminal => {
                    say(format_args!("{cause}; try again"))
                }
                Err(cause) => {
                    return Ok(Err(format!("standard input, line {}: {cause}", words.last_line())));
                }
            }
        }
    }
}

fn integer(word: &Word) -> Result<IBig, String> {
    let text = word.text.as_str();
    if word.is_too_long {
        return Err(format!("{}: this is too long for --max-integer-bits", excerpt(text)));
    }
    integer_in(text)
}

/// The integer that a word of input stands for, or what is wrong with it.
pub fn integer_in(text: &str) -> Result<IBig, String> {
    // A column that a spreadsheet saved, or a list that was pasted.
    let cell = text.strip_suffix([',', ';']).unwrap_or(text);
    let cell = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
    if cell.parse::<i64>().is_err() {
        // Big-integer arithmetic aborts if memory is refused, and a short word can have an exponent.
        fallible::require(12 * cell.len().max(1 << 20));
    }
    numbers::integer(cell).map_err(|cause| {
        let hint = if numbers::may_be_list(cell) {
            "; in a list, put a space or a line break between the numbers, as in 1, 2, 3"
        } else {
            ""
        };
        format!("{}: {cause}{hint}", excerpt(text))
    })
}

/// The start of a word, in quotes.
fn excerpt(word: &str) -> String {
    let start: String = word.chars().take(40).collect();
    format!("`{start}{}`", if start == word { "" } else { "…" })
}
