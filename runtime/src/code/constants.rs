//! A program's constants as values. Their objects lie outside every heap, and never move.

use crate::memory::{Object, Word};
use ouro_bytecode::{Arg, Program};
use ouro_fallible::{try_collect, try_repeat};

#[derive(Debug)]
pub(crate) struct Constants {
    pub values: Vec<Word>,
    /// What the values point to.
    #[cfg_attr(not(feature = "checked"), expect(dead_code, reason = "it is only kept alive"))]
    pub objects: Vec<Word>,
}

impl Constants {
    pub fn of(program: &Program) -> Constants {
        let words = program.constants.iter().map(|integer| Object::big(integer).words()).sum();
        let mut objects = try_repeat(Word::ZERO, words);
        let mut used = 0;
        let values = try_collect(program.constants.iter().map(|integer| {
            Word::from_integer(integer).unwrap_or_else(|| {
                let (object, start) = (Object::big(integer), used);
                used += object.words();
                object.write(&mut objects[start..used])
            })
        }));
        Constants { values, objects }
    }

    /// The value of an argument that is a literal.
    #[inline]
    pub fn literal(&self, arg: Arg) -> Option<Word> {
        match arg {
            Arg::Int(integer) => Word::small(integer.into()),
            Arg::Constant(index) => Some(self.values[index as usize]),
            Arg::Bool(truth) => Some(Word::bool(truth)),
            Arg::Nil => Some(Word::NIL),
            Arg::Register(_) | Arg::Capture(_) | Arg::Function(_) => None,
        }
    }
}
