//! Values, and the stack and heap that hold them.

mod census;
mod collector;
mod heap;
mod region;
mod stack;
mod view;
mod word;
mod work_list;

pub(crate) use census::Census;
pub(crate) use collector::Collector;
pub(crate) use heap::{Heap, MAX_SPECULATIVE_WORDS};
pub(crate) use ouro_fallible::{OutOfMemory, probe};
pub(crate) use region::Region;
pub(crate) use stack::{BOTTOM, Stack};
pub use view::{Ref, View};
pub(crate) use word::{ClosureInfo, PARTIAL_WORDS, Word, big_object, tag};
pub(crate) use work_list::WorkList;

/// The size of a value in bytes.
pub(crate) const WORD: usize = size_of::<Word>();
