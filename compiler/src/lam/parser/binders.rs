//! The names that functions bind, and patterns as parameters.

use super::errors::KEYWORDS_HINT;
use super::pending::{ArmHead, Form};
use super::state::Parser;
use super::warnings::Slip;
use crate::arena::Keep;
use crate::cursor::{Parsed, seal};
use crate::lam::ast::{Expr, ExprKind, Name, VarId};
use crate::lam::keywords::{is_capitalised, is_contextual};
use crate::lam::scope::{Mark, Symbol};
use crate::lexer::Token;
use crate::{Diagnostic, Span};
use ouro_fallible::TryPush;

pub(super) struct Parameters<'a> {
    pub variables: &'a [VarId],
    /// Those of `variables` that stand for a pattern.
    patterns: Vec<(VarId, ArmHead<'a>)>,
}

impl<'a> Parser<'a, '_> {
    /// Consumes a name that is being declared.
    pub(super) fn binder(&mut self, expected: &str) -> Parsed<(Symbol, Span)> {
        let name = self.cursor.word();
        let span = self.cursor.name(expected)?;
        Ok((self.scope.symbol(name), span))
    }

    /// Warns of a variable that looks like a pattern and is none.
    #[inline]
    pub(super) fn note_binder(&mut self, symbol: Symbol, span: Span) {
        let name = self.scope.spelling(symbol);
        if is_capitalised(name) && self.scope.is_constructor(name) {
            self.slips.note(Slip::HidesConstructor, span);
        }
    }

    /// Parses any number of parameters and brings them into scope.
    pub(super) fn parameters(&mut self, allows_patterns: bool) -> Parsed<Parameters<'a>> {
        let (first, mut patterns) = (self.scope.next_variable(), Vec::new());
        loop {
            let variable = match self.cursor.token {
                Token::Name => {
                    let (symbol, span) = self.binder("a parameter")?;
                    self.note_binder(symbol, span);
                    // Patterns are matched inside the function, so their names hide even the
                    // parameters that follow them.
                    let earlier = self.scope.bound_since(symbol, first);
                    if earlier.is_some_and(|id| self.parameters.binary_search(&id).is_err()) {
                        self.scope.unnamed(span)
                    } else {
                        self.scope.bind(symbol, span, false)
                    }
                }
                Token::OpenParen if allows_patterns => {
                    let head = self.bracketed_head()?;
                    let variable = self.scope.unnamed(head.patterns[0].span);
                    patterns.try_push((variable, head));
                    variable
                }
                _ => break,
            };
            self.parameters.try_push(variable);
        }
        Ok(Parameters { variables: seal(self.arena, &mut self.parameters, 0), patterns })
    }

    pub(super) fn end_parameters(&mut self, separator: Token, hint: &str) -> Parsed<()> {
        if self.cursor.eat(separator) {
            return Ok(());
        }
        let expected = match separator {
            Token::Dot => "`.`",
            Token::Arrow => "`->`",
            _ => "`=`",
        };
        Err(self.no_parameter(expected, hint))
    }

    /// The error for a token among parameters that is none. `usage` shows the whole construct.
    #[cold]
    pub(super) fn no_parameter(&self, expected: &str, usage: &str) -> Box<Diagnostic> {
        let hint = match self.cursor.token {
            Token::OpenBracket | Token::Integer | Token::String | Token::True | Token::False => {
                "a function has one equation; tell its cases apart with \
                 `match xs with [] -> … | x :: rest -> …`"
            }
            Token::Bar => "a function has no guards; use `if`, or `match n with _ when n < 0 -> …`",
            Token::Cons => "there are no type signatures; `ouro check --types simple` infers types",
            Token::Comma => "spaces separate parameters; to take a pair apart, write `(x, y)`",
            _ if is_contextual(self.cursor.word()) => KEYWORDS_HINT,
            _ => usage,
        };
        self.cursor.unexpected(expected, Some(hint))
    }

    /// Wraps the coming body in a `match` for each pattern. `mark` is the function's.
    pub(super) fn open_parameter_patterns(&mut self, parameters: &Parameters<'a>, mark: Mark) {
        for &(variable, head) in &parameters.patterns {
            let span = head.patterns[0].span;
            let value = self.arena.keep(Expr { kind: ExprKind::Name(Name::Local(variable)), span });
            self.open_match(value, mark, head);
            self.push_pending(span, Form::OnlyArm);
        }
    }
}
