//! `.while` and `.imp`: one imperative grammar with two meanings.

pub mod ast;
mod fold;
mod initialisation;
mod lower;
mod opt;
mod parser;
mod print;

pub use initialisation::uninitialised_reads;
pub(crate) use lower::lower;
pub use opt::opt;
pub use parser::parse;
pub use print::print;

/// Which meaning a program has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Nakata's: unset variables are 0, and `&&` and `||` short-circuit.
    While,
    /// Marangoni's: reading an unset variable crashes, and `&&` and `||` evaluate both sides.
    Imp,
}
