//! Reading an operand: opening constructs until an atom is reached.

use super::pending::Form;
use super::state::Parser;
use crate::Span;
use crate::arena::Keep;
use crate::cursor::Parsed;
use crate::lam::ast::{Expr, ExprKind, Name, VarId};
use crate::lexer::Token;

impl<'a> Parser<'a, '_> {
    /// Pushes every construct that opens before the next literal or name, and returns that.
    pub(super) fn shift_to_atom(&mut self) -> Parsed<Expr<'a>> {
        loop {
            let (token, start) = (self.cursor.token, self.cursor.span);
            let kind = match token {
                Token::Name => ExprKind::Name(self.name()),
                Token::Integer => ExprKind::Integer(self.cursor.integer(self.arena, false)),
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
            Token::OpenParen => {
                self.cursor.enter(start)?;
                Form::Paren
            }
            Token::Minus => Form::Negate,
            Token::If => Form::IfTest,
            Token::Let => return self.open_let(),
            Token::Lambda => {
                self.cursor.advance();
                return self.open_function(start, None, Token::Dot);
            }
            Token::Rec => {
                self.cursor.advance();
                let name = self.cursor.name("the function's name")?;
                return self.open_function(start, Some(name), Token::Dot);
            }
            _ => return Err(self.no_expression()),
        };
        self.cursor.advance();
        self.push_pending(start, form);
        Ok(())
    }

    fn open_let(&mut self) -> Parsed<()> {
        let start = self.cursor.advance();
        let is_rec = self.cursor.eat(Token::Rec);
        let name = self.cursor.name("a name")?;
        self.push_pending(start, Form::LetValue { name });
        if is_rec || self.cursor.token == Token::Name {
            return self.open_function(name, is_rec.then_some(name), Token::Equals);
        }
        self.cursor.close(Token::Equals, "`=`", start).map(drop)
    }

    fn open_function(&mut self, start: Span, rec: Option<Span>, separator: Token) -> Parsed<()> {
        let (expected, hint) = match (separator, rec) {
            (Token::Dot, None) => ("`.`", "a function is written `\\x y. body`"),
            (Token::Dot, Some(_)) => ("`.`", "a recursive function is written `rec f x y. body`"),
            (_, None) => ("`=`", "a local function is written `let f x y = … in …`"),
            (_, Some(_)) => ("`=`", "a recursive function is written `let rec f x y = … in …`"),
        };
        self.cursor.enter(start)?;
        let rec = rec.map(|name| self.scope.bind(self.cursor.slice(name), name, true));
        let parameters = self.parameters(hint)?;
        if !self.cursor.eat(separator) {
            return Err(self.cursor.unexpected(expected, Some(hint)));
        }
        self.push_pending(start, Form::Function { rec, parameters });
        Ok(())
    }

    fn name(&mut self) -> Name {
        let (name, span) = (self.cursor.word(), self.cursor.advance());
        self.scope.resolve(name).unwrap_or_else(|| {
            if self.scope_error.is_none() {
                self.scope_error = Some(self.unknown_name(name, span));
            }
            // Never seen: the tree is thrown away.
            Name::Def(0)
        })
    }

    /// Parses one or more parameters and brings them into scope.
    pub(super) fn parameters(&mut self, hint: &str) -> Parsed<&'a [VarId]> {
        if self.cursor.token != Token::Name {
            return Err(self.cursor.unexpected("a parameter", Some(hint)));
        }
        let first = self.scope.variables.len() as u32;
        while self.cursor.token == Token::Name {
            self.scope.bind(self.cursor.word(), self.cursor.advance(), false);
        }
        Ok(self.arena.keep_each((first..self.scope.variables.len() as u32).map(VarId)))
    }
}
