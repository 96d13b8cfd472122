//! From the bytes of a file to the text that every parser reads and every span refers to.

use std::borrow::Cow;

use crate::interrupt;
use crate::{Diagnostic, DiagnosticKind, Span};
use ouro_fallible::TryGrow;

/// The size of the largest source file, in bytes.
pub const MAX_BYTES: usize = 64 << 20;

/// Decodes UTF-8, or UTF-16 with a byte-order mark, and turns every line ending into `\n`.
///
/// # Errors
/// The file is too large, in another encoding, or has undecodable bytes outside a comment. The
/// error's span refers to the text that [`decode_lossy`] gives.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    check_size(bytes.len())?;
    let decoded = Decoded::from_bytes(bytes)?;
    let Some(span) = decoded.first_fault else { return Ok(decoded.text) };
    let message = format!("this is not valid {}", decoded.encoding);
    Err(Diagnostic::new(DiagnosticKind::Syntax, span, message).with_hint("save the file as UTF-8"))
}

/// The text to show beside an error from [`decode`]: undecodable bytes become U+FFFD, and a file
/// that is refused as a whole has none.
pub fn decode_lossy(bytes: &[u8]) -> String {
    let decoded = check_size(bytes.len()).and_then(|()| Decoded::from_bytes(bytes));
    decoded.map(|decoded| decoded.text).unwrap_or_default()
}

/// Does for text what [`decode`] does for bytes.
///
/// # Errors
/// The text is too large.
pub fn normalise(text: &str) -> Result<Cow<'_, str>, Diagnostic> {
    check_size(text.len())?;
    Ok(unify_line_endings(text.strip_prefix('\u{FEFF}').unwrap_or(text)))
}

/// The line and the column, in characters, of a byte offset; both count from 1. An offset inside
/// a character means that character, and one past the text means its end.
pub fn line_and_column(text: &str, offset: u32) -> (usize, usize) {
    let before = &text[..text.floor_char_boundary(offset as usize)];
    let line = before.bytes().filter(|&byte| byte == b'\n').count();
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    (line + 1, before[line_start..].chars().count() + 1)
}

/// A piece of source in backquotes, cut to fit in a one-line message.
pub(crate) fn quote(text: &str) -> String {
    let shown: String = text.chars().take(40).take_while(|&c| c != '\n').collect();
    format!("`{shown}{}`", if shown.len() < text.len() { "…" } else { "" })
}

fn check_size(bytes: usize) -> Result<(), Diagnostic> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    let message = format!("the source is larger than the limit of {} MiB", MAX_BYTES >> 20);
    Err(Diagnostic::new(DiagnosticKind::TooLarge, Span::default(), message))
}

fn unify_line_endings(text: &str) -> Cow<'_, str> {
    let mut text = Cow::Borrowed(text);
    for ending in ["\r\n", "\r", "\u{85}", "\u{2028}", "\u{2029}"] {
        interrupt::poll();
        if text.contains(ending) {
            let mut unified = String::new();
            let lines = text.split(ending).inspect(|_| interrupt::poll());
            let lines = lines.flat_map(|line| ["\n", line]).skip(1);
            unified.try_grow(text.len()).extend(lines);
            text = Cow::Owned(unified);
        }
    }
    text
}

/// Text put together from decodable runs and the faults between them.
#[derive(Default)]
struct Decoded {
    text: String,
    encoding: &'static str,
    in_comment: bool,
    first_fault: Option<Span>,
}

impl Decoded {
    fn from_bytes(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let refuse = |message| {
            Err(Diagnostic::new(DiagnosticKind::Syntax, Span::default(), message)
                .with_hint("save it as UTF-8, or as UTF-16 with a byte-order mark"))
        };
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => refuse("the file is UTF-32"),
            [0xFF, 0xFE, rest @ ..] => Ok(Self::from_utf16(rest, u16::from_le_bytes)),
            [0xFE, 0xFF, rest @ ..] => Ok(Self::from_utf16(rest, u16::from_be_bytes)),
            [0xEF, 0xBB, 0xBF, rest @ ..] => Ok(Self::from_utf8(rest)),
            _ if bytes.iter().take(4).any(|&byte| byte == 0) => {
                refuse("the file is binary, or UTF-16 without a byte-order mark")
            }
            _ => Ok(Self::from_utf8(bytes)),
        }
    }

    fn from_utf8(bytes: &[u8]) -> Self {
        let mut decoded = Decoded { encoding: "UTF-8", ..Decoded::default() };
        if let Ok(text) = str::from_utf8(bytes) {
            decoded.push_run(text);
            return decoded;
        }
        for chunk in bytes.utf8_chunks() {
            decoded.push_run(chunk.valid());
            if !chunk.invalid().is_empty() {
                decoded.push_fault();
            }
        }
        decoded
    }

    fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Self {
        let mut decoded = Decoded { encoding: "UTF-16", ..Decoded::default() };
        let (pairs, odd_byte) = bytes.as_chunks();
        let mut run = String::new();
        for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
            interrupt::poll();
            match character {
                Ok(character) => run.try_grow(character.len_utf8()).push(character),
                Err(_) => {
                    decoded.push_run(&std::mem::take(&mut run));
                    decoded.push_fault();
                }
            }
        }
        decoded.push_run(&run);
        if !odd_byte.is_empty() {
            decoded.push_fault();
        }
        decoded
    }

    fn push_run(&mut self, run: &str) {
        interrupt::poll();
        let run = unify_line_endings(run);
        // No language has strings, so every `#` starts a comment.
        if let Some(last) = run.bytes().rfind(|byte| matches!(byte, b'#' | b'\n')) {
            self.in_comment = last == b'#';
        }
        self.text.try_grow(run.len()).push_str(&run);
    }

    fn push_fault(&mut self) {
        let start = self.text.len() as u32;
        self.text.try_grow(char::MAX_LEN_UTF8).push(char::REPLACEMENT_CHARACTER);
        if !self.in_comment {
            self.first_fault.get_or_insert(Span { start, end: self.text.len() as u32 });
        }
    }
}
