//! The ceiling: a bound on a program's size, proved without running it.

mod bases;
mod graph;
mod growth;
mod proof;

pub use growth::Growth;
pub use proof::{Ceiling, ceiling, ceiling_of_module};
