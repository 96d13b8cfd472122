//! A look ahead for what a file declares, since a name may be used before its declaration.

use super::keywords::{all_keywords, is_contextual};
use crate::Span;
use crate::lexer::{Lexer, Token};
use ouro_fallible::TryPush;

/// A file's declarations, each kind in source order. It is exact for a file that parses.
#[derive(Default)]
pub(super) struct Outline<'t> {
    /// The `def`s and `extern`s, whose arities are not counted.
    pub defs: Vec<Heading<'t>>,
    pub types: Vec<Heading<'t>>,
    pub constructors: Vec<Heading<'t>>,
}

#[derive(Clone, Copy)]
pub(super) struct Heading<'t> {
    pub name: &'t str,
    pub span: Span,
    /// The number of a type's variables, or of a constructor's fields.
    pub arity: u32,
}

impl<'t> Outline<'t> {
    pub fn of(text: &'t str) -> Self {
        let (mut outline, mut lexer) = (Outline::default(), Lexer::new(text, all_keywords));
        let mut token = lexer.next_token().0;
        while token != Token::EndOfText {
            token = if matches!(token, Token::Def | Token::Extern) {
                let (next, span) = lexer.next_token();
                if next == Token::Name || is_contextual(lexer.slice()) {
                    outline.defs.try_push(Heading { name: lexer.slice(), span, arity: 0 });
                }
                next
            } else if token == Token::Data {
                outline.data(&mut lexer)
            } else {
                lexer.next_token().0
            };
        }
        outline
    }

    /// Reads what follows `data`, and returns the first token that is no part of it.
    fn data(&mut self, lexer: &mut Lexer<'t>) -> Token {
        let mut token = heading(lexer, &mut self.types);
        while matches!(token, Token::Equals | Token::Bar) {
            token = heading(lexer, &mut self.constructors);
        }
        token
    }
}

/// Reads a name and counts the names and brackets after it. Returns the token after those.
fn heading<'t>(lexer: &mut Lexer<'t>, headings: &mut Vec<Heading<'t>>) -> Token {
    let (token, span) = lexer.next_token();
    if token != Token::Name {
        return token;
    }
    let (name, mut arity, mut depth) = (lexer.slice(), 0, 0u32);
    loop {
        let token = lexer.next_token().0;
        if matches!(token, Token::Name | Token::OpenParen) {
            arity += u32::from(depth == 0);
            depth += u32::from(token == Token::OpenParen);
        } else if depth > 0 && matches!(token, Token::CloseParen | Token::Star | Token::Arrow) {
            depth -= u32::from(token == Token::CloseParen);
        } else {
            headings.try_push(Heading { name, span, arity });
            return token;
        }
    }
}
