//! The expressions directly inside an expression.

use crate::lam::ast::{Expr, ExprKind};

/// Visits each, and tells whether its value is that of the whole.
pub(super) fn for_each_subexpression<'a>(
    expr: &Expr<'a>,
    mut visit: impl FnMut(&'a Expr<'a>, bool),
) {
    match expr.kind {
        ExprKind::Integer(_)
        | ExprKind::Boolean(_)
        | ExprKind::String(_)
        | ExprKind::Input
        | ExprKind::Name(_) => {}
        ExprKind::Function(function) => visit(&function.body, false),
        ExprKind::Apply { function, arguments } => {
            visit(function, false);
            arguments.iter().for_each(|argument| visit(argument, false));
        }
        ExprKind::Let { value, body, .. } => {
            visit(value, false);
            visit(body, true);
        }
        ExprKind::If { test, then, otherwise } => {
            visit(test, false);
            visit(then, true);
            visit(otherwise, true);
        }
        ExprKind::Choice(left, right) => {
            visit(left, true);
            visit(right, true);
        }
        ExprKind::Compare(_, left, right)
        | ExprKind::Cons(left, right)
        | ExprKind::Pair(left, right)
        | ExprKind::Append(left, right) => {
            visit(left, false);
            visit(right, false);
        }
        ExprKind::Arithmetic { first, rest } => {
            visit(first, false);
            rest.iter().for_each(|link| visit(&link.operand, false));
        }
        ExprKind::Negate(operand) => visit(operand, false),
        ExprKind::List(items) | ExprKind::Tuple(items) => {
            items.iter().for_each(|item| visit(item, false));
        }
        ExprKind::Match { value, arms } => {
            visit(value, false);
            for arm in arms {
                arm.guard.into_iter().for_each(|guard| visit(guard, false));
                visit(&arm.body, true);
            }
        }
    }
}
