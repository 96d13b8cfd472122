//! `.secd`: typed SECD assembly.

pub mod ast;
mod lower;
mod parser;
mod types;

pub(crate) use lower::lower;
pub use parser::parse;
pub(crate) use types::check;
pub use types::infer;
