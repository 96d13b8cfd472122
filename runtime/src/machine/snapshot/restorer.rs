//! A snapshot that is being read, and its values and objects.

use super::format::{last_in_version_1, object, value};
use crate::code::FunctionId;
use crate::error::Error;
use crate::machine::run::Machine;
use crate::memory::{Object, PARTIAL_WORDS, Region, Word, tag};
use crate::state::Position;
use ouro_bytecode::Malformed;
use ouro_bytecode::codec::Reader;
use ouro_fallible::{OutOfMemory, try_repeat};

pub(super) enum Failure {
    Malformed(Malformed),
    Other(Error),
}

impl From<Malformed> for Failure {
    fn from(fault: Malformed) -> Failure {
        Failure::Malformed(fault)
    }
}

impl From<OutOfMemory> for Failure {
    fn from(failure: OutOfMemory) -> Failure {
        Failure::Other(failure.into())
    }
}

pub(super) struct Restorer<'a> {
    pub input: Reader<'a>,
    pub version: u32,
    /// Nothing collects until the end, so every word that is read stays valid.
    pub machine: Machine,
    /// The objects that have been read. An allocator might keep a `Vec` resident after its drop.
    pub objects: Region,
    pub count: usize,
    pub at: Position,
}

impl Restorer<'_> {
    pub fn ensure(&self, holds: bool, cause: &str) -> Result<(), Malformed> {
        if holds { Ok(()) } else { Err(self.input.fault(cause)) }
    }

    pub fn read_code(&mut self, last_in_version_1: u8) -> Result<u8, Malformed> {
        let code = self.input.byte()?;
        self.ensure(self.version > 1 || code <= last_in_version_1, "version 1 has no such code")?;
        Ok(code)
    }

    fn check_room(&self, words: usize) -> Result<(), OutOfMemory> {
        if self.machine.state.heap.has_room(words) { Ok(()) } else { Err(OutOfMemory::Limit) }
    }

    fn allocate(&mut self, object: Object) -> Result<Word, OutOfMemory> {
        self.check_room(object.words())?;
        Ok(self.machine.state.heap.allocate(object))
    }

    /// Reads a constructor, and gives the number of its fields too.
    fn read_constructor(&mut self) -> Result<(u32, usize), Malformed> {
        let (number, state) = (self.input.index()?, &self.machine.state);
        let known = state.code.program().constructors.len() + state.foreign.list.len();
        self.ensure((number as usize) < known, "there is no such constructor")?;
        Ok((number, state.constructor(number).arity as usize))
    }

    /// Reads the values in an object.
    fn read_values(&mut self, count: usize) -> Result<Vec<Word>, Failure> {
        self.input.expect_room(count)?;
        self.check_room(count)?;
        let mut values = try_repeat(Word::ZERO, count);
        for value in &mut values {
            *value = self.read_value()?;
        }
        Ok(values)
    }

    /// Reads the next object, if there is one. It can refer only to earlier ones, so no value has
    /// a cycle.
    pub fn read_object(&mut self) -> Result<bool, Failure> {
        let word = match self.read_code(last_in_version_1::OBJECT)? {
            object::END => return Ok(false),
            object::CONS => {
                let parts = [self.read_value()?, self.read_value()?];
                self.ensure(parts[1].has_tag(tag::LIST), "a tail is no list")?;
                self.allocate(Object::Cons(&parts))?
            }
            object::PAIR => {
                let parts = [self.read_value()?, self.read_value()?];
                self.allocate(Object::Pair(&parts))?
            }
            object::BIG => {
                let integer = self.input.integer()?;
                self.ensure(Word::from_integer(&integer).is_none(), "a big integer is small")?;
                self.allocate(Object::big(&integer))?
            }
            object::STRING => {
                let text = str::from_utf8(self.input.blob()?);
                self.allocate(Object::String(
                    text.map_err(|_| self.input.fault("a string is not UTF-8"))?,
                ))?
            }
            object::DATA => {
                let (constructor, arity) = self.read_constructor()?;
                self.ensure(arity > 0, "data in the heap has no fields")?;
                let fields = &self.read_values(arity)?;
                self.allocate(Object::Data { constructor, fields })?
            }
            object::CLOSURE => self.read_closure()?,
            object::PARTIAL => {
                self.check_room(PARTIAL_WORDS)?;
                let (closure, argument) = (self.read_value()?, self.read_value()?);
                let missing =
                    self.machine.state.live(closure).callable().map_or(0, |(_, missing)| missing);
                self.ensure(missing > 1, "a partial closure would need no further argument")?;
                self.machine.state.make_partial(closure, argument)
            }
            _ => return Err(self.input.fault("unknown kind of object").into()),
        };
        *self.objects.words_mut().get_mut(self.count).ok_or(OutOfMemory::Limit)? = word;
        self.count += 1;
        Ok(true)
    }

    /// Reads a function that closures can be made of, and gives its captures too.
    fn read_function(&mut self) -> Result<(u32, usize), Malformed> {
        let index = self.input.index()?;
        match self.machine.state.code.program().functions.get(index as usize) {
            Some(function) if index > 0 && function.parameters >= 2 => {
                Ok((index, function.captures as usize))
            }
            _ => Err(self.input.fault("no closure can be made of this function")),
        }
    }

    fn read_closure(&mut self) -> Result<Word, Failure> {
        let (function, captures) = self.read_function()?;
        self.ensure(captures > 0, "a closure in the heap captures nothing")?;
        let captures = self.read_values(captures)?;
        let header = self.machine.state.code.space.header(FunctionId(function));
        Ok(self.allocate(Object::Closure { header, captures: &captures })?)
    }

    pub fn read_value(&mut self) -> Result<Word, Malformed> {
        let word = match self.read_code(last_in_version_1::VALUE)? {
            value::SMALL => Word::small(self.input.signed()?),
            value::OBJECT => self.objects.words()[..self.count]
                .iter()
                .nth_back(self.input.index()? as usize)
                .copied(),
            value::NIL => Some(Word::NIL),
            value::FALSE => Some(Word::FALSE),
            value::TRUE => Some(Word::TRUE),
            value::UNSET => Some(Word::UNSET),
            value::UNIT => Some(Word::UNIT),
            value::NULLARY => match self.read_constructor()? {
                (constructor, 0) => Some(Word::nullary(constructor)),
                _ => None,
            },
            value::STRING => {
                self.machine.state.code.constants.strings.get(self.input.index()? as usize).copied()
            }
            value::FUNCTION => match self.read_function()? {
                (function, 0) => Some(self.machine.state.code.space.closure(FunctionId(function))),
                _ => None,
            },
            value::CONSTANT => self
                .machine
                .state
                .code
                .constants
                .integers
                .get(self.input.index()? as usize)
                .copied(),
            _ => None,
        };
        word.ok_or_else(|| self.input.fault("a value is not valid"))
    }
}
