//! `.lam`, after Danielsson's *Total Definitional Interpreters for Looping Programs*.

pub(crate) mod compiler;
pub(crate) mod definitional;
pub(crate) mod instrumented;
mod listing;
pub(crate) mod machine;
mod pattern;
mod term;
mod translate;

use ouro_compiler::Span;
use ouro_compiler::lam::TailCalls;

use crate::calls::{FunctionName, Transfer};
use crate::delay::{Delay, Event, Request, attempt, later};
use crate::limits::Limits;
use crate::outcome::Printed;
use term::{Lambda, TermId, Value};

pub(crate) use term::Terms;

type Env = crate::value::Env<Lambda>;
type Computation<'p> = Delay<'p, Value>;

impl Lambda {
    /// The environment in which the body of the closure over `env` runs.
    fn enter(&self, limits: &Limits<'_>, env: &Env, argument: Value) -> Env {
        if self.recursive {
            env.with(limits, Value::Closure(self.clone(), env.clone())).with(limits, argument)
        } else {
            env.with(limits, argument)
        }
    }
}

/// What the driver is told of a call of `function` at `span`.
fn call_of(function: FunctionName, span: Span, is_tail_call: bool) -> Event {
    Event::Transfer(match is_tail_call {
        true => Transfer::TailCall(function),
        false => Transfer::Call(function, span),
    })
}

impl<'p> Terms<'p> {
    /// Whether a call of a `def` in tail position is a tail call.
    fn has_tail_calls(&self) -> bool {
        self.limits.settings.tail_calls != TailCalls::None
    }

    /// Whether an application in tail position is a tail application.
    fn has_tail_application(&self, of_rec: bool) -> bool {
        match self.limits.settings.tail_calls {
            TailCalls::None => false,
            TailCalls::Named => of_rec,
            TailCalls::All => true,
        }
    }

    /// One step, then the host's answer to a call of the `extern` numbered `def`.
    fn ask_host(
        &'p self,
        def: usize,
        arguments: Vec<Value>,
        span: Span,
        rest: impl FnOnce(Value) -> Computation<'p> + 'p,
    ) -> Computation<'p> {
        later(move || {
            self.limits.expect(2 * arguments.len() * size_of::<Printed>());
            let printed = arguments.iter().map(|argument| argument.print(self.limits));
            attempt(printed.collect(), |arguments| {
                let request = Box::new(Request { name: &self.defs[def].name, arguments, span });
                Delay::Ask(request, Box::new(|datum| rest(Value::from_datum(self.limits, datum))))
            })
        })
    }

    /// Evaluates `terms` from the left, adds their values to `values` and gives them to `rest`.
    fn each(
        &'p self,
        terms: &'p [TermId],
        evaluate: impl Fn(TermId) -> Computation<'p> + 'p,
        values: Env,
        rest: impl FnOnce(Env) -> Computation<'p> + 'p,
    ) -> Computation<'p> {
        match terms {
            [] => rest(values),
            [first, others @ ..] => evaluate(*first).bind(move |value| {
                self.each(others, evaluate, values.with(self.limits, value), rest)
            }),
        }
    }
}
