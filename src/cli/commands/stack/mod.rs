//! `stack`: samples, the peak and a verdict for each program.

mod command;
mod report;
mod sizes;

pub use command::{DEFAULT_FUEL, Stack};
pub use report::Report;
pub use sizes::{Sizes, View};
