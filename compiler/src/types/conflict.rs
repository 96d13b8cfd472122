//! Why unification failed.

use super::graph::Type;

/// An equation that has no solution.
#[derive(Clone, Copy)]
pub(crate) struct Conflict {
    pub(crate) expected: Type,
    pub(crate) found: Type,
    pub(crate) reason: Reason,
}

/// Why an equation has no solution.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    /// These parts of the expected and the found type have different constructors.
    Clash(Type, Type),
    /// Only an infinite type solves it.
    Infinite,
}
