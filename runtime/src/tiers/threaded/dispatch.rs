//! How one operation gets to the next.

use super::operations::arithmetic::DivideWide;
use super::operations::calls::{ApplyPartial, ApplyStillPartial};
use super::operations::control::NotAList;
use super::operations::slow::*;
use super::registers::{Context, Flow, Op, Operation, Registers, SlowPath, UseOfConstant};
use crate::memory::Word;
use crate::tiers::leaf::Arithmetic;
use std::mem::MaybeUninit;

/// Goes on in the instance of a generic handler for a slow path. Each arm makes its own call: for a
/// shared one, the fast path would load the handler's address before every test.
macro_rules! take_slow_path {
    ($handler:ident, $path:expr, $arguments:tt) => {
        match $path {
            SlowPath::Partial { tail: false } => $handler::<ApplyPartial<false>> $arguments,
            SlowPath::Partial { tail: true } => $handler::<ApplyPartial<true>> $arguments,
            SlowPath::StillPartial { tail: false } => {
                $handler::<ApplyStillPartial<false>> $arguments
            }
            SlowPath::StillPartial { tail: true } => $handler::<ApplyStillPartial<true>> $arguments,
            SlowPath::WideDivision { remainder: false } => $handler::<DivideWide<false>> $arguments,
            SlowPath::WideDivision { remainder: true } => $handler::<DivideWide<true>> $arguments,
            SlowPath::Wide(Arithmetic::Add) => {
                $handler::<Wide<{ Arithmetic::Add as u32 }>> $arguments
            }
            SlowPath::Wide(Arithmetic::Subtract) => {
                $handler::<Wide<{ Arithmetic::Subtract as u32 }>> $arguments
            }
            SlowPath::Wide(Arithmetic::Multiply) => {
                $handler::<Wide<{ Arithmetic::Multiply as u32 }>> $arguments
            }
            SlowPath::Wide(Arithmetic::Divide) => {
                $handler::<Wide<{ Arithmetic::Divide as u32 }>> $arguments
            }
            SlowPath::Wide(Arithmetic::Modulo) => {
                $handler::<Wide<{ Arithmetic::Modulo as u32 }>> $arguments
            }
            SlowPath::WideConstant(UseOfConstant::Add) => $handler::<WideAdd> $arguments,
            SlowPath::WideConstant(UseOfConstant::Multiply) => $handler::<WideMultiply> $arguments,
            SlowPath::WideConstant(UseOfConstant::Shift) => $handler::<WideShift> $arguments,
            SlowPath::WideConstant(UseOfConstant::Mask) => $handler::<WideMask> $arguments,
            SlowPath::WideReciprocal { remainder: false } => {
                $handler::<WideReciprocal<false>> $arguments
            }
            SlowPath::WideReciprocal { remainder: true } => {
                $handler::<WideReciprocal<true>> $arguments
            }
            SlowPath::WithinBig => $handler::<WithinBig> $arguments,
            SlowPath::NotAList => $handler::<NotAList> $arguments,
            SlowPath::Structural => $handler::<CompareStructure> $arguments,
        }
    };
}

/// Ends the run. It takes no accumulator, so that a handler need not keep the old one.
#[cold]
#[inline(never)]
unsafe fn side_exit(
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
        (*cx).has_exited = true;
    }
}

/// The handler of one operation under the portable dispatcher: it returns to the loop in [`run`].
pub(super) unsafe fn returning<O: Operation>(
    ip: *const Op,
    fp: *mut Word,
    acc: Word,
    meter: i64,
    base: i64,
    cx: *mut Context,
) {
    let mut r = Registers::new(ip, fp, acc, meter, base, cx);
    // SAFETY: the linker gave this handler to an operation of its kind, and the context outlives it.
    unsafe {
        match O::execute(&mut r) {
            Flow::Expected | Flow::Taken | Flow::Computed => (*cx).saved = r,
            Flow::SideExit => side_exit(r.ip, r.fp, MaybeUninit::uninit(), r.meter, r.base, cx),
            Flow::SlowPath(path) => {
                take_slow_path!(returning, path, (r.ip, r.fp, r.acc, r.meter, r.base, cx));
            }
        }
    }
}

/// Jumps to the next handler. An assembly comment keeps the compiler from merging copies of this.
#[cfg(tail_calls)]
macro_rules! dispatch {
    ($r:ident $(, $comment:literal)?) => {{
        let handler = (*$r.ip).handler.assume_init();
        $(std::arch::asm!($comment, options(nostack, preserves_flags));)?
        handler($r.ip, $r.fp, $r.acc, $r.meter, $r.base, $r.cx)
    }};
}

/// The handler of an operation under the threaded dispatcher: it jumps to the next handler.
#[cfg(tail_calls)]
#[inline(never)]
pub(super) unsafe fn jumping<O: Operation>(
    ip: *const Op,
    fp: *mut Word,
    acc: Word,
    meter: i64,
    base: i64,
    cx: *mut Context,
) {
    let mut r = Registers::new(ip, fp, acc, meter, base, cx);
    // SAFETY: the linker gave this handler to an operation of its kind, which leaves `ip` at another.
    unsafe {
        match O::execute(&mut r) {
            Flow::Expected | Flow::Taken => dispatch!(r),
            // A jump that always goes to one place is cheaper than one with several, even when both
            // are predicted. So a few bits of the destination choose among copies of the jump.
            Flow::Computed => match (r.ip.addr() & 8 == 0, r.ip.addr() & 16 == 0) {
                (true, true) => dispatch!(r, "/* copy 0 */"),
                (true, false) => dispatch!(r, "/* copy 1 */"),
                (false, true) => dispatch!(r, "/* copy 2 */"),
                (false, false) => dispatch!(r, "/* copy 3 */"),
            },
            Flow::SideExit => side_exit(r.ip, r.fp, MaybeUninit::uninit(), r.meter, r.base, cx),
            Flow::SlowPath(path) => {
                take_slow_path!(jumping, path, (r.ip, r.fp, r.acc, r.meter, r.base, cx));
            }
        }
    }
}

/// Runs from `context.saved` to a side exit.
///
/// # Safety
///
/// The context must describe a machine in the state that the operation at `saved.ip` expects.
#[inline]
pub(super) unsafe fn run(context: &mut Context) {
    let cx = &raw mut *context;
    // SAFETY: the caller vouches for the first operation, and each one for the next.
    unsafe {
        loop {
            let Registers { ip, fp, acc, meter, base, .. } = (*cx).saved;
            (*ip).handler.assume_init()(ip, fp, acc, meter, base, cx);
            if (*cx).has_exited {
                break;
            }
        }
    }
}
