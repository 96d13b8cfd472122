//! `.alloc`: the allocation language.

pub mod ast;
