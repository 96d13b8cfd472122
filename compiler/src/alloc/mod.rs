//! `.alloc`: the allocation language.

pub mod ast;
mod parser;

pub use parser::parse;
