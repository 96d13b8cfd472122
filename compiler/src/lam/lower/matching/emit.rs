//! Emitting a decision graph, up to one arm's body at a time.

use super::graph::{Node, NodeId};
use super::plan::plan;
use super::progress::Matching;
use super::table::{Case, ROOT};
use crate::ir::branch_unless;
use crate::lam::ast::{Arm, Expr};
use crate::lam::lower::state::Lowering;
use crate::{Comparison, Span};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

/// The branch that is taken if whether `value` meets the case is `when`.
fn branch_on(value: Arg, case: Case, when: bool) -> Instruction {
    match case {
        Case::Form(form) => Instruction::BranchForm { value, form, when, target: 0 },
        Case::Equal(constant) if when => branch_unless(value, Comparison::NotEqual, constant),
        Case::Equal(constant) => branch_unless(value, Comparison::Equal, constant),
    }
}

impl<'a> Lowering<'a> {
    /// Evaluates the value, and makes this the innermost `match`.
    pub(in crate::lam::lower) fn start_match(
        &mut self,
        value: &Expr<'a>,
        arms: &'a [Arm<'a>],
        is_tail: bool,
        span: Span,
    ) {
        // Inside an argument, the register may already hold the parameter's next value.
        let spent_parameter = self.spent_parameter(value).filter(|_| is_tail);
        let value = self.lower_value(value);
        self.ir.trace_change(-1);
        let table = self.flatten(value, arms);
        let (nodes, root) = plan(&table, arms, &self.ir.program.constructors);
        let mut matching = Matching::new(arms, table, nodes, root, self.ir.top(), span);
        matching.spent_parameter = spent_parameter;
        matching.jump(root, &mut self.ir);
        self.matches.try_push(matching);
    }

    /// Emits the innermost `match` up to the next body, and gives that; or else to its end.
    pub(in crate::lam::lower) fn next_arm(&mut self) -> Option<&'a Expr<'a>> {
        let mut matching = self.matches.pop()?;
        let body = self.emit_until_body(&mut matching)?;
        self.matches.try_push(matching);
        Some(body)
    }

    fn emit_until_body(&mut self, matching: &mut Matching<'a>) -> Option<&'a Expr<'a>> {
        loop {
            match matching.enter_next(&mut self.ir)? {
                Node::Test { occurrence, case, yes, no, in_table } => {
                    let value = self.load(matching, occurrence);
                    let when = in_table || !matching.awaits_one(yes);
                    let (taken, next) = if when { (yes, no) } else { (no, yes) };
                    let label = matching.reach(taken, &mut self.ir);
                    self.ir.branch(branch_on(value, case, when), label, &[], matching.span);
                    matching.jump(next, &mut self.ir);
                }
                Node::Fit { row, declined } => {
                    self.bind_in_place(matching, row, declined.is_none());
                    return Some(self.enter_arm(matching, matching.table.rows[row].arm, declined));
                }
                Node::Alternative { row, shared } => {
                    self.pass_to_shared_arm(matching, row);
                    matching.jump(shared, &mut self.ir);
                }
                Node::SharedArm { arm, declined } => {
                    self.bind_shared_arm(matching, arm);
                    return Some(self.enter_arm(matching, arm, declined));
                }
                Node::Declined { next } => {
                    self.ir.trace_change(-1);
                    matching.jump(next, &mut self.ir);
                }
                Node::NoMatch => {
                    let value = self.load(matching, ROOT);
                    self.ir.emit(Instruction::NoMatch { value }, matching.span);
                }
            }
        }
    }

    /// Lowers an arm's guard, and gives its body.
    fn enter_arm(
        &mut self,
        matching: &mut Matching<'a>,
        arm: usize,
        declined: Option<NodeId>,
    ) -> &'a Expr<'a> {
        let arm = &matching.arms[arm];
        if let Some((guard, declined)) = arm.guard.zip(declined) {
            let no = matching.reach(declined, &mut self.ir);
            self.lower_test(guard, no);
        }
        &arm.body
    }
}
