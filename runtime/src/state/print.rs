//! Values as text.

use super::limbs::{limb_bits, probe_working_space};
use super::running::State;
use super::settings::DEFAULT_MAX_INTEGER_BITS;
use crate::memory::{Ref, View, WorkList};
use ouro_fallible::OutOfMemory;
use std::fmt::{self, Write};
use std::ops::Range;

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

pub(crate) const DEFAULT_MAX_PRINTED: usize = 16 << 20;

const DIGITS_PER_LIMB: usize = 20;
/// Room for any piece of text of a fixed size, and for the final `…`.
const PIECE_BYTES: usize = 32;
/// A longer text gets all its room at once: growing would hold it twice, and unused pages are free.
const SHORT_TEXT_BYTES: usize = 1 << 20;

/// Every turn prints something, so the limit bounds the work however much structure is shared.
pub(crate) struct Printer<'m, GivesUp> {
    state: &'m State,
    limit: usize,
    /// It is asked before each big integer and after each MiB, and may cut the text there.
    gives_up: GivesUp,
    asks_at: usize,
    text: String,
    cut: bool,
    /// What is being printed, innermost last. A pair or a list cell waits for its second half, `[]`
    /// stands for a `)`, and a count for the index of the next field of the data under it.
    open: WorkList<'m>,
    /// A value that holds one huge integer many times would convert it as often.
    last_big: (u64, Range<usize>),
}

impl<'m, GivesUp: FnMut() -> bool> Printer<'m, GivesUp> {
    pub fn new(state: &'m State, limit: usize, gives_up: GivesUp) -> Self {
        let (text, open) = (String::new(), WorkList::new());
        Printer {
            state,
            limit,
            gives_up,
            asks_at: SHORT_TEXT_BYTES,
            text,
            cut: false,
            open,
            last_big: (0, 0..0),
        }
    }

    pub fn print(mut self, value: Ref<'m>) -> Result<Printed, OutOfMemory> {
        let mut next = Some(value);
        while !self.cut {
            self.reserve(0)?;
            next = match next {
                Some(value) => self.begin(value)?,
                None => match self.open.pop() {
                    Some(waiting) => self.resume(waiting)?,
                    None => break,
                },
            };
            self.check_length();
        }
        let Printer { mut text, cut, limit, .. } = self;
        if cut {
            text.truncate(text.floor_char_boundary(limit));
            text.push('…');
        }
        Ok(Printed { text, cut })
    }

    fn check_length(&mut self) {
        if self.text.len() >= self.asks_at {
            self.asks_at = self.text.len() + SHORT_TEXT_BYTES;
            self.cut |= (self.gives_up)();
        }
        self.cut |= self.text.len() > self.limit;
    }

    /// Prints the start of a value, and gives the value inside it that comes next.
    fn begin(&mut self, value: Ref<'m>) -> Result<Option<Ref<'m>>, OutOfMemory> {
        match value.view() {
            View::Pair(&[left, _]) => return self.enter("(", left, value),
            View::Cons(&[head, _]) => return self.enter("[", head, value),
            View::Data(constructor, fields) => {
                self.name(&self.state.constructor(constructor).name)?;
                if !fields.is_empty() {
                    return self.field(value, 0);
                }
            }
            View::Small(integer) => _ = write!(self.text, "{integer}"),
            View::Big(_, limbs) => self.big_integer(value, limbs)?,
            View::String(string) => self.string(string)?,
            View::Bool(truth) => self.text.push_str(if truth { "true" } else { "false" }),
            View::Nil => self.text.push_str("[]"),
            View::Unit => self.text.push_str("()"),
            View::Unset => self.text.push_str("<unset>"),
            View::Closure(..) | View::Partial(_) => self.text.push_str("<function>"),
        }
        Ok(None)
    }

    /// Goes on with what was waiting for the value that has just been printed.
    fn resume(&mut self, waiting: Ref<'m>) -> Result<Option<Ref<'m>>, OutOfMemory> {
        match (waiting.view(), waiting.children().get(1).map(|second| second.children())) {
            (View::Small(index), _) => {
                return self.open.pop().map_or(Ok(None), |data| self.field(data, index as u32));
            }
            (View::Pair(&[_, right]), _) => return self.enter(", ", right, Ref::NIL),
            (View::Cons(&[_, tail]), Some(&[head, _])) => return self.enter(", ", head, tail),
            (View::Cons(_), _) => self.text.push(']'),
            _ => self.text.push(')'),
        }
        Ok(None)
    }

    fn enter(
        &mut self,
        mark: &str,
        first: Ref<'m>,
        then: Ref<'m>,
    ) -> Result<Option<Ref<'m>>, OutOfMemory> {
        self.text.push_str(mark);
        self.open.push(then).map(|()| Some(first))
    }

    /// Prints what comes before a field of `data`, and gives the field.
    fn field(&mut self, data: Ref<'m>, index: u32) -> Result<Option<Ref<'m>>, OutOfMemory> {
        let (field, is_last) =
            (data.children()[index as usize], index as usize + 1 == data.children().len());
        if !is_last {
            self.open.push(data)?;
            self.open.push(Ref::count(index + 1))?;
        }
        let is_tuple = !self.is_named(data);
        let needs_brackets = match field.view() {
            View::Small(integer) => integer < 0,
            View::Big(negative, _) => negative,
            _ => self.is_named(field) && !field.children().is_empty(),
        };
        match (is_tuple, index) {
            (true, _) if is_last => return self.enter(", ", field, Ref::NIL),
            (true, 0) => self.text.push('('),
            (true, _) => self.text.push_str(", "),
            (false, _) if needs_brackets => return self.enter(" (", field, Ref::NIL),
            (false, _) => self.text.push(' '),
        }
        Ok(Some(field))
    }

    fn is_named(&self, value: Ref) -> bool {
        matches!(value.view(), View::Data(constructor, _) if !self.state.constructor(constructor).name.is_empty())
    }

    fn big_integer(&mut self, value: Ref, limbs: &[u64]) -> Result<(), OutOfMemory> {
        if self.last_big.0 == value.identity() {
            self.reserve(self.last_big.1.len())?;
            self.text.extend_from_within(self.last_big.1.clone());
            return Ok(());
        }
        // Finding even the first digits of a far too long integer would take the time of a hang.
        let bits = limb_bits(limbs);
        if (bits > DEFAULT_MAX_INTEGER_BITS && bits / 10 * 3 > self.limit as u64)
            || (self.gives_up)()
        {
            self.cut = true;
            return Ok(());
        }
        self.reserve(DIGITS_PER_LIMB * limbs.len())?;
        probe_working_space(limbs.len())?;
        let start = self.text.len();
        _ = write!(self.text, "{}", value.integer().unwrap_or_default());
        self.last_big = (value.identity(), start..self.text.len());
        Ok(())
    }

    /// Bytecode and hosts can give a constructor any name, which must still print as text.
    fn name(&mut self, name: &str) -> Result<(), OutOfMemory> {
        for character in name.chars() {
            self.reserve(0)?;
            if character.is_control() {
                self.text.extend(character.escape_unicode());
            } else {
                self.text.push(character);
            }
            self.check_length();
            if self.cut {
                break;
            }
        }
        Ok(())
    }

    fn string(&mut self, string: &str) -> Result<(), OutOfMemory> {
        self.text.push('"');
        for character in string.chars() {
            self.reserve(0)?;
            match character {
                '"' | '\\' | '\n' | '\t' | '\r' => self.text.extend(character.escape_default()),
                _ if character.is_control() => self.text.extend(character.escape_unicode()),
                _ => self.text.push(character),
            }
            self.check_length();
            if self.cut {
                return Ok(());
            }
        }
        self.text.push('"');
        Ok(())
    }

    #[inline]
    fn reserve(&mut self, bytes: usize) -> Result<(), OutOfMemory> {
        let (bytes, text) = (bytes + PIECE_BYTES, &mut self.text);
        if text.capacity() - text.len() < bytes && text.len() >= SHORT_TEXT_BYTES {
            let most = self.limit.min(DEFAULT_MAX_PRINTED) + SHORT_TEXT_BYTES * 2;
            _ = text.try_reserve_exact(most.saturating_sub(text.len()));
        }
        Ok(text.try_reserve(bytes)?)
    }
}
