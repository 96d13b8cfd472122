//! `.while` and `.imp`: their store and expressions, and an interpreter for each paper's commands.
//!
//! The papers pass the store from command to command. Here one store is updated in place, so
//! that it can be shown wherever a run stops.

pub(crate) mod big_step;
mod expression;
pub(crate) mod imp;
pub(crate) mod small_step;

use std::cell::RefCell;

use hashbrown::HashMap;
use ouro_compiler::imperative::Dialect;
use ouro_compiler::imperative::ast::{Block, Expr, Guard, Program, Statement, VarId};
use ouro_fallible::{TryGrow, TryPush, try_collect, try_repeat};

use crate::delay::{Delay, Event, attempt, defer, input, later, now, output, tell};
use crate::integer::Integer;
use crate::limits::Limits;
use crate::outcome::Printed;

/// Big integers with this many digits in all are always shown.
const SHORT_STORE_BYTES: usize = 1 << 20;

type Computation<'p> = Delay<'p, ()>;

/// The variables of a running `.while` or `.imp` program.
pub struct Store<'p> {
    limits: &'p Limits<'p>,
    dialect: Dialect,
    /// Each name with its place in `values`, sorted.
    names: Vec<(&'p str, usize)>,
    values: RefCell<Vec<Option<Integer>>>,
}

impl<'p> Store<'p> {
    /// The variables that are shown, sorted by name. Any number of them can share a huge integer,
    /// so big integers become `…` once the texts are too long to keep or to wait for.
    pub fn printed(&self) -> Vec<(String, Printed)> {
        let (values, mut bytes) = (self.values.borrow(), 0);
        let print = |&(name, place): &(&str, usize)| {
            let value = values[place].as_ref()?;
            self.limits.expect(name.len() + 2 * Limits::PER_ALLOCATION);
            if i64::try_from(&**value).is_ok() {
                return Some((name.to_owned(), self.limits.print_integer(value)));
            }
            let is_too_much = bytes > SHORT_STORE_BYTES
                && (bytes > self.limits.settings.max_memory / 4 || self.limits.poll().is_err());
            let printed =
                if is_too_much { Printed::left_out() } else { self.limits.print_integer(value) };
            bytes += printed.text.len();
            Some((name.to_owned(), printed))
        };
        let mut printed = Vec::new();
        printed.try_grow(self.names.len()).extend(self.names.iter().filter_map(print));
        printed
    }

    pub(crate) fn new(limits: &'p Limits<'p>, dialect: Dialect, program: &Program<'p>) -> Self {
        let unset = (dialect == Dialect::While).then(|| limits.integer(0.into()));
        let mut values = try_repeat(unset, program.names.len());
        let mut places = HashMap::new();
        places.try_grow(values.len() + limits.settings.presets.len());
        places.extend(program.names.iter().copied().zip(0..));
        for (name, number) in &limits.settings.presets {
            let place = *places.entry(name.as_str()).or_insert_with(|| {
                values.try_push(None);
                values.len() - 1
            });
            values[place] = Some(limits.integer(number.clone()));
        }
        let mut names = try_collect(places);
        names.sort_unstable();
        Store { limits, dialect, names, values: RefCell::new(values) }
    }

    fn update(&self, variable: VarId, value: Integer) -> Computation<'p> {
        self.values.borrow_mut()[variable.index()] = Some(value);
        now(())
    }

    fn assign(&self, variable: VarId, expr: &Expr<'_>) -> Computation<'p> {
        attempt(self.aexp(expr), |value| self.update(variable, value))
    }

    fn input(&'p self, variable: VarId) -> Computation<'p> {
        input(move |number| self.update(variable, self.limits.integer(number)))
    }

    fn output(&self, expr: &Expr<'_>) -> Computation<'p> {
        attempt(self.aexp(expr), |value| output(self.limits.print_integer(&value), || now(())))
    }

    fn test(
        &self,
        guard: &Guard<'_>,
        rest: impl FnOnce(bool) -> Computation<'p>,
    ) -> Computation<'p> {
        attempt(self.bexp(guard), rest)
    }

    /// Runs the statements of `block` one after another, each by `eval`.
    fn sequence(
        &'p self,
        block: Block<'p>,
        eval: fn(&'p Self, &'p Statement<'p>) -> Computation<'p>,
    ) -> Computation<'p> {
        defer(move || match block {
            [] => now(()),
            [last] => eval(self, last),
            [first, rest @ ..] => eval(self, first).bind(move |()| self.sequence(rest, eval)),
        })
    }
}

/// One step, which adds the store to the trace.
fn delay<'p>(rest: impl FnOnce() -> Computation<'p> + 'p) -> Computation<'p> {
    later(|| tell(Event::Store, rest))
}

/// Ends the trace of a program that finishes with its final store.
pub(crate) fn finish(computation: Computation<'_>) -> Computation<'_> {
    computation.bind(|()| tell(Event::Store, || now(())))
}
