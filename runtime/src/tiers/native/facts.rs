//! What is known about a value at one point of the code, which spares checks.

use crate::memory::{Header, Ref, Word, tag};
use ouro_bytecode::Comparison;

/// The small integers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ALL: Interval = Interval { low: -(1 << 62), high: (1 << 62) - 1 };

    /// The small integers between the least and the greatest of `ends`, and whether any integer
    /// there is not small.
    pub fn spanning<const N: usize>(ends: [i128; N]) -> (Interval, bool) {
        let (low, high) =
            ends.iter().fold((ends[0], ends[0]), |(low, high), &end| (low.min(end), high.max(end)));
        let clamp = |end: i128| end.clamp(Self::ALL.low.into(), Self::ALL.high.into());
        (
            Interval { low: clamp(low) as i64, high: clamp(high) as i64 },
            (clamp(low), clamp(high)) != (low, high),
        )
    }

    pub fn ends(self) -> (i128, i128) {
        (self.low.into(), self.high.into())
    }

    pub fn single(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, integer: i64) -> bool {
        (self.low..=self.high).contains(&integer)
    }

    /// Its part for which `test` can hold against something in `other`, if there is any.
    pub fn meeting(self, test: Comparison, other: Interval) -> Option<Interval> {
        let Interval { low, high } = self;
        let (low, high) = match test {
            Comparison::Equal => (low.max(other.low), high.min(other.high)),
            Comparison::NotEqual => (
                low + i64::from(other.single() == Some(low)),
                high - i64::from(other.single() == Some(high)),
            ),
            Comparison::Less => (low, high.min(other.high - 1)),
            Comparison::LessOrEqual => (low, high.min(other.high)),
            Comparison::Greater => (low.max(other.low + 1), high),
            Comparison::GreaterOrEqual => (low.max(other.low), high),
        };
        (low <= high).then_some(Interval { low, high })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    Unknown,
    Small(Interval),
    /// An immediate that is no integer, or an object that never moves.
    Constant(Word),
    List,
    /// A list that is not empty.
    Cons,
    Pair,
    /// Made by a constructor with fields.
    Data(Header),
    /// A whole closure with this header.
    Closure(Word),
}

impl Fact {
    pub const SMALL: Fact = Fact::Small(Interval::ALL);

    pub fn of(constant: Word) -> Fact {
        constant
            .as_small()
            .map_or(Fact::Constant(constant), |low| Fact::Small(Interval { low, high: low }))
    }

    pub fn interval(self) -> Option<Interval> {
        if let Fact::Small(interval) = self { Some(interval) } else { None }
    }

    /// The one value that it allows.
    pub fn constant(self) -> Option<Word> {
        if let Fact::Constant(word) = self {
            Some(word)
        } else {
            Word::small(self.interval()?.single()?)
        }
    }

    /// Whether the value equals only the very same word.
    pub fn is_immediate(self) -> bool {
        self.interval().is_some() || self.constant().is_some_and(Word::is_immediate)
    }

    /// What is known of a value that one of the two is known of.
    pub fn or(self, other: Fact) -> Fact {
        match (self, other) {
            (Fact::Small(a), Fact::Small(b)) => {
                Fact::Small(Interval { low: a.low.min(b.low), high: a.high.max(b.high) })
            }
            _ if self == other => self,
            _ => Fact::Unknown,
        }
    }

    pub fn implies(self, other: Fact) -> bool {
        match (self, other) {
            (_, Fact::Unknown) | (Fact::Cons | Fact::Constant(Word::NIL), Fact::List) => true,
            (Fact::Small(inner), Fact::Small(outer)) => {
                outer.contains(inner.low) && outer.contains(inner.high)
            }
            _ => self == other,
        }
    }

    #[inline]
    pub fn holds_of(self, value: Ref) -> bool {
        let word = value.word();
        match self {
            Fact::Unknown => true,
            Fact::Small(interval) => {
                word.as_small().is_some_and(|integer| interval.contains(integer))
            }
            Fact::Constant(constant) => word == constant,
            Fact::List => word.has_tag(tag::LIST),
            Fact::Cons => word.has_tag(tag::LIST) && !word.is_immediate(),
            Fact::Pair => word.has_tag(tag::PAIR) && !word.is_immediate(),
            // SAFETY: a `Ref` is a valid value, and the tag says that it has a header.
            Fact::Data(header) => word.has_tag(tag::OBJECT) && unsafe { word.header() } == header,
            Fact::Closure(header) => {
                // SAFETY: a `Ref` is a valid value, and the tag says that it is a closure.
                word.has_tag(tag::CLOSURE) && unsafe { word.closure_header() } == header
            }
        }
    }
}
