//! Threaded code: the fast paths, and nothing else.
//!
//! An operation either does all of its work or none of it. On anything unusual (a huge integer, a
//! crash, a full nursery, low fuel) it takes a side exit, and the stepper runs the instruction that
//! it came from. So handlers call nothing but a few slow paths in `leaf`, and never decide what a
//! program means. Keep closures and iterators out of them: one that is not inlined can turn the jump to the
//! next handler into a call, which `tools/check-handlers` looks for.
//!
//! Every handler is unsafe for the same reason: it trusts that its operands were made by the
//! linker from verified code, and that the registers describe a machine running that code.

mod dispatch;
mod entry;
#[cfg(tail_calls)]
mod fusion;
mod kinds;
mod link;
mod operations;
#[cfg(tail_calls)]
mod probe;
mod registers;
mod select_dispatch;
mod sources;

pub(crate) use entry::ThreadedCode;
pub(crate) use link::{Linking, link};
pub use select_dispatch::Dispatch;
