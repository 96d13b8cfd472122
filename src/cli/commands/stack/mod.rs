//! `stack`: samples, the peak and a verdict for each program.

mod command;
mod report;
mod sizes;

pub use command::Stack;
