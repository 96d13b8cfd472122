//! Which values can reach which code, found without running it.
//!
//! It interprets bytecode over sets of objects. An object keeps its exact structure, and a function
//! has one instance for each distinct list of arguments, up to the limits of a `Precision`. Past
//! those, they merge by their place in the code, so the search ends.

mod agenda;
mod calls;
pub(crate) mod endless;
mod host;
mod instruction;
mod objects;
mod registers;
mod sets;
mod solve;
pub(crate) mod state;
mod walk;
