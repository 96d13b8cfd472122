//! Lowering calls and applications.

use super::destination::{CallSite, Context, Destination};
use super::state::{Activation, Lowering};
use crate::lam::ast::{Expr, Name};
use crate::{Span, descend};
use ouro_bytecode::{Arg, Form, Instruction};
use ouro_fallible::{TryPush, try_collect, try_repeat};

/// A function that is called directly, with all its arguments.
#[derive(Clone, Copy)]
struct Callee {
    function: u32,
    /// The closure of a curried function, which takes a step for each argument.
    closure: Option<Arg>,
}

impl<'a> Lowering<'a> {
    pub(super) fn lower_application(
        &mut self,
        function: &Expr<'a>,
        arguments: &'a [Expr<'a>],
        context: Context,
        span: Span,
    ) {
        let name = function.as_name();
        let call_arity = name.and_then(|name| self.arity(name));
        let is_tail_call = self.is_tail_call(function, arguments.len());
        let context = Context { tail_of: context.tail_of.filter(|_| is_tail_call), ..context };
        let site = CallSite { top: self.ir.top(), size: self.ir.size(), context, span };
        let site_for = |taken: usize| if taken == arguments.len() { site } else { site.inner() };

        let (mut applied, mut taken) = (Arg::Register(site.top), 0);
        match (name, call_arity.filter(|&arity| arity <= arguments.len())) {
            (Some(Name::Operator(operator)), Some(arity)) => {
                taken = arity;
                let destination = site_for(taken).context.destination;
                self.lower_operator(operator, &arguments[..taken], destination, span);
            }
            (Some(Name::Constructor(index)), Some(arity @ 1..)) => {
                taken = arity;
                let form = Form::Data(self.constructor(index));
                let destination = site_for(taken).context.destination;
                self.lower_construction(form, &arguments[..taken], destination, span);
            }
            (Some(Name::Def(index)), Some(arity)) => {
                taken = arity;
                self.call_def(index, &arguments[..taken], site_for(taken));
            }
            (Some(Name::Local(_) | Name::Constructor(_)) | None, _)
            | (Some(Name::Def(_) | Name::Operator(_)), None) => {
                match self.lower_known_operand(function) {
                    (closure, Some(known)) if known.arity() <= arguments.len() => {
                        taken = known.arity();
                        let (arguments, site) = (&arguments[..taken], site_for(taken));
                        if !self.try_inline_closure(known, arguments, site) {
                            self.call(
                                Callee { function: known.function, closure: Some(closure) },
                                arguments,
                                site,
                            );
                        }
                    }
                    (closure, _) => applied = closure,
                }
            }
        }
        for argument in &arguments[taken..] {
            taken += 1;
            self.ir.set_top(site.top + u32::from(applied == Arg::Register(site.top)));
            let argument = self.lower_operand(argument);
            self.apply(applied, argument, site_for(taken));
            applied = Arg::Register(site.top);
        }
    }

    fn apply(&mut self, function: Arg, argument: Arg, site: CallSite) {
        if site.reuses_frame() {
            return self.ir.emit(Instruction::TailApply { function, argument }, site.span);
        }
        let (window, held) = (site.top, site.held());
        self.emit_call(|dst| Instruction::Apply { dst, window, function, argument, held }, site);
    }

    fn emit_call(&mut self, call: impl FnOnce(u32) -> Instruction, site: CallSite) {
        self.ir.set_top(site.top);
        let dst = self.result_register(site.context.destination);
        // The frame that an inlined function's tail call keeps is that of the inlined call.
        let own = self.ir.here(site.span);
        let place = site.context.tail_of.and(self.ir.waiting_call()).unwrap_or(own);
        self.ir.move_to(place);
        self.ir.emit(call(dst), place.span);
        self.ir.move_to(own);
        // A tail call in an inlined function leaves the return to that function's own.
        match site.context.tail_of {
            Some(_) => self.ir.assume_size(site.size + 1),
            None => self.ir.trace_size(site.size + 1),
        }
        self.deliver(Arg::Register(dst), site.context.destination, site.span);
    }

    fn call_def(&mut self, index: u32, arguments: &'a [Expr<'a>], site: CallSite) {
        let function = self.indices[index as usize];
        if self.program.defs[index as usize].body.is_none() {
            let arguments =
                try_collect(arguments.iter().map(|argument| self.lower_operand(argument)));
            let (change, arguments) = (1 - arguments.len() as i32, self.ir.list(&arguments));
            self.ir.emit(Instruction::Step, site.span);
            self.ir.set_top(site.top);
            let host = |dst| Instruction::Host { dst, function, arguments };
            self.deliver_result(host, change, site.context.destination, site.span);
        } else if self.enclosing(function, site).is_some()
            || !self.try_inline_def(index, arguments, site)
        {
            self.call(Callee { function, closure: None }, arguments, site);
        }
    }

    /// The activation of `function` that this call is a tail call of, if there is one.
    fn enclosing(&self, function: u32, site: CallSite) -> Option<Activation> {
        let activations = &self.activations[site.context.tail_of?..];
        activations.iter().rfind(|activation| activation.function == function).copied()
    }

    fn call(&mut self, callee: Callee, arguments: &'a [Expr<'a>], site: CallSite) {
        let looping = self.enclosing(callee.function, site);
        if looping.is_none() && !site.reuses_frame() {
            return self.call_in_window(callee, arguments, site);
        }
        let first = looping.map_or(0, |activation| activation.first_parameter);
        let is_written = |index| !looping.is_some_and(|start| start.invariant.contains(index));
        let mut sources = try_collect(callee.closure);
        let mut origins = try_repeat(None, sources.len());
        for (index, argument) in arguments.iter().enumerate() {
            if callee.closure.is_some() && index > 0 {
                self.take_partial_step(site.span);
            }
            // Nothing is evaluated after the last, so all of its branches can write the parameter.
            let parameter = first + sources.len() as u32;
            if looping.is_some()
                && index + 1 == arguments.len()
                && argument.as_name().is_none()
                && !sources.contains(&Arg::Register(parameter))
            {
                let context = Context::not_tail(Destination::Register(parameter));
                descend(|| self.lower_expression(argument, context));
                break;
            }
            let value = self.lower_operand(argument);
            if is_written(index) {
                sources.try_push(value);
                origins.try_push(self.ir.origin(value, site.top));
            }
        }
        self.ir.pass_arguments(first, &mut sources, &origins, site.top, site.span);
        match looping {
            Some(activation) => self.ir.repeat(activation.start, site.span),
            None => self.ir.emit(Instruction::TailCall { function: callee.function }, site.span),
        }
    }

    fn call_in_window(&mut self, callee: Callee, arguments: &'a [Expr<'a>], site: CallSite) {
        let window = site.top;
        let mut next = window + 1;
        if let Some(value) = callee.closure {
            self.ir.emit(Instruction::Move { dst: next, value }, site.span);
            next += 1;
        }
        for (index, argument) in arguments.iter().enumerate() {
            if callee.closure.is_some() && index > 0 {
                self.take_partial_step(site.span);
            }
            self.ir.set_top(next);
            descend(|| {
                self.lower_expression(argument, Context::not_tail(Destination::Register(next)))
            });
            next += 1;
        }
        let (function, held) = (callee.function, site.held());
        self.emit_call(|dst| Instruction::Call { dst, window, function, held }, site);
    }

    /// Before each later argument of a curried function, the model applies it to the one before:
    /// it enters a function, makes the next one, and returns.
    pub(super) fn take_partial_step(&mut self, span: Span) {
        self.ir.emit(Instruction::Step, span);
        [-1, 1, -1].into_iter().for_each(|change| self.ir.trace_change(change));
    }
}
