//! Which dispatcher a build may use.

use super::kinds::Kind;
use super::registers::Handler;

/// How one handler gets to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dispatch {
    /// Each handler jumps to the next, and neighbours are fused.
    #[cfg(tail_calls)]
    Threaded,
    /// A loop calls each handler.
    Portable,
}

impl Dispatch {
    /// The dispatchers that are safe in this process, fastest first.
    pub fn available() -> &'static [Dispatch] {
        #[cfg(tail_calls)]
        if super::probe::handlers_jump() {
            return &[Dispatch::Threaded, Dispatch::Portable];
        }
        &[Dispatch::Portable]
    }

    /// The handler for an operation of kind `first`, which those of `later` usually follow.
    #[cfg_attr(not(tail_calls), expect(unused_variables, reason = "only fusion looks ahead"))]
    #[inline]
    pub(super) fn handler(self, first: Kind, later: impl Iterator<Item = Kind>) -> Handler {
        match self {
            #[cfg(tail_calls)]
            Dispatch::Threaded => {
                let mut run = std::iter::once(first).chain(later);
                super::fusion::handler(std::array::from_fn(|_| run.next().unwrap_or(Kind::Exit)))
            }
            Dispatch::Portable => first.portable_handler(),
        }
    }
}
