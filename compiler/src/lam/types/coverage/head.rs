//! The outermost form of a value, as a pattern tests it.

use std::borrow::Cow;

use crate::Integer;
use crate::lam::ast::{Pattern, PatternKind, Program};

/// What a pattern asks of a value before it looks at the parts.
///
/// It holds no `Integer`: the optimiser would test that inner tag before this one, which is sound,
/// but a host's valgrind reports it as a use of uninitialised memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head<'a> {
    Integer(i64),
    BigInteger { negative: bool, digits: &'a str },
    Boolean(bool),
    String(Cow<'a, str>),
    Nil,
    Cons,
    Tuple(usize),
    Constructor(u32),
}

impl<'a> Head<'a> {
    /// The head and the parts of `pattern`, unless it fits everything.
    pub(super) fn of(pattern: &Pattern<'a>) -> Option<(Head<'a>, &'a [Pattern<'a>])> {
        Some(match pattern.kind {
            PatternKind::Wildcard | PatternKind::Variable(_) => return None,
            PatternKind::Integer { negative, magnitude: Integer::Small(magnitude) } => {
                (Head::Integer(if negative { -magnitude } else { magnitude }), &[])
            }
            PatternKind::Integer { negative, magnitude: Integer::Big(digits) } => {
                (Head::BigInteger { negative, digits }, &[])
            }
            PatternKind::Boolean(boolean) => (Head::Boolean(boolean), &[]),
            PatternKind::String(text) => (Head::String(text.into()), &[]),
            PatternKind::Nil => (Head::Nil, &[]),
            PatternKind::Cons(parts) => (Head::Cons, parts),
            PatternKind::Tuple(parts) => (Head::Tuple(parts.len()), parts),
            PatternKind::Constructor(id, fields) => (Head::Constructor(id), fields),
        })
    }

    /// The number of its parts.
    pub(super) fn arity(&self, program: &Program<'_>) -> usize {
        match *self {
            Head::Integer(_) | Head::BigInteger { .. } => 0,
            Head::Boolean(_) | Head::String(_) | Head::Nil => 0,
            Head::Cons => 2,
            Head::Tuple(length) => length,
            Head::Constructor(id) => program.constructors[id as usize].fields.len(),
        }
    }

    /// The length of its text, which hashing it must read.
    pub(super) fn bytes(&self) -> usize {
        if let Head::String(text) = self {
            text.len()
        } else if let Head::BigInteger { digits, .. } = self {
            digits.len()
        } else {
            0
        }
    }

    /// The simplest head of the same type that `is_wanted`. A string needs no escapes.
    pub(super) fn sibling(
        &self,
        program: &Program<'_>,
        is_wanted: impl Fn(&Head<'a>) -> bool,
    ) -> Option<Head<'a>> {
        match *self {
            Head::Integer(_) | Head::BigInteger { .. } => {
                (0..i64::MAX).map(Head::Integer).find(is_wanted)
            }
            Head::String(_) => {
                let words = ["", "a", "b", "c"].map(Cow::from).into_iter();
                let numerals = (0..u64::MAX).map(|number| number.to_string().into());
                words.chain(numerals).map(Head::String).find(is_wanted)
            }
            Head::Boolean(_) => [false, true].map(Head::Boolean).into_iter().find(is_wanted),
            Head::Nil | Head::Cons => [Head::Nil, Head::Cons].into_iter().find(is_wanted),
            Head::Tuple(_) => None,
            Head::Constructor(id) => {
                let data = &program.types[program.constructors[id as usize].data_type as usize];
                let ids = data.first_constructor..data.first_constructor + data.constructors;
                ids.map(Head::Constructor).find(is_wanted)
            }
        }
    }
}
