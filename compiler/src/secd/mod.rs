//! `.secd`: typed SECD assembly.

pub mod ast;
mod lower;
#[expect(clippy::wildcard_enum_match_arm, reason = "a token that is not listed is an error")]
mod parser;
mod types;

pub(crate) use lower::lower;
pub use parser::parse;
pub(crate) use types::check;
pub use types::infer;
