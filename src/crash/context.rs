//! Reading the `.lam` text around the place of a crash. It may be any text, or none.

use std::ops::Range;

/// So many bytes on each side of the place are read.
const REACH: usize = 120;
const KEYWORDS: [&str; 8] = ["def", "main", "in", "if", "then", "else", "match", "when"];

/// A place, and the text on both sides.
#[derive(Clone, Copy, Default)]
pub(super) struct Context<'s> {
    before: &'s str,
    place: &'s str,
    after: &'s str,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

fn first_word(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches(is_in_word).len()]
}

fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_in_word).len()..]
}

impl<'s> Context<'s> {
    pub fn new(source: &'s str, span: Range<usize>) -> Context<'s> {
        if span.is_empty() {
            return Context::default();
        }
        let start = source.floor_char_boundary(span.start.saturating_sub(REACH));
        Context {
            before: &source[start..span.start],
            after: &source[span.end..source.floor_char_boundary(span.end + REACH)],
            place: &source[span],
        }
    }

    pub fn has_place(self) -> bool {
        !self.place.is_empty()
    }

    /// The operator of a comparison, unless its operands hold others.
    pub fn comparison(self) -> Option<&'static str> {
        let text = self.place;
        let signs = text.match_indices(['<', '>']).filter(|&(at, _)| !text[..at].ends_with('-'));
        let mut operators = signs.map(|(at, sign)| match (sign, text[at + 1..].starts_with('=')) {
            ("<", false) => "`<`",
            ("<", true) => "`<=`",
            (_, false) => "`>`",
            (_, true) => "`>=`",
        });
        let first = operators.next()?;
        operators.all(|other| other == first).then_some(first)
    }

    /// What tests the value at the place, if the words beside it leave no doubt.
    pub fn tester(self) -> Option<&'static str> {
        let (mut before, mut after) = (self.before.trim_end(), self.after.trim_start());
        while let (Some(outer), Some(rest)) = (before.strip_suffix('('), after.strip_prefix(')')) {
            (before, after) = (outer.trim_end(), rest.trim_start());
        }
        match last_word(before) {
            word if word == "not" || first_word(self.place) == "not" => Some("`not`"),
            _ if after.starts_with("&&") => Some("`&&`"),
            _ if after.starts_with("||") => Some("`||`"),
            "if" => Some("`if`"),
            "when" => Some("a guard"),
            _ => None,
        }
    }

    /// If a sign near the place reads like that of an argument, as in `f -3`, the call with brackets.
    pub fn bracketed_negative(self) -> Option<String> {
        let (call, argument) = match (self.place, self.before.strip_suffix('-')) {
            ("-", _) if self.after.starts_with(is_in_word) => (self.before, self.after),
            // In `1 + f -3`, the sum comes first.
            ("+" | "-" | "*" | "/" | "%", _) => {
                let (call, argument) = self.after.split_at(self.after.find('-')?);
                let is_plain = call.chars().all(|it| it == ' ' || is_in_word(it));
                (Some(call).filter(|_| is_plain)?, &argument[1..])
            }
            // In `f -3 4`, the number is applied.
            (_, Some(call)) => (call, self.place),
            (_, None) => return None,
        };
        let argument = first_word(argument);
        let call = call.strip_suffix(' ')?.trim_end();
        let mut rest = call;
        while let word = last_word(rest)
            && !word.is_empty()
            && !KEYWORDS.contains(&word)
        {
            rest = rest[..rest.len() - word.len()].trim_end_matches(' ');
        }
        let call = match call[rest.len()..].trim_start() {
            _ if rest.ends_with(')') || rest.ends_with([']', '"']) => "…",
            "" => return None,
            call => call,
        };
        let is_short = (1..REACH).contains(&argument.len());
        is_short.then(|| format!("{call} (-{argument})"))
    }
}
