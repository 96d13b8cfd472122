//! What closures and frames point to: descriptors of functions and of call sites.
//!
//! They speak of bytecode alone, so the collector, snapshots and the analyses know no tier. A
//! descriptor is named by the address just past it. That address reads as a small integer, and a
//! tier that puts its own code there reaches it without a load.

use super::word::{WORD, Word, tag};

/// The size of every descriptor.
pub(crate) const DESCRIPTOR_BYTES: usize = 40;

const _: () = assert!(size_of::<ClosureInfo>() == DESCRIPTOR_BYTES);
const _: () = assert!(size_of::<CallSite>() == DESCRIPTOR_BYTES);

/// What all closures of one function share; their *header* names it. The descriptor of the
/// function's partial closures lies just before.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct ClosureInfo {
    /// The address of the entry points that native code applies such a closure through.
    pub entry_points: usize,
    /// The arguments that a closure still needs; 0 marks partial ones, which hold that number.
    pub arity: u32,
    pub words: u32,
    pub function: u32,
    pub parameters: u32,
    /// Bit n tells that the function never reads its n-th parameter from the end, so a partial
    /// closure must not keep it. Functions of more than 64 parameters keep all.
    pub unused: u64,
    /// The header of the function's whole closures. This word is all there is to a closure that
    /// captures nothing.
    pub header: Word,
}

impl ClosureInfo {
    /// # Safety
    ///
    /// `header` must be a closure's first word, and its module must outlive `'a`.
    #[inline(always)]
    pub unsafe fn named_by<'a>(header: Word) -> &'a ClosureInfo {
        // SAFETY: a header is the address just past a descriptor.
        unsafe { &*header.untag::<ClosureInfo>(0).sub(1) }
    }

    /// The closure of a function that captures nothing, from its header.
    #[inline(always)]
    pub fn constant_closure(header: Word) -> Word {
        Word(header.0.wrapping_sub(WORD as u64).wrapping_add(tag::CLOSURE))
    }

    #[inline(always)]
    pub fn partial_header(&self) -> Word {
        Word(self.header.0.wrapping_sub(DESCRIPTOR_BYTES as u64))
    }

    /// `argument`, or 0 if the parameter that is `missing` from the end is never read.
    #[inline(always)]
    pub fn kept(&self, missing: u32, argument: Word) -> Word {
        if self.unused.wrapping_shr(missing) & 1 == 1 { Word::ZERO } else { argument }
    }
}

/// How a call's frame lies in its caller's; a *return address* names it.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct CallSite {
    /// The address that native code jumps to when it returns here.
    pub native: usize,
    /// The distance from the caller's register 0 to the callee's.
    pub frame_bytes: usize,
    /// What the call adds to the base of the model's sizes.
    pub held: i64,
    /// The offset in the caller's frame of the register that takes the result.
    pub dst_bytes: i32,
    /// The position of the call.
    pub pc: u32,
    /// Which of the caller's first 64 registers are in use while it waits.
    pub stack_map: u64,
}

impl CallSite {
    /// The site of a stack watermark. A return through it stays in the returning frame, and leaves
    /// the result in place of the return address.
    pub const WATERMARK: CallSite = CallSite {
        native: 0,
        frame_bytes: 0,
        held: 0,
        dst_bytes: -(WORD as i32),
        pc: u32::MAX,
        stack_map: 0,
    };

    /// # Safety
    ///
    /// `address` must be a frame's return address, and its module must outlive `'a`.
    #[inline(always)]
    pub unsafe fn named_by<'a>(address: Word) -> &'a CallSite {
        // SAFETY: a return address is the address just past a descriptor.
        unsafe { &*address.untag::<CallSite>(0).sub(1) }
    }

    #[cfg(native_code)]
    pub fn words(self) -> [u64; DESCRIPTOR_BYTES / WORD] {
        // SAFETY: it is all integers, with no padding between them.
        unsafe { std::mem::transmute(self) }
    }

    #[inline(always)]
    pub fn frame_words(&self) -> usize {
        self.frame_bytes / WORD
    }
}
