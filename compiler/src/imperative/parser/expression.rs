//! Arithmetic and boolean expressions.
//!
//! A `(` may open either sort, so both are read by one grammar, and each operator checks the sort
//! of its operands. That needs no backtracking. Only parentheses recurse.

use super::Parser;
use crate::arena::Keep;
use crate::cursor::{Parsed, chained_comparison, seal, syntax_error};
use crate::imperative::ast::{Expr, ExprKind, Guard, GuardKind, Operation};
use crate::lexer::Token;
use crate::{Comparison, Span, descend};
use ouro_fallible::TryPush;

enum Term<'a> {
    Number(Expr<'a>),
    Truth(Guard<'a>),
}

impl<'a> Term<'a> {
    fn number(self) -> Parsed<Expr<'a>> {
        match self {
            Term::Number(expr) => Ok(expr),
            Term::Truth(guard) => Err(syntax_error(
                guard.span,
                "expected a number, found a condition",
                Some("a condition can only follow `if`, `while` or `until`"),
            )),
        }
    }

    fn truth(self) -> Parsed<Guard<'a>> {
        match self {
            Term::Truth(guard) => Ok(guard),
            Term::Number(expr) => Err(syntax_error(
                expr.span,
                "expected a condition, found a number",
                Some("compare it with something, as in `x <> 0`"),
            )),
        }
    }
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parsed<&'a Expr<'a>> {
        Ok(self.arena.keep(self.disjunction()?.number()?))
    }

    pub(super) fn guard(&mut self) -> Parsed<&'a Guard<'a>> {
        let term = self.disjunction()?;
        // A stray token that cut the guard short is the real fault.
        use Token::{Assign, BadCharacter, BadNumber, ForeignComment};
        if matches!(self.cursor.token, Assign | BadCharacter | BadNumber | ForeignComment) {
            return Err(self.cursor.unexpected("a comparison", Some("`=` compares; `:=` assigns")));
        }
        Ok(self.arena.keep(term.truth()?))
    }

    fn disjunction(&mut self) -> Parsed<Term<'a>> {
        self.connective(Token::Or, GuardKind::Or, |parser| {
            parser.connective(Token::And, GuardKind::And, Self::negation)
        })
    }

    #[inline]
    fn connective(
        &mut self,
        token: Token,
        kind: impl Fn(&'a [Guard<'a>]) -> GuardKind<'a>,
        operand: impl Fn(&mut Self) -> Parsed<Term<'a>>,
    ) -> Parsed<Term<'a>> {
        let (start, base) = (self.cursor.span, self.guards.len());
        let first = operand(self)?;
        if self.cursor.token != token {
            return Ok(first);
        }
        self.guards.try_push(first.truth()?);
        while self.cursor.eat(token) {
            let next = operand(self)?.truth()?;
            self.guards.try_push(next);
        }
        let kind = kind(seal(self.arena, &mut self.guards, base));
        Ok(Term::Truth(Guard { kind, span: start.to(self.cursor.previous) }))
    }

    /// Consumes a run of a prefix operator, and returns the place of each.
    #[inline]
    fn prefixes(&mut self, token: Token) -> Vec<Span> {
        let mut places = Vec::new();
        while self.cursor.token == token {
            places.try_push(self.cursor.advance());
        }
        places
    }

    fn negation(&mut self) -> Parsed<Term<'a>> {
        if self.cursor.token != Token::Not {
            return self.comparison();
        }
        let prefixes = self.prefixes(Token::Not);
        let operand = self.comparison()?.truth()?;
        Ok(Term::Truth(prefixes.into_iter().rfold(operand, |guard, prefix| Guard {
            kind: GuardKind::Not(self.arena.keep(guard)),
            span: prefix.to(guard.span),
        })))
    }

    fn comparison_operator(&self) -> Option<Comparison> {
        match self.cursor.token {
            Token::Equals => Some(Comparison::Equal),
            Token::Diamond => Some(Comparison::NotEqual),
            token => token.comparison(),
        }
    }

    fn comparison(&mut self) -> Parsed<Term<'a>> {
        let left = self.sum()?;
        let Some(comparison) = self.comparison_operator() else { return Ok(left) };
        let left = self.arena.keep(left.number()?);
        self.cursor.advance();
        let right = self.arena.keep(self.sum()?.number()?);
        if self.comparison_operator().is_some() {
            return Err(chained_comparison(self.cursor.span));
        }
        let kind = GuardKind::Compare(comparison, left, right);
        Ok(Term::Truth(Guard { kind, span: left.span.to(right.span) }))
    }

    fn sum(&mut self) -> Parsed<Term<'a>> {
        self.chain(true, |parser| parser.chain(false, Self::signed))
    }

    #[inline]
    fn chain(
        &mut self,
        additive: bool,
        operand: impl Fn(&mut Self) -> Parsed<Term<'a>>,
    ) -> Parsed<Term<'a>> {
        let link = |token: Token| token.arithmetic().filter(|it| it.is_additive() == additive);
        let first = operand(self)?;
        if link(self.cursor.token).is_none() {
            return Ok(first);
        }
        let (first, base) = (self.arena.keep(first.number()?), self.operations.len());
        while let Some(operator) = link(self.cursor.token) {
            let span = self.cursor.advance();
            let operand = operand(self)?.number()?;
            self.operations.try_push(Operation { operator, span, operand });
        }
        let kind =
            ExprKind::Arithmetic { first, rest: seal(self.arena, &mut self.operations, base) };
        Ok(Term::Number(Expr { kind, span: first.span.to(self.cursor.previous) }))
    }

    fn signed(&mut self) -> Parsed<Term<'a>> {
        if self.cursor.token != Token::Minus {
            return self.atom();
        }
        let prefixes = self.prefixes(Token::Minus);
        let operand = self.atom()?.number()?;
        Ok(Term::Number(prefixes.into_iter().rfold(operand, |expr, prefix| Expr {
            kind: ExprKind::Negate(self.arena.keep(expr)),
            span: prefix.to(expr.span),
        })))
    }

    fn atom(&mut self) -> Parsed<Term<'a>> {
        let span = self.cursor.span;
        let kind = match self.cursor.token {
            Token::Name => ExprKind::Variable(self.variable()?),
            Token::Integer => ExprKind::Integer(self.cursor.integer(self.arena, false)),
            token @ (Token::True | Token::False) => {
                self.cursor.advance();
                let kind = GuardKind::Boolean(token == Token::True);
                return Ok(Term::Truth(Guard { kind, span }));
            }
            Token::OpenParen => return self.parenthesised(),
            token => {
                let hint = (token == Token::Input).then_some("reading is a statement: `input x`");
                return Err(self.cursor.unexpected("an expression", hint));
            }
        };
        Ok(Term::Number(Expr { kind, span }))
    }

    fn parenthesised(&mut self) -> Parsed<Term<'a>> {
        let opener = self.cursor.advance();
        self.cursor.enter(opener)?;
        let inner = descend(|| self.disjunction())?;
        self.cursor.leave();
        let span = opener.to(self.cursor.close(Token::CloseParen, "`)`", opener)?);
        Ok(match inner {
            Term::Number(expr) => Term::Number(Expr { span, ..expr }),
            Term::Truth(guard) => Term::Truth(Guard { span, ..guard }),
        })
    }
}
