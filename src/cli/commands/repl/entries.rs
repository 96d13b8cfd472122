//! Telling where an entry ends.
//!
//! An unfinished entry takes the next line. A whole one takes it too if that line is indented
//! further, or starts with `|` or the like. But to look at a line is to wait for it, so an entry
//! that seems complete on one line is not kept waiting for a person or a program that wants its result.

use super::directives::{self, Directive};
use super::lines::{Line, Lines, Pause};
use super::text::{Origin, Piece};
use crate::cli::failure::{Failure, Result};
use ouro::ErrorKind;
use ouro_compiler::lam::session;
use ouro_compiler::source::MAX_BYTES;
use ouro_compiler::{Diagnostic, DiagnosticKind, Span};
use ouro_fallible::TryGrow;
use std::collections::VecDeque;

const PROMPT: &str = "ouro> ";
const PROMPT_FOR_MORE: &str = "  ... ";

#[derive(Clone)]
pub struct Entry {
    piece: Piece,
    /// The offset of the first undecodable bytes outside a comment.
    damage: Option<usize>,
}

impl Entry {
    /// Its text, unless that is not what the user wrote.
    pub fn piece(&self) -> Result<&Piece> {
        let Some(at) = self.damage else { return Ok(&self.piece) };
        let fault =
            Diagnostic::new(DiagnosticKind::Syntax, Span::default(), "this is not valid text");
        let place = self.piece.part(at..at + char::REPLACEMENT_CHARACTER.len_utf8());
        Err(place.refusal(fault.with_hint("save the file as UTF-8")))
    }
}

pub struct Entries {
    pub lines: Lines,
    /// Declarations that were gathered ahead of their turn.
    pub ahead: VecDeque<Entry>,
    /// The entry before, if it was typed and could take more cases.
    amendable: Option<Piece>,
    count: usize,
}

/// The lines of an entry so far.
#[derive(Default)]
struct Gathered {
    text: String,
    damage: Option<usize>,
}

impl Entries {
    pub fn new(lines: Lines) -> Entries {
        Entries { lines, ahead: VecDeque::new(), amendable: None, count: 0 }
    }

    pub fn next(&mut self) -> Result<Result<Entry, Pause>> {
        if let Some(entry) = self.ahead.pop_front() {
            return Ok(Ok(entry));
        }
        loop {
            match self.lines.next(PROMPT)? {
                Ok(line) if session::is_blank(&line.text) => {}
                Ok(line) => return self.gather(line),
                Err(pause) => return Ok(Err(pause)),
            }
        }
    }

    /// Puts [ahead](Self::ahead) the declarations that follow directly in a pipe or a paste.
    pub fn gather_declarations(&mut self) -> Result<()> {
        while !self.lines.would_prompt()
            && let Ok(line) = self.lines.next(PROMPT)?
        {
            if session::declares(&line.text) && !session::is_main(&line.text) {
                let entry = self.gather(line)?;
                self.ahead.extend(entry);
            } else if !session::is_blank(&line.text) {
                self.lines.put_back(line);
                break;
            }
        }
        Ok(())
    }

    fn gather(&mut self, first: Line) -> Result<Result<Entry, Pause>> {
        let mut entry = Gathered::default();
        // A terminal may pass a paste on as if it were typed, so a `|` can come too late.
        let adds_case = first.text.trim_start().starts_with('|');
        if let Some(before) = self.amendable.take().filter(|_| adds_case) {
            entry.text = before.text().into();
        }
        entry.push(&first)?;
        let mut is_asked = self.lines.would_prompt();
        while entry.looks_on(&self.lines, is_asked) {
            let prompts = self.lines.would_prompt();
            let line = match self.lines.next(PROMPT_FOR_MORE)? {
                Ok(line) => line,
                Err(Pause::Cancelled) => return Ok(Err(Pause::Cancelled)),
                Err(Pause::End) => break,
            };
            is_asked = prompts && self.lines.would_prompt();
            if is_asked && line.text.trim().is_empty() {
                break;
            }
            if !entry.takes(&line.text) {
                self.lines.put_back(line);
                break;
            }
            entry.push(&line)?;
        }
        Ok(Ok(self.finish(entry, first.index)))
    }

    fn finish(&mut self, Gathered { mut text, damage }: Gathered, lines_before: usize) -> Entry {
        text.truncate(text.trim_end().len());
        self.count += 1;
        let Some(editor) = self.lines.editor() else {
            let origin = Origin { name: "<stdin>".into(), lines_before, text };
            return Entry { piece: Piece::whole(origin), damage };
        };
        editor.remember(&text);
        let name = format!("<entry {}>", self.count);
        let piece = Piece::whole(Origin { name, lines_before: 0, text });
        self.amendable = (session::open_cases(piece.text()) > 0).then(|| piece.clone());
        Entry { piece, damage }
    }
}

impl Gathered {
    fn push(&mut self, line: &Line) -> Result<()> {
        if self.text.len() + line.text.len() > MAX_BYTES {
            let (line, limit) = (line.index + 1, MAX_BYTES >> 20);
            let message = format!("standard input, line {line}: the entry is over {limit} MiB");
            return Err(Failure::new(ErrorKind::TooLarge, message));
        }
        let separator = if self.text.is_empty() { "" } else { "\n" };
        self.text.try_grow(line.text.len() + 1).push_str(separator);
        let damage = line.damage.filter(|&at| !session::ends_in_comment(&line.text[..at]));
        self.damage = self.damage.or(damage.map(|at| self.text.len() + at));
        self.text += &line.text;
        Ok(())
    }

    /// The `.lam` in it, if any.
    fn code(&self) -> Option<&str> {
        let code = match directives::split(&self.text) {
            Some((word, end)) if Directive::named(word)?.takes_expression() => &self.text[end..],
            Some(_) => return None,
            None => &self.text,
        };
        Some(code).filter(|code| !session::is_blank(code) && !session::is_main(code))
    }

    /// Whether the next line may be part of it. `is_asked` tells that a person typed the latest.
    fn looks_on(&self, lines: &Lines, is_asked: bool) -> bool {
        let Some(code) = self.code() else { return false };
        let has_lines = code.contains('\n');
        let may_go_on = match (lines.is_typed(), lines.would_prompt()) {
            (true, true) => is_asked && has_lines && session::open_cases(code) > 0,
            (true, false) => true,
            (false, _) => has_lines || session::declares(code) || session::open_cases(code) == 1,
        };
        may_go_on || session::is_unfinished(code)
    }

    fn takes(&self, line: &str) -> bool {
        let code = self.code().unwrap_or_default();
        let indent = |text: &str| text.chars().take_while(|it| it.is_whitespace()).count();
        if line.trim().is_empty() {
            return session::declares(code) || session::is_unfinished(code);
        }
        let follows_gap = self.text.rsplit('\n').next().is_some_and(|last| last.trim().is_empty());
        let starts_anew = directives::split(line).is_some() || session::declares(line);
        !starts_anew
            && (session::is_blank(line)
                || session::continues(line)
                || indent(line) > indent(&self.text) && !follows_gap
                || session::is_unfinished(code))
    }
}
