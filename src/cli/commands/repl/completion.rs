//! What Tab does, and how the line that is being edited is shown.

use super::directives::{self, Directive};
use crate::cli::terminal::out;
use ouro_compiler::neutralise;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::{Context, Helper, hint::Hinter, validate::Validator};
use std::borrow::Cow;

#[derive(Default)]
pub struct Completion {
    /// The names in scope, sorted.
    pub names: Vec<String>,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..at];
        let pair = |text: &str| Pair { display: text.into(), replacement: text.into() };
        match directives::split(before) {
            Some((word, end)) if end == at => {
                let names = directives::names().filter(|name| name.starts_with(word));
                return Ok((at - word.len(), names.map(pair).collect()));
            }
            Some((word, _)) if Directive::named(word) == Some(Directive::Load) => {
                let (start, mut files) = FilenameCompleter::new().complete_path(line, at)?;
                files.iter_mut().for_each(|file| file.display = neutralise(&file.display));
                return Ok((start, files));
            }
            _ => {}
        }
        let is_in_name = |it: char| it.is_alphanumeric() && it != 'λ' || matches!(it, '_' | '\'');
        let start = before.trim_end_matches(is_in_name).len();
        if start == at {
            // Without a word it indents, which is also what a pasted tab means.
            return Ok((at, vec![pair("  ")]));
        }
        let names = self.names.iter().filter(|name| name.starts_with(&before[start..]));
        Ok((start, names.map(|name| pair(name)).collect()))
    }
}

/// A paste, a file's name or the history may hold characters that a terminal would obey.
impl Highlighter for Completion {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        out::harmless(line)
    }

    fn highlight_char(&self, line: &str, _: usize, _: CmdKind) -> bool {
        out::harmless(line) != line
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Validator for Completion {}

impl Helper for Completion {}
