//! `.secd`: typed SECD assembly.

pub mod ast;
