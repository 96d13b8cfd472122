//! `.lam`, after Danielsson's *Total Definitional Interpreters for Looping Programs*.

pub(crate) mod compiler;
pub(crate) mod definitional;
pub(crate) mod instrumented;
mod listing;
pub(crate) mod machine;
mod term;

use ouro_compiler::Span;
use ouro_compiler::lam::TailCalls;

use crate::delay::{Delay, Request, attempt, later};
use crate::limits::Limits;
use term::{Lambda, TermId};

pub(crate) use term::Terms;

type Value<'p> = crate::value::Value<'p, Lambda>;
type Env<'p> = crate::value::Env<'p, Lambda>;
type Computation<'p> = Delay<'p, Value<'p>>;

impl Lambda {
    /// The environment in which the body of the closure over `env` runs.
    fn enter<'p>(self, limits: &'p Limits<'p>, env: &Env<'p>, argument: Value<'p>) -> Env<'p> {
        if self.recursive {
            env.with(limits, Value::Closure(self, env.clone())).with(limits, argument)
        } else {
            env.with(limits, argument)
        }
    }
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
        arguments: Vec<Value<'p>>,
        span: Span,
        rest: impl FnOnce(Value<'p>) -> Computation<'p> + 'p,
    ) -> Computation<'p> {
        later(move || {
            let printed = arguments.iter().map(|argument| argument.print(self.limits));
            attempt(printed.collect(), |arguments| {
                let request = Box::new(Request { name: self.defs[def].name, arguments, span });
                Delay::Ask(request, Box::new(|datum| rest(Value::from_datum(self.limits, datum))))
            })
        })
    }

    /// Evaluates `terms` from the left, adds their values to `values` and gives them to `rest`.
    fn each(
        &'p self,
        terms: &'p [TermId],
        evaluate: impl Fn(TermId) -> Computation<'p> + 'p,
        values: Env<'p>,
        rest: impl FnOnce(Env<'p>) -> Computation<'p> + 'p,
    ) -> Computation<'p> {
        match terms {
            [] => rest(values),
            [first, others @ ..] => evaluate(*first).bind(move |value| {
                self.each(others, evaluate, values.with(self.limits, value), rest)
            }),
        }
    }
}
