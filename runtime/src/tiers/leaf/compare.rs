//! Comparing small values.

use super::nursery::Outcome;
use crate::memory::{Object, Ref, View, WORD, Word, tag};
use ouro_bytecode::Comparison;
use std::cmp::Ordering;

/// The most words that one comparison looks at; the stepper has a better way for shared values.
const MOST_WORDS: usize = 1 << 9;
/// How far it follows fields other than the last, which takes the native stack.
const MOST_DEPTH: u32 = 16;

/// The order of two integers.
pub(crate) fn order(left: Ref, right: Ref) -> Option<Ordering> {
    let beyond_small = |negative| if negative { Ordering::Less } else { Ordering::Greater };
    Some(match (left.view(), right.view()) {
        (View::Small(left), View::Small(right)) => left.cmp(&right),
        (View::Big(negative, _), View::Small(_)) => beyond_small(negative),
        (View::Small(_), View::Big(negative, _)) => beyond_small(negative).reverse(),
        (View::Big(negative, _), View::Big(other, _)) if negative != other => {
            beyond_small(negative)
        }
        (View::Big(negative, left), View::Big(_, right)) => {
            let by_length = left.len().cmp(&right.len());
            let by_magnitude = by_length.then_with(|| left.iter().rev().cmp(right.iter().rev()));
            if negative { by_magnitude.reverse() } else { by_magnitude }
        }
        _ => return None,
    })
}

/// Whether two objects are equal, unless `budget` or `depth` runs out.
///
/// # Safety
///
/// Both must be valid values.
unsafe fn equal(mut left: Word, mut right: Word, budget: &mut usize, depth: u32) -> Option<bool> {
    loop {
        if left.is_immediate() || right.is_immediate() || (left.0 ^ right.0) & tag::MASK != 0 {
            return Some(left == right);
        }
        // SAFETY: a valid value that is no immediate points to an object.
        let (lefts, rights): (&[Word], &[Word]) = match unsafe {
            (Object::read(left), Object::read(right))
        } {
            (Object::Cons(lefts), Object::Cons(rights))
            | (Object::Pair(lefts), Object::Pair(rights)) => (lefts, rights),
            (
                Object::Data { constructor, fields },
                Object::Data { constructor: other, fields: rights },
            ) if constructor == other => (fields, rights),
            (Object::String(left), Object::String(right)) => {
                *budget = budget.checked_sub(left.len().min(right.len()) / WORD)?;
                return Some(left == right);
            }
            (Object::Big { negative, limbs }, Object::Big { negative: other, limbs: rights }) => {
                *budget = budget.checked_sub(limbs.len())?;
                return Some((negative, limbs) == (other, rights));
            }
            (
                Object::Cons(_)
                | Object::Pair(_)
                | Object::Data { .. }
                | Object::String(_)
                | Object::Big { .. }
                | Object::Closure { .. }
                | Object::Partial(_),
                _,
            ) => return Some(false),
        };
        *budget = budget.checked_sub(lefts.len())?;
        let ((&last_left, lefts), (&last_right, rights)) =
            (lefts.split_last()?, rights.split_last()?);
        for (&left, &right) in lefts.iter().zip(rights) {
            let same = if left.is_immediate() {
                left == right
            } else {
                // SAFETY: the fields of valid objects are valid.
                unsafe { equal(left, right, budget, depth.checked_sub(1)?) }?
            };
            if !same {
                return Some(false);
            }
        }
        (left, right) = (last_left, last_right);
    }
}

/// Whether `left test right` holds, as a boolean.
///
/// # Safety
///
/// Both must be valid values.
#[inline(never)]
pub(crate) unsafe extern "C" fn compare(left: Word, right: Word, test: Comparison) -> Outcome {
    // SAFETY: passed on to the caller.
    let holds = unsafe {
        match test {
            Comparison::Equal | Comparison::NotEqual => {
                equal(left, right, &mut { MOST_WORDS }, MOST_DEPTH)
                    .map(|same| same == (test == Comparison::Equal))
            }
            _ => match (Ref::new(left), Ref::new(right)) {
                (left, _) if matches!(left.view(), View::Big(_, limbs) if limbs.len() > MOST_WORDS) => {
                    None
                }
                (left, right) => order(left, right).map(|order| test.holds(order)),
            },
        }
    };
    Outcome::of(holds.map(Word::bool))
}
