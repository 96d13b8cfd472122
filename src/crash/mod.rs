//! A crash in the words of its source.

mod context;
mod explanation;
mod hints;

pub use explanation::CrashExplanation;
