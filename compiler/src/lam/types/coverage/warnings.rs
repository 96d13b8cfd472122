//! The warnings about every `match` in a program.

use super::example;
use super::search::coverage;
use crate::lam::ast::{Arm, Expr, ExprKind, Program};
use crate::lam::types::walk::expressions;
use crate::{Diagnostic, DiagnosticKind, Span};
use ouro_fallible::{TryPush, try_to_owned};

/// The work that the `match`es of any program may share.
const BASE_WORK: usize = 1 << 21;
/// What each byte of a pattern adds to that, so one hard `match` does not starve the next.
const WORK_PER_BYTE: usize = 32;
/// The most for one `match`, which bounds memory.
const MAX_WORK: usize = 1 << 26;

/// A warning for each `match` that misses a case and for each arm that no value reaches, in source
/// order. The program must have a type.
///
/// Any guard may fail, and every constructor is taken to have values. A `match` that is too hard to
/// settle gets a warning that says so.
pub fn match_warnings(program: &Program<'_>) -> Vec<Diagnostic> {
    let bodies = program.defs.iter().filter(|def| !def.in_prelude).filter_map(|def| def.body);
    let mut warnings = Vec::new();
    let mut budget = BASE_WORK;
    for expr in bodies.chain([program.main]).flat_map(expressions) {
        if let ExprKind::Match { value, arms } = expr.kind {
            let bytes = arms.iter().map(patterns_of).map(|span| (span.end - span.start) as usize);
            budget = MAX_WORK.min(budget.saturating_add(WORK_PER_BYTE.saturating_mul(bytes.sum())));
            warn(program, place_of(expr, value, arms), arms, &mut budget, &mut warnings);
        }
    }
    warnings.sort_unstable_by_key(|warning| warning.span.start);
    warnings
}

fn warn<'a>(
    program: &Program<'a>,
    (subject, span): (&str, Span),
    arms: &'a [Arm<'a>],
    budget: &mut usize,
    warnings: &mut Vec<Diagnostic>,
) {
    let mut add = |span, message: &str, hint: &str| {
        let warning = Diagnostic::new(DiagnosticKind::Type, span, try_to_owned(message));
        warnings.try_push(warning.with_hint(try_to_owned(hint)));
    };
    let coverage = coverage(program, arms, budget);
    if let Some(heads) = &coverage.missed {
        let message =
            format!("{subject} misses a case, such as `{}`", example::show(program, heads));
        let hint = if arms.iter().any(|arm| arm.guard.is_some()) {
            "a value that no arm takes is a `no-match` crash, and any guard counts as one that may fail"
        } else {
            "a value that fits no pattern is a `no-match` crash"
        };
        add(span, &message, hint);
    } else if coverage.unreachable.is_none() {
        let message = format!("{subject} has too many cases to check");
        add(span, &message, "it may miss one, or have an arm that is never reached; split it up");
    }
    for arm in coverage.unreachable.into_iter().flatten() {
        let hint = "the arms before it take every value that it fits; an inner `match` takes all the arms after it, unless it is in brackets";
        add(patterns_of(&arms[arm]), "this arm is never reached", hint);
    }
}

/// What a warning about a whole `match` calls it, and points at. A lone pattern may be a `let`'s or
/// a parameter, with no `match` in the text.
fn place_of(whole: &Expr<'_>, value: &Expr<'_>, arms: &[Arm<'_>]) -> (&'static str, Span) {
    match arms {
        [Arm { patterns: [pattern], .. }] => ("this pattern", pattern.span),
        _ => ("this `match`", whole.span.to(value.span)),
    }
}

fn patterns_of(arm: &Arm<'_>) -> Span {
    arm.patterns[0].span.to(arm.patterns[arm.patterns.len() - 1].span)
}
