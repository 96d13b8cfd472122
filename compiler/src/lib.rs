//! Ouro's parsers, checks, optimisers and bytecode compiler.

#![forbid(unsafe_code)]

mod diagnostic;

pub use diagnostic::{Diagnostic, DiagnosticKind, Span};

/// Runs one level of a recursive pass, on a fresh stack segment if the native stack is low.
#[inline]
pub fn descend<T>(level: impl FnOnce() -> T) -> T {
    const RED_ZONE: usize = 96 * 1024;
    const SEGMENT: usize = 4 * 1024 * 1024;
    stacker::maybe_grow(RED_ZONE, SEGMENT, level)
}
