//! Proofs that a run never ends, by abstract interpretation from a state that it has reached.
//!
//! A proof is a set of invariants that `system::check` accepts. That rests on `execute`, which says
//! what each instruction may do, on `Invariant::covers`, and on the arithmetic of `facts`. The files
//! `period`, `search` and `widen` only guess, so a mistake in them can only lose a proof.

mod arithmetic;
mod engine;
mod execute;
mod facts;
mod invariant;
mod lattice;
mod linear;
mod path;
mod period;
mod prover;
mod search;
mod start;
mod statement;
mod system;
mod term;
mod widen;
mod work;

pub(crate) use prover::{Finding, prove, prove_silence};
pub(crate) use start::Start;
pub(crate) use statement::line_of;
pub(crate) use system::CodeCycle;
