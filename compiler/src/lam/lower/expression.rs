//! Lowering every form but functions and calls.

use super::goal::{Context, Goal, Test};
use super::{Known, Lowering};
use crate::ir::Label;
use crate::lam::ast::{Expr, ExprKind, Name, Operation, Operator};
use crate::{Span, descend, ir};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

/// The side of an `if` or a choice that waits for the other to be lowered.
pub(super) struct Alternative<'a> {
    expr: &'a Expr<'a>,
    label: Label,
    /// Whether it starts by taking a test off the model's stack.
    is_tested: bool,
    /// The chain that it goes on with: the registers in use at its start, and its end.
    top: u32,
    end: Label,
}

impl<'a> Lowering<'a> {
    /// Lowers an expression, without recursing into the forms that can be chained.
    pub(super) fn lower(&mut self, mut expr: &Expr<'a>, context: Context) {
        let waiting = self.alternatives.len();
        let (mut top, mut end) = (self.ir.top(), None);
        loop {
            let (first, second, label, is_tested) = match expr.kind {
                ExprKind::Let { variable, value, body } => {
                    let (value, known) = self.known_operand(value);
                    self.bind(variable, value, known);
                    self.ir.change(-1);
                    expr = body;
                    continue;
                }
                ExprKind::If { test, then, otherwise } => {
                    let (yes, no) = (self.ir.label(), self.ir.label());
                    descend(|| self.lower(test, Context::not_tail(Goal::Test(Test::new(yes, no)))));
                    self.ir.place(yes);
                    (then, otherwise, no, true)
                }
                ExprKind::Choice(left, right) => {
                    let other = self.ir.label();
                    self.ir.branch(Instruction::Choose { target: 0 }, other, &[], expr.span);
                    (left, right, other, false)
                }
                _ => {
                    self.lower_operation(expr, context);
                    end.into_iter().for_each(|end| self.ir.place(end));
                    self.ir.set_top(top);
                    let is_own = self.alternatives.len() > waiting;
                    let Some(next) = self.alternatives.pop_if(|_| is_own) else { return };
                    self.ir.jump(next.end);
                    self.ir.place(next.label);
                    self.take_test(next.is_tested);
                    (expr, top, end) = (next.expr, next.top, Some(next.end));
                    continue;
                }
            };
            let chain_end = end.take().unwrap_or_else(|| self.ir.label());
            self.alternatives.try_push(Alternative {
                expr: second,
                label,
                is_tested,
                top,
                end: chain_end,
            });
            self.take_test(is_tested);
            (expr, top) = (first, self.ir.top());
        }
    }

    fn take_test(&mut self, is_tested: bool) {
        if is_tested {
            self.ir.change(-1);
        }
    }

    /// Evaluates to a place that later expressions leave alone.
    pub(super) fn operand(&mut self, expr: &Expr<'a>) -> Arg {
        self.known_operand(expr).0
    }

    pub(super) fn known_operand(&mut self, expr: &Expr<'a>) -> (Arg, Option<Known>) {
        let temporary = self.ir.top();
        let (value, known) = self.atom(expr, temporary).unwrap_or_else(|| {
            descend(|| self.lower(expr, Context::not_tail(Goal::Register(temporary))));
            (Arg::Register(temporary), None)
        });
        self.ir.set_top(temporary + u32::from(value == Arg::Register(temporary)));
        (value, known)
    }

    /// Evaluates a literal, a name or a function. A closure that must be made goes to `dst`.
    fn atom(&mut self, expr: &Expr<'a>, dst: u32) -> Option<(Arg, Option<Known>)> {
        let atom = match expr.kind {
            ExprKind::Integer(integer) => (self.ir.integer(integer), None),
            ExprKind::Boolean(truth) => (Arg::Bool(truth), None),
            ExprKind::List([]) => (Arg::Nil, None),
            ExprKind::Name(Name::Local(id)) => {
                let variable = self.variables[id.index()];
                (self.ir.read(id.0, variable.binding), variable.known)
            }
            ExprKind::Name(name) => {
                let known = self.curried(name, expr.span);
                (Arg::Function(known.function), Some(known))
            }
            ExprKind::Function(function) => {
                let (closure, known) = descend(|| self.closure(function, dst, expr.span));
                (closure, Some(known))
            }
            ExprKind::Negate(inner @ Expr { kind: ExprKind::Integer(_), .. }) => {
                let (literal, _) = self.atom(inner, dst)?;
                return Some((self.ir.negate(literal, 1, dst, expr.span, |ir| ir.change(0)), None));
            }
            _ => return None,
        };
        self.ir.change(1);
        Some(atom)
    }

    fn lower_operation(&mut self, expr: &Expr<'a>, context: Context) {
        let (goal, span, top) = (context.goal, expr.span, self.ir.top());
        match expr.kind {
            _ if let Some((value, _)) = self.atom(expr, self.destination(goal)) => {
                self.deliver(value, goal, span)
            }
            ExprKind::Input => self.deliver_result(|dst| Instruction::Input { dst }, 1, goal, span),
            ExprKind::Apply { function, arguments } => {
                self.lower_application(function, arguments, context, span)
            }
            ExprKind::Compare(comparison, left, right) => {
                let branch = ir::unless(self.operand(left), comparison, self.operand(right));
                self.deliver_unless(branch, -1, goal, span);
            }
            ExprKind::Pair(left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.ir.set_top(top);
                self.deliver_result(|dst| Instruction::Pair { dst, left, right }, -1, goal, span);
            }
            ExprKind::Arithmetic { first, rest } => self.lower_arithmetic(first, rest, goal),
            ExprKind::Negate(mut inner) => {
                let mut negations = 1;
                while let ExprKind::Negate(deeper) = inner.kind {
                    (inner, negations) = (deeper, negations + 1);
                }
                let value = self.operand(inner);
                self.ir.set_top(top);
                let value = self
                    .ir
                    .negate(value, negations, self.destination(goal), span, |ir| ir.change(0));
                self.deliver(value, goal, span);
            }
            _ => self.lower_list(expr, goal),
        }
    }

    fn lower_arithmetic(&mut self, first: &Expr<'a>, rest: &[Operation<'a>], goal: Goal) {
        let top = self.ir.top();
        let mut left = self.operand(first);
        for (index, link) in rest.iter().enumerate() {
            let right = self.operand(&link.operand);
            let goal = if index + 1 == rest.len() { goal } else { Goal::Register(top) };
            self.ir.set_top(top);
            self.deliver_result(
                |dst| ir::arithmetic(dst, left, link.operator, right),
                -1,
                goal,
                link.span,
            );
            left = Arg::Register(top);
            self.ir.set_top(top + 1);
        }
    }

    /// A chain of `::`, or a list in brackets: every item is evaluated before any is joined.
    fn lower_list(&mut self, mut expr: &Expr<'a>, goal: Goal) {
        let mut items: Vec<(Arg, u32, Span)> = Vec::new();
        let mut add = |this: &mut Self, item, span| {
            let top = this.ir.top();
            items.try_push((this.operand(item), top, span));
        };
        while let ExprKind::Cons(head, tail) = expr.kind {
            add(self, head, expr.span);
            expr = tail;
        }
        let mut right = if let ExprKind::List(listed) = expr.kind {
            listed.iter().for_each(|item| add(self, item, expr.span));
            self.ir.change(1);
            Arg::Nil
        } else {
            self.operand(expr)
        };
        for (index, &(left, top, span)) in items.iter().enumerate().rev() {
            let goal = if index == 0 { goal } else { Goal::Register(top) };
            self.ir.set_top(top);
            self.deliver_result(|dst| Instruction::Cons { dst, left, right }, -1, goal, span);
            right = Arg::Register(top);
        }
    }

    pub(super) fn lower_operator(
        &mut self,
        operator: Operator,
        operand: &Expr<'a>,
        goal: Goal,
        span: Span,
    ) {
        if let (Operator::Not, Goal::Test(test)) = (operator, goal)
            && let Some(test) = test.negated()
        {
            return descend(|| self.lower(operand, Context::not_tail(Goal::Test(test))));
        }
        let top = self.ir.top();
        let value = self.operand(operand);
        self.ir.set_top(top);
        match operator {
            Operator::Not => self.deliver_unless(
                Instruction::BranchBool { value, when: true, target: 0 },
                0,
                goal,
                span,
            ),
            Operator::Null => self.deliver_unless(
                Instruction::BranchNull { value, when: false, target: 0 },
                0,
                goal,
                span,
            ),
            Operator::Fst => {
                self.deliver_result(|dst| Instruction::First { dst, value }, 0, goal, span)
            }
            Operator::Snd => {
                self.deliver_result(|dst| Instruction::Second { dst, value }, 0, goal, span)
            }
            Operator::Head => {
                self.deliver_result(|dst| Instruction::Head { dst, value }, 0, goal, span)
            }
            Operator::Tail => {
                self.deliver_result(|dst| Instruction::Tail { dst, value }, 0, goal, span)
            }
            Operator::Output => {
                self.ir.emit(Instruction::Output { value }, span);
                self.ir.change(0);
                self.deliver(value, goal, span);
            }
        }
    }
}
