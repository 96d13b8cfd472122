//! `.alloc`: the allocation language.

pub mod ast;
mod lower;
mod opt;
mod parser;
mod print;

pub(crate) use lower::lower;
pub use opt::opt;
pub use parser::parse;
pub use print::print;
