//! What every tier works on: a run's stack, heap and position, under one memory limit.

mod handles;
mod position;
mod reclaim;
mod roots;
mod running;
mod settings;
mod space;

pub use handles::Value;
pub(crate) use position::{Phase, Position};
pub(crate) use running::{State, least_stack};
pub(crate) use settings::{DEFAULT_MAX_INTEGER_BITS, DEFAULT_MAX_MEMORY, MAX_SIZE, Settings};
