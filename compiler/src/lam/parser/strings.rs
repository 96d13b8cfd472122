//! String literals and their escapes.

use super::state::Parser;
use crate::arena::Keep;
use crate::cursor::{Parsed, syntax_error};
use crate::source::quote;
use crate::{Span, interrupt, neutralise};
use ouro_fallible::TryGrow;

impl<'a> Parser<'a, '_> {
    /// Consumes a string token and decodes it.
    pub(super) fn string(&mut self) -> Parsed<&'a str> {
        let literal = self.cursor.word();
        let mut rest = &literal[1..literal.len() - 1];
        if rest.contains('\\') {
            let mut decoded = String::new();
            // No escape is shorter than what it stands for.
            decoded.try_grow(rest.len());
            while let Some((plain, escape)) = rest.split_once('\\') {
                interrupt::poll();
                let (character, length) = self.escape(escape)?;
                decoded.push_str(plain);
                decoded.push(character);
                rest = &escape[length..];
            }
            decoded.push_str(rest);
            self.cursor.advance();
            return Ok(self.arena.keep_text(&decoded));
        }
        self.cursor.advance();
        Ok(self.arena.keep_text(rest))
    }

    /// The character that an escape stands for, and its length. `rest` runs from after its
    /// backslash to the closing quote.
    fn escape(&self, rest: &str) -> Parsed<(char, usize)> {
        let refuse = |length: usize, fault: &str, hint: &str| {
            let start = self.cursor.span.end - rest.len() as u32 - 2;
            let span = Span { start, end: start + 1 + length as u32 };
            let message = format!("{} {fault}", neutralise(&quote(self.cursor.slice(span))));
            syntax_error(span, message, Some(hint))
        };
        match rest.chars().next().unwrap_or_default() {
            literal @ ('\\' | '"') => Ok((literal, 1)),
            'n' => Ok(('\n', 1)),
            't' => Ok(('\t', 1)),
            'r' => Ok(('\r', 1)),
            'u' => {
                let inside = rest.strip_prefix("u{").unwrap_or_default();
                let digits = inside.bytes().take_while(u8::is_ascii_hexdigit).count();
                if digits == 0 || !inside[digits..].starts_with('}') {
                    let hint = r"a code point is written in hexadecimal, in braces: `\u{e9}`";
                    return Err(refuse(1, "needs a code point", hint));
                }
                let code = u32::from_str_radix(&inside[..digits], 16).ok();
                let hint = "characters run from 0 to 10ffff, without d800 to dfff";
                let character = code.and_then(char::from_u32);
                Ok((
                    character.ok_or_else(|| refuse(digits + 3, "is no character", hint))?,
                    digits + 3,
                ))
            }
            other => {
                let hint = r#"the escapes are `\\`, `\"`, `\n`, `\t`, `\r` and `\u{1f40d}`"#;
                Err(refuse(other.len_utf8(), "is not an escape", hint))
            }
        }
    }
}
