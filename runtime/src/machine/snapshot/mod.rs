//! A machine as bytes, as `docs/snapshots.md` describes them.
//!
//! A snapshot speaks of instructions and registers, never of addresses or operations, so it is
//! independent of the process and of the linker. Which registers a frame holds follows from its
//! position, so that a reader can check every one.

mod backtrace;
mod format;
mod frames;
mod restore;
mod restorer;
mod save;

pub(super) use format::SNAPSHOT;
