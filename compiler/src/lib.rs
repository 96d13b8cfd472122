//! Ouro's parsers, checks, optimisers and bytecode compiler.

#![forbid(unsafe_code)]

pub mod alloc;
mod arena;
mod compile;
mod cursor;
mod diagnostic;
pub mod imperative;
mod integer;
mod ir;
pub mod lam;
mod language;
mod lexer;
mod names;
mod operator;
mod render;
pub mod secd;
pub mod source;
mod types;

pub use compile::compile;
pub use diagnostic::{Diagnostic, DiagnosticKind, Span};
pub use integer::Integer;
pub use language::Language;
pub use operator::{Arithmetic, Comparison};
pub use render::{Level, neutralise, render};
pub use types::TypeSystem;

/// How deeply brackets, functions and blocks may nest.
pub const MAX_NESTING: u32 = 10_000;

/// Runs one level of a recursive pass, on a fresh stack segment if the native stack is low.
#[inline]
pub fn descend<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 96 * 1024;
    const SEGMENT: usize = 4 * 1024 * 1024;
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        return level();
    }
    // `stacker` panics if it cannot map a segment, with its guard pages.
    if memmap2::MmapMut::map_anon(SEGMENT + RED_ZONE).is_err() {
        ouro_fallible::unwind(SEGMENT);
    }
    stacker::grow(SEGMENT, level)
}
