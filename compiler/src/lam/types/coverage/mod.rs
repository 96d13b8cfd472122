//! Which cases a `match` misses, and which of its arms no value reaches.

mod example;
mod head;
mod search;
mod warnings;

pub use warnings::match_warnings;
