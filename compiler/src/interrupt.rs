//! Stopping a compilation from another thread.
//!
//! Every loop whose length grows with the source calls [`poll`]. An interrupt unwinds from there to
//! [`interruptible`], as running out of memory does, and drops what was built.

use ouro_fallible as fallible;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The work was interrupted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupted;

thread_local! {
    /// Whether [`FLAG`] holds one. It has no destructor, which makes it the quicker to read.
    static IS_WATCHING: Cell<bool> = const { Cell::new(false) };
    static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Does `work`, in which this crate's passes stop soon after `flag` is set. Under
/// `panic = "abort"` nothing can unwind, and the flag is read only before and after the work.
///
/// # Errors
/// The flag was set, before or during the work. It is then cleared.
pub fn interruptible<T>(
    flag: &Arc<AtomicBool>,
    work: impl FnOnce() -> T,
) -> Result<T, Interrupted> {
    let take_interrupt = || flag.swap(false, Ordering::Relaxed);
    if take_interrupt() {
        return Err(Interrupted);
    }
    let outer = watch(Some(Arc::clone(flag)));
    let outcome = catch_unwind(AssertUnwindSafe(work));
    watch(outer);
    match outcome {
        Err(cause) if !cause.is::<Interrupted>() => resume_unwind(cause),
        outcome => {
            let is_interrupted = take_interrupt();
            outcome.ok().filter(|_| !is_interrupted).ok_or(Interrupted)
        }
    }
}

/// Makes `flag` the one that [`poll`] reads, and gives the one before it.
fn watch(flag: Option<Arc<AtomicBool>>) -> Option<Arc<AtomicBool>> {
    IS_WATCHING.set(flag.is_some() && cfg!(panic = "unwind"));
    // A thread that is ending has no locals left, and goes without.
    FLAG.try_with(|current| current.replace(flag)).ok().flatten()
}

/// Leaves the enclosing [`interruptible`], if there is one and its flag is set.
#[inline]
pub(crate) fn poll() {
    if IS_WATCHING.get() {
        unwind_if_set();
    }
}

#[cold]
#[inline(never)]
fn unwind_if_set() {
    /// Unwinding allocates a little, and aborts if it cannot.
    const UNWINDING_BYTES: usize = 2048;
    let is_set = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
    if FLAG.try_with(|flag| flag.borrow().as_ref().is_some_and(is_set)) == Ok(true) {
        fallible::require(UNWINDING_BYTES);
        resume_unwind(Box::new(Interrupted));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::imperative::{self, Dialect};
    use crate::ir::Builder;
    use crate::lam::{self, TailCalls};
    use crate::{TypeSystem, alloc, secd, source};
    use bumpalo::Bump;

    /// The flag is set once the work has begun, so only a poll inside `phase` can stop it.
    #[track_caller]
    fn assert_stops<T>(phase: impl FnOnce() -> T) {
        let (flag, mut finished) = (Arc::new(AtomicBool::new(false)), false);
        let outcome = interruptible(&flag, || {
            flag.store(true, Ordering::Relaxed);
            phase();
            finished = true;
        });
        assert_eq!((outcome, finished), (Err(Interrupted), false));
        assert!(!flag.load(Ordering::Relaxed) && !IS_WATCHING.get());
    }

    #[test]
    fn every_phase_stops() {
        let (arena, builder) = (&Bump::new(), || Builder::new(Default::default()));
        assert_stops(|| source::decode(b"1"));
        assert_stops(|| source::decode(b"\xFF\xFE1\0"));

        let program = lam::parse(arena, "1").unwrap();
        assert_stops(|| lam::parse(arena, "1"));
        assert_stops(|| lam::infer(&program, TypeSystem::Simple));
        assert_stops(|| lam::lower(builder(), arena, program, TailCalls::Named));
        let lowered = lam::lower(builder(), arena, program, TailCalls::Named);
        assert_stops(|| lowered.finish());

        let program = secd::parse(arena, "ldc 1").unwrap();
        assert_stops(|| secd::parse(arena, "ldc 1"));
        assert_stops(|| secd::check(&program));
        assert_stops(|| secd::lower(builder(), program));

        let program = imperative::parse(arena, "skip").unwrap();
        assert_stops(|| imperative::parse(arena, "skip"));
        assert_stops(|| imperative::uninitialised_reads(&program, "skip", &[]));
        assert_stops(|| imperative::lower(builder(), program, Dialect::Imp));

        let program = alloc::parse(arena, "allocate").unwrap();
        assert_stops(|| alloc::parse(arena, "allocate"));
        assert_stops(|| alloc::lower(builder(), program));
    }
}
