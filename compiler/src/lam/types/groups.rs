//! The order in which `def`s are inferred: each group of mutually recursive ones after all it uses.

use crate::lam::ast::{Def, Expr, ExprKind, Name};
use ouro_bytecode::room::{Put, filled, gather};

/// The strongly connected components of the `def`s, users last, each in source order.
///
/// This is Tarjan's algorithm with its own stack, since a chain of `def`s may be of any length.
pub(super) fn in_dependency_order(defs: &[Def<'_>]) -> Vec<Vec<usize>> {
    const GROUPED: usize = usize::MAX;
    // For a `def` in `open`, the lowest place there that it is known to reach.
    let mut lowest: Vec<Option<usize>> = filled(None, defs.len());
    let mut open = Vec::new();
    let mut groups = Vec::new();
    // The `def`s being searched: each with its place in `open` and the uses yet to follow.
    let mut path: Vec<(usize, usize, Vec<usize>)> = Vec::new();
    for start in 0..defs.len() {
        let mut entering = lowest[start].is_none().then_some(start);
        loop {
            if let Some(def) = entering.take() {
                lowest[def] = Some(open.len());
                path.put((def, open.len(), uses(defs[def].body)));
                open.put(def);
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
                        let mut group = gather(open.drain(place..));
                        group.iter().for_each(|&member| lowest[member] = Some(GROUPED));
                        group.sort_unstable();
                        groups.put(group);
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
            ExprKind::Name(Name::Def(def)) => found.put(def as usize),
            ExprKind::Name(_) | ExprKind::Integer(_) | ExprKind::Boolean(_) | ExprKind::Input => {}
            ExprKind::Function(function) => pending.put(&function.body),
            ExprKind::Apply { function, arguments } => {
                pending.put(function);
                pending.put_all(arguments);
            }
            ExprKind::If { test, then, otherwise } => pending.put_all([test, then, otherwise]),
            ExprKind::Let { value: a, body: b, .. }
            | ExprKind::Choice(a, b)
            | ExprKind::Compare(_, a, b)
            | ExprKind::Cons(a, b)
            | ExprKind::Pair(a, b) => pending.put_all([a, b]),
            ExprKind::Arithmetic { first, rest } => {
                pending.put(first);
                pending.put_all(rest.iter().map(|operation| &operation.operand));
            }
            ExprKind::Negate(operand) => pending.put(operand),
            ExprKind::List(items) => pending.put_all(items),
        }
    }
    found
}
