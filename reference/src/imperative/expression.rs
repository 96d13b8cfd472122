//! Arithmetic and boolean expressions, which take no step.

use ouro_compiler::descend;
use ouro_compiler::imperative::Dialect;
use ouro_compiler::imperative::ast::{Expr, ExprKind, Guard, GuardKind};

use super::Store;
use crate::integer::{Integer, compare};
use crate::outcome::{Fault, Outcome};

impl Store<'_> {
    pub(super) fn aexp(&self, mut expr: &Expr<'_>) -> Result<Integer, Outcome> {
        let limits = self.limits;
        let mut negations = Vec::new();
        let value = loop {
            match expr.kind {
                ExprKind::Negate(operand) => {
                    limits.push(&mut negations, expr.span);
                    expr = operand;
                }
                ExprKind::Integer(number) => break limits.integer(number.to_ibig()),
                ExprKind::Variable(variable) => {
                    let value = self.values.borrow()[variable.index()].clone();
                    break value.ok_or(Fault::Uninitialised.at(expr.span))?;
                }
                ExprKind::Arithmetic { first, rest } => {
                    break descend(|| {
                        rest.iter().try_fold(self.aexp(first)?, |left, link| {
                            let right = self.aexp(&link.operand)?;
                            limits.arithmetic(link.operator, &left, &right, link.span)
                        })
                    })?;
                }
            }
        };
        negations.into_iter().try_rfold(value, |value, span| limits.negate(&value, span))
    }

    pub(super) fn bexp(&self, mut guard: &Guard<'_>) -> Result<bool, Outcome> {
        let mut negated = false;
        let truth = loop {
            match guard.kind {
                GuardKind::Not(operand) => (guard, negated) = (operand, !negated),
                GuardKind::Boolean(truth) => break truth,
                GuardKind::Compare(comparison, left, right) => {
                    break compare(comparison, &*self.aexp(left)?, &*self.aexp(right)?);
                }
                GuardKind::And(operands) => break !self.any_is(false, operands)?,
                GuardKind::Or(operands) => break self.any_is(true, operands)?,
            }
        };
        Ok(truth != negated)
    }

    /// `.while` stops at the first operand that is `decisive`; `.imp` evaluates them all.
    fn any_is(&self, decisive: bool, operands: &[Guard<'_>]) -> Result<bool, Outcome> {
        let mut found = false;
        for operand in operands {
            found |= descend(|| self.bexp(operand))? == decisive;
            if found && self.dialect == Dialect::While {
                break;
            }
        }
        Ok(found)
    }
}
