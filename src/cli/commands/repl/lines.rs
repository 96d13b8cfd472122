//! The lines of a session, from a person or a pipe. They hold its entries and its programs' input.

use super::editor::{Answer, Editor};
use crate::cli::failure::{Result, say};
use crate::cli::terminal::input::{self, integer_in};
use crate::cli::terminal::{out, stop};
use dashu_int::IBig;
use ouro::Status;
use std::collections::VecDeque;

pub struct Line {
    pub text: String,
    /// How many lines came before it.
    pub index: usize,
    /// The offset of the first undecodable bytes.
    pub damage: Option<usize>,
}

/// Why there is no line.
#[derive(Clone, Copy, PartialEq)]
pub enum Pause {
    Cancelled,
    End,
}

enum Supply {
    Typed(Box<Editor>),
    Piped(input::Lines),
}

pub struct Lines {
    supply: Supply,
    /// The rest of a paste, or what was read ahead in a pipe.
    queue: VecDeque<Line>,
    count: usize,
}

impl Lines {
    pub fn typed(editor: Editor) -> Lines {
        Lines { supply: Supply::Typed(Box::new(editor)), queue: VecDeque::new(), count: 0 }
    }

    pub fn piped() -> Result<Lines> {
        Ok(Lines { supply: Supply::Piped(input::Lines::open()?), queue: VecDeque::new(), count: 0 })
    }

    pub fn is_typed(&self) -> bool {
        matches!(self.supply, Supply::Typed(_))
    }

    pub fn editor(&mut self) -> Option<&mut Editor> {
        if let Supply::Typed(editor) = &mut self.supply { Some(editor) } else { None }
    }

    /// Whether the next line can only come from asking a person.
    pub fn would_prompt(&self) -> bool {
        self.is_typed() && self.queue.is_empty()
    }

    pub fn next(&mut self, prompt: &str) -> Result<Result<Line, Pause>> {
        loop {
            if let Some(line) = self.queue.pop_front() {
                return Ok(Ok(line));
            }
            out::catch_up();
            let (text, damage) = match &mut self.supply {
                Supply::Typed(editor) => match editor.ask(prompt)? {
                    Answer::Text(text) => (text, None),
                    Answer::Cancelled => return Ok(Err(Pause::Cancelled)),
                    Answer::End => return Ok(Err(Pause::End)),
                },
                Supply::Piped(lines) => match lines.next()? {
                    Some(line) => line,
                    None if stop::requested() => return Ok(Err(Pause::Cancelled)),
                    None => return Ok(Err(Pause::End)),
                },
            };
            for text in text.split(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']) {
                self.queue.push_back(Line { text: text.into(), index: self.count, damage });
                self.count += 1;
            }
        }
    }

    /// Makes a line the next one again.
    pub fn put_back(&mut self, line: Line) {
        self.queue.push_front(line);
    }

    pub fn drop_paste(&mut self) {
        self.queue.clear();
    }

    /// The integers on the next line that has any, or the status of a run that gets none. A person
    /// is asked again after a mistake. In a pipe or a paste, the line is left to be an entry.
    pub fn integers(&mut self) -> Result<Result<Vec<IBig>, Status>> {
        loop {
            let is_asked = self.would_prompt();
            let line = match self.next("input> ")? {
                Ok(line) => line,
                Err(Pause::Cancelled) => return Ok(Err(Status::Interrupted)),
                Err(Pause::End) => return Ok(Err(Status::NeedsInput)),
            };
            let words = line.text.split(|it: char| it.is_ascii_whitespace());
            match words
                .filter(|word| !word.is_empty())
                .map(integer_in)
                .collect::<Result<Vec<_>, _>>()
            {
                Ok(integers) if integers.is_empty() => {}
                Ok(integers) => return Ok(Ok(integers)),
                Err(cause) if is_asked => say(format_args!("{cause}; try again")),
                Err(_) => {
                    self.put_back(line);
                    return Ok(Err(Status::NeedsInput));
                }
            }
        }
    }
}
