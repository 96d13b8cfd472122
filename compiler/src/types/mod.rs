//! What the type checkers of `.lam` and `.secd` share: a graph of types, its unifier and a printer.
//!
//! Types are nodes in a union-find graph, which may have cycles, so the unifier is the one for
//! equi-recursive types. Simple types need no occurs check along the way, which would cost a
//! type's size at every use: one search for a cycle at the end gives the same answer.

mod conflict;
mod cycles;
mod declared;
mod graph;
mod minimise;
mod print;
mod schemes;
mod solver;
mod system;

pub(crate) use conflict::{Conflict, Reason};
pub(crate) use declared::Origin;
pub(crate) use graph::{Constructor, Type};
pub(crate) use print::Printer;
pub(crate) use solver::{Provenance, Solver, TypeError};
pub use system::TypeSystem;
