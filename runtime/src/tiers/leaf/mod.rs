//! Slow paths that the fast tiers call without leaving their code.
//!
//! Each does a small, bounded amount of work, never collects and cannot crash. When it gives no
//! answer it has changed nothing, and the caller takes a side exit.

mod compare;
mod long;
mod nursery;
mod strings;
mod wide;

pub(crate) use compare::{compare, order};
pub(crate) use nursery::Nursery;
#[cfg(native_code)]
pub(crate) use nursery::Outcome;
pub(crate) use strings::{StringOperation, on_strings};
pub(crate) use wide::{Arithmetic, compute};
