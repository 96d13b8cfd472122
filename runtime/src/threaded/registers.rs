//! The state that handlers work on, and the places they read operands from.

use super::{Flow, Op};
use crate::memory::{WORD, Word, tag};
use std::sync::atomic::AtomicBool;

/// A register as a byte offset in its frame. By the kind of the operation, it may instead be a
/// capture's offset in its closure, or a small constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Slot(pub i32);

impl Slot {
    /// The verifier keeps registers and captures far below what would overflow.
    pub fn of(index: u32) -> Slot {
        Slot(index as i32 * WORD as i32)
    }
}

/// The hot state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Registers {
    pub ip: *const Op,
    /// The running function's register 0.
    pub fp: *mut Word,
    /// A copy of the last value written or tested, for the next operation to take without a load.
    pub acc: Word,
    /// The accumulator before that. It does not outlive a dispatch, so it costs no register.
    previous: Option<Word>,
    /// The steps that may still be paid for; never negative.
    pub meter: i64,
    /// The size that the running function's sizes count from.
    pub base: i64,
    pub cx: *mut Context,
}

/// The rest of what handlers need.
#[derive(Debug)]
#[repr(C)]
pub(crate) struct Context {
    /// A frame that starts at or below this has room for any function.
    pub last_frame: *mut Word,
    pub peak: i64,
    pub heap_top: *mut Word,
    pub heap_end: *mut Word,
    pub size_limit: i64,
    /// Whether every choice goes right, if all go one way.
    pub choice: Option<bool>,
    pub left: bool,
    pub interrupt: *const AtomicBool,
    pub saved: Registers,
    #[cfg(feature = "checked")]
    pub bounds: Bounds,
}

/// Where operations, registers and objects may be.
#[cfg(feature = "checked")]
#[derive(Debug)]
pub(crate) struct Bounds {
    pub machine: *const crate::Machine,
    pub ops: std::ops::Range<*const Op>,
    pub stack: std::ops::Range<*const Word>,
    pub nursery: std::ops::Range<*const Word>,
}

#[cfg(feature = "checked")]
impl Context {
    #[inline(never)]
    fn check_op(&self, op: *const Op) {
        let Bounds { ops, .. } = &self.bounds;
        assert!(ops.contains(&op), "a jump left the code");
        assert!((op.addr() - ops.start.addr()).is_multiple_of(size_of::<Op>()));
    }

    #[inline(never)]
    fn check_register(&self, register: *const Word) {
        assert!(self.bounds.stack.contains(&register), "a register is outside the stack");
    }

    #[inline(never)]
    fn check_value(&self, word: Word) {
        let young =
            (self.bounds.nursery.start..self.heap_top).contains(&word.object().cast_const());
        // SAFETY: the machine is borrowed for the run, and handlers change none of its fields.
        assert!(young || unsafe { (*self.bounds.machine).holds(word) }, "a stale value was read");
    }

    #[inline(never)]
    fn check_free(&self, word: *const Word) {
        assert!((self.heap_top.cast_const()..self.bounds.nursery.end).contains(&word));
    }
}

/// Runs one of the context's checks, if they are compiled in.
macro_rules! check {
    ($r:ident.$check:ident($subject:expr)) => {
        #[cfg(feature = "checked")]
        (*$r.cx).$check($subject);
    };
}

/// Each method is unsafe for the reason that the module above gives.
impl Registers {
    #[inline(always)]
    pub fn new(
        ip: *const Op,
        fp: *mut Word,
        acc: Word,
        meter: i64,
        base: i64,
        cx: *mut Context,
    ) -> Self {
        Registers { ip, fp, acc, previous: None, meter, base, cx }
    }

    #[inline(always)]
    pub(super) fn accumulate(&mut self, value: Word) {
        self.previous = Some(self.acc);
        self.acc = value;
    }

    #[inline(always)]
    pub(super) unsafe fn operands<'a, T>(&self) -> &'a T {
        // SAFETY: the handler names the type that the linker used for its kind.
        unsafe {
            check!(self.check_op(self.ip));
            Op::operands(self.ip)
        }
    }

    #[inline(always)]
    pub(super) unsafe fn register(&self, slot: Slot) -> *mut Word {
        // SAFETY: the verifier bounds each function's registers, and calls check for that room.
        unsafe {
            let register = self.fp.byte_offset(slot.0 as isize);
            check!(self.check_register(register));
            register
        }
    }

    /// Writes a register and goes on to the next operation.
    #[inline(always)]
    pub(super) unsafe fn produce(&mut self, dst: Slot, value: Word) -> Flow {
        self.accumulate(value);
        // SAFETY: the register is in the frame.
        unsafe {
            self.register(dst).write(value);
            self.advance()
        }
    }

    #[inline(always)]
    pub(super) unsafe fn advance(&mut self) -> Flow {
        // SAFETY: the linker ends every run of operations with one that does not advance.
        self.ip = unsafe { self.ip.add(1) };
        Flow::Expected
    }

    #[inline(always)]
    pub(super) unsafe fn go_to_target(&mut self) {
        // SAFETY: the linker sets the target of every operation that jumps.
        self.ip = unsafe { (*self.ip).target.assume_init() };
    }

    /// The header of the closures of the function that the operation's target starts.
    #[inline(always)]
    pub(super) unsafe fn target_header(&self) -> Word {
        // SAFETY: the linker sets the target of every operation that names a function.
        Word::pointer(unsafe { (*self.ip).target.assume_init() }, 0)
    }

    #[inline(always)]
    pub(super) unsafe fn branch(&mut self, taken: bool) -> Flow {
        // SAFETY: a branch has both a target and a next operation.
        unsafe {
            if taken {
                self.go_to_target();
                Flow::Taken
            } else {
                self.advance()
            }
        }
    }

    /// Counts a size that was reached towards the peak.
    #[inline(always)]
    pub(super) unsafe fn record(&mut self, high: u32) {
        let size = self.base.wrapping_add(high.into());
        // SAFETY: the context outlives the run.
        let peak = unsafe { &mut (*self.cx).peak };
        if size > *peak {
            std::hint::cold_path();
            *peak = size;
        }
    }

    /// The meter after `cost` steps, negative if they cannot be paid for.
    #[inline(always)]
    pub(super) fn meter_after(&self, cost: impl Into<i64>) -> i64 {
        self.meter.wrapping_sub(cost.into())
    }

    /// A word of the object that is to be allocated next.
    #[inline(always)]
    pub(super) unsafe fn fill(&mut self, offset: Slot, value: Word) {
        // SAFETY: the nursery, which the caller saw to exist, has spare words past its end.
        unsafe {
            let word = (*self.cx).heap_top.byte_offset(offset.0 as isize);
            check!(self.check_free(word));
            word.write(value);
        }
    }

    /// Allocates an object of `words`, and writes its first ones.
    #[inline(always)]
    pub(super) unsafe fn allocate<const N: usize>(
        &mut self,
        words: usize,
        first: [Word; N],
    ) -> Option<*mut Word> {
        // SAFETY: the words are written only if they are within the nursery.
        unsafe {
            let object = (*self.cx).heap_top;
            let end = object.wrapping_add(words);
            if end > (*self.cx).heap_end {
                std::hint::cold_path();
                return None;
            }
            check!(self.check_free(end.sub(1)));
            (*self.cx).heap_top = end;
            object.cast::<[Word; N]>().write(first);
            Some(object)
        }
    }
}

/// Where an operand comes from.
pub(super) trait Source {
    /// # Safety
    ///
    /// The linker must have chosen `slot` for this source.
    #[inline(always)]
    unsafe fn read(r: &Registers, slot: Slot) -> Word {
        // SAFETY: passed on to the caller.
        unsafe {
            let word = Self::load(r, slot);
            check!(r.check_value(word));
            word
        }
    }

    unsafe fn load(r: &Registers, slot: Slot) -> Word;
}

/// A register.
pub(super) struct R;
/// The register that was written last, from the accumulator.
pub(super) struct A;
/// The register that the accumulator stood for before.
pub(super) struct P;
/// A capture of the running closure.
pub(super) struct C;
/// Its first capture, which is often the function that it calls; that is then one load nearer.
pub(super) struct F;
/// A constant that fits in the slot itself.
pub(super) struct K;

impl Source for R {
    #[inline(always)]
    unsafe fn load(r: &Registers, slot: Slot) -> Word {
        // SAFETY: the verifier proved that the register was written.
        unsafe { r.register(slot).read() }
    }
}

impl Source for A {
    #[inline(always)]
    unsafe fn load(r: &Registers, _slot: Slot) -> Word {
        #[cfg(feature = "checked")]
        // SAFETY: the accumulator stands for this register.
        assert!(r.acc == unsafe { R::load(r, _slot) }, "the accumulator is out of date");
        r.acc
    }
}

impl Source for P {
    #[inline(always)]
    unsafe fn load(r: &Registers, slot: Slot) -> Word {
        // SAFETY: the register holds the same value.
        unsafe {
            let Some(previous) = r.previous else { return R::load(r, slot) };
            #[cfg(feature = "checked")]
            assert!(previous == R::load(r, slot), "the previous accumulator is out of date");
            previous
        }
    }
}

impl Source for C {
    #[inline(always)]
    unsafe fn load(r: &Registers, slot: Slot) -> Word {
        // SAFETY: the verifier proved that register 0 holds a closure with this capture.
        unsafe {
            let closure = R::read(r, Slot(0));
            #[cfg(feature = "checked")]
            assert!(
                closure.has_tag(tag::CLOSURE)
                    && closure.closure_info().arity > 0
                    && slot.0 < Slot::of(closure.closure_info().words).0
            );
            closure.untag::<Word>(tag::CLOSURE).byte_offset(slot.0 as isize).read()
        }
    }
}

impl Source for F {
    #[inline(always)]
    unsafe fn load(r: &Registers, _: Slot) -> Word {
        // SAFETY: the linker saw that the capture is the one after the header.
        unsafe { C::load(r, Slot::of(1)) }
    }
}

impl Source for K {
    #[inline(always)]
    unsafe fn load(_: &Registers, slot: Slot) -> Word {
        Word(i64::from(slot.0) as u64)
    }
}

/// Defines operations: each is a type with an `execute` whose body may read registers.
macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        $name:ident $(<$($source:ident),* $(; $(const $flag:ident: $flag_type:ty),*)?>)?
        ($r:ident, $operands:tt: $operands_type:ty) $body:block
    )*) => {$(
        $(#[$doc])*
        pub(super) struct $name $(<$($source,)* $($(const $flag: $flag_type),*)?>(
            std::marker::PhantomData<($($source,)*)>
        ))?;

        impl $(<$($source: super::registers::Source,)* $($(const $flag: $flag_type),*)?>)?
            super::Operation for $name $(<$($source,)* $($($flag),*)?>)?
        {
            #[inline(always)]
            unsafe fn execute($r: &mut super::Registers) -> super::Flow {
                // SAFETY: the linker made these operands from verified code, so its registers,
                // captures and targets are in range, and hold valid values.
                unsafe {
                    let $operands: &$operands_type = $r.operands();
                    $body
                }
            }
        }
    )*};
}
pub(super) use operations;
