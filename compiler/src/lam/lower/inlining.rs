//! Replacing calls of small `def`s with their bodies. The steps and the trace stay as they are.

use super::calls::CallSite;
use super::destination::{Context, Destination};
use super::state::{Activation, Inlining, Lowering, Variable};
use super::subexpressions::for_each_subexpression;
use crate::descend;
use crate::ir::Place;
use crate::lam::ast::{Expr, ExprKind, Name, Pattern, PatternKind};
use crate::lam::tail_calls::TailCalls;
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

/// The most expressions in a body that is inlined, counting those inlined into it.
const MAX_INLINED_SIZE: u32 = 56;
/// A string counts as an expression for each so many bytes, since every copy looks it up.
const BYTES_PER_SIZE: usize = 64;

/// The running measure of one `def`'s body.
struct Cost {
    def: u32,
    /// Its expressions, with those of the `def`s inlined into it.
    size: u32,
    /// Whether it calls itself in tail position.
    loops: bool,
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
                let mut cost = Cost { def, size: 0, loops: false };
                let fits = descend(|| self.measure(body, true, &mut cost)).is_some();
                let inlined = fits && self.inliner.decisions[index] == Inlining::Pending;
                let Cost { size, loops, .. } = cost;
                self.inliner.decisions[index] =
                    if inlined { Inlining::Inline { size, loops } } else { Inlining::Never };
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

    /// Adds up a body's size. It fails on a large one, and on one that holds a function, whose
    /// code would be copied and whose closures would then no longer compare as one state.
    fn measure(&mut self, expr: &Expr<'a>, tail: bool, cost: &mut Cost) -> Option<()> {
        cost.size += 1;
        if cost.size > MAX_INLINED_SIZE {
            return None;
        }
        let (mut function, mut given) = (expr, 0);
        if let ExprKind::Apply { function: applied, arguments } = expr.kind {
            (function, given) = (applied, arguments.len());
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
        let applies = given > arity.unwrap_or(0);
        if given < arity.unwrap_or(0) || (applies && tail && self.tail_calls == TailCalls::All) {
            return None;
        }
        let mut fits = true;
        for_each_subexpression(expr, |part, is_result| {
            if fits && !(arity.is_some() && std::ptr::eq(part, function)) {
                fits = descend(|| self.measure(part, tail && is_result, cost)).is_some();
            }
        });
        if fits && let Some(Name::Def(callee)) = function.as_name() {
            self.measure_call(callee, tail && !applies, cost);
        }
        (fits && cost.size <= MAX_INLINED_SIZE).then_some(())
    }

    fn measure_call(&mut self, callee: u32, tail: bool, cost: &mut Cost) {
        if callee == cost.def && tail && self.tail_calls != TailCalls::None {
            cost.loops = true;
        } else if let Inlining::Inline { size, .. } = self.decide_inlining(callee) {
            cost.size += size;
        }
    }

    /// Lowers a call as the callee's body, if that is worthwhile.
    pub(super) fn try_inline(
        &mut self,
        index: u32,
        arguments: &'a [Expr<'a>],
        site: CallSite,
    ) -> bool {
        // `main` runs once.
        if self.activations.is_empty() || self.inliner.budget < MAX_INLINED_SIZE {
            return false;
        }
        let def = self.program.defs[index as usize];
        let (Inlining::Inline { size, loops }, Some(body)) =
            (self.decide_inlining(index), def.body)
        else {
            return false;
        };
        self.inliner.budget -= size;

        let mut values = Vec::new();
        for (&parameter, argument) in def.parameters.iter().zip(arguments) {
            if !loops {
                values.try_push(self.lower_binding(parameter, argument));
                continue;
            }
            // A loop overwrites its parameters, so they must be its own.
            let (dst, value) = (self.ir.top(), self.lower_operand(argument));
            self.ir.emit(Instruction::Move { dst, value }, site.span);
            self.ir.set_top(dst + 1);
            let binding = self.ir.bind(Arg::Register(dst));
            values.try_push(Variable { binding, known: None, parts: None });
        }
        for (parameter, value) in def.parameters.iter().zip(values) {
            self.variables[parameter.index()] = value;
        }
        self.ir.emit(Instruction::Step, site.span);

        let (function, call) = (self.indices[index as usize], self.ir.here(site.span));
        let is_tail_call = site.context.tail_of.is_some();
        let caller = if is_tail_call { self.ir.waiting_call() } else { Some(call) };
        self.ir.enter_inlined(function, caller);
        let (own, start) = (self.activations.len(), self.ir.start_loop(body.span));
        self.activations.try_push(Activation { function, start, first_parameter: site.top });
        self.ir.trace_size(site.held());
        if is_tail_call {
            descend(|| self.lower_expression(body, site.context));
        } else {
            self.lower_returning(body, own, site, call);
        }
        self.ir.move_to(call);
        self.activations.pop();
        true
    }

    /// Lowers an inlined body, and then the model's return from it.
    fn lower_returning(&mut self, body: &Expr<'a>, activation: usize, site: CallSite, call: Place) {
        let mut lower_to = |destination| {
            let context = Context { destination, tail_of: Some(activation) };
            descend(|| self.lower_expression(body, context));
        };
        let destination = site.context.destination;
        match destination {
            Destination::Condition(test) if let Some(test) = test.before_return(call) => {
                lower_to(Destination::Condition(test));
            }
            Destination::Register(_) | Destination::Fields { .. } => {
                lower_to(destination);
                self.ir.trace_change(-1);
            }
            Destination::Condition(_) | Destination::Return => {
                lower_to(Destination::Register(site.top));
                self.ir.trace_change(-1);
                self.ir.move_to(call);
                self.deliver(Arg::Register(site.top), destination, site.span);
            }
        }
    }
}
