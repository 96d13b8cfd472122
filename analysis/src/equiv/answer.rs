//! What comparing two programs can come to.

use super::witness::Witness;
use crate::search::obstacle::Obstacle;
use std::fmt;

/// The answer of [`equiv`](crate::equiv()).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Equivalence {
    /// They behave alike.
    Equivalent(Proof),
    /// They do not.
    Different(Box<Witness>),
    /// Neither could be shown, for these reasons. There is at least one.
    Unknown(Vec<Obstacle>),
}

impl Equivalence {
    /// `equivalent`, `different` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Equivalent(_) => "equivalent",
            Self::Different(_) => "different",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// How two programs are known to behave alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Proof {
    /// They compile to the same code.
    SameCode,
    /// Every path of both was followed to its end or round its cycle.
    SameBehaviours,
    /// They are `.alloc` programs with the same fate on every heap that has enough room.
    EnoughCapacity,
}

impl Proof {
    /// Its name in the command line's JSON, such as `same-code`.
    pub fn name(self) -> &'static str {
        match self {
            Self::SameCode => "same-code",
            Self::SameBehaviours => "same-behaviours",
            Self::EnoughCapacity => "enough-capacity",
        }
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::SameCode => "they compile to the same code",
            Self::SameBehaviours => "every path was followed to its end or round its cycle",
            Self::EnoughCapacity => "they behave alike given enough capacity",
        })
    }
}
