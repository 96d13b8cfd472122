//! The numbers that name parts of a program, each with a type of its own.

use ouro_bytecode::{Arg, Function, Instruction, Program};
use std::ops::Add;

/// The position of an instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pc(pub u32);

/// A register of the running function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Register(pub u32);

/// A function of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionId(pub u32);

impl Pc {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn instruction(self, program: &Program) -> Instruction {
        program.code[self.index()]
    }

    /// Whether it is in the function where the program starts.
    #[inline(always)]
    pub fn is_in_main(self, program: &Program) -> bool {
        self.0 < program.functions[0].code.length
    }
}

impl Add<u32> for Pc {
    type Output = Pc;

    #[inline(always)]
    fn add(self, instructions: u32) -> Pc {
        Pc(self.0 + instructions)
    }
}

impl Register {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn arg(self) -> Arg {
        Arg::Register(self.0)
    }
}

impl FunctionId {
    pub const MAIN: FunctionId = FunctionId(0);

    pub fn all(program: &Program) -> impl Iterator<Item = FunctionId> + use<> {
        (0..program.functions.len() as u32).map(FunctionId)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn of(self, program: &Program) -> &Function {
        &program.functions[self.index()]
    }

    #[inline(always)]
    pub fn start(self, program: &Program) -> Pc {
        Pc(self.of(program).code.start)
    }

    pub fn positions(self, program: &Program) -> impl DoubleEndedIterator<Item = Pc> + use<> {
        self.of(program).code.range().map(|pc| Pc(pc as u32))
    }
}
