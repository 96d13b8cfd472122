//! Values as text.

use super::run::Machine;
use crate::error::Error;
use crate::memory::{Ref, View, WorkList};
use crate::state::Value;
use crate::tiers::stepper::{limb_bits, probe_working_space};
use ouro_fallible::OutOfMemory;
use std::fmt::{self, Write};

/// A value as text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Printed {
    /// Such as `(1, [2, 3])`.
    pub text: String,
    /// Whether the text stops short, and ends in `…`.
    pub cut: bool,
}

impl fmt::Display for Printed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

const DIGITS_PER_LIMB: usize = 20;
/// Room for any piece of text but a big integer, and for the final `…`.
const PIECE_BYTES: usize = 32;
/// A longer text gets all its room at once: growing would hold it twice, and unused pages are free.
const SHORT_TEXT_BYTES: usize = 1 << 20;

/// Every turn prints something, so the limit bounds the work however much structure is shared.
/// `gives_up` is asked before each big integer, and may cut the text there.
pub(super) fn print(
    value: Ref,
    limit: usize,
    mut gives_up: impl FnMut() -> bool,
) -> Result<Printed, OutOfMemory> {
    let mut text = String::new();
    // The pairs and list cells whose first half is being printed; `[]` stands for a `)` to come.
    let mut open = WorkList::new();
    let mut next = Some(value);
    // A value that holds one huge integer many times would convert it as often.
    let mut last_big = (0, 0..0);
    let mut cut = false;
    while !cut {
        reserve(&mut text, 0, limit)?;
        let mut enter = |text: &mut String, mark, first, then| {
            text.push_str(mark);
            open.push(then).map(|()| Some(first))
        };
        if let Some(value) = next.take() {
            match value.view() {
                View::Pair(&[left, _]) => next = enter(&mut text, "(", left, value)?,
                View::Cons(&[head, _]) => next = enter(&mut text, "[", head, value)?,
                View::Small(integer) => _ = write!(text, "{integer}"),
                View::Big(..) if last_big.0 == value.identity() => {
                    reserve(&mut text, last_big.1.len(), limit)?;
                    text.extend_from_within(last_big.1.clone());
                }
                View::Big(_, limbs) if is_left_out(limb_bits(limbs), limit) || gives_up() => {
                    cut = true;
                }
                View::Big(_, limbs) => {
                    reserve(&mut text, DIGITS_PER_LIMB * limbs.len(), limit)?;
                    probe_working_space(limbs.len())?;
                    let start = text.len();
                    _ = write!(text, "{}", value.integer().unwrap_or_default());
                    last_big = (value.identity(), start..text.len());
                }
                View::Bool(truth) => text.push_str(if truth { "true" } else { "false" }),
                View::Nil => text.push_str("[]"),
                View::Unset => text.push_str("<unset>"),
                View::Closure(..) | View::Partial(_) => text.push_str("<function>"),
            }
        } else {
            let Some(cell) = open.pop() else { break };
            let (first, then) = match cell.view() {
                View::Pair(&[_, right]) => (Some(right), Ref::NIL),
                View::Cons(&[_, tail]) => (tail.children().first().copied(), tail),
                _ => (None, cell),
            };
            match first {
                Some(_) => open.push(then).map(|()| text.push_str(", "))?,
                None => text.push(if matches!(cell.view(), View::Nil) { ')' } else { ']' }),
            }
            next = first;
        }
        cut |= text.len() > limit;
    }
    if cut {
        text.truncate(limit);
        text.push('…');
    }
    Ok(Printed { text, cut })
}

/// Whether an integer is so long that finding its first digits would take the time of a hang.
fn is_left_out(bits: u64, limit: usize) -> bool {
    bits > Machine::DEFAULT_MAX_INTEGER_BITS && bits / 10 * 3 > limit as u64
}

#[inline]
fn reserve(text: &mut String, bytes: usize, limit: usize) -> Result<(), OutOfMemory> {
    let bytes = bytes + PIECE_BYTES;
    if text.capacity() - text.len() < bytes && text.len() >= SHORT_TEXT_BYTES {
        let most = limit.min(Machine::DEFAULT_MAX_PRINTED) + SHORT_TEXT_BYTES * 2;
        _ = text.try_reserve_exact(most.saturating_sub(text.len()));
    }
    text.try_reserve(bytes).map_err(|_| OutOfMemory::System)
}

impl Machine {
    /// The bytes at which the command line cuts a printed value.
    pub const DEFAULT_MAX_PRINTED: usize = 16 << 20;

    /// A value as the languages write it, cut short after `limit` bytes. An integer of over 2^22
    /// bits that is far too long for the limit is cut before its first digit.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if it is another machine's, or released, and
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for the text.
    pub fn print(&self, value: Value, limit: usize) -> Result<Printed, Error> {
        Ok(print(self.held(value)?, limit, || false)?)
    }
}
