//! A whole program as plain, unchecked data.

use crate::{Arg, Instruction, List};
use dashu_int::IBig;
use std::ops::Range;

/// What a program's result and size are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shape {
    /// The result is a value, and the size that of a stack.
    #[default]
    Value,
    /// The result is a store whose variables start at 0.
    TotalStore,
    /// The result is a store whose variables start unset.
    PartialStore,
    /// The size is that of a heap, which the host may set and bound; the result is a value.
    Heap,
}

impl Shape {
    /// Every shape, in the order of their codes.
    pub const ALL: [Shape; 4] = [Self::Value, Self::TotalStore, Self::PartialStore, Self::Heap];

    /// Whether the result is a store.
    pub fn has_store(self) -> bool {
        matches!(self, Self::TotalStore | Self::PartialStore)
    }
}

/// A function. Function 0 is where the program starts; its parameters are the store.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Function {
    /// Its name in the source, if it has one.
    pub name: String,
    /// Whether a host may call it by name.
    pub exported: bool,
    /// The registers that hold values on entry. For a closure, the first is the closure itself.
    pub parameters: u32,
    /// The number of variables in its closures.
    pub captures: u32,
    /// Whether an application that yields a partial closure of it makes its last trace entry twice.
    pub repeats_entry: bool,
    /// Its instructions. Functions follow each other without gaps.
    pub code: List,
}

/// A function that the host provides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extern {
    /// Its name in the source.
    pub name: String,
    /// The number of its arguments.
    pub arity: u32,
}

/// A way to make data. Its name and its number of fields are all there is to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    /// Its name, which is empty for a tuple of three or more.
    pub name: String,
    /// The number of its fields.
    pub arity: u32,
}

/// A call that was replaced by its function's body, as a backtrace shows it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Inlined {
    /// The function whose body it is.
    pub function: u32,
    /// The call that waits for it: the [`Note::inlined`] and the [`Note::span`] that its
    /// instruction would have had. There is none if only tail calls led here from the real frame.
    pub caller: Option<(u32, List)>,
}

/// What an instruction stands for in the source and in the papers' model. Sizes count from the
/// running function's base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Note {
    /// The trace entries made on arriving at the instruction, in [`Program::entries`].
    pub entries: List,
    /// The size if the run stops at the instruction.
    pub size: u32,
    /// Its bytes in [`Program::source`]; none for code that has no place there.
    pub span: List,
    /// 0 for its own function's code, else its place in [`Program::inlined`], from 1.
    pub inlined: u32,
}

/// A program, not yet verified.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// The source language's file extension. It has no bearing on what the code does.
    pub language: String,
    /// What its result and size are.
    pub shape: Shape,
    /// Whether it only declares functions for hosts, and function 0 does nothing.
    pub is_library: bool,
    /// The source file's name.
    pub name: String,
    /// The source text, for crash reports and disassembly.
    pub source: String,
    /// The names of the store's variables.
    pub store: Vec<String>,
    /// The host functions.
    pub externs: Vec<Extern>,
    /// The integers too large for [`Arg::Int`].
    pub constants: Vec<IBig>,
    /// The string literals.
    pub strings: Vec<String>,
    /// The constructors, each once.
    pub constructors: Vec<Constructor>,
    /// The functions.
    pub functions: Vec<Function>,
    /// The instructions of all functions.
    pub code: Vec<Instruction>,
    /// One note for each instruction.
    pub notes: Vec<Note>,
    /// The inlined calls, each after the one that it waits in.
    pub inlined: Vec<Inlined>,
    /// The argument lists of all instructions.
    pub arguments: Vec<Arg>,
    /// The trace entries of all notes.
    pub entries: Vec<u32>,
}

impl Program {
    /// Drops the source text and every place in it.
    pub fn strip(&mut self) {
        self.source = String::new();
        let calls = self.inlined.iter_mut().filter_map(|inlined| inlined.caller.as_mut());
        let spans = self.notes.iter_mut().map(|note| &mut note.span);
        spans.chain(calls.map(|(_, span)| span)).for_each(|span| *span = List::default());
    }

    /// The trace entries made on arriving at `pc`.
    #[inline]
    pub fn entries_at(&self, pc: u32) -> &[u32] {
        &self.entries[self.notes[pc as usize].entries.range()]
    }

    /// The function whose code holds `pc`.
    pub fn function_at(&self, pc: u32) -> u32 {
        self.functions.partition_point(|function| function.code.start <= pc) as u32 - 1
    }

    /// The registers that a call passes without naming them.
    #[inline]
    pub fn passed_registers(&self, instruction: Instruction) -> Range<u32> {
        let (first, function) = match instruction {
            Instruction::Call { window, function, .. } => (window.saturating_add(1), function),
            Instruction::TailCall { function } => (0, function),
            _ => return 0..0,
        };
        first..first.saturating_add(self.functions[function as usize].parameters)
    }
}
