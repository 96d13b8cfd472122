//! `.while` and `.imp`: one imperative grammar with two meanings.

pub mod ast;
mod dialect;
mod fold;
mod initialisation;
mod lower;
mod opt;
#[expect(clippy::wildcard_enum_match_arm, reason = "a token that is not listed is an error")]
mod parser;
mod print;

pub use dialect::Dialect;
pub use initialisation::uninitialised_reads;
pub(crate) use lower::lower;
pub use opt::opt;
pub use parser::parse;
pub use print::print;
