//! The tail-call policy.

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
