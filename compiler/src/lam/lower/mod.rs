//! `.lam` to the intermediate form, by destination-driven code generation.
//!
//! Registers are handed out like a stack. Each expression is lowered towards a destination: a
//! register, a return, or a pair of labels to branch to. Only its last instruction writes there, so
//! a destination register may serve as a temporary until then.
//!
//! A new form of expression starts in `expression.rs`, whose matches list every form.

mod calls;
mod deliver;
mod destination;
mod expression;
mod functions;
mod inlining;
mod operators;
mod program;
mod state;

pub(crate) use program::lower;
