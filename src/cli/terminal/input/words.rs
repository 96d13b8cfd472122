//! The words of standard input. A file is left just after the last one that was used.

use super::bytes::{Kind, Lack, Place};
use super::characters::Characters;
use ouro_fallible::TryGrow;
use std::collections::VecDeque;

/// Spaces that may group digits as well as separate numbers.
const GROUPING_SPACES: [char; 4] = ['\u{A0}', '\u{2007}', '\u{2009}', '\u{202F}'];

/// What should be one number.
pub struct Word {
    pub text: String,
    /// Whether it goes on past the most bytes that are read of a word.
    pub is_too_long: bool,
    /// The offset after it and its separator.
    end: u64,
}

/// Standard input, split at white space.
pub struct Words {
    characters: Characters,
    max_bytes: usize,
    /// The word that is being read, and the offset after each grouping space in it.
    partial: String,
    gaps: Vec<u64>,
    /// Words with only grouping spaces between them are read together.
    queued: VecDeque<Word>,
    /// Where the latest of those stand, as a line and as an offset.
    start: (u64, u64),
    /// The offset that a file is left at.
    used: u64,
}

impl Words {
    pub fn new(characters: Characters, max_bytes: usize) -> Words {
        let used = characters.bytes.offset();
        let (partial, gaps, queued) = Default::default();
        Words { characters, max_bytes, partial, gaps, queued, start: (1, used), used }
    }

    pub fn kind(&self) -> Kind {
        self.characters.bytes.kind()
    }

    /// The next word. A file keeps it unless it is [used](Words::mark_used).
    pub fn next(&mut self) -> Result<Word, Lack> {
        loop {
            match self.queued.pop_front() {
                Some(word) => return Ok(word),
                None => self.read()?,
            }
        }
    }

    pub fn mark_used(&mut self, word: &Word) {
        self.used = word.end;
    }

    /// The line of the latest word, after which no more can be read.
    pub fn last_line(&mut self) -> u64 {
        let (line, offset) = self.start;
        self.queued.clear();
        if self.kind() == Kind::File {
            self.characters.line_at(offset).unwrap_or(line)
        } else {
            line
        }
    }

    /// From now on, there are only the words that have been read ahead. Gives the start of one that
    /// a stop cut short, if any.
    pub fn stop_reading(&mut self) -> Option<String> {
        self.characters.bytes.stop_reading();
        let partial = std::mem::take(&mut self.partial);
        (self.characters.bytes.is_cut() || !partial.is_empty()).then_some(partial)
    }

    fn read(&mut self) -> Result<(), Lack> {
        let separator = loop {
            let start = (self.characters.line(), self.characters.bytes.offset());
            let is_between = self.partial.is_empty();
            match self.characters.next(if is_between {
                Place::BetweenWords
            } else {
                Place::WithinWord
            }) {
                Err(Lack::End) if !is_between => break None,
                Err(lack) => return Err(lack),
                Ok(c) if is_between && (c.is_whitespace() || c == '\u{FEFF}') => {}
                Ok(c) if c.is_whitespace() && !GROUPING_SPACES.contains(&c) => break Some(c),
                Ok(_) if self.partial.len() >= self.max_bytes => {
                    let text = std::mem::take(&mut self.partial);
                    self.gaps.clear();
                    self.queued.push_back(Word { text, is_too_long: true, end: start.1 });
                    return Ok(());
                }
                Ok(c) => {
                    if is_between {
                        self.start = start;
                    }
                    self.partial.try_grow(c.len_utf8()).push(c);
                    if GROUPING_SPACES.contains(&c) {
                        self.gaps.try_grow(1).push(self.characters.bytes.offset());
                    }
                }
            }
        };
        let end = self.end_of_separator(separator)?;
        let (text, gaps) = (std::mem::take(&mut self.partial), std::mem::take(&mut self.gaps));
        let parts = || {
            let parts = text.split(GROUPING_SPACES).zip(gaps.iter().copied().chain([end]));
            parts.filter(|(part, _)| !part.is_empty())
        };
        // Such a space before three digits may mark thousands, so the word is refused as a whole.
        if gaps.is_empty() || parts().skip(1).any(|(part, _)| part.len() == 3) {
            self.queued.push_back(Word { text, is_too_long: false, end });
        } else {
            let words =
                parts().map(|(part, end)| Word { text: part.into(), is_too_long: false, end });
            self.queued.try_grow(gaps.len() + 1).extend(words);
        }
        Ok(())
    }

    /// In a file, where looking ahead is free, `\r\n` is one separator.
    fn end_of_separator(&mut self, separator: Option<char>) -> Result<u64, Lack> {
        if separator == Some('\r') && self.kind() == Kind::File {
            self.characters.skip_line_feed()?;
        }
        Ok(self.characters.bytes.offset())
    }
}

impl Drop for Words {
    fn drop(&mut self) {
        if self.kind() == Kind::File {
            // The file has told its offset, so it can seek.
            _ = self.characters.bytes.seek(self.used);
        }
    }
}
