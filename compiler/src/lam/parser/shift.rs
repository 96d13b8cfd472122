//! Reading an operand: opening constructs until an atom is reached.

use super::pending::Form;
use super::state::Parser;
use crate::Span;
use crate::cursor::Parsed;
use crate::lam::ast::{Expr, ExprKind, Name};
use crate::lam::scope::Symbol;
use crate::lexer::Token;

const LET_PATTERN_HINT: &str =
    "a pattern goes in parentheses: `let (x, y) = … in …`, `let (x :: rest) = … in …`";

impl<'a> Parser<'a, '_> {
    /// Pushes every construct that opens before the next literal or name, and returns that.
    pub(super) fn shift_to_atom(&mut self) -> Parsed<Expr<'a>> {
        loop {
            let (token, start) = (self.cursor.token, self.cursor.span);
            let kind = match token {
                Token::Name => ExprKind::Name(self.name()),
                Token::Integer => ExprKind::Integer(self.cursor.integer(self.arena, false)),
                Token::String => ExprKind::String(self.string()?),
                Token::True | Token::False => {
                    self.cursor.advance();
                    ExprKind::Boolean(token == Token::True)
                }
                Token::Input => {
                    self.cursor.advance();
                    ExprKind::Input
                }
                Token::OpenBracket => {
                    self.cursor.advance();
                    self.cursor.enter(start)?;
                    if !self.cursor.eat(Token::CloseBracket) {
                        self.push_pending(start, Form::List { base: self.items.len() });
                        continue;
                    }
                    self.cursor.leave();
                    ExprKind::List(&[])
                }
                Token::OpenParen => {
                    self.cursor.advance();
                    self.cursor.enter(start)?;
                    if !self.cursor.eat(Token::CloseParen) {
                        self.push_pending(start, Form::Paren);
                        continue;
                    }
                    self.cursor.leave();
                    ExprKind::Tuple(&[])
                }
                _ => {
                    self.open()?;
                    continue;
                }
            };
            return Ok(Expr { kind, span: start.to(self.cursor.previous) });
        }
    }

    /// Opens the construct that starts at this token.
    fn open(&mut self) -> Parsed<()> {
        let start = self.cursor.span;
        let form = match self.cursor.token {
            Token::Minus => Form::Negate,
            Token::If => Form::IfTest,
            Token::Match => Form::MatchValue,
            Token::Let => return self.open_let(),
            Token::Lambda => {
                self.cursor.advance();
                let hint = "a function is written `\\x y. body` or `\\x y -> body`";
                return self.open_function(start, None, &[Token::Arrow, Token::Dot], hint);
            }
            Token::Fun => {
                self.cursor.advance();
                let hint = "a function is written `fun x y -> body`";
                return self.open_function(start, None, &[Token::Arrow], hint);
            }
            Token::Rec => {
                self.cursor.advance();
                let name = self.binder("the function's name")?;
                let hint = "a recursive function is written `rec f x y. body`";
                return self.open_function(start, Some(name), &[Token::Dot], hint);
            }
            _ => return Err(self.no_expression()),
        };
        self.cursor.advance();
        self.push_pending(start, form);
        Ok(())
    }

    fn open_let(&mut self) -> Parsed<()> {
        let start = self.cursor.advance();
        if self.cursor.token == Token::OpenParen {
            return self.open_let_pattern(start);
        }
        let is_rec = self.cursor.eat(Token::Rec);
        if matches!(self.cursor.token, Token::OpenBracket | Token::Integer | Token::String) {
            return Err(self.cursor.unexpected("a name", Some(LET_PATTERN_HINT)));
        }
        let (name, span) = self.binder("a name")?;
        self.note_binder(name, span);
        self.push_pending(start, Form::LetValue { name, span });
        if is_rec {
            let hint = "a recursive function is written `let rec f x y = … in …`";
            return self.open_function(span, Some((name, span)), &[Token::Equals], hint);
        }
        match self.cursor.token {
            Token::Name | Token::OpenParen | Token::OpenBracket | Token::Integer => {
                let hint = "a local function is written `let f x y = … in …`";
                self.open_function(span, None, &[Token::Equals], hint)
            }
            Token::Comma | Token::Cons => {
                Err(self.cursor.unexpected("`=`", Some(LET_PATTERN_HINT)))
            }
            _ => self.cursor.close(Token::Equals, "`=`", start).map(drop),
        }
    }

    /// Reads parameters and one of `separators`, the last of which is the usual one.
    fn open_function(
        &mut self,
        start: Span,
        rec: Option<(Symbol, Span)>,
        separators: &[Token],
        hint: &str,
    ) -> Parsed<()> {
        self.cursor.enter(start)?;
        let mark = self.scope.mark();
        let rec = rec.map(|(name, span)| self.scope.bind(name, span, true));
        let parameters = self.parameters(true)?;
        if parameters.variables.is_empty() {
            return Err(self.no_parameter("a parameter", hint));
        }
        let found = separators.iter().find(|&&separator| separator == self.cursor.token);
        self.end_parameters(*found.unwrap_or(&separators[separators.len() - 1]), hint)?;
        self.push_pending(start, Form::Function { rec, parameters: parameters.variables, mark });
        self.open_parameter_patterns(&parameters, mark);
        Ok(())
    }

    fn name(&mut self) -> Name {
        let (name, span) = (self.cursor.word(), self.cursor.advance());
        self.scope.resolve(name).unwrap_or_else(|| {
            self.unknown_name(name, span);
            // Never seen: the tree is thrown away.
            Name::Def(0)
        })
    }
}
