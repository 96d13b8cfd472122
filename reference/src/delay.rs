//! The delay monad, with the crashes, traces and resumptions that the papers add to it.
//!
//! `bind` only builds a node and every other constructor holds a thunk, so no interpreter
//! recurses on the native stack: [`crate::drive`] keeps the pending continuations in a vector.

use dashu_int::IBig;
use ouro_compiler::Span;

use crate::calls::Transfer;
use crate::datum::Datum;
use crate::outcome::{Fault, Outcome, Printed};

/// The rest of a computation, waiting for an `X`.
pub(crate) type Continuation<'p, X, A> = Box<dyn FnOnce(X) -> Delay<'p, A> + 'p>;

/// The rest of a computation.
pub(crate) type Thunk<'p, A> = Box<dyn FnOnce() -> Delay<'p, A> + 'p>;

/// A computation that gives an `A`, stops early, or goes on for ever.
pub(crate) enum Delay<'p, A> {
    Now(A),
    Stop(Outcome),
    /// A `failed` crash, with its message.
    Fail(Printed, Span),
    /// One step.
    Later(Thunk<'p, A>),
    /// No step: only a return to the trampoline.
    Defer(Thunk<'p, A>),
    Tell(Event, Thunk<'p, A>),
    In(Continuation<'p, IBig, A>),
    Out(Printed, Thunk<'p, A>),
    /// A choice, waiting to hear whether it takes the right side.
    Choose(Continuation<'p, bool, A>),
    Ask(Box<Request<'p>>, Continuation<'p, Datum, A>),
    Bind(Box<Delay<'p, A>>, Continuation<'p, A, A>),
}

/// What a computation adds to its trace, or tells for the sake of backtraces.
pub(crate) enum Event {
    /// The size of the stack or heap.
    Size(u64),
    /// The last size plus this.
    Change(i64),
    /// The store as it is now.
    Store,
    /// No entry: another function runs now.
    Transfer(Transfer),
}

/// A call of an `extern` function.
pub(crate) struct Request<'p> {
    pub name: &'p str,
    pub arguments: Vec<Printed>,
    pub span: Span,
}

impl<'p, A> Delay<'p, A> {
    /// Runs `self`, then `rest` on its result.
    pub fn bind(self, rest: impl FnOnce(A) -> Self + 'p) -> Self {
        Delay::Bind(Box::new(self), Box::new(rest))
    }
}

pub(crate) fn now<'p, A>(result: A) -> Delay<'p, A> {
    Delay::Now(result)
}

pub(crate) fn crash<'p, A>(fault: Fault, span: Span) -> Delay<'p, A> {
    Delay::Stop(fault.at(span))
}

pub(crate) fn later<'p, A>(rest: impl FnOnce() -> Delay<'p, A> + 'p) -> Delay<'p, A> {
    Delay::Later(Box::new(rest))
}

pub(crate) fn defer<'p, A>(rest: impl FnOnce() -> Delay<'p, A> + 'p) -> Delay<'p, A> {
    Delay::Defer(Box::new(rest))
}

pub(crate) fn tell<'p, A>(event: Event, rest: impl FnOnce() -> Delay<'p, A> + 'p) -> Delay<'p, A> {
    Delay::Tell(event, Box::new(rest))
}

pub(crate) fn input<'p, A>(rest: impl FnOnce(IBig) -> Delay<'p, A> + 'p) -> Delay<'p, A> {
    Delay::In(Box::new(rest))
}

pub(crate) fn output<'p, A>(
    printed: Printed,
    rest: impl FnOnce() -> Delay<'p, A> + 'p,
) -> Delay<'p, A> {
    Delay::Out(printed, Box::new(rest))
}

/// Goes on with `left` or with `right`.
pub(crate) fn choose<'p, T: 'p, A>(
    left: T,
    right: T,
    rest: impl FnOnce(T) -> Delay<'p, A> + 'p,
) -> Delay<'p, A> {
    Delay::Choose(Box::new(move |take_right| rest(if take_right { right } else { left })))
}

/// Goes on with a result that takes no step to compute, or stops as it did.
pub(crate) fn attempt<'p, T, A>(
    result: Result<T, Outcome>,
    rest: impl FnOnce(T) -> Delay<'p, A>,
) -> Delay<'p, A> {
    result.map_or_else(Delay::Stop, rest)
}
