//! The order in which `def`s are inferred: each group of mutually recursive ones after all it uses.

use crate::lam::ast::{Def, Expr, ExprKind, Name};
use ouro_fallible::{TryPush, try_collect, try_repeat};

/// The strongly connected components of the `def`s, users last, each in source order.
///
/// This is Tarjan's algorithm with its own stack, since a chain of `def`s may be of any length.
pub(super) fn in_dependency_order(defs: &[Def<'_>]) -> Vec<Vec<usize>> {
    const GROUPED: usize = usize::MAX;
    // For a `def` in `open`, the lowest place there that it is known to reach.
    let mut lowest: Vec<Option<usize>> = try_repeat(None, defs.len());
    let mut open = Vec::new();
    let mut groups = Vec::new();
    // The `def`s being searched: each with its place in `open` and the uses yet to follow.
    let mut path: Vec<(usize, usize, Vec<usize>)> = Vec::new();
    for start in 0..defs.len() {
        let mut entering = lowest[start].is_none().then_some(start);
        loop {
            if let Some(def) = entering.take() {
                lowest[def] = Some(open.len());
                path.try_push((def, open.len(), uses(defs[def].body)));
                open.try_push(def);
            }
            let Some(&mut (def, place, ref mut used)) = path.last_mut() else { break };
            match used.last() {
                Some(&next) if lowest[next].is_none() => entering = Some(next),
                Some(&next) => {
                    lowest[def] = lowest[def].min(lowest[next]);
                    used.pop();
                }
                None => {
                    path.pop();
                    if lowest[def] == Some(place) {
                        let mut group = try_collect(open.drain(place..));
                        group.iter().for_each(|&member| lowest[member] = Some(GROUPED));
                        group.sort_unstable();
                        groups.try_push(group);
                    }
                }
            }
        }
    }
    groups
}

/// The `def`s and `extern`s that `body` names.
fn uses(body: Option<&Expr<'_>>) -> Vec<usize> {
    let mut found = Vec::new();
    let mut pending = Vec::from_iter(body);
    while let Some(expr) = pending.pop() {
        match expr.kind {
            ExprKind::Name(Name::Def(def)) => found.try_push(def as usize),
            ExprKind::Name(Name::Local(_) | Name::Operator(_))
            | ExprKind::Integer(_)
            | ExprKind::Boolean(_)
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
            | ExprKind::Pair(a, b) => pending.try_extend([a, b]),
            ExprKind::Arithmetic { first, rest } => {
                pending.try_push(first);
                pending.try_extend(rest.iter().map(|operation| &operation.operand));
            }
            ExprKind::Negate(operand) => pending.try_push(operand),
            ExprKind::List(items) => pending.try_extend(items),
            _ => todo!(),
        }
    }
    found
}
