//! What hosts and analyses can do with a running program.

mod callbacks;
mod calls;
mod complaint;
mod copy;
mod crash;
mod data;
pub mod front;
mod host;
pub mod inspect;
mod memory;
mod names;
pub mod quick;
mod run;
mod scout;
mod snapshot;
pub mod stepping;
mod store;
pub mod testing;
mod values;

pub use crash::BacktraceFrame;
pub use run::{Interrupter, Machine};
pub use values::ValueKind;
