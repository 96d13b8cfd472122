//! Turns verified bytecode into threaded code.

mod calls;
mod data;
mod finish;
mod layout;
mod linker;
mod select;
mod stepped;

pub(crate) use finish::{Linking, link};
