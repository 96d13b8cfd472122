//! Reading a file with `data match with when fun` as keywords, or else as names.
//!
//! As a keyword each of them needs a `->` or an `=` that the other reading has no use for. So a
//! file that holds one parses in at most one way, and the order of trying does not matter.

use super::state::Parser;
use super::warnings::Slips;
use crate::Diagnostic;
use crate::cursor::{Cursor, Parsed};
use crate::lam::ast::Program;
use crate::lam::keywords::{all_keywords, reserved_words};
use crate::lam::outline::Outline;
use crate::lexer::Token;
use crate::native_stack::with_stack_for;
use bumpalo::Bump;

/// Parses [decoded](crate::source) text into a tree whose names are resolved.
///
/// # Errors
/// The first syntax error or excess of nesting; failing that, the first scope error.
pub fn parse<'a>(arena: &'a Bump, text: &str) -> Result<Program<'a>, Diagnostic> {
    read(arena, text).map(|(program, _)| program)
}

/// Like [`parse`], and also gives the first thousand likely mistakes, in source order.
///
/// # Errors
/// Those of [`parse`].
pub fn parse_with_warnings<'a>(
    arena: &'a Bump,
    text: &str,
) -> Result<(Program<'a>, Vec<Diagnostic>), Diagnostic> {
    read(arena, text).map(|(program, slips)| (program, slips.into_warnings(&program, text)))
}

/// Whether the parser reaches the end of `text` and needs more, with every keyword read as one.
pub fn is_unfinished(text: &str) -> bool {
    with_stack_for(text.len(), || {
        let Ok(cursor) = Cursor::new(text, all_keywords) else { return false };
        let (arena, outline) = (Bump::new(), Outline::of(text));
        let mut parser = Parser::new(&arena, text, &outline, cursor);
        let fault = parser.program().err();
        parser.cursor.token == Token::EndOfText
            && fault.is_some_and(|fault| fault.span == parser.cursor.span)
    })
}

fn read<'a>(arena: &'a Bump, text: &str) -> Result<(Program<'a>, Slips), Diagnostic> {
    with_stack_for(text.len(), || either_reading(arena, text)).map_err(|error| *error)
}

fn either_reading<'a>(arena: &'a Bump, text: &str) -> Parsed<(Program<'a>, Slips)> {
    let cursor = Cursor::new(text, all_keywords)?;
    let declares = matches!(cursor.token, Token::Def | Token::Extern | Token::Main | Token::Data);
    let mut outline = if declares { Outline::of(text) } else { Outline::default() };
    let (keyword_error, keyword_reach) = {
        let mut parser = Parser::new(arena, text, &outline, cursor);
        match parser.program() {
            Ok(program) => return parser.finish(program),
            Err(error) => (parser.explain(error), parser.cursor.span.start),
        }
    };

    outline.types.clear();
    outline.constructors.clear();
    let mut parser = Parser::new(arena, text, &outline, Cursor::new(text, reserved_words)?);
    match parser.program() {
        Ok(program) => parser.finish(program),
        // Whoever means these words as names binds them, and gets further that way.
        Err(error) if !parser.missed_keyword && parser.cursor.span.start > keyword_reach => {
            Err(parser.explain(error))
        }
        Err(_) => Err(keyword_error),
    }
}

impl<'a> Parser<'a, '_> {
    fn finish(self, program: Program<'a>) -> Parsed<(Program<'a>, Slips)> {
        self.scope_error.map_or(Ok((program, self.slips)), |error| Err(error.into()))
    }
}
