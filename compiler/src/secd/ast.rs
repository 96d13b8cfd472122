//! The syntax tree of `.secd`. Blocks nest up to [`MAX_NESTING`](crate::MAX_NESTING) deep.

use crate::{Integer, Span};

/// Instructions that run one after another.
pub type Code<'a> = &'a [Instruction<'a>];

/// A whole file.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// The top-level code.
    pub code: Code<'a>,
}

/// An instruction and its place.
#[derive(Clone, Copy, Debug)]
pub struct Instruction<'a> {
    /// What it does.
    pub op: Op<'a>,
    /// Its place, operands and blocks included.
    pub span: Span,
}

/// The instructions. Stacks are written top first. `nil?` is read as `nil eq?`.
#[derive(Clone, Copy, Debug)]
pub enum Op<'a> {
    /// `ldc 5` or `ldc -5`.
    Integer(Integer<'a>),
    /// `ldc true` or `ldc false`.
    Boolean(bool),
    /// Pushes the empty list.
    Nil,
    /// Pushes the argument of the i-th enclosing function. The type checker checks the range.
    Ld(u32),
    /// Pushes the i-th enclosing function itself. The type checker checks the range.
    Ldr(u32),
    /// Pushes a function.
    Ldf(Code<'a>),
    /// `a f` → `f(a)`.
    Ap,
    /// As `ap`, dropping the rest of this function's stack.
    Rap,
    /// Drops all but the top.
    Rtn,
    /// Pops a boolean, and runs the first block if it is true, else the second.
    If(Code<'a>, Code<'a>),
    /// `x y` → `x + y`.
    Add,
    /// `x y` → `x - y`.
    Sub,
    /// `x y` → `x * y`.
    Mul,
    /// `x y` → `y x`.
    Flp,
    /// `x y` → `(x, y)`.
    Pair,
    /// `(x, y)` → `x`.
    Fst,
    /// `(x, y)` → `y`.
    Snd,
    /// Boolean negation.
    Not,
    /// `x xs` → `x :: xs`.
    Cons,
    /// `x :: xs` → `x`.
    Head,
    /// `x :: xs` → `xs`.
    Tail,
    /// `eq?`: `x y` → `x == y`.
    Eq,
}

impl Op<'_> {
    /// The word that starts the instruction.
    pub fn mnemonic(&self) -> &'static str {
        match self {
            Op::Integer(_) | Op::Boolean(_) => "ldc",
            Op::Nil => "nil",
            Op::Ld(_) => "ld",
            Op::Ldr(_) => "ldr",
            Op::Ldf(_) => "ldf",
            Op::Ap => "ap",
            Op::Rap => "rap",
            Op::Rtn => "rtn",
            Op::If(..) => "if",
            Op::Add => "add",
            Op::Sub => "sub",
            Op::Mul => "mul",
            Op::Flp => "flp",
            Op::Pair => "pair",
            Op::Fst => "fst",
            Op::Snd => "snd",
            Op::Not => "not",
            Op::Cons => "cons",
            Op::Head => "head",
            Op::Tail => "tail",
            Op::Eq => "eq?",
        }
    }
}
