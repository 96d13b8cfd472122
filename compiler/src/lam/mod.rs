//! `.lam`: the lambda calculus, with `let`, operators and I/O.

pub mod ast;
mod keywords;
mod lower;
mod outline;
#[expect(clippy::wildcard_enum_match_arm, reason = "a token that is not listed is an error")]
mod parser;
mod prelude;
mod scope;
#[doc(hidden)]
#[expect(clippy::wildcard_enum_match_arm, reason = "it looks for a few tokens among all")]
pub mod session;
mod tail_calls;
mod to_secd;
mod types;

pub(crate) use lower::lower;
pub use parser::{parse, parse_with_warnings};
pub use tail_calls::TailCalls;
pub use to_secd::to_secd;
pub use types::{infer, match_warnings};
