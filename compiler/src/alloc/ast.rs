//! The syntax tree of `.alloc`.

use crate::Span;

/// A whole file: `prefix` once, then `cycle` for ever.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// The statements before the loop.
    pub prefix: &'a [Statement],
    /// The loop's body; empty when there is no loop.
    pub cycle: &'a [Statement],
}

/// A statement and its place.
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    /// What it does.
    pub kind: StatementKind,
    /// Its place.
    pub span: Span,
}

/// The two statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StatementKind {
    /// Grows the heap by one, or crashes at the limit.
    Allocate,
    /// Shrinks the heap by one, stopping at 0.
    Deallocate,
}
