//! Building and reading values from the host.

use super::run::Machine;
use crate::error::Error;
use crate::memory::{CELL_WORDS, Object, Ref, View, Word};
use crate::state::probe_working_space;
use crate::state::{DEFAULT_MAX_PRINTED, Mark, Printed, Printer, Value};
use dashu_int::IBig;
use ouro_fallible::OutOfMemory;

const DIGITS_PER_LIMB: usize = 19;

/// What a [`Value`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueKind {
    /// An integer of any size.
    Integer,
    /// `true` or `false`.
    Bool,
    /// A pair.
    Pair,
    /// A list, empty or not.
    List,
    /// A function.
    Function,
    /// A string.
    String,
    /// `()`, or a tuple of three or more.
    Tuple,
    /// What a declared constructor made.
    Data,
}

/// Every method that takes a [`Value`] fails with [`ErrorKind::Usage`](crate::ErrorKind::Usage) if
/// it is another machine's, released, or of the wrong kind. Every method that makes one fails with
/// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if there is no room.
impl Machine {
    /// Makes an integer.
    #[inline]
    pub fn integer(&mut self, integer: i64) -> Result<Value, Error> {
        match Word::small(integer) {
            Some(word) => self.hold(word),
            None => self.hold_integer(&integer.into()),
        }
    }

    /// Makes an integer of any size from decimal digits, with an optional sign.
    pub fn parse_integer(&mut self, text: &str) -> Result<Value, Error> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        let well_formed = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        probe_working_space(digits.len() / DIGITS_PER_LIMB)?;
        match well_formed.then(|| text.parse::<IBig>()) {
            Some(Ok(integer)) => self.hold_integer(&integer),
            _ => Err(Error::usage("an integer is decimal digits, after an optional sign")),
        }
    }

    /// Makes a pair.
    pub fn pair(&mut self, left: Value, right: Value) -> Result<Value, Error> {
        self.hold_cell(|parts| Object::Pair(parts), [left, right])
    }

    /// Makes the list that has `head` in front of the list `tail`.
    pub fn cons(&mut self, head: Value, tail: Value) -> Result<Value, Error> {
        if self.kind(tail)? != ValueKind::List {
            return Err(Error::usage("the tail is not a list"));
        }
        self.hold_cell(|parts| Object::Cons(parts), [head, tail])
    }

    /// Makes a list.
    pub fn list(&mut self, items: &[Value]) -> Result<Value, Error> {
        items.iter().try_for_each(|&item| self.state.handles.get(item).map(drop))?;
        self.state.make_room(CELL_WORDS * items.len())?;
        let mut list = Word::NIL;
        for &item in items.iter().rev() {
            list = self.state.heap.allocate(Object::Cons(&[self.state.handles.get(item)?, list]));
        }
        self.hold(list)
    }

    /// What a value is.
    pub fn kind(&self, value: Value) -> Result<ValueKind, Error> {
        Ok(match self.held(value)?.view() {
            View::Small(_) | View::Big(..) => ValueKind::Integer,
            View::Bool(_) => ValueKind::Bool,
            View::Pair(_) => ValueKind::Pair,
            View::Nil | View::Cons(_) => ValueKind::List,
            View::Closure(..) | View::Partial(_) => ValueKind::Function,
            View::String(_) => ValueKind::String,
            View::Unit => ValueKind::Tuple,
            View::Data(constructor, _) => match self.state.constructor(constructor).name.as_str() {
                "" => ValueKind::Tuple,
                _ => ValueKind::Data,
            },
            View::Unset => return Err(Error::usage("the value is a variable that was never set")),
        })
    }

    /// Reads an integer that fits in 64 bits. [`Machine::print`] gives the digits of any other.
    #[inline]
    pub fn to_i64(&self, value: Value) -> Result<i64, Error> {
        match self.state.handles.get(value)?.as_small() {
            Some(integer) => Ok(integer),
            None => i64::try_from(self.held_integer(value)?)
                .map_err(|_| Error::usage("the integer does not fit in 64 bits")),
        }
    }

    /// Reads a boolean.
    pub fn to_bool(&self, value: Value) -> Result<bool, Error> {
        match self.held(value)?.view() {
            View::Bool(truth) => Ok(truth),
            _ => Err(Error::usage("the value is not a boolean")),
        }
    }

    /// The two sides of a pair.
    pub fn unpair(&mut self, pair: Value) -> Result<(Value, Value), Error> {
        match self.held(pair)?.view() {
            View::Pair(_) => self.hold_both(pair),
            _ => Err(Error::usage("the value is not a pair")),
        }
    }

    /// The head and the tail of a list, unless it is empty.
    pub fn uncons(&mut self, list: Value) -> Result<Option<(Value, Value)>, Error> {
        match self.held(list)?.view() {
            View::Cons(_) => self.hold_both(list).map(Some),
            View::Nil => Ok(None),
            _ => Err(Error::usage("the value is not a list")),
        }
    }

    /// Whether two values are equal by the program's `==`, under which a function equals nothing.
    /// The time is nearly linear in their objects, and an interrupt stays pending.
    pub fn equal(&mut self, left: Value, right: Value) -> Result<bool, Error> {
        self.held(left).and(self.held(right))?;
        let equal = self.state.equal(
            |state| [left, right].map(|it| state.live(state.handles.get(it).unwrap_or(Word::ZERO))),
            false,
        );
        Ok(equal.map_err(|_| OutOfMemory::Limit)?)
    }

    /// The bytes at which the command line cuts a printed value.
    pub const DEFAULT_MAX_PRINTED: usize = DEFAULT_MAX_PRINTED;

    /// A value as the languages write it, cut short after `limit` bytes. An integer of over 2^22
    /// bits that is far too long for the limit is cut before its first digit.
    pub fn print(&self, value: Value, limit: usize) -> Result<Printed, Error> {
        Ok(Printer::new(&self.state, limit, || false).print(self.held(value)?)?)
    }

    /// Lets go of a value, so that it can be collected. Dropping the machine releases them all.
    #[inline]
    pub fn release(&mut self, value: Value) -> Result<(), Error> {
        self.state.handles.release(value)
    }

    /// Marks this moment for [`Machine::release_since`]. A mark holds nothing, and can be used
    /// any number of times.
    pub fn mark(&mut self) -> Mark {
        self.state.handles.mark()
    }

    /// Releases every value that the machine has given since the mark, and that is still held.
    pub fn release_since(&mut self, mark: Mark) -> Result<(), Error> {
        self.state.handles.release_since(mark)
    }

    /// Releases every value. Those that are [kept](Machine::keep) stay under their names.
    pub fn release_all(&mut self) {
        self.state.handles.release_from(0);
    }

    #[inline]
    pub(super) fn hold(&mut self, word: Word) -> Result<Value, Error> {
        Ok(self.state.hold(word)?)
    }

    #[inline]
    pub(super) fn held(&self, value: Value) -> Result<Ref<'_>, Error> {
        Ok(self.state.live(self.state.handles.get(value)?))
    }

    pub(super) fn hold_integer(&mut self, integer: &IBig) -> Result<Value, Error> {
        let word = self.state.make_integer(integer)?;
        self.hold(word)
    }

    pub(super) fn held_integer(&self, value: Value) -> Result<IBig, Error> {
        let value = self.held(value)?;
        if let View::Big(_, limbs) = value.view() {
            probe_working_space(limbs.len())?;
        }
        value.integer().ok_or_else(|| Error::usage("the value is not an integer"))
    }

    /// The two values in a pair or a list cell.
    fn hold_both(&mut self, cell: Value) -> Result<(Value, Value), Error> {
        self.state.make_room_for_two_handles()?;
        let parts = self.held(cell)?.children();
        let (left, right) = (parts[0].word(), parts[1].word());
        Ok((self.hold(left)?, self.hold(right)?))
    }

    fn hold_cell(
        &mut self,
        cell: impl Fn(&[Word; 2]) -> Object,
        [left, right]: [Value; 2],
    ) -> Result<Value, Error> {
        self.state.make_room(CELL_WORDS)?;
        let parts = [self.state.handles.get(left)?, self.state.handles.get(right)?];
        let cell = self.state.heap.allocate(cell(&parts));
        self.hold(cell)
    }
}
