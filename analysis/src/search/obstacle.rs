//! Why a search can fall short.

use crate::interner::Exhausted;
use ouro_runtime::{Error, ErrorKind};
use std::fmt;

/// What kept a search from a full answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Obstacle {
    /// The search was [interrupted](crate::Search::with_interrupt).
    Interrupted,
    /// The memory limit was reached.
    Memory,
    /// There are more states than the limit.
    States,
    /// A path neither ended nor repeated itself within the fuel.
    Fuel,
    /// An integer grew past its limit.
    IntegerSize,
    /// A path reads more integers than were given.
    NeedsInput,
    /// What happens depends on the host's answers.
    Host,
    /// What happens depends on the inputs, and only some were tried.
    Inputs,
    /// The programs give functions with different code, and only some arguments were tried.
    Functions,
    /// The bytecode uses the heap's size as no `.alloc` program does.
    Bytecode,
}

impl Obstacle {
    /// Its name in the command line's JSON, such as `integer-size`.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Interrupted => ("interrupted", "the search was interrupted"),
            Self::Memory => ("memory", "the memory limit was reached"),
            Self::States => ("states", "there are more states than the limit"),
            Self::Fuel => ("fuel", "a path neither ended nor repeated itself within the fuel"),
            Self::IntegerSize => ("integer-size", "an integer grew past its limit"),
            Self::NeedsInput => ("needs-input", "a path reads more integers than were given"),
            Self::Host => ("host", "what happens depends on the host's answers"),
            Self::Inputs => ("inputs", "the inputs that were tried show no difference"),
            Self::Functions => ("functions", "the arguments that were tried show no difference"),
            Self::Bytecode => ("bytecode", "the heap is used as no .alloc program uses it"),
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

/// Once a search is under way, a call on a machine can fail only by running out of memory.
impl From<Error> for Obstacle {
    fn from(error: Error) -> Obstacle {
        debug_assert_eq!(error.kind(), ErrorKind::Memory, "{error}");
        Obstacle::Memory
    }
}

impl From<Exhausted> for Obstacle {
    fn from(_: Exhausted) -> Obstacle {
        Obstacle::Memory
    }
}
