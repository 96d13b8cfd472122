//! Parses a `.lam` file, resolving its names on the way.
//!
//! Expressions are read by operator precedence on an explicit stack, so nothing recurses. A new
//! construct gets a form in `pending.rs`, is begun in `shift.rs` and is completed in `reduce.rs`.

mod errors;
mod pending;
mod precedence;
mod program;
mod reduce;
mod shift;
mod state;

pub use program::parse;
