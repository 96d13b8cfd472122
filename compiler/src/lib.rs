//! Ouro's parsers, checks, optimisers and bytecode compiler.

#![forbid(unsafe_code)]
// A new expression, statement, operator or type must fail to compile wherever it needs handling.
#![warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

pub mod alloc;
mod arena;
mod compile;
#[expect(clippy::wildcard_enum_match_arm, reason = "a token that is not listed is an error")]
mod cursor;
mod diagnostic;
pub mod imperative;
mod integer;
mod interrupt;
mod ir;
pub mod lam;
mod language;
mod lexer;
mod names;
mod native_stack;
mod operator;
mod render;
pub mod secd;
pub mod source;
mod types;

pub use compile::{compile, compile_with_warnings};
pub use cursor::MAX_NESTING;
pub use diagnostic::{Diagnostic, DiagnosticKind, Span};
pub use integer::Integer;
pub use interrupt::{Interrupted, interruptible};
pub use language::Language;
pub use native_stack::descend;
pub use operator::{Arithmetic, Comparison};
pub use render::{Level, neutralise, render};
pub use types::TypeSystem;
