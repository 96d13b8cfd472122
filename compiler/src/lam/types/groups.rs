//! The order in which `def`s are inferred: each group of mutually recursive ones after all it uses.

use super::walk::expressions;
use crate::lam::ast::{Def, Expr, Name};
use ouro_fallible::{TryPush, try_collect, try_repeat};

/// The strongly connected components of the `def`s, users last, each in source order. The
/// prelude's come first, so that none of them meets a budget that the program has spent.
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
    for start in (0..defs.len()).filter(|&def| defs[def].in_prelude).chain(0..defs.len()) {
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
    let names = body.into_iter().flat_map(expressions).filter_map(Expr::as_name);
    try_collect(names.filter_map(|name| match name {
        Name::Def(def) => Some(def as usize),
        Name::Local(_) | Name::Constructor(_) | Name::Operator(_) => None,
    }))
}
