//! `.alloc`: the allocation language.

pub mod ast;
mod opt;
mod parser;
mod print;

pub use opt::opt;
pub use parser::parse;
pub use print::print;
