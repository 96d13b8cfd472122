//! How each variable is used.

use super::subexpressions::for_each_subexpression;
use crate::lam::ast::{Expr, ExprKind, Name, Operator, Program};
use crate::{Comparison, interrupt};
use ouro_fallible::{TryPush, try_collect, try_repeat};

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub reads: u32,
    /// For a `let`'s variable or a parameter: whether it is captured, or more is done with
    /// it than to take it apart or compare it.
    pub needs_whole: bool,
    /// Its position in some call that it is an argument of.
    pub passed_at: Option<u32>,
    /// How many functions enclose its binder.
    depth: u32,
}

impl Usage {
    /// That of a parameter which is only passed on.
    pub const PASSED_ON: Usage = Usage { reads: 1, needs_whole: true, passed_at: None, depth: 0 };
}

/// Whether `expr` can do without its operands being built.
fn only_opens_operands(expr: &Expr) -> bool {
    if let ExprKind::Apply { function, arguments: [_] } = expr.kind {
        return matches!(function.as_name(), Some(Name::Operator(Operator::Fst | Operator::Snd)));
    }
    matches!(expr.kind, ExprKind::Compare(Comparison::Equal | Comparison::NotEqual, ..))
}

pub(super) fn find_usage(program: &Program) -> Vec<Usage> {
    let mut usage = try_repeat(Usage::default(), program.variables.len());
    let bodies = program.defs.iter().filter_map(|def| def.body).chain([program.main]);
    let mut waiting = try_collect(bodies.map(|body| (body, 0, false)));
    while let Some((expr, mut depth, is_opened)) = waiting.pop() {
        interrupt::poll();
        let mut matched = None;
        if let Some(Name::Local(id)) = expr.as_name() {
            let usage = &mut usage[id.index()];
            usage.reads += 1;
            usage.needs_whole |= !is_opened || usage.depth != depth;
        } else if let ExprKind::Let { variable, .. } = expr.kind {
            usage[variable.index()].depth = depth;
        } else if let ExprKind::Function(function) = expr.kind {
            depth += 1;
            function.parameters.iter().for_each(|id| usage[id.index()].depth = depth);
        } else if let ExprKind::Match { value, .. } = expr.kind {
            matched = Some(value);
        } else if let ExprKind::Apply { arguments, .. } = expr.kind {
            for (position, argument) in (0..).zip(arguments) {
                if let Some(Name::Local(id)) = argument.as_name() {
                    usage[id.index()].passed_at.get_or_insert(position);
                }
            }
        }
        let opens = only_opens_operands(expr);
        for_each_subexpression(expr, |part, _| {
            let is_matched = matched.is_some_and(|value| std::ptr::eq(value, part));
            waiting.try_push((part, depth, opens || is_matched));
        });
    }
    usage
}
