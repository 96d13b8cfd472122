//! A program's constants as values. Their objects lie outside every heap, and never move.

use crate::memory::{Object, Word};
use ouro_bytecode::{Arg, Program};
use ouro_fallible::{try_collect, try_repeat};

#[derive(Debug)]
pub(crate) struct Constants {
    pub integers: Vec<Word>,
    pub strings: Vec<Word>,
    /// What the values point to.
    #[cfg_attr(
        not(any(feature = "checked", native_code)),
        expect(dead_code, reason = "it is only kept alive")
    )]
    pub objects: Vec<Word>,
}

impl Constants {
    pub fn of(program: &Program) -> Constants {
        let strings = program.strings.iter().map(|text| Object::String(text));
        let all = program.constants.iter().map(Object::big).chain(strings.clone());
        let mut objects = try_repeat(Word::ZERO, all.map(Object::words).sum());
        let mut used = 0;
        let mut place = |object: Object| {
            used += object.words();
            object.write(&mut objects[used - object.words()..used])
        };
        let integers = try_collect(program.constants.iter().map(|integer| {
            Word::from_integer(integer).unwrap_or_else(|| place(Object::big(integer)))
        }));
        let strings = try_collect(strings.map(place));
        Constants { integers, strings, objects }
    }

    /// The words of a constant that is a string or a big integer. Equal ones have the same words.
    #[cfg(native_code)]
    pub fn raw_words(&self, constant: Word) -> Option<&[Word]> {
        let index =
            self.objects.as_ptr_range().contains(&constant.object().cast_const()).then(|| {
                (constant.object().addr() - self.objects.as_ptr().addr()) / size_of::<Word>()
            });
        // SAFETY: a value that points among the objects points to one of them.
        let words = index
            .filter(|_| !constant.is_immediate())
            .map(|index| (index, unsafe { Object::read(constant) }.words()));
        words.map(|(index, words)| &self.objects[index..index + words])
    }

    /// The value of an argument that is a literal.
    #[inline]
    pub fn literal(&self, arg: Arg) -> Option<Word> {
        match arg {
            Arg::Int(integer) => Word::small(integer.into()),
            Arg::Constant(index) => Some(self.integers[index as usize]),
            Arg::String(index) => Some(self.strings[index as usize]),
            Arg::Bool(truth) => Some(Word::bool(truth)),
            Arg::Nil => Some(Word::NIL),
            Arg::Unit => Some(Word::UNIT),
            Arg::Nullary(constructor) => Some(Word::nullary(constructor)),
            Arg::Register(_) | Arg::Capture(_) | Arg::Function(_) => None,
        }
    }
}
