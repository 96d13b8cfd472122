//! The low-level operations that a back end encodes. They name no processor.

use crate::code::{FunctionId, Pc};

/// A register of the processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reg(pub u8);

impl Reg {
    /// The registers below this hold values.
    pub const GENERAL: u8 = 8;
    /// The first so many of those take a function's parameters.
    pub const PARAMETERS: u32 = 6;
    pub const RESULT: Reg = Reg(0);
    /// It holds nothing from one bytecode instruction to the next.
    pub const TEMP: Reg = Reg(8);
    /// The running function's register 0.
    pub const FRAME: Reg = Reg(9);
    /// The next free word of the nursery.
    pub const HEAP: Reg = Reg(10);
    /// The steps that may still be paid for.
    pub const METER: Reg = Reg(11);
    /// The peak less the base, so that one comparison tells whether a size is a new peak.
    pub const HEADROOM: Reg = Reg(12);
    pub const CONTEXT: Reg = Reg(13);

    /// A general register's place in a set of them.
    pub fn bit(self) -> u8 {
        1u8.checked_shl(self.0.into()).unwrap_or(0)
    }

    pub fn at(self, offset: i32) -> Address {
        Address { base: self, offset }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Address {
    pub base: Reg,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Reg(Reg),
    Constant(i64),
    Memory(Address),
}

impl From<Reg> for Source {
    fn from(reg: Reg) -> Source {
        Source::Reg(reg)
    }
}

impl From<Address> for Source {
    fn from(address: Address) -> Source {
        Source::Memory(address)
    }
}

impl From<i64> for Source {
    fn from(constant: i64) -> Source {
        Source::Constant(constant)
    }
}

impl From<crate::memory::Word> for Source {
    fn from(word: crate::memory::Word) -> Source {
        Source::Constant(word.0 as i64)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label(pub u32);

/// Arithmetic that may overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signed {
    Add,
    Subtract,
    Multiply,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bitwise {
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shift {
    Left,
    Right,
    RightSigned,
    RotateRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Signed(ouro_bytecode::Comparison),
    Above,
    AboveOrEqual,
}

/// An argument of a leaf function.
#[derive(Clone, Copy, Debug)]
pub(super) enum Argument {
    Value(Source),
    /// A pointer to the context's nursery, which holds `HEAP` for the time of the call.
    Nursery,
}

/// What a stretch of code is, for listings and profilers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    Function(FunctionId),
    Instruction(Pc),
    /// The slow paths and side exits of a function.
    SlowPaths,
    /// What the functions of a batch share.
    Shared,
    Data,
}

/// An operation. A destination may be the same register as a source, unless it says otherwise.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Label(Label),
    Mark(Mark),
    /// Pads to a multiple of so many bytes.
    Align(u8),

    Move {
        dst: Reg,
        src: Source,
    },
    /// Loads 32 bits, unsigned.
    LoadHalf {
        dst: Reg,
        from: Address,
    },
    Store {
        to: Address,
        src: Source,
    },
    /// Moves only if the comparison holds.
    MoveIf {
        dst: Reg,
        left: Reg,
        test: ouro_bytecode::Comparison,
        right: Source,
        src: Reg,
    },
    Swap(Reg, Reg),
    LoadLabel {
        dst: Reg,
        label: Label,
    },
    StoreLabel {
        to: Address,
        label: Label,
    },

    /// Wraps around, and jumps to `overflow` if it did and there is one.
    Signed {
        op: Signed,
        dst: Reg,
        left: Reg,
        right: Source,
        overflow: Option<Label>,
    },
    Bitwise {
        op: Bitwise,
        dst: Reg,
        left: Reg,
        right: Source,
    },
    Shift {
        op: Shift,
        dst: Reg,
        value: Reg,
        by: u8,
    },
    /// `TEMP` = `dividend` divided by a constant above 2 that is no power of two, rounded down.
    Quotient {
        dividend: Reg,
        divisor: i64,
        may_be_negative: bool,
    },
    /// `TEMP` = the quotient or the remainder of two general registers, which are below 2^32. The
    /// divisor is not 0.
    DivideNarrow {
        dividend: Reg,
        divisor: Reg,
        remainder: bool,
    },
    /// `TEMP` = the remainder of two general registers, which are below 2^52, by floating-point
    /// division. That takes longer, but more of them can be under way at once. The divisor is not 0.
    RemainderByFloat {
        dividend: Reg,
        divisor: Reg,
    },
    /// As `DivideNarrow` for any even operands, rounding towards minus infinity.
    DivideFloor {
        dividend: Reg,
        divisor: Reg,
        remainder: bool,
    },
    /// `TEMP` = `(TEMP * factor + term) % modulus`, unsigned, with 128 bits in between. The others
    /// are general registers, all are below 2^63, and the modulus is not 0.
    MultiplyModulo {
        factor: Reg,
        term: Option<Reg>,
        modulus: Reg,
    },

    Branch {
        left: Reg,
        test: Test,
        right: Source,
        target: Label,
    },
    /// Taken if whether the 32 bits in memory are `value` is `when`.
    BranchHalf {
        at: Address,
        value: u32,
        when: bool,
        target: Label,
    },
    /// Taken if whether the value is a small integer is `when`.
    BranchSmall {
        value: Reg,
        when: bool,
        target: Label,
    },
    /// Taken if whether the bits of `mask` are all clear is `when`.
    BranchMask {
        value: Reg,
        mask: i32,
        when: bool,
        target: Label,
    },
    /// Taken if whether the value has the tag is `when`.
    BranchTag {
        value: Reg,
        tag: u64,
        when: bool,
        target: Label,
    },
    /// Taken if the bit at `index`, modulo 64, is clear.
    BranchBitClear {
        bits: Reg,
        index: Reg,
        target: Label,
    },
    /// Taken if the flag that the word at `pointer` points to is set.
    BranchFlag {
        pointer: Address,
        target: Label,
    },
    /// Takes `cost` from the meter. Taken if whether the meter covered it is `when`.
    Pay {
        cost: i32,
        when: bool,
        target: Label,
    },
    /// Makes a size, which is above the headroom, the peak.
    RaisePeak(i32),
    Jump(Label),
    JumpTo(Source),
    /// Jumps to the entry that `TEMP` counts to in a table of label words.
    JumpTable(Label),
    /// `TEMP` = the result of an `extern "C"` function. Of the general registers only those in
    /// `kept` survive, which must include the arguments.
    CallLeaf {
        function: usize,
        arguments: [Option<Argument>; 5],
        kept: u8,
    },

    Word(u64),
    /// A label's address, as a word.
    LabelWord(Label),
}

impl Op {
    pub fn copy(dst: Reg, src: impl Into<Source>) -> Op {
        Op::Move { dst, src: src.into() }
    }

    pub fn store(to: Address, src: impl Into<Source>) -> Op {
        Op::Store { to, src: src.into() }
    }

    pub fn wrapping(op: Signed, dst: Reg, left: Reg, right: impl Into<Source>) -> Op {
        Op::Signed { op, dst, left, right: right.into(), overflow: None }
    }

    pub fn add(dst: Reg, left: Reg, right: impl Into<Source>) -> Op {
        Op::wrapping(Signed::Add, dst, left, right)
    }

    pub fn branch(
        left: Reg,
        test: ouro_bytecode::Comparison,
        right: impl Into<Source>,
        target: Label,
    ) -> Op {
        Op::Branch { left, test: Test::Signed(test), right: right.into(), target }
    }
}
