//! Reading a value that the host does not trust, within bounds and without leaking handles.

use super::errors::{mismatch, within};
use ouro_runtime::{Error, ErrorKind, Machine, Value, ValueKind, front};
use std::fmt::Display;

/// A recursive type recurses on the native stack, to a depth that the program chooses.
const MAX_DEPTH: usize = 128;
/// A module's constants are outside the memory limit, so a low limit must not keep them unread.
const LEAST_MAX_BYTES: u64 = 16 << 20;

/// A type that a host can read from a program.
///
/// Integers, `bool`, `String`, `()`, tuples of up to twelve, `Vec`, `Option` and `Box` have it.
/// A [`Value`] reads as a new handle on any value, which the host is to release.
///
/// ```
/// use ouro::{Convert, Error, FromValue, Language, Machine, Reader, Value};
///
/// #[derive(Debug)]
/// struct Point(i32, i32);
///
/// impl FromValue for Point {
///     fn from_value(reader: &mut Reader, value: Value) -> Result<Point, Error> {
///         match reader.constructor(value) {
///             Some(("Point", 2)) => Ok(Point(reader.field(value, 0)?, reader.field(value, 1)?)),
///             _ => Err(reader.mismatch(value, "a point")),
///         }
///     }
/// }
///
/// let source = "data point = Point int int  main = [Point 1 2, Point 3 true]";
/// let mut machine = Machine::new(&ouro::compile(Language::Lam, source)?)?;
/// machine.run(100);
/// let error = machine.result_as::<Vec<Point>>().unwrap_err();
/// assert_eq!(error.message(), "item 1: field 1: wanted an integer, found true");
/// # Ok::<(), Error>(())
/// ```
pub trait FromValue: Sized {
    /// Reads a value, which is only lent. To keep it, read it as a [`Value`].
    ///
    /// # Errors
    ///
    /// Those of the [`Reader`], or its [`mismatch`](Reader::mismatch).
    fn from_value(reader: &mut Reader, value: Value) -> Result<Self, Error>;
}

/// One reading of a value and its parts, as a [`FromValue`] sees it.
///
/// It refuses with [`ErrorKind::TooLarge`] to go more than 128 parts deep, or to build more bytes
/// than the machine's memory limit or 16 MiB, whichever is more. A part counts as often as it is
/// shared.
#[derive(Debug)]
pub struct Reader<'m> {
    machine: &'m mut Machine,
    depth: usize,
    bytes_left: u64,
    /// The handles inside what has been read so far. A failure drops that, so it releases them.
    kept: Vec<Value>,
}

impl<'m> Reader<'m> {
    pub(super) fn new(machine: &'m mut Machine) -> Reader<'m> {
        let bytes_left = machine.max_memory().max(LEAST_MAX_BYTES);
        Reader { machine, depth: 0, bytes_left, kept: Vec::new() }
    }

    /// The machine, to look at a value.
    pub fn machine(&self) -> &Machine {
        self.machine
    }

    /// Reads a value as another type.
    ///
    /// # Errors
    ///
    /// Those of [`Convert::read`](crate::Convert::read).
    pub fn read<T: FromValue>(&mut self, value: Value) -> Result<T, Error> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        self.spend(size_of::<T>().max(size_of::<usize>()))?;
        let kept_before = self.kept.len();
        self.depth += 1;
        let outcome = T::from_value(self, value);
        self.depth -= 1;
        if outcome.is_err() {
            self.kept.drain(kept_before..).for_each(|value| _ = self.machine.release(value));
        }
        outcome
    }

    /// Reads a field of a pair, a tuple or constructed data, from 0.
    ///
    /// # Errors
    ///
    /// Those of [`Machine::field`] and [`Convert::read`](crate::Convert::read).
    pub fn field<T: FromValue>(&mut self, value: Value, index: usize) -> Result<T, Error> {
        let field = self.machine.field(value, index)?;
        self.take(field).map_err(|error| within("field", index, error))
    }

    /// The name and the number of fields of the constructor that made a value, if one did.
    pub fn constructor(&self, value: Value) -> Option<(&str, usize)> {
        self.machine.kind(value).ok().filter(|&kind| kind == ValueKind::Data)?;
        self.machine.constructor(value).ok().zip(self.machine.field_count(value).ok())
    }

    /// The error that says what was `wanted`, such as "a point", and what was found.
    pub fn mismatch(&self, value: Value, wanted: impl Display) -> Error {
        mismatch(self.machine, value, wanted)
    }

    /// Reads a value, and releases it.
    pub(super) fn take<T: FromValue>(&mut self, value: Value) -> Result<T, Error> {
        let outcome = self.read(value);
        _ = self.machine.release(value);
        outcome
    }

    /// The items of a list, in a loop that holds two cells at most.
    pub(super) fn items<T: FromValue>(&mut self, list: Value) -> Result<Vec<T>, Error> {
        let (mut items, mut cell) = (Vec::new(), self.machine.uncons(list)?);
        while let Some((head, tail)) = cell {
            let item = self.take(head).map_err(|error| within("item", items.len(), error));
            let next = item.and_then(|item| {
                items.try_reserve(1)?;
                items.push(item);
                self.machine.uncons(tail)
            });
            _ = self.machine.release(tail);
            cell = next?;
        }
        Ok(items)
    }

    /// A handle that outlives the reading, if that succeeds.
    pub(super) fn keep(&mut self, value: Value) -> Result<Value, Error> {
        self.kept.try_reserve(1)?;
        front::hold_again(self.machine, value).inspect(|&kept| self.kept.push(kept))
    }

    pub(super) fn spend(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes_left = self.bytes_left.checked_sub(bytes as u64).ok_or_else(too_large)?;
        Ok(())
    }
}

#[cold]
fn too_deep() -> Error {
    front::error(ErrorKind::TooLarge, format!("the value nests more than {MAX_DEPTH} deep"), None)
}

#[cold]
fn too_large() -> Error {
    let message = "a copy of the value would be larger than the machine's memory limit";
    front::error(ErrorKind::TooLarge, message, None)
}
