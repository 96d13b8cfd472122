//! Reads the allocation language.

use bumpalo::Bump;

use super::ast::{Program, Statement, StatementKind};
use crate::Diagnostic;
use crate::arena::Keep;
use crate::cursor::{Cursor, Parsed, syntax_error};
use crate::lexer::Token;
use crate::names::did_you_mean;
use ouro_fallible::TryPush;

/// Parses [decoded](crate::source) text.
///
/// # Errors
/// The first syntax error.
pub fn parse<'a>(arena: &'a Bump, text: &str) -> Result<Program<'a>, Diagnostic> {
    program(arena, text).map_err(|error| *error)
}

fn program<'a>(arena: &'a Bump, text: &str) -> Parsed<Program<'a>> {
    let cursor = &mut Cursor::new(text, |_| Token::Name)?;
    let prefix = statements(arena, cursor);
    if cursor.token == Token::EndOfText {
        return Ok(Program { prefix, cycle: &[] });
    }
    if cursor.word() != "loop" {
        return Err(not_a_statement(cursor, "`allocate`, `deallocate` or `loop`"));
    }
    let keyword = cursor.advance();
    let opener = cursor.close(Token::OpenBrace, "`{`", keyword)?;
    let cycle = statements(arena, cursor);
    if !matches!(cursor.token, Token::CloseBrace | Token::EndOfText) {
        return Err(not_a_statement(cursor, "`allocate`, `deallocate` or `}`"));
    }
    let closer = cursor.close(Token::CloseBrace, "`}`", opener)?;
    if cycle.is_empty() {
        let hint = "a loop needs at least one `allocate` or `deallocate`";
        return Err(syntax_error(keyword.to(closer), "this loop is empty", Some(hint)));
    }
    if cursor.token != Token::EndOfText {
        let hint = "the loop never ends, so nothing can follow it";
        return Err(cursor.unexpected("the end of the text", Some(hint)));
    }
    Ok(Program { prefix, cycle })
}

fn statements<'a>(arena: &'a Bump, cursor: &mut Cursor<'_>) -> &'a [Statement] {
    let mut statements = Vec::new();
    loop {
        let kind = match cursor.word() {
            "allocate" => StatementKind::Allocate,
            "deallocate" => StatementKind::Deallocate,
            _ => return arena.keep_copy(&statements),
        };
        statements.try_push(Statement { kind, span: cursor.advance() });
    }
}

fn not_a_statement(cursor: &Cursor<'_>, expected: &str) -> Box<Diagnostic> {
    let hint = match cursor.word() {
        ";" | "," => Some("statements are separated by white space alone".to_owned()),
        "loop" => Some("loops do not nest".to_owned()),
        "alloc" => Some("did you mean `allocate`?".to_owned()),
        "dealloc" | "free" => Some("did you mean `deallocate`?".to_owned()),
        word => did_you_mean(word, ["allocate", "deallocate", "loop"]),
    };
    cursor.unexpected(expected, hint.as_deref())
}
