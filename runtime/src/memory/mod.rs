//! Values, and the stack and heap that hold them. Nothing here knows how code is run.

mod allocator;
mod collector;
mod descriptor;
mod heap;
mod mark;
mod object;
mod region;
mod stack;
mod view;
mod word;
mod work_list;

pub use allocator::HugePages;
pub(crate) use descriptor::{CallSite, ClosureInfo, DESCRIPTOR_BYTES};
pub(crate) use heap::{Heap, MAX_SPECULATIVE_WORDS};
pub(crate) use mark::MarkPass;
pub(crate) use object::{
    CELL_WORDS, Header, Object, PARTIAL_WORDS, Partial, big_words, blank_string, closure_words,
    data_words, string_words,
};
pub(crate) use region::Region;
pub(crate) use stack::{BOTTOM, Stack};
pub use view::{Ref, View};
pub(crate) use word::{WORD, Word, tag};
pub(crate) use work_list::WorkList;
