//! Operations as they lie in memory, and the state that their handlers work on.

use crate::code::{Cell, Register};
use crate::memory::{CallSite, WORD, Word};
use crate::status::Choice;
use crate::tiers::leaf::{Arithmetic, Nursery};
use std::mem::MaybeUninit;
use std::sync::atomic::{AtomicBool, Ordering};

/// A register as a byte offset in its frame. By the kind of the operation, it may instead be a
/// capture's offset in its closure, or a small constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Slot(pub i32);

impl Slot {
    /// Where a frame's return address is.
    pub const RETURN_ADDRESS: Slot = Slot(-(WORD as i32));
    /// For an operand that an operation does not read.
    pub const UNUSED: Slot = Slot(0);

    /// The verifier keeps registers and captures far below what would overflow.
    #[inline(always)]
    pub fn word(index: u32) -> Slot {
        Slot(index as i32 * WORD as i32)
    }

    #[inline(always)]
    pub fn of(register: Register) -> Slot {
        Slot::word(register.0)
    }

    /// A capture's offset in its closure.
    #[inline(always)]
    pub fn capture(index: u32) -> Slot {
        Slot::word(index + 1)
    }
}

/// The hot state travels in the six argument registers.
pub(super) type Handler = unsafe fn(*const Op, *mut Word, Word, i64, i64, *mut Context);

/// One operation: its handler and its operands. The last word is the target, if it has one.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(super) struct Op {
    pub handler: MaybeUninit<Handler>,
    operands: MaybeUninit<[u64; 3]>,
    pub target: MaybeUninit<*const Op>,
}

impl Op {
    /// The most bytes of operands that leave room for a target.
    pub const BYTES_BEFORE_TARGET: usize = size_of::<[u64; 3]>();

    /// A cell with an operation that has no handler yet.
    #[inline]
    pub fn cell<T: Copy>(operands: T) -> Cell {
        const {
            assert!(size_of::<Handler>() + size_of::<T>() <= size_of::<Op>());
            assert!(align_of::<T>() <= align_of::<Op>());
        };
        let mut cell = Cell { other: [MaybeUninit::zeroed(); _] };
        // SAFETY: the words after the handler have the size and alignment for a `T`.
        unsafe { (&raw mut cell).byte_add(size_of::<Handler>()).cast::<T>().write(operands) };
        cell
    }

    #[inline]
    pub fn in_cell(cell: &mut Cell) -> &mut Op {
        const { assert!(size_of::<Op>() == size_of::<Cell>()) };
        // SAFETY: the two have one size and alignment, and any bytes are valid for both.
        unsafe { &mut *std::ptr::from_mut(cell).cast() }
    }
}

/// What follows an operation. In each case `ip` is already where it belongs.
pub(super) enum Flow {
    /// The operation that the linker expects, which a superinstruction runs without a dispatch.
    Expected,
    /// The target of a branch.
    Taken,
    /// An operation that the running program picked: a closure's first, or a return address.
    Computed,
    /// The stepper, on this operation's instruction.
    SideExit,
    /// The rest of this operation.
    SlowPath(SlowPath),
}

/// The rarer cases of operations. Handlers of their own keep the common cases short.
#[derive(Clone, Copy)]
pub(super) enum SlowPath {
    Partial {
        tail: bool,
    },
    StillPartial {
        tail: bool,
    },
    WideDivision {
        remainder: bool,
    },
    /// Arithmetic that has left the small integers, by how its operation holds the right operand.
    Wide(Arithmetic),
    WideConstant(UseOfConstant),
    WideReciprocal {
        remainder: bool,
    },
    WithinBig,
    NotAList,
    Structural,
}

/// What an operation does with the constant that it holds.
#[derive(Clone, Copy)]
pub(super) enum UseOfConstant {
    Add,
    Multiply,
    Shift,
    Mask,
}

pub(super) trait Operation {
    /// What the linker must put in the operation.
    type Operands: Copy;

    /// # Safety
    ///
    /// `r.ip` must point to an operation of this kind, with the machine in the state it expects.
    unsafe fn execute(r: &mut Registers) -> Flow;
}

/// Takes a side exit, or a slow path, unless the condition holds.
macro_rules! require {
    ($condition:expr, $otherwise:expr) => {
        if !$condition {
            std::hint::cold_path();
            return Flow::SlowPath($otherwise);
        }
    };
    ($condition:expr) => {
        if !$condition {
            std::hint::cold_path();
            return Flow::SideExit;
        }
    };
}
pub(super) use require;

/// The hot state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Registers {
    pub ip: *const Op,
    /// The running function's register 0.
    pub fp: *mut Word,
    /// A copy of the last value written or tested, for the next operation to take without a load.
    pub acc: Word,
    /// The accumulator before that. It does not outlive a dispatch, so it costs no register.
    pub previous: Option<Word>,
    /// The steps that may still be paid for; never negative.
    pub meter: i64,
    /// The size that the running function's sizes count from.
    pub base: i64,
    pub cx: *mut Context,
}

/// The rest of what handlers need.
#[derive(Debug)]
#[repr(C)]
pub(super) struct Context {
    /// A frame that starts at or below this has room for any function.
    pub last_frame: *mut Word,
    pub peak: i64,
    pub nursery: Nursery,
    pub max_integer_bits: u64,
    pub size_limit: i64,
    /// How choices are made, unless they are left to the stepper.
    pub choice: Option<Choice>,
    pub has_exited: bool,
    pub interrupt: *const AtomicBool,
    pub saved: Registers,
    #[cfg(feature = "checked")]
    pub bounds: Bounds,
}

/// Where operations, registers and objects may be.
#[cfg(feature = "checked")]
#[derive(Debug)]
pub(super) struct Bounds {
    pub state: *const crate::state::State,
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
    pub fn check_value(&self, word: Word) {
        let young =
            (self.bounds.nursery.start..self.nursery.top).contains(&word.object().cast_const());
        // SAFETY: the machine is borrowed for the run, and handlers change none of its fields.
        let is_valid = young || word.is_immediate() || unsafe { (*self.bounds.state).holds(word) };
        assert!(is_valid, "a stale value was read");
    }

    #[inline(never)]
    fn check_free(&self, word: *const Word) {
        assert!((self.nursery.top.cast_const()..self.bounds.nursery.end).contains(&word));
    }
}

/// Runs one of the context's checks, if they are compiled in.
macro_rules! check {
    ($r:ident.$check:ident($subject:expr)) => {
        #[cfg(feature = "checked")]
        (*$r.cx).$check($subject);
    };
}

pub(super) use check;

/// The unsafe methods trust that `ip` is at an operation which the linker made from verified code,
/// and that the other registers describe a machine running it.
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
        // SAFETY: an opcode's type makes the linker give it the operands that its handler reads.
        unsafe {
            check!(self.check_op(self.ip));
            &*self.ip.byte_add(size_of::<Handler>()).cast()
        }
    }

    /// The descriptor of the call that this operation makes.
    #[inline(always)]
    pub(super) unsafe fn call_site<'a>(&self) -> &'a CallSite {
        // SAFETY: the linker puts a call's descriptor just after its operation.
        unsafe { &*self.ip.add(1).cast() }
    }

    /// Where the call that this operation makes returns to: just after its descriptor.
    #[inline(always)]
    pub(super) fn return_point(&self) -> *const Op {
        self.ip.wrapping_add(2)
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

    #[inline(always)]
    pub(super) unsafe fn is_interrupted(&self) -> bool {
        // SAFETY: the context and the machine's flag outlive the run.
        unsafe { (*(*self.cx).interrupt).load(Ordering::Relaxed) }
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
            let word = (*self.cx).nursery.top.byte_offset(offset.0 as isize);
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
            let object = (*self.cx).nursery.top;
            let end = object.wrapping_add(words);
            if end > (*self.cx).nursery.end {
                std::hint::cold_path();
                return None;
            }
            check!(self.check_free(end.sub(1)));
            (*self.cx).nursery.top = end;
            object.cast::<[Word; N]>().write(first);
            Some(object)
        }
    }
}
