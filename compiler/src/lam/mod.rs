//! `.lam`: the lambda calculus, with `let`, operators and I/O.

pub mod ast;
mod lower;
mod parser;
mod scope;
mod to_secd;
mod types;

pub(crate) use lower::lower;
pub use parser::parse;
pub use to_secd::to_secd;
pub use types::infer;

/// Which calls in tail position reuse their caller's frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum TailCalls {
    /// None do.
    None,
    /// Calls of `def`s, and applications of a name bound by `rec`.
    #[default]
    Named,
    /// Every call and application.
    All,
}
