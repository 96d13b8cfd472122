//! The standard streams and signals, whether they lead to a person, a pipe or a file.

pub mod input;
pub mod out;
pub mod progress;
pub mod stop;
