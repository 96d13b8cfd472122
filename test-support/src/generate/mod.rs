//! Bytecode that no compiler would write, yet that mostly passes the verifier and runs for a while.
//!
//! The generator tracks the kind of value in each register. Half of its programs are careful to
//! respect those kinds, so that their loops go round many times; the others take risks, and crash.

mod arguments;
mod builder;
mod calls;
mod control;
mod functions;
mod operations;
mod patterns;
mod plan;
mod pressure;

pub use functions::program;
pub(crate) use plan::EXTERN_OF_ANY_KIND;
pub use pressure::under_pressure;
