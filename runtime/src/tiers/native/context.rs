//! What native code reads and writes besides the stack and the heap.

use super::lir::{Address, Reg};
use crate::memory::Word;
use crate::status::Choice;
use crate::tiers::leaf::{Nursery, Outcome};
use std::mem::offset_of;
use std::sync::atomic::AtomicBool;

/// The most steps that native code ever owes. It runs only while so much fuel is in reserve, so
/// more would lengthen the end of each slice of fuel, which the stepper has to run.
pub(super) const RESERVE: u32 = 6;

/// What native code gives when it leaves, in place of a side exit's address.
pub(super) mod left_by {
    /// The running frame returns `Reg::RESULT` to a call that native code did not make.
    pub const RETURN: usize = 0;
    /// The first two registers are a closure without native code and its last argument. The call
    /// is paid for, and has its frame.
    pub const APPLICATION: usize = 1;
}

/// Draws a choice, as a boolean that tells whether it goes right, unless it is left to the stepper.
pub(super) extern "C" fn draw(context: &mut Context) -> Outcome {
    Outcome::of(context.choice.as_mut().map(|choice| Word::bool(choice.draw())))
}

#[repr(C)]
pub(super) struct Context {
    /// These four, and the top of the nursery, are in registers while the code runs.
    pub general: [Word; Reg::GENERAL as usize],
    pub frame: *mut Word,
    pub meter: i64,
    pub headroom: i64,
    pub nursery: Nursery,
    /// A frame that starts at or below this has room for any call.
    pub last_frame: *mut Word,
    pub peak: i64,
    pub size_limit: i64,
    /// What [`draw`] gives if that is always the same, and else [`Outcome::NONE`].
    pub fixed_choice: Word,
    pub max_integer_bits: u64,
    pub interrupt: *const AtomicBool,
    pub choice: Option<Choice>,
}

const fn field(offset: usize) -> Address {
    Address { base: Reg::CONTEXT, offset: offset as i32 }
}

pub(super) const GENERAL: Address = field(offset_of!(Context, general));
pub(super) const NURSERY: Address = field(offset_of!(Context, nursery));
pub(super) const HEAP_TOP: Address = field(offset_of!(Context, nursery.top));
pub(super) const HEAP_END: Address = field(offset_of!(Context, nursery.end));
pub(super) const LAST_FRAME: Address = field(offset_of!(Context, last_frame));
pub(super) const PEAK: Address = field(offset_of!(Context, peak));
pub(super) const SIZE_LIMIT: Address = field(offset_of!(Context, size_limit));
pub(super) const FIXED_CHOICE: Address = field(offset_of!(Context, fixed_choice));
pub(super) const MAX_INTEGER_BITS: Address = field(offset_of!(Context, max_integer_bits));
pub(super) const INTERRUPT: Address = field(offset_of!(Context, interrupt));
