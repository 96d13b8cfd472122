//! A machine's methods, for Rust's types in place of values.

use super::errors::within;
use super::making::{ToValue, make_data, releasing, with_values};
use super::reader::{FromValue, Reader};
use ouro_runtime::{Error, Machine, Value};

mod sealed {
    pub trait Sealed {}
    impl Sealed for ouro_runtime::Machine {}
}

/// Gives a [`Machine`] methods that take and give Rust's own types.
///
/// They release every handle that they make on the way, whether or not they succeed. Each fails as
/// the method that it is named after does, and as [`make`](Self::make) or [`read`](Self::read) does.
///
/// ```
/// use ouro::{Convert, Language, Machine};
///
/// let source = "def label name xs = map (\\x. (name, x)) xs";
/// let mut machine = Machine::new(&ouro::compile(Language::Lam, source)?)?;
/// machine.call_with("label", &[&"a", &[1, 2]])?;
/// machine.run(100);
/// let labelled: Vec<(String, u8)> = machine.result_as()?;
/// assert_eq!(labelled, [("a".into(), 1), ("a".into(), 2)]);
/// # Ok::<(), ouro::Error>(())
/// ```
pub trait Convert: sealed::Sealed {
    /// Makes a value, which the host is to release.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if there is no room, and
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) for a released or foreign [`Value`] inside.
    fn make(&mut self, item: impl ToValue) -> Result<Value, Error>;

    /// Reads a value, and does not release it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if it does not fit the type. The message has
    /// the place, counted from 0, and the cause: `item 3: wanted an integer, found a string`.
    /// [`ErrorKind::TooLarge`](crate::ErrorKind::TooLarge) past the bounds of a [`Reader`], and
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if there is no room.
    fn read<T: FromValue>(&mut self, value: Value) -> Result<T, Error>;

    /// As [`Machine::data`].
    fn make_data(&mut self, constructor: &str, fields: &[&dyn ToValue]) -> Result<Value, Error>;

    /// As [`Machine::call`].
    fn call_with(&mut self, name: &str, arguments: &[&dyn ToValue]) -> Result<(), Error>;

    /// As [`Machine::apply`].
    fn apply_with(&mut self, function: Value, argument: impl ToValue) -> Result<(), Error>;

    /// As [`Machine::answer`].
    fn answer_with(&mut self, result: impl ToValue) -> Result<(), Error>;

    /// As [`Machine::result`].
    fn result_as<T: FromValue>(&mut self) -> Result<T, Error>;

    /// As [`Machine::output`].
    fn output_as<T: FromValue>(&mut self) -> Result<T, Error>;

    /// As [`Machine::host_argument`].
    fn host_argument_as<T: FromValue>(&mut self, index: usize) -> Result<T, Error>;
}

impl Convert for Machine {
    fn make(&mut self, item: impl ToValue) -> Result<Value, Error> {
        item.to_value(self)
    }

    fn read<T: FromValue>(&mut self, value: Value) -> Result<T, Error> {
        Reader::new(self).read(value)
    }

    fn make_data(&mut self, constructor: &str, fields: &[&dyn ToValue]) -> Result<Value, Error> {
        make_data(self, constructor, fields)
    }

    fn call_with(&mut self, name: &str, arguments: &[&dyn ToValue]) -> Result<(), Error> {
        with_values(self, (arguments, "argument"), |machine, values| machine.call(name, values))
    }

    fn apply_with(&mut self, function: Value, argument: impl ToValue) -> Result<(), Error> {
        let argument = argument.to_value(self)?;
        releasing(self, argument, |machine| machine.apply(function, argument))
    }

    fn answer_with(&mut self, result: impl ToValue) -> Result<(), Error> {
        let result = result.to_value(self)?;
        releasing(self, result, |machine| machine.answer(result))
    }

    fn result_as<T: FromValue>(&mut self) -> Result<T, Error> {
        let result = self.result()?;
        Reader::new(self).take(result)
    }

    fn output_as<T: FromValue>(&mut self) -> Result<T, Error> {
        let output = self.output()?;
        Reader::new(self).take(output)
    }

    fn host_argument_as<T: FromValue>(&mut self, index: usize) -> Result<T, Error> {
        let argument = self.host_argument(index)?;
        Reader::new(self).take(argument).map_err(|error| within("argument", index, error))
    }
}
