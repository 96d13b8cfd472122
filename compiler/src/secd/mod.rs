//! `.secd`: typed SECD assembly.

pub mod ast;
mod types;

pub use types::infer;
