//! Replacing calls of small functions with their bodies. The steps and the trace stay as they are.

use super::destination::{CallSite, Context, Destination};
use super::measuring::MAX_INLINED_SIZE;
use super::state::{Activation, Inlining, KnownFunction, Lowering, Parameters};
use crate::descend;
use crate::ir::Place;
use crate::lam::ast::{Expr, ExprKind, Name, VarId};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

/// A closure is inlined within at most this many other copies.
const MAX_CLOSURE_DEPTH: usize = 3;

/// A function that is about to be inlined.
struct Copied<'e, 'a> {
    function: u32,
    parameters: &'a [VarId],
    body: &'e Expr<'a>,
    size: u32,
    /// If it loops, the parameters that never change.
    invariant: Option<Parameters>,
    is_curried: bool,
}

impl<'a> Lowering<'a> {
    /// A copy within a copy of the same function would rebind the outer one's variables.
    fn may_inline(&self, function: u32) -> bool {
        self.inliner.budget >= MAX_INLINED_SIZE && !self.inliner.open.contains(&function)
    }

    /// Lowers a call as the `def`'s body, if that is worthwhile.
    pub(super) fn try_inline_def(
        &mut self,
        index: u32,
        arguments: &'a [Expr<'a>],
        site: CallSite,
    ) -> bool {
        let (def, function) = (self.program.defs[index as usize], self.indices[index as usize]);
        // `main` runs once, so it gains only from a loop that learns which function it calls.
        let runs_once = self.activations.is_empty();
        if !self.may_inline(function)
            || (runs_once && !arguments.iter().any(|argument| self.is_known_function(argument)))
        {
            return false;
        }
        let (Inlining::Inline { size, invariant }, Some(body)) =
            (self.decide_inlining(index), def.body)
        else {
            return false;
        };
        if runs_once && invariant.is_none() {
            return false;
        }
        let parameters = def.parameters;
        self.inline(
            Copied { function, parameters, body, size, invariant, is_curried: false },
            arguments,
            site,
        );
        true
    }

    fn is_known_function(&self, expr: &Expr) -> bool {
        if let Some(Name::Local(id)) = expr.as_name() {
            return self.variables[id.index()].known.is_some();
        }
        let arity = expr.as_name().and_then(|name| self.arity(name));
        matches!(expr.kind, ExprKind::Function(_)) || arity > Some(0)
    }

    /// Lowers an application as the closure's body, if that is worthwhile. What the closure has
    /// captured is still in scope wherever it is known.
    pub(super) fn try_inline_closure(
        &mut self,
        known: KnownFunction<'a>,
        arguments: &'a [Expr<'a>],
        site: CallSite,
    ) -> bool {
        let KnownFunction { function, source } = known;
        if source.rec.is_some()
            || self.activations.is_empty()
            || self.inliner.open.len() > MAX_CLOSURE_DEPTH
            || !self.may_inline(function)
        {
            return false;
        }
        let (parameters, body) = (source.parameters, &source.body);
        let Some(size) = self.measure_closure(body) else { return false };
        self.inline(
            Copied { function, parameters, body, size, invariant: None, is_curried: true },
            arguments,
            site,
        );
        true
    }

    fn inline(&mut self, callee: Copied<'_, 'a>, arguments: &'a [Expr<'a>], site: CallSite) {
        let Copied { function, body, .. } = callee;
        self.inliner.budget -= callee.size;
        let first_parameter = self.bind_arguments(&callee, arguments, site);
        self.ir.emit(Instruction::Step, site.span);

        let (call, is_tail_call) = (self.ir.here(site.span), site.context.tail_of.is_some());
        let caller = if is_tail_call { self.ir.waiting_call() } else { Some(call) };
        self.ir.enter_inlined(function, caller);
        let (own, start) = (self.activations.len(), self.ir.start_loop(body.span));
        let invariant = callee.invariant.unwrap_or_default();
        self.activations.try_push(Activation { function, start, first_parameter, invariant });
        self.inliner.open.try_push(function);
        self.ir.trace_size(site.held());
        if is_tail_call {
            descend(|| self.lower_expression(body, site.context));
        } else {
            self.lower_returning(body, own, site, call);
        }
        self.ir.move_to(call);
        self.inliner.open.pop();
        self.activations.pop();
    }

    /// Evaluates the arguments, and gives the register of the first parameter that a loop changes.
    fn bind_arguments(
        &mut self,
        callee: &Copied<'_, 'a>,
        arguments: &'a [Expr<'a>],
        site: CallSite,
    ) -> u32 {
        let changes =
            |position| callee.invariant.is_some_and(|invariant| !invariant.contains(position));
        let (mut values, mut registers) = (Vec::new(), Vec::new());
        for (position, (&parameter, argument)) in
            callee.parameters.iter().zip(arguments).enumerate()
        {
            if callee.is_curried && position > 0 {
                self.take_partial_step(site.span);
            }
            if changes(position) {
                // A loop overwrites it, so it needs a register of its own.
                let (dst, value) = (self.ir.top(), self.lower_operand(argument));
                self.ir.emit(Instruction::Move { dst, value }, site.span);
                self.ir.set_top(dst + 1);
                registers.try_push(Arg::Register(dst));
                values.try_push(None);
            } else {
                values.try_push(Some(self.lower_binding(parameter, argument)));
            }
        }
        // Those registers must be consecutive, so they move above any that came between them.
        let mut first = self.ir.top();
        for &register in registers.iter().rev() {
            first -= u32::from(register == Arg::Register(first - 1));
        }
        self.ir.move_all(first, &mut registers, site.span);
        self.ir.set_top(first);
        for (position, (parameter, value)) in callee.parameters.iter().zip(values).enumerate() {
            self.variables[parameter.index()] = value.unwrap_or_else(|| {
                let register = self.ir.top();
                self.ir.set_top(register + 1);
                self.parameter(register, position)
            });
        }
        first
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
