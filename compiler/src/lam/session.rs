//! What an interactive session needs to know of a text, which may be unfinished or faulty.

use super::ast::Operator;
use super::keywords::all_keywords;
use super::outline::Outline;
use super::prelude::Prelude;
use crate::lexer::{Lexer, Token};
use ouro_fallible::{TryPush, try_collect};
use std::ops::Range;

pub use super::parser::is_unfinished;
pub use super::types::infer_main_alone;
pub use crate::names::did_you_mean;

/// What a part of a text defines. Two parts of one program never define the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Defined {
    /// A `def` or an `extern`.
    Function(String),
    /// A `data` declaration.
    Type(String),
    /// The body of `main`, or a bare expression.
    Main,
}

/// Splits a text that has no syntax error into its declarations and the expression that it runs.
pub fn parts(text: &str) -> Vec<(Defined, Range<usize>)> {
    if !declares(text) {
        return vec![(Defined::Main, 0..text.len())];
    }
    let mut parts: Vec<(Defined, Range<usize>)> = Vec::new();
    let mut begin = |defined, at: usize, body: usize| {
        if let Some((_, before)) = parts.last_mut() {
            before.end = at;
        }
        parts.try_push((defined, body..text.len()));
    };
    // `data` may be a plain name. It declares a type if it leads to an `=` that nothing else needs.
    let (mut awaited_equals, mut data) = (0, None);
    let mut tokens = tokens(text).peekable();
    while let Some((token, range)) = tokens.next() {
        let next = tokens.peek().map_or(0..0, |(_, next)| next.clone());
        match token {
            Token::Def | Token::Extern => {
                begin(Defined::Function(text[next].into()), range.start, range.start);
            }
            Token::Main => begin(Defined::Main, range.start, next.end),
            Token::Data => data = Some((range.start, next)),
            Token::Equals if awaited_equals > 0 => awaited_equals -= 1,
            Token::Equals => {
                if let Some((start, name)) = data.take() {
                    begin(Defined::Type(text[name].into()), start, start);
                }
            }
            _ => {}
        }
        awaited_equals += u32::from(matches!(token, Token::Def | Token::Let | Token::Main));
    }
    parts
}

/// Whether the text is only space and comments.
pub fn is_blank(text: &str) -> bool {
    tokens(text).next().is_none()
}

/// Whether a line ends within a comment.
pub fn ends_in_comment(line: &str) -> bool {
    line[tokens(line).last().map_or(0, |(_, range)| range.end)..].contains('#')
}

/// Whether the text is just the word `main`.
pub fn is_main(text: &str) -> bool {
    tokens(text).map(|(token, _)| token).eq([Token::Main])
}

/// Whether the text starts as a declaration or `main` does.
pub fn declares(text: &str) -> bool {
    matches!(first_token(text), Token::Def | Token::Extern | Token::Data | Token::Main)
}

/// Whether the text starts with an operator, a closing bracket, or a keyword such as `else`, which
/// can only go on from an earlier line. A `-` can also begin an expression, so it does not count.
pub fn continues(text: &str) -> bool {
    use Token as T;
    let token = first_token(text);
    token.arithmetic().is_some() && token != T::Minus
        || token.comparison().is_some()
        || matches!(token, T::Bar | T::Or | T::And | T::Cons | T::DoublePlus | T::Semicolon)
        || matches!(token, T::Comma | T::CloseParen | T::CloseBracket | T::Arrow | T::Equals)
        || matches!(token, T::In | T::Then | T::Else | T::With | T::When)
}

/// How many arms or cases there are in the `match` or `data` that the text ends in, where a `|`
/// would add another. It is 0 if there is none.
pub fn open_cases(text: &str) -> usize {
    let (mut depth, mut cases, mut previous) = (0usize, 0, Token::EndOfText);
    for (token, _) in tokens(text) {
        match token {
            Token::OpenParen | Token::OpenBracket => depth += 1,
            Token::CloseParen | Token::CloseBracket => depth = depth.saturating_sub(1),
            Token::Def | Token::Extern | Token::Main => cases = 0,
            Token::With | Token::Data if depth == 0 => cases = 1,
            Token::Bar if depth == 0 && cases > 0 => {
                cases += usize::from(!matches!(previous, Token::With | Token::Equals));
            }
            _ => {}
        }
        previous = token;
    }
    cases
}

/// The functions and constructors that a text declares.
pub fn declared_names(text: &str) -> Vec<&str> {
    names_in(&Outline::of(text))
}

/// The operators, and the functions and constructors of the prelude.
pub fn predefined_names() -> Vec<&'static str> {
    let mut names = names_in(Prelude::behind(&Outline::default()).outline());
    names.try_extend(Operator::ALL.map(Operator::name));
    names
}

fn names_in<'t>(outline: &Outline<'t>) -> Vec<&'t str> {
    try_collect(outline.defs.iter().chain(&outline.constructors).map(|heading| heading.name))
}

fn first_token(text: &str) -> Token {
    Lexer::new(text, all_keywords).next_token().0
}

fn tokens(text: &str) -> impl Iterator<Item = (Token, Range<usize>)> {
    let mut lexer = Lexer::new(text, all_keywords);
    std::iter::from_fn(move || {
        let (token, span) = lexer.next_token();
        (token != Token::EndOfText).then_some((token, span.start as usize..span.end as usize))
    })
}
