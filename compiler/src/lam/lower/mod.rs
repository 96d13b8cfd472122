//! `.lam` to the intermediate form, by destination-driven code generation.
//!
//! Registers are handed out like a stack. Each expression is lowered towards a destination: a
//! register, a register for each field, a return, or a pair of labels to branch to. Only its last
//! instructions write there, so a destination register may serve as a temporary until then.
//!
//! A new form of expression starts in `expression.rs`, whose matches list every form.

mod calls;
mod data;
mod deliver;
mod destination;
mod equality;
mod expression;
mod functions;
mod inlining;
mod literals;
mod matching;
mod measuring;
mod operators;
mod program;
mod state;
mod subexpressions;
mod usage;
mod value;

pub(crate) use program::lower;
