//! Telling from the text around a syntax error which other language's habit caused it.

use super::errors::NO_ALIASES;
use super::foreign_words::keyword_hint;
use super::state::Parser;
use crate::cursor::syntax_error;
use crate::lam::keywords::{is_capitalised, is_contextual};
use crate::lexer::Token;
use crate::source::quote;
use crate::{Diagnostic, DiagnosticKind};

const NO_SIGNATURES: &str =
    "there are no type annotations; `ouro check --types simple` infers types";

impl Parser<'_, '_> {
    /// Improves the error that stopped the parser, wherever in the grammar that was.
    #[cold]
    pub(super) fn explain(&self, mut error: Box<Diagnostic>) -> Box<Diagnostic> {
        if error.kind != DiagnosticKind::Syntax || error.span != self.cursor.span {
            return error;
        }
        if let Some(span) = self.foreign_word
            && let word = self.cursor.slice(span)
            && !is_contextual(word)
        {
            let message = format!("{} is not a keyword of this language", quote(word));
            return syntax_error(span, message, keyword_hint(word));
        }
        if let Some(hint) = self.habit() {
            error.hint = Some(hint.to_owned());
        }
        error
    }

    /// The text of the token's line before it, and all the text after it.
    fn surroundings(&self) -> (&str, &str) {
        let before = &self.text[..self.cursor.span.start as usize];
        let line = before.rsplit_once('\n').map_or(before, |(_, line)| line);
        (line, &self.text[self.cursor.span.end as usize..])
    }

    /// Advice about a token that is wrong wherever it stands.
    fn habit(&self) -> Option<&'static str> {
        let (line, after) = self.surroundings();
        let previous = self.cursor.slice(self.cursor.previous);
        Some(match self.cursor.word() {
            "=>" => "the arrow is written `->`, and \"at least\" `>=`",
            ";" if previous == ";" || after.starts_with(';') => {
                "there is no `;;`: a file is `def f x = …` declarations and `main = …`"
            }
            "=" if previous == "/" => "inequality is written `!=`",
            "=" if previous == "==" || previous == "!=" => "equality is `==`, and inequality `!=`",
            "=" if after.split_whitespace().next() == Some("function") => {
                "there is no `function`: write `def f x = match x with | pattern -> e`"
            }
            "=" if line.starts_with("fun ") && !line.contains("->") => {
                "a named function is written `def f x = …`; `fun x -> body` has no name"
            }
            "main" if previous == "def" => "`main` needs no `def`: write `main = …`",
            ">" if previous == "|" => "there is no `|>`; write `g (f x)`",
            "*" if previous == "*" => "there is no power operator; define one with `def`",
            "<>" => "inequality is written `!=`, and strings are joined by `++`",
            ":" if starts_with_type(after) => NO_SIGNATURES,
            ":" => "an item is put before a list with `::`, as in `x :: rest`",
            "@" if self.last_is_variable() => NO_ALIASES,
            "@" => "lists are joined by `append xs ys`",
            "^" => "strings are joined by `++`; there is no power operator",
            "$" => "there is no `$`; write `f (g x)`",
            "`" => "a function goes before its arguments; division is `/`, and the remainder `%`",
            "!" if after.starts_with('!') => "there is no indexing; write `head (drop n xs)`",
            "'" if is_type_variable(after) => {
                "a type's variables are plain names after it: `data tree a = …`"
            }
            "'" => "a string is written in double quotes, `\"a\"`; there is no type of characters",
            "“" | "”" | "„" | "«" => {
                "a word processor may have changed this; strings use the plain `\"`"
            }
            "‘" => "a word processor may have changed this; strings use the plain `\"`",
            "→" => "write `->`",
            "{" if after.starts_with('-') => {
                "comments start with `#` and run to the end of the line"
            }
            _ => return None,
        })
    }

    /// Advice about a token that cannot start or continue an expression.
    pub(super) fn misplaced_token_hint(&self) -> Option<&'static str> {
        let (line, after) = self.surroundings();
        let previous = self.cursor.slice(self.cursor.previous);
        Some(match self.cursor.token {
            Token::Equals if line.starts_with(char::is_alphabetic) && is_left_side(line) => {
                "a definition starts with `def`, as in `def f x = …`; the program is `main = …`"
            }
            Token::Equals => "`==` compares; a name is bound by `let x = … in` or `def f x = …`",
            Token::Assign => "variables never change; bind a new one with `let x = … in`",
            Token::Arrow
                if line.split_whitespace().nth(1) == Some("::") && starts_with_type(after) =>
            {
                NO_SIGNATURES
            }
            Token::Arrow => {
                "each arm of a `match` starts with `|`, and a function with `fun` or `\\`"
            }
            Token::Dot if after.starts_with('.') => "`range 1 11` is the list from 1 to 10",
            Token::Dot if is_capitalised(previous) => {
                "there are no modules: write `map`, not `List.map`"
            }
            Token::Dot if previous.starts_with(|c: char| c.is_ascii_digit()) => {
                "there are no fractions; integers have any size"
            }
            Token::Dot => "`.` only ends parameters; to compose, write `\\x. f (g x)`",
            Token::Not => "negation is written `not`",
            Token::TripleBar => "a choice is written `a | b`",
            Token::OpenBrace => "group with `(` and `)`; for a record, use a tuple or `data`",
            _ => return None,
        })
    }
}

/// Whether `line` could be all that stands before an equation's `=`.
fn is_left_side(line: &str) -> bool {
    !line.contains('=')
        && !line
            .split_whitespace()
            .any(|word| matches!(word, "if" | "in" | "then" | "else" | "match"))
}

fn starts_with_type(text: &str) -> bool {
    let text = text.trim_start_matches([' ', '(', '[']);
    let word = text.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default();
    is_capitalised(word)
        || matches!(word, "int" | "bool" | "string" | "unit" | "list" | "a" | "b")
        || text.starts_with('\'')
}

/// Whether the text after a `'` is that of ML's `'a`, not of `'a'`.
fn is_type_variable(after: &str) -> bool {
    let mut characters = after.chars();
    characters.next().is_some_and(char::is_lowercase)
        && characters.next().is_none_or(|c| c.is_whitespace() || matches!(c, ')' | ','))
        && after.lines().next().is_some_and(|line| !line.contains('\'') || line.contains('='))
}
