//! The arms of a `match`, and the one arm that a pattern in a `let` makes.

use super::pending::{ArmHead, Form, OpenMatch};
use super::state::Parser;
use crate::Span;
use crate::arena::Keep;
use crate::cursor::{Parsed, seal};
use crate::lam::ast::{Arm, Expr, ExprKind};
use crate::lam::scope::Mark;
use crate::lexer::Token;
use ouro_fallible::TryPush;

impl<'a> Parser<'a, '_> {
    pub(super) fn open_match(&mut self, value: &'a Expr<'a>, mark: Mark, head: ArmHead<'a>) {
        self.matches.try_push(OpenMatch { value, base: self.arms.len(), mark, head, guard: None });
    }

    fn innermost_match(&mut self) -> &mut OpenMatch<'a> {
        self.matches.last_mut().expect("an arm is inside its match")
    }

    /// Reads from `with` up to the first guard or body.
    pub(super) fn first_arm(&mut self, start: Span, value: &'a Expr<'a>) -> Parsed<Form<'a>> {
        if self.cursor.token == Token::Comma {
            let hint = "to match several values, make a tuple: `match (a, b) with (x, y) -> …`";
            return Err(self.cursor.unexpected("`with`", Some(hint)));
        }
        self.cursor.close(Token::With, "`with`", start)?;
        self.cursor.eat(Token::Bar);
        let mark = self.scope.mark();
        let head = self.alternatives()?;
        self.open_match(value, mark, head);
        self.after_patterns()
    }

    /// Reads from after a `|` up to the next guard or body.
    pub(super) fn next_arm(&mut self) -> Parsed<Form<'a>> {
        self.innermost_match().head = self.alternatives()?;
        self.after_patterns()
    }

    fn after_patterns(&mut self) -> Parsed<Form<'a>> {
        if self.cursor.eat(Token::When) {
            return Ok(Form::Guard);
        }
        self.arrow()
    }

    pub(super) fn after_guard(&mut self, guard: &'a Expr<'a>) -> Parsed<Form<'a>> {
        self.innermost_match().guard = Some(guard);
        if self.cursor.token == Token::Equals {
            return Err(self
                .cursor
                .unexpected("`->`", Some("`==` compares, and `->` ends a guard")));
        }
        self.arrow()
    }

    fn arrow(&mut self) -> Parsed<Form<'a>> {
        if self.cursor.eat(Token::Arrow) {
            return Ok(Form::Arm);
        }
        let usage = "an arm is written `| pattern -> e`, and a choice inside one `(a | b)`";
        Err(self.bad_pattern("`->`", usage))
    }

    pub(super) fn close_arm(&mut self, body: Expr<'a>) {
        let open = self.innermost_match();
        let (ArmHead { patterns, variables }, guard, mark) =
            (open.head, open.guard.take(), open.mark);
        self.scope.unbind(mark);
        self.arms.try_push(Arm { patterns, variables, guard, body });
    }

    pub(super) fn close_match(&mut self) -> ExprKind<'a> {
        let OpenMatch { value, base, .. } = *self.innermost_match();
        self.matches.pop();
        ExprKind::Match { value, arms: seal(self.arena, &mut self.arms, base) }
    }

    /// Reads `(p) =`. The value does not see the pattern's names.
    pub(super) fn open_let_pattern(&mut self, start: Span) -> Parsed<()> {
        let mark = self.scope.mark();
        let head = self.bracketed_head()?;
        self.scope.unbind(mark);
        self.cursor.close(Token::Equals, "`=`", start)?;
        self.push_pending(start, Form::LetPattern { head: self.arena.keep(head) });
        Ok(())
    }

    pub(super) fn let_pattern_body(&mut self, head: ArmHead<'a>, value: &'a Expr<'a>) -> Form<'a> {
        self.open_match(value, self.scope.mark(), head);
        for &variable in head.variables {
            self.scope.rebind(variable);
        }
        Form::OnlyArm
    }
}
