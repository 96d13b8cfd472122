//! Recursion that is safe on any native stack of 256 KiB.
//!
//! The thread's bounds say nothing about a coroutine's stack, so they are never consulted. The
//! outermost [`descend`] takes a small allowance below the place where it stands, and recursion
//! past that goes on in segments that are mapped for it.

use ouro_fallible as fallible;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// How much of the caller's stack recursion may use.
const ALLOWANCE: usize = 64 << 10;
/// The most that runs between one [`descend`] and the next, in an unoptimised build.
const RED_ZONE: usize = 96 << 10;
const SEGMENT: usize = 4 << 20;
/// From this size on, a source takes far longer to compile than a segment takes to map.
const LARGE_SOURCE: usize = 32 << 10;

/// The addresses at which another level of recursion may start. Stacks grow downwards.
#[derive(Clone, Copy)]
struct Region {
    floor: usize,
    bytes: usize,
}

thread_local! {
    /// Empty whenever no [`descend`] is running, so nothing carries over to another stack.
    static REGION: Cell<Region> = const { Cell::new(Region { floor: 0, bytes: 0 }) };
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    (&raw const marker).addr()
}

/// Runs one level of a recursive pass, on a new stack segment if the allowance is spent.
///
/// It needs no setting up. If the system has no memory for a segment, it unwinds to the enclosing
/// [`catch`](fallible::catch).
#[inline]
pub fn descend<T>(level: impl FnOnce() -> T) -> T {
    let region = REGION.get();
    if stack_address().wrapping_sub(region.floor) < region.bytes {
        return level();
    }
    in_new_region(region.bytes != 0, level)
}

/// Runs a whole pass over a source of so many bytes. A large one starts on a segment: a long list
/// at the very edge of the allowance would otherwise map one for each of its items.
pub(crate) fn with_stack_for<T>(source_bytes: usize, pass: impl FnOnce() -> T) -> T {
    if source_bytes >= LARGE_SOURCE && REGION.get().bytes <= ALLOWANCE {
        return in_new_region(true, pass);
    }
    descend(pass)
}

#[cold]
#[inline(never)]
fn in_new_region<T>(needs_segment: bool, work: impl FnOnce() -> T) -> T {
    let (mut work, mut result) = (Some(work), None);
    let run = &mut || result = work.take().map(|work| work());
    if needs_segment {
        on_new_segment(run);
    } else {
        within(ALLOWANCE, run);
    }
    result.expect("the work ran, or else unwound")
}

/// Runs `work` with the next `bytes` of the current stack as its region.
fn within(bytes: usize, work: &mut dyn FnMut()) {
    struct Restore(Region);
    impl Drop for Restore {
        fn drop(&mut self) {
            REGION.set(self.0);
        }
    }
    let _outer =
        Restore(REGION.replace(Region { floor: stack_address().saturating_sub(bytes), bytes }));
    work();
}

fn on_new_segment(work: &mut dyn FnMut()) {
    // `stacker` panics if it cannot map a segment with its guard pages, so ask first.
    if memmap2::MmapMut::map_anon(SEGMENT + RED_ZONE).is_err() {
        fallible::unwind(SEGMENT);
    }
    let mut is_mapped = false;
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        stacker::grow(SEGMENT, || {
            is_mapped = true;
            within(SEGMENT - RED_ZONE, work);
        });
    }));
    match outcome {
        Ok(()) => {}
        Err(cause) if is_mapped => resume_unwind(cause),
        // Another thread took the memory in between.
        Err(_) => fallible::unwind(SEGMENT),
    }
}
