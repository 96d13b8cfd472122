//! Handlers that run several operations for one dispatch.
//!
//! Fusing changes only which handler an operation has: the fused one runs the operations that are
//! expected to follow as well. Each of those keeps its own handler, so code can still be entered or
//! left between any two.

use super::kinds::operation;
use super::{Context, Flow, Handler, Kind, Op, Operation, Registers, leave};
use crate::memory::Word;
use std::marker::PhantomData;

/// The handler of an operation under the threaded dispatcher.
pub(super) unsafe fn jumping<O: Operation>(
    ip: *const Op,
    fp: *mut Word,
    acc: Word,
    meter: i64,
    base: i64,
    cx: *mut Context,
) {
    let mut r = Registers { ip, fp, acc, meter, base, cx };
    // SAFETY: `bind` gave this handler to an operation of its kind, which leaves `ip` at another.
    unsafe {
        match O::execute(&mut r) {
            Flow::Expected | Flow::Elsewhere => {
                ((*r.ip).handler)(r.ip, r.fp, r.acc, r.meter, r.base, cx)
            }
            Flow::Leave => leave(r.ip, r.fp, r.acc, r.meter, r.base, cx),
        }
    }
}

struct Then<First, Second>(PhantomData<(First, Second)>);

impl<First: Operation, Second: Operation> Operation for Then<First, Second> {
    #[inline(always)]
    unsafe fn execute(r: &mut Registers) -> Flow {
        // SAFETY: the handler was chosen because the expected operation is a `Second`.
        unsafe {
            match First::execute(r) {
                Flow::Expected => Second::execute(r),
                other => other,
            }
        }
    }
}

/// Returns a handler if the kinds start with one from each list in turn.
macro_rules! fuse {
    ($kinds:ident: [$($kind:ident)*] $($later:tt)*) => {
        fuse!(@each $kinds, 0, [$($kind)*], (), ($($later)*))
    };
    (@each $kinds:ident, $index:expr, [$($kind:ident)*], $chosen:tt, $later:tt) => {
        match $kinds[$index] {
            $(Kind::$kind => fuse!(@next $kinds, $index + 1, $chosen, $kind, $later),)*
            _ => {}
        }
    };
    (@next $kinds:ident, $index:expr, ($($chosen:ident)*), $kind:ident, ()) => {
        return jumping::<fuse!(@type $($chosen)* $kind)>
    };
    (@next $kinds:ident, $index:expr, ($($chosen:ident)*), $kind:ident, ($next:tt $($later:tt)*)) => {
        fuse!(@each $kinds, $index, $next, ($($chosen)* $kind), ($($later)*))
    };
    (@type $last:ident) => { operation::$last };
    (@type $first:ident $($rest:ident)+) => { Then<operation::$first, fuse!(@type $($rest)+)> };
}

/// The handler for the longest run that starts with these kinds.
pub(super) fn handler(kinds: [Kind; 4]) -> Handler {
    fuse!(kinds: [MoveR AddRR AddRK AddAK] [AddRR AddRK AddAK WithinR WithinA Call Jump ReturnA]);
    kinds[0].threaded_handler()
}
