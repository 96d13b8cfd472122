//! Ouro's interpreter, heap and snapshots.
//!
//! It runs verified bytecode and knows no source language, so a host can ship it alone. Each folder
//! builds on those before it: `memory`, `code`, `state`, `tiers`, `machine`.

mod code;
mod error;
mod machine;
mod memory;
mod module;
mod state;
mod status;
mod tiers;

pub use error::{Error, ErrorKind};
pub use machine::{
    BacktraceFrame, Interrupter, Machine, ValueKind, front, inspect, quick, stepping, testing,
};
pub use module::Module;
pub use state::{Mark, Printed, Value};
pub use status::{Choice, Crash, Limit, Native, Status};
