//! Lowering arithmetic, lists, strings and the predefined operators.

use super::destination::{Context, Destination};
use super::state::Lowering;
use super::value::Value;
use crate::lam::ast::{Expr, ExprKind, Operation, Operator};
use crate::{Span, descend, ir};
use ouro_bytecode::{Arg, Form, Instruction};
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
        let last = if let ExprKind::List(listed) = expr.kind {
            listed.iter().for_each(|item| add(self, item, expr.span));
            self.ir.trace_change(1);
            Arg::Nil
        } else {
            self.lower_operand(expr)
        };
        self.join(
            &items,
            last,
            |dst, left, right| Instruction::Cons { dst, left, right },
            destination,
        );
    }

    /// A chain of `++`.
    pub(super) fn lower_append(&mut self, mut expr: &Expr<'a>, destination: Destination) {
        let mut items = Vec::new();
        while let ExprKind::Append(left, right) = expr.kind {
            let top = self.ir.top();
            items.try_push((self.lower_operand(left), top, expr.span));
            expr = right;
        }
        let last = self.lower_operand(expr);
        self.join(
            &items,
            last,
            |dst, left, right| Instruction::Append { dst, left, right },
            destination,
        );
    }

    /// Joins from the right. Each item comes with the first register that was free before it.
    fn join(
        &mut self,
        items: &[(Arg, u32, Span)],
        mut right: Arg,
        operation: fn(u32, Arg, Arg) -> Instruction,
        destination: Destination,
    ) {
        for (index, &(left, top, span)) in items.iter().enumerate().rev() {
            let destination = if index == 0 { destination } else { Destination::Register(top) };
            self.ir.set_top(top);
            self.deliver_result(|dst| operation(dst, left, right), -1, destination, span);
            right = Arg::Register(top);
        }
    }

    pub(super) fn lower_operator(
        &mut self,
        operator: Operator,
        operands: &[Expr<'a>],
        destination: Destination,
        span: Span,
    ) {
        let operand = &operands[0];
        if let (Operator::Not, Destination::Condition(test)) = (operator, destination)
            && let Some(test) = test.negated()
        {
            return descend(|| {
                self.lower_expression(operand, Context::not_tail(Destination::Condition(test)))
            });
        }
        let top = self.ir.top();
        let value = if let Operator::Fst | Operator::Snd = operator {
            let pair = self.lower_value(operand);
            if let Value::Parts(Form::Pair, parts) = pair {
                let part = self.build(parts[usize::from(operator == Operator::Snd)], span);
                self.ir.trace_change(0);
                return self.deliver(part, destination, span);
            }
            self.build(pair, span)
        } else {
            self.lower_operand(operand)
        };
        let right = operands.get(1).map_or(Arg::Nil, |second| self.lower_operand(second));
        self.ir.set_top(top);
        let dst = self.result_register(destination);
        let instruction = match operator {
            Operator::Not => {
                let branch = Instruction::BranchBool { value, when: true, target: 0 };
                return self.deliver_unless(branch, 0, destination, span);
            }
            Operator::Null => {
                let branch = Instruction::BranchNull { value, when: false, target: 0 };
                return self.deliver_unless(branch, 0, destination, span);
            }
            Operator::Output => {
                self.ir.emit(Instruction::Output { value }, span);
                self.ir.trace_change(0);
                return self.deliver(value, destination, span);
            }
            Operator::Fail => return self.ir.emit(Instruction::Fail { value }, span),
            Operator::Fst => Instruction::First { dst, value },
            Operator::Snd => Instruction::Second { dst, value },
            Operator::Head => Instruction::Head { dst, value },
            Operator::Tail => Instruction::Tail { dst, value },
            Operator::Concat => Instruction::Concat { dst, value },
            Operator::Show => Instruction::Show { dst, value },
            Operator::Explode => Instruction::Explode { dst, value },
            Operator::Implode => Instruction::Implode { dst, value },
            Operator::Compare => Instruction::Order { dst, left: value, right },
        };
        self.deliver_result(|_| instruction, 1 - operands.len() as i32, destination, span);
    }
}
