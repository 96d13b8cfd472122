//! Chooses the low-level operations for a batch of functions, in one pass over each.
//!
//! The pass follows paths, and carries along where each value is, what is known of it, and what is
//! owed. Where paths meet, the first to arrive fixes that state, and the others conform to it.

mod arithmetic;
mod branches;
mod calls;
mod closures;
mod conditional_move;
mod countdown;
mod data;
mod division;
mod instruction;
mod joins;
mod paths;
mod registers;
mod selector;

pub(super) use paths::select;
pub(super) use selector::Selected;
