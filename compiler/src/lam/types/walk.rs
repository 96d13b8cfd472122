//! Visiting every expression without recursion.

use crate::interrupt;
use crate::lam::ast::{Expr, ExprKind};
use ouro_fallible::TryPush;

/// `root` and all the expressions inside it, in no particular order.
pub(super) fn expressions<'a>(root: &'a Expr<'a>) -> impl Iterator<Item = &'a Expr<'a>> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        interrupt::poll();
        let expr = pending.pop()?;
        match expr.kind {
            ExprKind::Name(_)
            | ExprKind::Integer(_)
            | ExprKind::Boolean(_)
            | ExprKind::String(_)
            | ExprKind::Input => {}
            ExprKind::Function(function) => pending.try_push(&function.body),
            ExprKind::Apply { function, arguments } => {
                pending.try_push(function);
                pending.try_extend(arguments);
            }
            ExprKind::If { test, then, otherwise } => pending.try_extend([test, then, otherwise]),
            ExprKind::Let { value: a, body: b, .. }
            | ExprKind::Choice(a, b)
            | ExprKind::Compare(_, a, b)
            | ExprKind::Cons(a, b)
            | ExprKind::Append(a, b)
            | ExprKind::Pair(a, b) => pending.try_extend([a, b]),
            ExprKind::Arithmetic { first, rest } => {
                pending.try_push(first);
                pending.try_extend(rest.iter().map(|operation| &operation.operand));
            }
            ExprKind::Negate(operand) => pending.try_push(operand),
            ExprKind::List(items) | ExprKind::Tuple(items) => pending.try_extend(items),
            ExprKind::Match { value, arms } => {
                pending.try_push(value);
                pending.try_extend(
                    arms.iter().flat_map(|arm| arm.guard.into_iter().chain([&arm.body])),
                );
            }
        }
        Some(expr)
    })
}
