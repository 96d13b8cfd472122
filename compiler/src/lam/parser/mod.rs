//! Parses a `.lam` file, resolving its names on the way.
//!
//! Expressions are read by operator precedence on an explicit stack, so they never recurse. A new
//! construct gets a form in `pending.rs`, is begun in `shift.rs` and is completed in `reduce.rs`.
//! Patterns and types recurse only at brackets.

mod arms;
mod binders;
mod data;
mod errors;
mod foreign_words;
mod habits;
mod patterns;
mod pending;
mod precedence;
mod program;
mod readings;
mod reduce;
mod shift;
mod state;
mod strings;
mod warnings;

pub use readings::{is_unfinished, parse, parse_with_warnings};
