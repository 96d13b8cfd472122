//! The kinds of operand, each with its encoding.

use crate::Malformed;
use crate::codec::{Reader, Writer, unzigzag, zigzag};
use ouro_fallible::TryPush;
use std::fmt;
use std::ops::Range;

/// A value that an instruction reads. Reading one cannot fail and takes no step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    /// A register of the running function.
    Register(u32),
    /// A small integer.
    Int(i32),
    /// An integer from the program's constants.
    Constant(u32),
    /// A variable captured by the closure in register 0.
    Capture(u32),
    /// The closure of a function that captures nothing.
    Function(u32),
    /// `true` or `false`.
    Bool(bool),
    /// The empty list.
    Nil,
    /// `()`.
    Unit,
    /// A constructor of the program that has no fields.
    Nullary(u32),
    /// One of the program's strings.
    String(u32),
}

impl Arg {
    /// The register that must hold a value for this to be read.
    #[inline]
    pub fn register_read(self) -> Option<u32> {
        match self {
            Arg::Register(register) => Some(register),
            Arg::Capture(_) => Some(0),
            Arg::Int(_)
            | Arg::Constant(_)
            | Arg::Function(_)
            | Arg::Bool(_)
            | Arg::Nil
            | Arg::Unit
            | Arg::Nullary(_)
            | Arg::String(_) => None,
        }
    }

    #[inline]
    fn encode(self, out: &mut Writer) {
        let (kind, payload): (u64, u64) = match self {
            Arg::Register(register) => (0, register.into()),
            Arg::Int(integer) => (1, zigzag(integer.into())),
            Arg::Constant(index) => (2, index.into()),
            Arg::Capture(index) => (3, index.into()),
            Arg::Function(index) => (4, index.into()),
            Arg::Bool(truth) => (5, truth.into()),
            Arg::Nil => (6, 0),
            Arg::Unit => (6, 1),
            Arg::Nullary(index) => (6, u64::from(index) + 2),
            Arg::String(index) => (7, index.into()),
        };
        out.unsigned(payload << 3 | kind);
    }

    #[inline]
    pub(crate) fn decode(input: &mut Reader) -> Result<Arg, Malformed> {
        let number = input.unsigned()?;
        Ok(match (number & 7, number >> 3) {
            (0, register) => Arg::Register(input.narrow(register)?),
            (1, integer) => Arg::Int(input.narrow(unzigzag(integer))?),
            (2, index) => Arg::Constant(input.narrow(index)?),
            (3, index) => Arg::Capture(input.narrow(index)?),
            (4, index) => Arg::Function(input.narrow(index)?),
            (5, truth @ (0 | 1)) => Arg::Bool(truth == 1),
            (6, 0) => Arg::Nil,
            (6, 1) => Arg::Unit,
            (6, index) => Arg::Nullary(input.narrow(index - 2)?),
            (7, index) => Arg::String(input.narrow(index)?),
            _ => return Err(input.fault(format_args!("{number} is not an argument"))),
        })
    }
}

impl fmt::Display for Arg {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Arg::Register(register) => write!(f, "r{register}"),
            Arg::Int(integer) => write!(f, "{integer}"),
            Arg::Constant(index) => write!(f, "k{index}"),
            Arg::Capture(index) => write!(f, "c{index}"),
            Arg::Function(index) => write!(f, "f{index}"),
            Arg::Bool(truth) => write!(f, "{truth}"),
            Arg::Nil => f.write_str("[]"),
            Arg::Unit => f.write_str("()"),
            Arg::Nullary(index) => write!(f, "d{index}"),
            Arg::String(index) => write!(f, "s{index}"),
        }
    }
}

/// A run of entries in one of a program's shared tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct List {
    /// The first entry.
    pub start: u32,
    /// The number of entries.
    pub length: u32,
}

impl List {
    /// The entries of a table from `start` up to `end`.
    #[inline]
    pub fn between(start: usize, end: usize) -> List {
        List { start: start as u32, length: (end - start) as u32 }
    }

    /// The entries' indices.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }
}

/// How a branch compares two values. Only equality is defined on more than integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
#[repr(u8)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    GreaterOrEqual,
    Greater,
    LessOrEqual,
}

impl Comparison {
    /// Every comparison, in the order of their codes; opposites are neighbours.
    pub const ALL: [Comparison; 6] = [
        Self::Equal,
        Self::NotEqual,
        Self::Less,
        Self::GreaterOrEqual,
        Self::Greater,
        Self::LessOrEqual,
    ];

    /// The comparison that holds exactly when this one does not.
    #[must_use]
    pub fn negated(self) -> Comparison {
        Self::ALL[self as usize ^ 1]
    }

    /// The same comparison with its operands exchanged.
    #[must_use]
    pub fn mirrored(self) -> Comparison {
        match self {
            Self::Equal | Self::NotEqual => self,
            Self::Less => Self::Greater,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::LessOrEqual => Self::GreaterOrEqual,
        }
    }

    /// Whether it holds of two integers in this order.
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Greater => order.is_gt(),
            Self::LessOrEqual => order.is_le(),
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        ["==", "!=", "<", ">=", ">", "<="][self as usize]
    }
}

/// What made a value, as far as a pattern can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// It is a pair.
    Pair,
    /// It is a list that is not empty.
    Cons,
    /// This constructor of the program made it.
    Data(u32),
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Form::Pair => f.write_str("pair"),
            Form::Cons => f.write_str("cons"),
            Form::Data(index) => write!(f, "d{index}"),
        }
    }
}

/// One operand of an instruction, by kind, for passes that treat all instructions alike.
#[derive(Debug)]
pub enum Operand<'a> {
    /// The register written.
    Out(&'a mut u32),
    /// The register that takes a call's return address; the callee's registers follow it.
    Window(&'a mut u32),
    /// A value read.
    In(&'a mut Arg),
    /// Values read, in [`Program::arguments`](crate::Program::arguments).
    Ins(&'a mut List),
    /// An index in the program's code. A file holds the distance from the instruction.
    Target(&'a mut u32),
    /// A function of the program.
    Callee(&'a mut u32),
    /// A host function of the program.
    Import(&'a mut u32),
    /// A constructor of the program.
    Constructor(&'a mut u32),
    /// The form that a branch tests for.
    Form(&'a mut Form),
    /// A plain number.
    Count(&'a mut u32),
    /// A comparison.
    Test(&'a mut Comparison),
    /// The outcome on which a branch is taken.
    Flag(&'a mut bool),
}

impl Operand<'_> {
    #[inline]
    pub(crate) fn encode(self, pc: u32, arguments: &[Arg], out: &mut Writer) {
        use Operand::*;
        match self {
            Out(index) | Window(index) | Callee(index) | Import(index) | Constructor(index)
            | Count(index) => {
                out.unsigned(*index);
            }
            In(arg) => arg.encode(out),
            Ins(list) => {
                out.unsigned(list.length);
                arguments[list.range()].iter().for_each(|arg| arg.encode(out));
            }
            Target(target) => out.signed(i64::from(*target) - i64::from(pc)),
            Test(comparison) => out.unsigned(*comparison as u8),
            Operand::Form(form) => out.unsigned(match *form {
                self::Form::Pair => 0,
                self::Form::Cons => 1,
                self::Form::Data(index) => u64::from(index) + 2,
            }),
            Flag(flag) => out.unsigned(*flag),
        }
    }

    #[inline]
    pub(crate) fn decode(
        self,
        pc: u32,
        arguments: &mut Vec<Arg>,
        input: &mut Reader,
    ) -> Result<(), Malformed> {
        use Operand::*;
        match self {
            Out(index) | Window(index) | Callee(index) | Import(index) | Constructor(index)
            | Count(index) => {
                *index = input.index()?;
            }
            In(arg) => *arg = Arg::decode(input)?,
            Ins(list) => {
                let start = arguments.len();
                for _ in 0..input.count()? {
                    arguments.try_push(Arg::decode(input)?);
                }
                *list = List::between(start, arguments.len());
            }
            Target(target) => *target = input.offset_from(pc)?,
            Test(comparison) => {
                let code = usize::from(input.byte()?);
                *comparison =
                    *Comparison::ALL.get(code).ok_or_else(|| input.fault("unknown comparison"))?;
            }
            Operand::Form(form) => {
                *form = match input.unsigned()? {
                    0 => self::Form::Pair,
                    1 => self::Form::Cons,
                    code => self::Form::Data(input.narrow(code - 2)?),
                }
            }
            Flag(flag) => *flag = input.flag()?,
        }
        Ok(())
    }
}
