//! Threaded code: the fast paths, and nothing else.
//!
//! An operation either does all of its work or none of it. On anything unusual (a big integer, a
//! crash, a full nursery, low fuel) it *leaves*, and the stepper runs the instruction it came from.
//! So handlers call nothing, need no native frame, and never decide what a program means. Keep
//! closures and iterators out of them: one that is not inlined can turn the jump to the next
//! handler into a call, which `tools/check-handlers` looks for.
//!
//! Every handler is unsafe for the same reason: it trusts that its operands were made by the
//! linker from verified code, and that the registers describe a machine running that code.

mod arithmetic;
mod calls;
mod control;
mod data;
#[cfg(tail_calls)]
mod fusion;
mod kinds;
mod registers;

pub(crate) use arithmetic::{Binary, ByReciprocal, WithConstant};
pub(crate) use calls::{Application, CallSite, Calling, Saturation};
pub(crate) use control::{Difference, Interval, Payment, Returning, TwoWay};
pub(crate) use data::{CellParts, ClosureParts, FieldOf};
pub(crate) use kinds::Kind;
#[cfg(feature = "checked")]
pub(crate) use registers::Bounds;
pub(crate) use registers::{Context, Registers, Slot};

use crate::memory::Word;
use std::mem::MaybeUninit;

/// How one handler gets to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dispatch {
    /// Each handler jumps to the next, and neighbours are fused.
    #[cfg(tail_calls)]
    Threaded,
    /// A loop calls each handler.
    Portable,
}

impl Dispatch {
    /// The dispatchers that this build has, fastest first.
    pub const AVAILABLE: &[Dispatch] = &[
        #[cfg(tail_calls)]
        Dispatch::Threaded,
        Dispatch::Portable,
    ];
}

/// The hot state travels in the six argument registers.
type Handler = unsafe fn(*const Op, *mut Word, Word, i64, i64, *mut Context);

/// One operation: its handler and its operands. The last word is the target, if it has one.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Op {
    handler: Handler,
    operands: MaybeUninit<[u64; 3]>,
    target: MaybeUninit<*const Op>,
}

const _: () = assert!(size_of::<Op>() == 40);

impl Op {
    /// An operation that leaves, until [`bind`] gives it its handler.
    pub fn new<T: Copy>(operands: T) -> Op {
        const { assert!(size_of::<T>() <= 32 && align_of::<T>() <= 8) };
        let mut op = Op {
            handler: returning::<control::Leave>,
            operands: MaybeUninit::zeroed(),
            target: MaybeUninit::zeroed(),
        };
        // SAFETY: the four words after the handler have the size and alignment for a `T`.
        unsafe { (&raw mut op).byte_add(size_of::<Handler>()).cast::<T>().write(operands) };
        op
    }

    pub fn set_target(&mut self, target: *const Op) {
        self.target = MaybeUninit::new(target);
    }

    /// # Safety
    ///
    /// `op` must have been made from a `T`, or from a `repr(C)` type that starts with one.
    #[inline(always)]
    pub unsafe fn operands<'a, T>(op: *const Op) -> &'a T {
        // SAFETY: `new` put it there, and code never changes once linked.
        unsafe { &*op.byte_add(size_of::<Handler>()).cast() }
    }
}

/// What follows an operation. In each case `ip` is already where it belongs.
enum Flow {
    /// The operation that the linker expects, which a fused handler runs without a dispatch.
    Expected,
    /// The target of a branch.
    Taken,
    /// An operation that the running program picked: a closure's first, or a return address.
    Computed,
    /// The stepper, on this operation's instruction.
    Leave,
    /// The rest of this operation.
    Detour(Detour),
}

/// The rarer cases of operations. Handlers of their own keep the common cases short.
#[derive(Clone, Copy)]
enum Detour {
    Partial { tail: bool },
    StillPartial { tail: bool },
    WideDivision { remainder: bool },
    Identity,
}

/// Picks the instance of a generic handler for a detour.
macro_rules! detour_handler {
    ($handler:ident, $detour:expr) => {{
        use crate::threaded::{
            Detour::*, arithmetic::DivideWide, calls::*, control::CompareIdentity,
        };
        match $detour {
            Partial { tail: false } => $handler::<ApplyPartial<false>> as Handler,
            Partial { tail: true } => $handler::<ApplyPartial<true>>,
            StillPartial { tail: false } => $handler::<ApplyStillPartial<false>>,
            StillPartial { tail: true } => $handler::<ApplyStillPartial<true>>,
            WideDivision { remainder: false } => $handler::<DivideWide<false>>,
            WideDivision { remainder: true } => $handler::<DivideWide<true>>,
            Identity => $handler::<CompareIdentity>,
        }
    }};
}
#[cfg(tail_calls)]
use detour_handler;

trait Operation {
    /// # Safety
    ///
    /// `r.ip` must point to an operation of this kind, with the machine in the state it expects.
    unsafe fn execute(r: &mut Registers) -> Flow;
}

/// Leaves unless the condition holds.
macro_rules! require {
    ($condition:expr) => {
        if !$condition {
            std::hint::cold_path();
            return Flow::Leave;
        }
    };
}
use require;

/// Ends the run. It takes no accumulator, so that a handler need not keep the old one.
#[cold]
#[inline(never)]
unsafe fn leave(
    ip: *const Op,
    fp: *mut Word,
    _: MaybeUninit<Word>,
    meter: i64,
    base: i64,
    cx: *mut Context,
) {
    // SAFETY: the context outlives the run.
    unsafe {
        (*cx).saved = Registers::new(ip, fp, Word::ZERO, meter, base, cx);
        (*cx).left = true;
    }
}

/// The handler of one operation under the portable dispatcher.
unsafe fn returning<O: Operation>(
    ip: *const Op,
    fp: *mut Word,
    acc: Word,
    meter: i64,
    base: i64,
    cx: *mut Context,
) {
    let mut r = Registers::new(ip, fp, acc, meter, base, cx);
    // SAFETY: `bind` gave this handler to an operation of its kind, and the context outlives it.
    unsafe {
        match O::execute(&mut r) {
            Flow::Expected | Flow::Taken | Flow::Computed => (*cx).saved = r,
            Flow::Leave => leave(r.ip, r.fp, MaybeUninit::uninit(), r.meter, r.base, cx),
            Flow::Detour(detour) => {
                detour_handler!(returning, detour)(r.ip, r.fp, r.acc, r.meter, r.base, cx);
            }
        }
    }
}

/// Gives every operation its handler. `expected` tells which operation usually follows one,
/// and the kind that it may be run as there.
#[cfg_attr(not(tail_calls), expect(unused_variables, reason = "only fusion looks ahead"))]
pub(crate) fn bind(
    ops: &mut [Op],
    kinds: &[Kind],
    expected: impl Fn(usize) -> Option<(usize, Kind)>,
    dispatch: Dispatch,
) {
    for (index, op) in ops.iter_mut().enumerate() {
        op.handler = match dispatch {
            #[cfg(tail_calls)]
            Dispatch::Threaded => {
                let mut run =
                    std::iter::successors(Some((index, kinds[index])), |op| expected(op.0));
                fusion::handler(std::array::from_fn(|_| run.next().map_or(Kind::Leave, |op| op.1)))
            }
            Dispatch::Portable => kinds[index].portable_handler(),
        };
    }
}

/// Runs from `context.saved` until an operation leaves.
///
/// # Safety
///
/// The context must describe a machine in the state that the operation at `saved.ip` expects.
#[inline]
pub(crate) unsafe fn run(context: &mut Context) {
    let cx = &raw mut *context;
    // SAFETY: the caller vouches for the first operation, and each one for the next.
    unsafe {
        loop {
            let Registers { ip, fp, acc, meter, base, .. } = (*cx).saved;
            ((*ip).handler)(ip, fp, acc, meter, base, cx);
            if (*cx).left {
                break;
            }
        }
    }
}
