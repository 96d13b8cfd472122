//! Standard input as UTF-8, or as UTF-16 after a byte-order mark.

use super::bytes::{Bytes, Kind, Lack, Place};

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

/// The characters of standard input.
pub struct Characters {
    pub bytes: Bytes,
    /// Unknown until the first bytes are read.
    encoding: Option<Encoding>,
    /// Whether an earlier run may have taken the byte-order mark from a pipe.
    is_resumed: bool,
    previous: Option<char>,
    line_breaks: u64,
    /// How many times U+FFFD has stood in for bytes that are no character.
    pub undecodable: u64,
}

impl Characters {
    pub fn new(bytes: Bytes, is_resumed: bool) -> Characters {
        Characters {
            bytes,
            encoding: None,
            is_resumed,
            previous: None,
            line_breaks: 0,
            undecodable: 0,
        }
    }

    /// The line of the next character, counted from where this process began to read.
    pub fn line(&self) -> u64 {
        self.line_breaks + 1
    }

    /// The line of a file that holds `offset`. This moves the file.
    pub fn line_at(&mut self, offset: u64) -> Result<u64, Lack> {
        self.bytes.seek(0).map_err(Lack::Unreadable)?;
        (self.previous, self.line_breaks) = (None, 0);
        while self.bytes.offset() < offset {
            self.next(Place::WithinWord)?;
        }
        Ok(self.line())
    }

    pub fn next(&mut self, place: Place) -> Result<char, Lack> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.detect().inspect(|&encoding| self.encoding = Some(encoding))?,
        };
        let first = self.bytes.next(place)?;
        let character = match encoding {
            Encoding::Utf8 if first.is_ascii() => Some(first.into()),
            Encoding::Utf8 => self.rest_of_utf8(first)?,
            Encoding::Utf16Little => self.rest_of_utf16(first, u16::from_le_bytes)?,
            Encoding::Utf16Big => self.rest_of_utf16(first, u16::from_be_bytes)?,
        };
        self.undecodable += u64::from(character.is_none());
        let character = character.unwrap_or(char::REPLACEMENT_CHARACTER);
        let is_break = matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}');
        if (self.previous.replace(character), character) != (Some('\r'), '\n') && is_break {
            self.line_breaks += 1;
        }
        Ok(character)
    }

    /// Takes the next character of a file if it is `\n`.
    pub fn skip_line_feed(&mut self) -> Result<(), Lack> {
        let line_feed: &[u8] = match self.encoding {
            Some(Encoding::Utf8) | None => b"\n",
            Some(Encoding::Utf16Little) => b"\n\0",
            Some(Encoding::Utf16Big) => b"\0\n",
        };
        for (matched, &expected) in line_feed.iter().enumerate() {
            match self.bytes.next(Place::BetweenWords) {
                Ok(byte) if byte == expected => continue,
                Ok(byte) => self.bytes.put_back(byte),
                Err(Lack::End) => {}
                Err(lack) => return Err(lack),
            }
            line_feed[..matched].iter().for_each(|&byte| self.bytes.put_back(byte));
            return Ok(());
        }
        self.previous = Some('\n');
        Ok(())
    }

    /// Finds the encoding, and takes nothing. The mark of a file may be behind its offset.
    fn detect(&mut self) -> Result<Encoding, Lack> {
        let start = self.bytes.offset();
        if self.bytes.kind() == Kind::File && start > 0 {
            self.bytes.seek(0).map_err(Lack::Unreadable)?;
            let at_top = self.sniff();
            self.bytes.seek(start).map_err(Lack::Unreadable)?;
            if let Ok(utf16 @ (Encoding::Utf16Little | Encoding::Utf16Big)) = at_top {
                return Ok(utf16);
            }
        }
        self.sniff()
    }

    fn sniff(&mut self) -> Result<Encoding, Lack> {
        let may_lack_mark = self.is_resumed && self.bytes.kind() == Kind::Pipe;
        let first = self.bytes.next(Place::BetweenWords)?;
        let mut encoding = Encoding::Utf8;
        if first >= 0xFE || may_lack_mark {
            let place =
                if first.is_ascii_whitespace() { Place::BetweenWords } else { Place::WithinWord };
            match self.bytes.next(place) {
                Ok(second) => {
                    self.bytes.put_back(second);
                    // Without a mark: a Latin-1 character, or `−`. Neither is a number in UTF-8.
                    encoding = match [first, second] {
                        [0xFF, 0xFE] => Encoding::Utf16Little,
                        [0xFE, 0xFF] => Encoding::Utf16Big,
                        [1..=0xFF, 0] | [0x12, 0x22] if may_lack_mark => Encoding::Utf16Little,
                        [0, 1..=0xFF] | [0x22, 0x12] if may_lack_mark => Encoding::Utf16Big,
                        _ => Encoding::Utf8,
                    };
                }
                // The next read meets the same lack, and by then `first` is part of its word.
                Err(Lack::End | Lack::Stopped) => {}
                Err(lack @ Lack::Unreadable(_)) => return Err(lack),
            }
        }
        self.bytes.put_back(first);
        Ok(encoding)
    }

    fn rest_of_utf16(&mut self, first: u8, unit: fn([u8; 2]) -> u16) -> Result<Option<char>, Lack> {
        let lead = unit([first, self.bytes.next(Place::WithinWord)?]);
        if !(0xD800..0xDC00).contains(&lead) {
            return Ok(char::from_u32(lead.into()));
        }
        let trail = match self.bytes.next(Place::WithinWord) {
            Err(Lack::End) => return Ok(None),
            byte => [byte?, self.bytes.next(Place::WithinWord)?],
        };
        let character = char::decode_utf16([lead, unit(trail)]).next().and_then(Result::ok);
        if character.is_none() {
            trail.into_iter().rev().for_each(|byte| self.bytes.put_back(byte));
        }
        Ok(character)
    }

    fn rest_of_utf8(&mut self, first: u8) -> Result<Option<char>, Lack> {
        let mut encoded = vec![first];
        for _ in 1..first.leading_ones().min(4) {
            match self.bytes.next(Place::WithinWord) {
                Ok(byte @ 0x80..0xC0) => encoded.push(byte),
                Ok(other) => {
                    self.bytes.put_back(other);
                    break;
                }
                Err(Lack::End) => break,
                Err(lack) => return Err(lack),
            }
        }
        Ok(str::from_utf8(&encoded).ok().and_then(|text| text.chars().next()))
    }
}
