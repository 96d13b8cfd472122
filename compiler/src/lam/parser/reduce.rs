//! After an operand: completing pending constructs until one needs another.

use super::pending::{Form, Pending};
use super::precedence::{Infix, Next};
use super::state::Parser;
use super::warnings::Slip;
use crate::arena::Keep;
use crate::cursor::{Parsed, chained_comparison, seal};
use crate::lam::ast::{Expr, ExprKind, Function, Name, Operation};
use crate::lexer::Token;
use crate::{Span, interrupt};
use ouro_fallible::TryPush;

impl<'a> Parser<'a, '_> {
    /// Hands `value` to the pending constructs. Returns the whole expression, or `None` when
    /// another operand is due.
    pub(super) fn reduce(&mut self, mut value: Expr<'a>) -> Parsed<Option<Expr<'a>>> {
        loop {
            interrupt::poll();
            let ends_arm = self.cursor.token == Token::Bar && self.in_arm();
            let next = if ends_arm { Next::Ends } else { Next::of(self.cursor.token) };
            if self.pending.last().is_none_or(|innermost| innermost.form.yields_to(next)) {
                return Ok(self.extend(value, next));
            }
            let Some(Pending { mut start, form, .. }) = self.pending.pop() else { unreachable!() };
            match self.supply(&mut start, form, value, next)? {
                Some(kind) => value = Expr { kind, span: start.to(self.cursor.previous) },
                None => return Ok(None),
            }
        }
    }

    /// Makes `value` the left operand of `next`, or gives it back if the expression ends.
    fn extend(&mut self, value: Expr<'a>, next: Next) -> Option<Expr<'a>> {
        let arena = self.arena;
        let form = match next {
            Next::Ends => return Some(value),
            Next::Infix(infix) => {
                if let (Infix::Sequence, [.., Pending { form: Form::List { .. }, .. }]) =
                    (infix, &self.pending[..])
                {
                    self.slips.note(Slip::SemicolonInList, self.cursor.span);
                }
                Form::Infix { infix, span: self.cursor.advance(), left: arena.keep(value) }
            }
            Next::Arithmetic(operator) => {
                let (span, base) = (self.cursor.advance(), self.operations.len());
                Form::Chain { operator, span, first: arena.keep(value), base }
            }
            Next::Argument => Form::Apply { function: arena.keep(value), base: self.items.len() },
        };
        self.push_pending(value.span, form);
        None
    }

    /// Gives a construct its operand. Returns it if that completes it; else it is pending again.
    #[inline]
    fn supply(
        &mut self,
        start: &mut Span,
        form: Form<'a>,
        value: Expr<'a>,
        next: Next,
    ) -> Parsed<Option<ExprKind<'a>>> {
        let arena = self.arena;
        let stored = || arena.keep(value);
        let form = match form {
            Form::Paren if self.cursor.eat(Token::Comma) => Form::Pair { first: stored() },
            Form::Paren => {
                self.close_bracket(Token::CloseParen, "`)`", *start)?;
                return Ok(Some(value.kind));
            }
            Form::Pair { first } if self.cursor.eat(Token::Comma) => {
                let base = self.items.len();
                self.items.try_push(*first);
                self.items.try_push(value);
                Form::Tuple { base }
            }
            Form::Pair { first } => {
                self.close_bracket(Token::CloseParen, "`)`", *start)?;
                return Ok(Some(ExprKind::Pair(first, stored())));
            }
            Form::Tuple { base } => {
                self.items.try_push(value);
                if !self.cursor.eat(Token::Comma) {
                    self.close_bracket(Token::CloseParen, "`)`", *start)?;
                    return Ok(Some(ExprKind::Tuple(seal(arena, &mut self.items, base))));
                }
                form
            }
            Form::List { base } => {
                self.items.try_push(value);
                if !self.cursor.eat(Token::Comma) {
                    self.close_bracket(Token::CloseBracket, "`]`", *start)?;
                    return Ok(Some(ExprKind::List(seal(arena, &mut self.items, base))));
                }
                form
            }
            Form::LetValue { name, span } => {
                self.close_let(*start)?;
                let mark = self.scope.mark();
                Form::LetBody {
                    variable: self.scope.bind(name, span, false),
                    value: stored(),
                    mark,
                }
            }
            Form::LetBody { variable, value, mark } => {
                self.scope.unbind(mark);
                return Ok(Some(ExprKind::Let { variable, value, body: stored() }));
            }
            Form::LetPattern { head } => {
                self.close_let(*start)?;
                self.let_pattern_body(*head, stored())
            }
            Form::MatchValue => self.first_arm(*start, stored())?,
            Form::Guard => self.after_guard(stored())?,
            Form::Arm | Form::OnlyArm => {
                self.close_arm(value);
                if !(matches!(form, Form::Arm) && self.cursor.eat(Token::Bar)) {
                    return Ok(Some(self.close_match()));
                }
                self.next_arm()?
            }
            Form::IfTest => {
                self.close(Token::Then, "`then`", *start)?;
                Form::IfThen { test: stored() }
            }
            Form::IfThen { test } => {
                self.close(Token::Else, "`else`", *start)?;
                Form::IfElse { test, then: stored() }
            }
            Form::IfElse { test, then } => {
                return Ok(Some(ExprKind::If { test, then, otherwise: stored() }));
            }
            Form::Function { rec, parameters, mark } => {
                self.scope.unbind(mark);
                self.cursor.leave();
                let function = Function { rec, parameters, body: value };
                return Ok(Some(ExprKind::Function(arena.keep(function))));
            }
            Form::Infix { infix, span, left } => {
                if let (Infix::Compare(_), Next::Infix(Infix::Compare(_))) = (infix, next) {
                    return Err(chained_comparison(self.cursor.span));
                }
                return Ok(Some(self.infix(infix, span, left, stored())));
            }
            Form::Chain { operator, span, first, base } => {
                self.operations.try_push(Operation { operator, span, operand: value });
                match next {
                    Next::Arithmetic(more) if more.is_additive() == operator.is_additive() => {
                        Form::Chain { operator: more, span: self.cursor.advance(), first, base }
                    }
                    Next::Arithmetic(_) | Next::Ends | Next::Infix(_) | Next::Argument => {
                        let rest = seal(arena, &mut self.operations, base);
                        return Ok(Some(ExprKind::Arithmetic { first, rest }));
                    }
                }
            }
            Form::Negate => return Ok(Some(ExprKind::Negate(stored()))),
            Form::Apply { function, base } => {
                self.items.try_push(value);
                self.shed_parentheses(start);
                if !matches!(Next::of(self.cursor.token), Next::Argument) {
                    let arguments = seal(arena, &mut self.items, base);
                    if let (Some(Name::Constructor(index)), [only]) =
                        (function.as_name(), arguments)
                    {
                        self.note_tuple_for_fields(index, only);
                    }
                    return Ok(Some(ExprKind::Apply { function, arguments }));
                }
                form
            }
        };
        self.push_pending(*start, form);
        Ok(None)
    }

    /// Closes the parentheses around an application that is still open, so that `(f a) b` goes on
    /// as `f a b` with no copying. Those around an argument stay.
    fn shed_parentheses(&mut self, start: &mut Span) {
        while self.cursor.token == Token::CloseParen {
            match self.pending[..] {
                [.., Pending { form: Form::Apply { .. }, .. }, _] => return,
                [.., Pending { form: Form::Paren, start: opener, .. }] => *start = opener,
                _ => return,
            }
            self.pending.pop();
            self.cursor.advance();
            self.cursor.leave();
        }
    }

    fn infix(
        &mut self,
        infix: Infix,
        span: Span,
        left: &'a Expr<'a>,
        right: &'a Expr<'a>,
    ) -> ExprKind<'a> {
        let arena = self.arena;
        let constant = |truth| arena.keep(Expr { kind: ExprKind::Boolean(truth), span });
        match infix {
            Infix::Sequence => {
                ExprKind::Let { variable: self.scope.unnamed(span), value: left, body: right }
            }
            Infix::Choice => ExprKind::Choice(left, right),
            Infix::Or => ExprKind::If { test: left, then: constant(true), otherwise: right },
            Infix::And => ExprKind::If { test: left, then: right, otherwise: constant(false) },
            Infix::Compare(comparison) => ExprKind::Compare(comparison, left, right),
            Infix::Cons => ExprKind::Cons(left, right),
            Infix::Append => ExprKind::Append(left, right),
        }
    }

    /// Warns of `Node (l, x, r)`, if `Node` has three fields.
    fn note_tuple_for_fields(&mut self, constructor: u32, argument: &Expr<'a>) {
        let length = match argument.kind {
            ExprKind::Pair(..) => 2,
            ExprKind::Tuple(items @ [_, ..]) => items.len(),
            _ => return,
        };
        let heading = self.outline.constructors.get(constructor as usize);
        if heading.is_some_and(|heading| heading.arity as usize == length) {
            self.slips.note(Slip::TupleForFields { constructor, length }, argument.span);
        }
    }

    fn close(&mut self, token: Token, expected: &str, opener: Span) -> Parsed<()> {
        if self.cursor.eat(token) { Ok(()) } else { Err(self.unclosed(expected, opener)) }
    }

    fn close_let(&mut self, opener: Span) -> Parsed<()> {
        if self.cursor.eat(Token::In) { Ok(()) } else { Err(self.unclosed_let(opener)) }
    }

    fn close_bracket(&mut self, token: Token, expected: &str, opener: Span) -> Parsed<()> {
        self.cursor.leave();
        self.close(token, expected, opener)
    }
}
