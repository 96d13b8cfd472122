//! `.while` and `.imp` to the intermediate form. Each variable is a register.

use super::ast::{
    Block, Expr, ExprKind, Guard, GuardKind, Program, Statement, StatementKind, VarId,
};
use super::dialect::Dialect;
use crate::interrupt;
use crate::ir::{self, Builder, Label};
use crate::{Comparison, descend};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::{TryPush, try_repeat};

pub(crate) fn lower(ir: Builder, program: Program, dialect: Dialect) -> Builder {
    let is_set = try_repeat(dialect == Dialect::While, program.names.len());
    let mut lowering = Lowering { ir, dialect, is_set, newly_set: Vec::new() };
    lowering.block(program.body);
    let end = program.body.last().map(|last| last.span).unwrap_or_default();
    lowering.ir.emit(Instruction::Return { value: Arg::Nil }, end);
    lowering.ir
}

struct Lowering {
    ir: Builder,
    dialect: Dialect,
    /// The variables that are surely set here, whose reads need no check.
    is_set: Vec<bool>,
    newly_set: Vec<VarId>,
}

impl Lowering {
    fn block(&mut self, block: Block) {
        descend(|| block.iter().for_each(|statement| self.statement(statement)));
    }

    /// Lowers code that may not run, and forgets what it sets.
    fn conditionally(&mut self, lower: impl FnOnce(&mut Self)) {
        let mark = self.newly_set.len();
        lower(self);
        self.newly_set.drain(mark..).for_each(|variable| self.is_set[variable.index()] = false);
    }

    fn mark_set(&mut self, variable: VarId) {
        if !std::mem::replace(&mut self.is_set[variable.index()], true) {
            self.newly_set.try_push(variable);
        }
    }

    fn step_in_while(&mut self, span: crate::Span) {
        if self.dialect == Dialect::While {
            self.ir.emit(Instruction::Step, span);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        interrupt::poll();
        let span = statement.span;
        match statement.kind {
            StatementKind::Skip => {}
            StatementKind::Assign(variable, value) => {
                self.step_in_while(span);
                let value = self.evaluate(value, variable.0);
                self.ir.emit(Instruction::Move { dst: variable.0, value }, span);
                self.mark_set(variable);
            }
            StatementKind::Input(variable) => {
                self.ir.emit(Instruction::Input { dst: variable.0 }, span);
                self.mark_set(variable);
            }
            StatementKind::Output(value) => {
                let value = self.evaluate(value, self.ir.top());
                self.ir.emit(Instruction::Output { value }, span);
            }
            StatementKind::If { .. } | StatementKind::Choice(..) => {
                self.conditionally(|this| this.alternatives(statement))
            }
            StatementKind::While { guard, body } => {
                self.step_in_while(guard.span);
                let (start, end) = (self.ir.start_loop(guard.span), self.ir.label());
                self.enter_if(guard, true, end);
                self.conditionally(|this| this.block(body));
                self.ir.repeat(start, guard.span);
                self.ir.place(end);
            }
            StatementKind::Repeat { body, guard } => {
                let (entrance, end) = (self.ir.label(), self.ir.label());
                let start = self.ir.start_loop_entered_at(entrance, guard.span);
                self.conditionally(|this| this.enter_if(guard, false, end));
                self.ir.place(entrance);
                self.conditionally(|this| this.block(body));
                self.ir.repeat(start, guard.span);
                self.ir.place(end);
            }
        }
    }

    /// A chain of `if`s and choices, each the whole `else` of the one before.
    fn alternatives(&mut self, mut statement: &Statement) {
        let end = self.ir.label();
        loop {
            let other = self.ir.label();
            let (first, second) = match statement.kind {
                StatementKind::If { guard, then, otherwise } => {
                    self.step_in_while(guard.span);
                    self.enter_if(guard, true, other);
                    (then, otherwise)
                }
                StatementKind::Choice(left, right) => {
                    self.ir.branch(Instruction::Choose { target: 0 }, other, &[], statement.span);
                    (left, right)
                }
                StatementKind::Skip
                | StatementKind::Assign(..)
                | StatementKind::Input(_)
                | StatementKind::Output(_)
                | StatementKind::While { .. }
                | StatementKind::Repeat { .. } => break self.statement(statement),
            };
            self.conditionally(|this| this.block(first));
            if !second.is_empty() {
                self.ir.jump(end);
            }
            self.ir.place(other);
            match second {
                [only] => statement = only,
                _ => break self.block(second),
            }
        }
        self.ir.place(end);
    }

    /// Goes on if the guard is `wanted`, and else jumps to `otherwise`.
    fn enter_if(&mut self, mut guard: &Guard, mut wanted: bool, otherwise: Label) {
        while let GuardKind::Not(inner) = guard.kind {
            (guard, wanted) = (inner, !wanted);
        }
        let top = self.ir.top();
        match guard.kind {
            GuardKind::Not(_) => {}
            GuardKind::Boolean(truth) if truth == wanted => {}
            GuardKind::Boolean(_) => self.ir.jump(otherwise),
            GuardKind::Compare(comparison, left, right) => {
                let left = self.operand(left);
                let mut branch = ir::branch_unless(left, comparison, self.operand(right));
                if let (Instruction::Branch { test, .. }, false) = (&mut branch, wanted) {
                    *test = test.negated();
                }
                self.ir.branch(branch, otherwise, &[], guard.span);
            }
            GuardKind::And(operands) => {
                descend(|| self.connective(operands, true, wanted, otherwise))
            }
            GuardKind::Or(operands) => {
                descend(|| self.connective(operands, false, wanted, otherwise))
            }
        }
        self.ir.set_top(top);
    }

    /// `&&` or `||`, which is `neutral` when all its operands are.
    fn connective(&mut self, operands: &[Guard], neutral: bool, wanted: bool, otherwise: Label) {
        let Some((last, others)) = operands.split_last() else { return };
        if self.dialect == Dialect::Imp
            && !operands[1..].iter().all(|later| self.cannot_fail(later))
        {
            let all_neutral = self.ir.top();
            self.ir.set_top(all_neutral + 1);
            self.ir.emit(Instruction::Move { dst: all_neutral, value: Arg::Int(1) }, last.span);
            for operand in operands {
                let next = self.ir.label();
                self.enter_if(operand, !neutral, next);
                self.ir
                    .emit(Instruction::Move { dst: all_neutral, value: Arg::Int(0) }, operand.span);
                self.ir.place(next);
            }
            let expected = Arg::Int((wanted == neutral).into());
            let branch = ir::branch_unless(Arg::Register(all_neutral), Comparison::Equal, expected);
            return self.ir.branch(branch, otherwise, &[], last.span);
        }
        let entered = self.ir.label();
        for operand in others {
            self.enter_if(operand, neutral, if wanted == neutral { otherwise } else { entered });
        }
        self.enter_if(last, wanted, otherwise);
        self.ir.place(entered);
    }

    /// Whether leaving the guard out could go unnoticed.
    fn cannot_fail(&self, guard: &Guard) -> bool {
        let is_plain = |expr: &Expr| match expr.kind {
            ExprKind::Variable(variable) => self.is_set[variable.index()],
            ExprKind::Integer(_) => true,
            ExprKind::Negate(_) | ExprKind::Arithmetic { .. } => false,
        };
        match guard.kind {
            GuardKind::Compare(_, left, right) => is_plain(left) && is_plain(right),
            GuardKind::Boolean(_) | GuardKind::Not(_) | GuardKind::And(_) | GuardKind::Or(_) => {
                false
            }
        }
    }

    /// Evaluates to a constant, or to a register that later expressions do not overwrite.
    fn operand(&mut self, expr: &Expr) -> Arg {
        let temporary = self.ir.top();
        let value = self.evaluate(expr, temporary);
        self.ir.set_top(temporary + u32::from(value == Arg::Register(temporary)));
        value
    }

    /// Gives where the value is. If it must be computed, the last instruction writes it to `dst`.
    fn evaluate(&mut self, expr: &Expr, dst: u32) -> Arg {
        let top = self.ir.top();
        match expr.kind {
            ExprKind::Integer(integer) => return self.ir.integer(integer),
            ExprKind::Variable(variable) => {
                if !self.is_set[variable.index()] {
                    self.ir
                        .emit(Instruction::Require { value: Arg::Register(variable.0) }, expr.span);
                    self.mark_set(variable);
                }
                return Arg::Register(variable.0);
            }
            ExprKind::Negate(mut inner) => {
                let mut negations = 1;
                while let ExprKind::Negate(deeper) = inner.kind {
                    (inner, negations) = (deeper, negations + 1);
                }
                let value = descend(|| self.evaluate(inner, top));
                return self.ir.negate(value, negations, dst, expr.span, |_| {});
            }
            ExprKind::Arithmetic { first, rest } => {
                let mut left = descend(|| self.operand(first));
                for (index, link) in rest.iter().enumerate() {
                    let right = descend(|| self.operand(&link.operand));
                    let dst = if index + 1 == rest.len() { dst } else { top };
                    self.ir.emit(ir::arithmetic(dst, left, link.operator, right), link.span);
                    left = Arg::Register(dst);
                    self.ir.set_top(top + 1);
                }
            }
        }
        self.ir.set_top(top);
        Arg::Register(dst)
    }
}
