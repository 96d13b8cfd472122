//! Strings, tuples and constructed data, from the host and back.

use super::run::Machine;
use crate::error::Error;
use crate::memory::{Object, Ref, View, Word, data_words};
use crate::state::Value;
use ouro_fallible::OutOfMemory;

/// These fail as the other methods on values do.
impl Machine {
    /// Makes a string.
    pub fn string(&mut self, text: &str) -> Result<Value, Error> {
        let string = self.state.allocate_leaf(Object::String(text))?;
        self.hold(string)
    }

    /// Makes a tuple of any length but one: `()` of no values, and a pair of two.
    pub fn tuple(&mut self, fields: &[Value]) -> Result<Value, Error> {
        match *fields {
            [] => Ok(Value::UNIT),
            [_] => Err(Error::usage("there is no tuple of one value")),
            [left, right] => self.pair(left, right),
            _ => self.construct("", fields),
        }
    }

    /// Makes what the constructor with this name and this many fields makes. If the module has none
    /// such, the value fits no constructor's pattern, and the machine keeps the name for good.
    pub fn data(&mut self, constructor: &str, fields: &[Value]) -> Result<Value, Error> {
        if constructor.is_empty() {
            return Err(Error::usage("a constructor needs a name"));
        }
        self.construct(constructor, fields)
    }

    /// Reads a string.
    pub fn to_str(&self, string: Value) -> Result<&str, Error> {
        match self.held(string)?.view() {
            View::String(text) => Ok(text),
            _ => Err(Error::usage("the value is not a string")),
        }
    }

    /// The name of the constructor that made a value of [`ValueKind::Data`](crate::ValueKind::Data).
    pub fn constructor(&self, data: Value) -> Result<&str, Error> {
        let name = match self.held(data)?.view() {
            View::Data(number, _) => self.state.constructor(number).name.as_str(),
            _ => "",
        };
        if name.is_empty() { Err(Error::usage("no constructor made the value")) } else { Ok(name) }
    }

    /// The number of fields in a pair, a tuple or constructed data.
    pub fn field_count(&self, value: Value) -> Result<usize, Error> {
        Ok(self.fields(value)?.len())
    }

    /// A field of a pair, a tuple or constructed data, from 0.
    pub fn field(&mut self, value: Value, index: usize) -> Result<Value, Error> {
        let fields = self.fields(value)?;
        match fields.get(index) {
            Some(field) => self.hold(field.word()),
            None => Err(Error::usage(format!("the value has {} fields", fields.len()))),
        }
    }

    fn fields(&self, value: Value) -> Result<&[Ref<'_>], Error> {
        match self.held(value)?.view() {
            View::Unit => Ok(&[]),
            View::Pair(fields) => Ok(fields),
            View::Data(_, fields) => Ok(fields),
            _ => Err(Error::usage("the value is not a pair, a tuple or constructed data")),
        }
    }

    fn construct(&mut self, name: &str, fields: &[Value]) -> Result<Value, Error> {
        fields.iter().try_for_each(|&field| self.state.handles.get(field).map(drop))?;
        let arity = u32::try_from(fields.len()).map_err(|_| OutOfMemory::Limit)?;
        let constructor = self.state.constructor_number(name, arity)?;
        if fields.is_empty() {
            return self.hold(Word::nullary(constructor));
        }
        self.state.make_room(data_words(fields.len()))?;
        let mut words = Vec::new();
        words.try_reserve_exact(fields.len())?;
        for &field in fields {
            words.push(self.state.handles.get(field)?);
        }
        let data = self.state.heap.allocate(Object::Data { constructor, fields: &words });
        self.hold(data)
    }
}
