//! `bench`: the speed of programs, and how their costs grow with an input.

mod command;
mod range;
mod rates;
mod sweep;
mod table;
mod timing;

pub use command::Bench;
