//! Deciding which functions are small enough to inline.

use super::state::{Inlining, Lowering, Parameters};
use super::subexpressions::for_each_subexpression;
use crate::descend;
use crate::lam::ast::{Expr, ExprKind, Name, Pattern, PatternKind};
use crate::lam::tail_calls::TailCalls;

/// The most expressions in a body that is inlined, counting those inlined into it.
pub(super) const MAX_INLINED_SIZE: u32 = 56;
/// A string counts as an expression for each so many bytes, since every copy looks it up.
const BYTES_PER_SIZE: usize = 64;

/// The running measure of one body.
#[derive(Default)]
struct Cost {
    def: Option<u32>,
    /// Its expressions, with those of the `def`s inlined into it.
    size: u32,
    /// If it calls itself in tail position, the parameters that every such call passes on as they are.
    invariant: Option<Parameters>,
}

/// Takes a pattern's parts from `room`, unless there are too many.
fn count_parts(pattern: &Pattern, room: &mut usize) -> Option<()> {
    *room = room.checked_sub(1)?;
    match pattern.kind {
        PatternKind::Cons(parts) => parts.iter().try_for_each(|part| count_parts(part, room)),
        PatternKind::Tuple(parts) | PatternKind::Constructor(_, parts) => {
            parts.iter().try_for_each(|part| count_parts(part, room))
        }
        PatternKind::String(text) => {
            *room = room.checked_sub(text.len() / BYTES_PER_SIZE)?;
            Some(())
        }
        PatternKind::Wildcard
        | PatternKind::Variable(_)
        | PatternKind::Integer { .. }
        | PatternKind::Boolean(_)
        | PatternKind::Nil => Some(()),
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn decide_inlining(&mut self, def: u32) -> Inlining {
        let index = def as usize;
        match (self.inliner.decisions[index], self.program.defs[index].body) {
            (Inlining::Unknown, Some(body)) => {
                self.inliner.decisions[index] = Inlining::Pending;
                let mut cost = Cost { def: Some(def), ..Cost::default() };
                let fits = descend(|| self.measure(body, true, &mut cost)).is_some();
                let inlined = fits && self.inliner.decisions[index] == Inlining::Pending;
                let Cost { size, invariant, .. } = cost;
                self.inliner.decisions[index] =
                    if inlined { Inlining::Inline { size, invariant } } else { Inlining::Never };
            }
            // A `def` met again while it is measured is recursive. Keeping it as a function
            // breaks the cycle, so that inlining ends.
            (Inlining::Unknown | Inlining::Pending, _) => {
                self.inliner.decisions[index] = Inlining::Never
            }
            (Inlining::Never | Inlining::Inline { .. }, _) => {}
        }
        self.inliner.decisions[index]
    }

    /// The size of a closure's body, if that can be inlined.
    pub(super) fn measure_closure(&mut self, body: &Expr<'a>) -> Option<u32> {
        let mut cost = Cost::default();
        self.measure(body, true, &mut cost).map(|()| cost.size)
    }

    /// Adds up a body's size. It fails on a large one, and on one that holds a function, whose
    /// code would be copied and whose closures would then no longer compare as one state.
    fn measure(&mut self, expr: &Expr<'a>, tail: bool, cost: &mut Cost) -> Option<()> {
        cost.size += 1;
        if cost.size > MAX_INLINED_SIZE {
            return None;
        }
        let (mut function, mut given) = (expr, [].as_slice());
        if let ExprKind::Apply { function: applied, arguments } = expr.kind {
            (function, given) = (applied, arguments);
        } else if let ExprKind::Function(_) = expr.kind {
            return None;
        } else if let ExprKind::String(text) = expr.kind {
            cost.size += (text.len() / BYTES_PER_SIZE) as u32;
        } else if let ExprKind::Match { arms, .. } = expr.kind {
            // A part of a pattern makes about half the code that an expression does.
            let mut room = 2 * MAX_INLINED_SIZE as usize;
            let mut patterns = arms.iter().flat_map(|arm| arm.patterns);
            patterns.try_for_each(|pattern| count_parts(pattern, &mut room))?;
            cost.size += MAX_INLINED_SIZE - room as u32 / 2;
        }
        let arity = function.as_name().and_then(|name| self.arity(name));
        // An inlined tail application would need two places: its own, in case it crashes, and
        // that of the call which waits for it.
        let applies = given.len() > arity.unwrap_or(0);
        if given.len() < arity.unwrap_or(0)
            || (applies && tail && self.is_tail_call(function, given.len()))
        {
            return None;
        }
        let mut fits = true;
        for_each_subexpression(expr, |part, is_result| {
            if fits && !(arity.is_some() && std::ptr::eq(part, function)) {
                fits = descend(|| self.measure(part, tail && is_result, cost)).is_some();
            }
        });
        if fits && let Some(Name::Def(callee)) = function.as_name() {
            self.measure_call(callee, given, tail && !applies, cost);
        }
        (fits && cost.size <= MAX_INLINED_SIZE).then_some(())
    }

    fn measure_call(&mut self, callee: u32, arguments: &[Expr], tail: bool, cost: &mut Cost) {
        if Some(callee) == cost.def && tail && self.tail_calls != TailCalls::None {
            let pairs = self.program.defs[callee as usize].parameters.iter().zip(arguments);
            let passed_on =
                pairs.map(|(&id, argument)| argument.as_name() == Some(Name::Local(id)));
            cost.invariant = Some(cost.invariant.unwrap_or(Parameters::ALL).keeping(passed_on));
        } else if let Inlining::Inline { size, .. } = self.decide_inlining(callee) {
            cost.size += size;
        }
    }
}
