//! The sizes of big integers, and of the work on them.

use crate::memory::WORD;
use ouro_fallible::{OutOfMemory, probe};

/// The library's working space, the operands' copies included, as a multiple of their size.
pub(crate) const WORKING_SPACE: usize = 8;
/// For operands this short, asking the system first would slow the arithmetic down.
const UNPROBED_LIMBS: usize = 1 << 9;

/// Makes sure that the system has room for work on integers of so many limbs: the library for big
/// integers cannot report a failed allocation.
pub(crate) fn probe_working_space(limbs: usize) -> Result<(), OutOfMemory> {
    if limbs > UNPROBED_LIMBS { probe(WORKING_SPACE * limbs * WORD) } else { Ok(()) }
}

pub(crate) fn limb_bits(limbs: &[u64]) -> u64 {
    limbs.last().map_or(0, |top| 64 * limbs.len() as u64 - u64::from(top.leading_zeros()))
}
