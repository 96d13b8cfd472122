//! Lowering arithmetic, lists and the predefined operators.

use super::destination::{Context, Destination};
use super::state::Lowering;
use crate::lam::ast::{Expr, ExprKind, Operation, Operator};
use crate::{Span, descend, ir};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

impl<'a> Lowering<'a> {
    /// Negates `operand`, which may itself start with any number of minus signs.
    pub(super) fn lower_negation(
        &mut self,
        mut operand: &Expr<'a>,
        destination: Destination,
        span: Span,
    ) {
        let (top, mut negations) = (self.ir.top(), 1);
        while let ExprKind::Negate(deeper) = operand.kind {
            (operand, negations) = (deeper, negations + 1);
        }
        let value = self.lower_operand(operand);
        self.ir.set_top(top);
        let dst = self.result_register(destination);
        let value = self.ir.negate(value, negations, dst, span, |ir| ir.trace_change(0));
        self.deliver(value, destination, span);
    }

    pub(super) fn lower_arithmetic(
        &mut self,
        first: &Expr<'a>,
        rest: &[Operation<'a>],
        destination: Destination,
    ) {
        let top = self.ir.top();
        let mut left = self.lower_operand(first);
        for (index, link) in rest.iter().enumerate() {
            let right = self.lower_operand(&link.operand);
            let destination =
                if index + 1 == rest.len() { destination } else { Destination::Register(top) };
            self.ir.set_top(top);
            self.deliver_result(
                |dst| ir::arithmetic(dst, left, link.operator, right),
                -1,
                destination,
                link.span,
            );
            left = Arg::Register(top);
            self.ir.set_top(top + 1);
        }
    }

    /// A chain of `::`, or a list in brackets: every item is evaluated before any is joined.
    pub(super) fn lower_list(&mut self, mut expr: &Expr<'a>, destination: Destination) {
        let mut items: Vec<(Arg, u32, Span)> = Vec::new();
        let mut add = |this: &mut Self, item, span| {
            let top = this.ir.top();
            items.try_push((this.lower_operand(item), top, span));
        };
        while let ExprKind::Cons(head, tail) = expr.kind {
            add(self, head, expr.span);
            expr = tail;
        }
        let mut right = if let ExprKind::List(listed) = expr.kind {
            listed.iter().for_each(|item| add(self, item, expr.span));
            self.ir.trace_change(1);
            Arg::Nil
        } else {
            self.lower_operand(expr)
        };
        for (index, &(left, top, span)) in items.iter().enumerate().rev() {
            let destination = if index == 0 { destination } else { Destination::Register(top) };
            self.ir.set_top(top);
            self.deliver_result(
                |dst| Instruction::Cons { dst, left, right },
                -1,
                destination,
                span,
            );
            right = Arg::Register(top);
        }
    }

    pub(super) fn lower_operator(
        &mut self,
        operator: Operator,
        operand: &Expr<'a>,
        destination: Destination,
        span: Span,
    ) {
        if let (Operator::Not, Destination::Condition(test)) = (operator, destination)
            && let Some(test) = test.negated()
        {
            return descend(|| {
                self.lower_expression(operand, Context::not_tail(Destination::Condition(test)))
            });
        }
        let top = self.ir.top();
        let value = self.lower_operand(operand);
        self.ir.set_top(top);
        match operator {
            Operator::Not => self.deliver_unless(
                Instruction::BranchBool { value, when: true, target: 0 },
                0,
                destination,
                span,
            ),
            Operator::Null => self.deliver_unless(
                Instruction::BranchNull { value, when: false, target: 0 },
                0,
                destination,
                span,
            ),
            Operator::Fst => {
                self.deliver_result(|dst| Instruction::First { dst, value }, 0, destination, span)
            }
            Operator::Snd => {
                self.deliver_result(|dst| Instruction::Second { dst, value }, 0, destination, span)
            }
            Operator::Head => {
                self.deliver_result(|dst| Instruction::Head { dst, value }, 0, destination, span)
            }
            Operator::Tail => {
                self.deliver_result(|dst| Instruction::Tail { dst, value }, 0, destination, span)
            }
            Operator::Output => {
                self.ir.emit(Instruction::Output { value }, span);
                self.ir.trace_change(0);
                self.deliver(value, destination, span);
            }
            _ => todo!(),
        }
    }
}
