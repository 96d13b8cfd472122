//! `.secd`: typed SECD assembly.

pub mod ast;
mod parser;

pub use parser::parse;
mod types;

pub use types::infer;
