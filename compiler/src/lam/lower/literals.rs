//! Numbering the program's constructors and strings, each once.

use crate::lam::ast;
use crate::{Span, interrupt};
use hashbrown::HashMap;
use ouro_bytecode::{Arg, Constructor, Form, Program};
use ouro_fallible::{TryGrow, TryPush, try_repeat, try_to_owned};

pub(super) struct Literals<'a> {
    declared: &'a [ast::Constructor<'a>],
    /// The number in the bytecode of each declared constructor that has one yet.
    numbers: Vec<Option<u32>>,
    constructors: HashMap<(&'a str, usize), u32>,
    strings: HashMap<&'a str, u32>,
}

impl<'a> Literals<'a> {
    /// The program's own constructors are numbered as declared, which keeps jump tables dense.
    /// The prelude's wait until they are used.
    pub fn new(declared: &'a [ast::Constructor<'a>], program: &mut Program) -> Self {
        let mut literals = Literals {
            declared,
            numbers: try_repeat(None, declared.len()),
            constructors: HashMap::new(),
            strings: HashMap::new(),
        };
        for (index, constructor) in (0..).zip(declared) {
            interrupt::poll();
            if constructor.span != Span::default() {
                literals.constructor(index, program);
            }
        }
        literals
    }

    /// The number of the constructor that is declared at `index`.
    pub fn constructor(&mut self, index: u32, program: &mut Program) -> u32 {
        let ast::Constructor { name, fields, .. } = self.declared[index as usize];
        let number = self.numbers[index as usize];
        let number = number.unwrap_or_else(|| self.number(name, fields.len(), program));
        *self.numbers[index as usize].insert(number)
    }

    /// The form of a tuple of two or more.
    pub fn tuple(&mut self, fields: usize, program: &mut Program) -> Form {
        if fields == 2 { Form::Pair } else { Form::Data(self.number("", fields, program)) }
    }

    fn number(&mut self, name: &'a str, fields: usize, program: &mut Program) -> u32 {
        *self.constructors.try_grow(1).entry((name, fields)).or_insert_with(|| {
            let constructor = Constructor { name: try_to_owned(name), arity: fields as u32 };
            program.constructors.try_push(constructor);
            program.constructors.len() as u32 - 1
        })
    }

    pub fn string(&mut self, text: &'a str, program: &mut Program) -> Arg {
        Arg::String(*self.strings.try_grow(1).entry(text).or_insert_with(|| {
            program.strings.try_push(try_to_owned(text));
            program.strings.len() as u32 - 1
        }))
    }
}
