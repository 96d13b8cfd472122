//! `profile`: steps by function and by line, and the calls that hold the stack at its peak.

mod command;
mod json;
mod stacks;
mod tables;

pub use command::Profile;
