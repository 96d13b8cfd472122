//! Lowering comparisons. `==` on a value that is in parts compares the parts.

use super::destination::Destination;
use super::state::Lowering;
use super::value::Value;
use crate::ir::{self, Label};
use crate::lam::ast::Expr;
use crate::{Comparison, Span};
use ouro_bytecode::{Arg, Instruction};

impl<'a> Lowering<'a> {
    pub(super) fn lower_comparison(
        &mut self,
        comparison: Comparison,
        operands: [&Expr<'a>; 2],
        destination: Destination,
        span: Span,
    ) {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let [left, right] = operands.map(|operand| match is_equality {
            true => self.lower_value(operand),
            false => Value::Whole(self.lower_operand(operand)),
        });
        if let (Value::Whole(left), Value::Whole(right)) = (left, right) {
            let branch = ir::branch_unless(left, comparison, right);
            return self.deliver_unless(branch, -1, destination, span);
        }
        let different = self.ir.label();
        self.branch_if_different(left, right, different, span);
        self.deliver_either(comparison == Comparison::Equal, different, -1, destination, span);
    }

    fn branch_if_different(&mut self, left: Value, right: Value, different: Label, span: Span) {
        match (left, right) {
            (Value::Whole(left), Value::Whole(right)) => {
                let branch = ir::branch_unless(left, Comparison::Equal, right);
                self.ir.branch(branch, different, &[], span);
            }
            (Value::Parts(form, lefts), Value::Parts(other, rights)) if form == other => {
                for (&left, &right) in lefts.iter().zip(rights) {
                    self.branch_if_different(left, right, different, span);
                }
            }
            (Value::Parts(..), Value::Parts(..)) => self.ir.jump(different),
            (Value::Whole(value), Value::Parts(form, parts))
            | (Value::Parts(form, parts), Value::Whole(value)) => {
                let branch = Instruction::BranchForm { value, form, when: false, target: 0 };
                self.ir.branch(branch, different, &[], span);
                let dst = self.ir.top();
                self.ir.set_top(dst + 1);
                for (index, &part) in (0..).zip(parts) {
                    self.ir.emit(ir::field(dst, value, form, index), span);
                    let field = Value::Whole(Arg::Register(dst));
                    self.branch_if_different(field, part, different, span);
                }
                self.ir.set_top(dst);
            }
        }
    }
}
