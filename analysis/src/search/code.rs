//! A function's code as an identity, which is the same in any program that has that code.

use crate::interner::{Exhausted, Id, Interner};
use hashbrown::HashMap;
use ouro_bytecode::{Arg, Constructor, Form, Operand, Program};
use ouro_fallible::{TryGrow, TryPush};

/// Numbers things in the order of their first mention.
#[derive(Default)]
struct Mentions {
    order: Vec<u32>,
    places: HashMap<u32, u32>,
}

impl Mentions {
    fn place(&mut self, index: u32) -> u32 {
        *self.places.try_grow(1).entry(index).or_insert_with(|| {
            self.order.try_push(index);
            self.order.len() as u32 - 1
        })
    }
}

struct Listing<'p> {
    program: &'p Program,
    words: Vec<u32>,
    functions: Mentions,
    constants: Mentions,
    externs: Mentions,
    strings: Mentions,
    constructors: Mentions,
}

/// The identity of a function and all that it can reach, whatever their names and positions.
pub(crate) fn identity(
    interner: &mut Interner,
    program: &Program,
    function: u32,
) -> Result<Id, Exhausted> {
    let [functions, constants, externs, strings, constructors] = Default::default();
    let mut listing = Listing {
        program,
        words: Vec::new(),
        functions,
        constants,
        externs,
        strings,
        constructors,
    };
    listing.functions.place(function);
    let mut listed = 0;
    while let Some(&function) = listing.functions.order.get(listed) {
        listing.function(function);
        listed += 1;
    }
    let mut parts = vec![interner.plain(listing.words.into_iter().map(u64::from))?];
    for constant in listing.constants.order {
        let (sign, limbs) = program.constants[constant as usize].as_sign_words();
        parts.try_push(interner.plain([sign as u64].into_iter().chain(limbs.iter().copied()))?);
    }
    for import in listing.externs.order {
        parts.try_push(interner.text(&program.externs[import as usize].name)?);
    }
    for string in listing.strings.order {
        parts.try_push(interner.text(&program.strings[string as usize])?);
    }
    for constructor in listing.constructors.order {
        let Constructor { name, arity } = &program.constructors[constructor as usize];
        parts.try_extend([interner.text(name)?, interner.plain([u64::from(*arity)])?]);
    }
    interner.tuple(&parts)
}

impl Listing<'_> {
    fn function(&mut self, index: u32) {
        let program = self.program;
        let function = &program.functions[index as usize];
        self.words.try_extend([function.parameters, function.captures, function.code.length]);
        for mut instruction in program.code[function.code.range()].iter().copied() {
            self.words.try_push(instruction.info().opcode.into());
            instruction.operands(|operand| match operand {
                Operand::Out(number) | Operand::Window(number) | Operand::Count(number) => {
                    self.words.try_push(*number);
                }
                Operand::In(arg) => self.arg(*arg),
                Operand::Ins(list) => {
                    self.words.try_push(list.length);
                    program.arguments[list.range()].iter().for_each(|&arg| self.arg(arg));
                }
                Operand::Target(target) => self.words.try_push(*target - function.code.start),
                Operand::Callee(callee) => self.words.try_push(self.functions.place(*callee)),
                Operand::Import(import) => self.words.try_push(self.externs.place(*import)),
                Operand::Test(test) => self.words.try_push(*test as u32),
                Operand::Flag(flag) => self.words.try_push((*flag).into()),
                Operand::Form(Form::Pair) => self.words.try_push(0),
                Operand::Form(Form::Cons) => self.words.try_push(1),
                Operand::Form(Form::Data(index)) | Operand::Constructor(index) => {
                    self.words.try_extend([2, self.constructors.place(*index)]);
                }
            });
        }
    }

    fn arg(&mut self, arg: Arg) {
        match arg {
            Arg::Register(register) => self.words.try_extend([0, register]),
            Arg::Int(integer) => self.words.try_extend([1, integer as u32]),
            Arg::Capture(index) => self.words.try_extend([2, index]),
            Arg::Bool(truth) => self.words.try_extend([3, truth.into()]),
            Arg::Nil => self.words.try_push(4),
            Arg::Constant(index) => self.words.try_extend([5, self.constants.place(index)]),
            Arg::Function(index) => self.words.try_extend([6, self.functions.place(index)]),
            Arg::Unit => self.words.try_push(7),
            Arg::Nullary(index) => self.words.try_extend([8, self.constructors.place(index)]),
            Arg::String(index) => self.words.try_extend([9, self.strings.place(index)]),
        }
    }
}
