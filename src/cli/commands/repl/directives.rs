//! The commands of the prompt, which start with `:`.

use super::text::Piece;
use crate::cli::failure::{Failure, Result};
use ouro_compiler::lam::session::did_you_mean;
use ouro_compiler::{Diagnostic, DiagnosticKind, Span};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq)]
pub enum Directive {
    Load,
    Type,
    Stack,
    Fuel,
    Continue,
    Forget,
    Help,
    Quit,
}

/// Each with its name, its argument and its help. The start of a name means the first that fits.
const ALL: [(Directive, &str, &str, &str); 8] = [
    (
        Directive::Load,
        ":load",
        "[FILE]",
        "Take the definitions of a file, or of the last one again",
    ),
    (Directive::Type, ":type", "EXPR", "Infer a type"),
    (
        Directive::Stack,
        ":stack",
        "[EXPR]",
        "Chart and judge a run's stack, or size up the last run",
    ),
    (Directive::Fuel, ":fuel", "[N|none]", "Set or show the most steps that each run takes"),
    (Directive::Continue, ":continue", "[N]", "Go on with the run that stopped, for N steps"),
    (Directive::Forget, ":forget", "NAME…", "Drop functions and types"),
    (Directive::Help, ":help", "", "Show this"),
    (Directive::Quit, ":quit", "", "Leave, as Ctrl-D does"),
];

const INTRODUCTION: &str = "Type an expression to run it, or a `def` or `data` to keep it:
  def square n = n * n
  map square (range 1 6)
An unfinished entry goes on at the next line, and an empty line ends it.
Ctrl-C stops a run, or clears the entry. Tab completes a name.
";

pub fn names() -> impl Iterator<Item = &'static str> {
    ALL.into_iter().map(|(_, name, ..)| name)
}

pub fn help() -> String {
    let lines = ALL
        .map(|(_, name, argument, help)| format!("\n  {:<16}{help}", format!("{name} {argument}")));
    INTRODUCTION.to_owned() + &lines.concat()
}

/// A text's first word and the offset of what follows it, if it starts as a command does.
pub fn split(text: &str) -> Option<(&str, usize)> {
    let line = text.trim_start();
    let name = line.strip_prefix(':').filter(|name| !name.starts_with(':'))?;
    let rest = name.trim_start_matches(|it: char| it.is_alphanumeric() || it == '?');
    Some((&line[..line.len() - rest.len()], text.len() - rest.len()))
}

impl Directive {
    pub fn named(word: &str) -> Option<Directive> {
        let word = if matches!(word, ":" | ":?") { ":help".into() } else { word.to_lowercase() };
        ALL.into_iter().find(|(_, name, ..)| name.starts_with(&word)).map(|(found, ..)| found)
    }

    pub fn takes_expression(self) -> bool {
        matches!(self, Directive::Type | Directive::Stack)
    }

    /// The command that an entry gives, if any, and its argument.
    pub fn of(entry: &Piece) -> Result<Option<(Directive, Piece)>> {
        let Some((word, end)) = split(entry.text()) else { return Ok(None) };
        let Some(directive) = Directive::named(word) else {
            let hint = did_you_mean(word, names());
            let hint = hint.as_deref().unwrap_or("`:help` lists the commands, and `:quit` leaves");
            return Err(misuse(
                &entry.part(end - word.len()..end),
                "there is no such command",
                hint,
            ));
        };
        let start = entry.text().len() - entry.text()[end..].trim_start().len();
        Ok(Some((directive, entry.part(start..entry.text().trim_end().len().max(start)))))
    }
}

/// The refusal of a command or its argument.
pub fn misuse(place: &Piece, message: &str, hint: &str) -> Failure {
    place.refusal(Diagnostic::new(DiagnosticKind::Usage, Span::default(), message).with_hint(hint))
}

/// A file's name as it is typed, completed or dropped on a terminal: perhaps in quotes, with `\`
/// before a space, or under `~/`.
pub fn path_in(text: &str) -> PathBuf {
    let quoted = ['"', '\''].iter().find_map(|&it| text.strip_prefix(it)?.strip_suffix(it));
    let escape = Some('\\').filter(|_| cfg!(unix) && !PathBuf::from(text).exists());
    let name = quoted.map_or_else(|| rustyline::completion::unescape(text, escape), Into::into);
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(&*name),
    }
}
