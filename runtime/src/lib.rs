//! Ouro's threaded interpreter, heap and snapshots.
//!
//! It runs verified bytecode and knows no source language, so a host can ship it alone.

mod error;
mod link;
mod machine;
mod memory;
mod module;
mod status;
mod threaded;

pub use error::{Error, ErrorKind};
pub use machine::{
    Interrupter, Machine, Printed, Value, ValueKind, front, inspect, stepping, testing,
};
pub use module::Module;
pub use status::{Choice, Crash, Limit, Status};
