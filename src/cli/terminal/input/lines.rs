//! The lines of a pipe or a file on standard input, in the encodings that source may have.

use super::bytes::{Bytes, Lack, Place};
use super::characters::Characters;
use crate::cli::failure::{Failure, Result};
use ouro::ErrorKind;
use ouro_compiler::source::MAX_BYTES;
use ouro_fallible::TryGrow;
use std::io;
use std::path::Path;

/// Standard input, split at any line ending.
pub struct Lines {
    characters: Characters,
    /// It is kept if a stop ends the wait for the rest.
    partial: String,
    damage: Option<usize>,
}

impl Lines {
    /// Standard input from where it stands.
    pub fn open() -> Result<Lines> {
        let characters = Characters::new(Bytes::open(false).map_err(unreadable)?, false);
        Ok(Lines { characters, partial: String::new(), damage: None })
    }

    /// The next line without its ending, and the offset of the first U+FFFD in it that stands for
    /// undecodable bytes. There is none at the end, or while a stop is requested.
    pub fn next(&mut self) -> Result<Option<(String, Option<usize>)>> {
        loop {
            let (line, undecodable) = (self.characters.line(), self.characters.undecodable);
            match self.characters.next(Place::BetweenWords) {
                Ok(_) if self.characters.line() > line => break,
                // The second half of `\r\n`, and a byte-order mark.
                Ok('\n' | '\u{FEFF}') if self.partial.is_empty() => {}
                Ok(_) if self.partial.len() >= MAX_BYTES => {
                    let limit = MAX_BYTES >> 20;
                    let message = format!("standard input, line {line}: longer than {limit} MiB");
                    return Err(Failure::new(ErrorKind::TooLarge, message));
                }
                Ok(character) => {
                    if self.characters.undecodable > undecodable {
                        self.damage.get_or_insert(self.partial.len());
                    }
                    self.partial.try_grow(character.len_utf8()).push(character);
                }
                Err(Lack::End) if !self.partial.is_empty() => break,
                Err(Lack::End | Lack::Stopped) => return Ok(None),
                Err(Lack::Unreadable(cause)) => return Err(unreadable(cause)),
            }
        }
        Ok(Some((std::mem::take(&mut self.partial), self.damage.take())))
    }
}

fn unreadable(cause: io::Error) -> Failure {
    Failure::unreadable(Path::new("standard input"), cause)
}
