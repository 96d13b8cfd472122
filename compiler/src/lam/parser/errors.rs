//! The wording of `.lam`'s syntax and scope errors.

use super::pending::Form;
use super::state::Parser;
use crate::cursor::syntax_error;
use crate::lexer::Token;
use crate::source::{line_and_column, quote};
use crate::{Diagnostic, DiagnosticKind, Span};

impl Parser<'_, '_> {
    #[cold]
    pub(super) fn no_expression(&self) -> Box<Diagnostic> {
        if self.cursor.token == Token::EndOfText && self.cursor.span.end == 0 {
            let hint = "write an expression, or `def`s and `main = …`";
            return syntax_error(self.cursor.span, "the program is empty", Some(hint));
        }
        let hint = self.foreign_syntax_hint().or(match self.cursor.slice(self.cursor.previous) {
            ";" => Some("`;` goes between two expressions, never after the last"),
            "," => Some("`,` goes between two items, never after the last"),
            _ => None,
        });
        self.cursor.unexpected("an expression", hint)
    }

    #[cold]
    pub(super) fn unknown_name(&self, name: &str, span: Span) -> Diagnostic {
        let wants_rec = self.pending.array_windows().any(|[outer, inner]| {
            matches!(
                (outer.form, inner.form),
                (Form::LetValue { name: bound }, Form::Function { .. })
                    if self.cursor.slice(bound) == name
            )
        });
        let hint = if wants_rec {
            "a function sees itself only if it is written `let rec f x = …`".to_owned()
        } else {
            self.scope.hint(name)
        };
        Diagnostic::new(DiagnosticKind::Scope, span, format!("unknown name {}", quote(name)))
            .with_hint(hint)
    }

    pub(super) fn defined_twice(&mut self, span: Span, first: Span) {
        self.scope_error.get_or_insert_with(|| {
            let message = format!("{} is defined twice", quote(self.cursor.slice(span)));
            let (line, _) = line_and_column(self.text, first.start);
            Diagnostic::new(DiagnosticKind::Scope, span, message)
                .with_hint(format!("the first definition is on line {line}"))
        });
    }

    /// The error for a token after a complete top-level expression.
    pub(super) fn leftover(&self) -> Box<Diagnostic> {
        let hint = self.foreign_syntax_hint().or(match self.cursor.token {
            Token::Def | Token::Extern | Token::Main => {
                Some("beside `def`s, the expression to run is written `main = …`")
            }
            Token::CloseParen | Token::CloseBracket => Some("no bracket is open here"),
            Token::In => Some("this `in` has no `let`"),
            Token::Then | Token::Else => Some("no `if` is waiting for this"),
            Token::Comma => Some("a pair is written `(a, b)`, and a list `[a, b]`"),
            Token::Let | Token::If => Some("put it in parentheses, or put `;` before it"),
            _ => None,
        });
        self.cursor.unexpected("an operator or the end of the expression", hint)
    }

    /// Advice about a token that is the habit of another language.
    pub(super) fn foreign_syntax_hint(&self) -> Option<&'static str> {
        Some(match self.cursor.token {
            Token::Equals => "`==` compares; a name is bound by `let x = … in` or `def f x = …`",
            Token::Assign => "variables never change; bind a new one with `let x = … in`",
            Token::Arrow => "a function is written `\\x. body`",
            Token::Dot => "there are no fractions, and a function is written `\\x. body`",
            Token::Diamond => "inequality is written `!=`",
            Token::Not => "negation is written `not`",
            Token::TripleBar => "a choice is written `a | b`",
            Token::OpenBrace => "group with `(` and `)`",
            _ => return None,
        })
    }
}
