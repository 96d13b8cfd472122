//! What an instruction that crashed wanted, and which value it found instead.

use crate::memory::{Ref, View, Word};
use crate::state::State;
use ouro_bytecode::{Arg, Instruction};

/// A kind of value that an instruction needs.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Integer,
    Bool,
    Pair,
    List,
    String,
    Function,
    Strings,
    Integers,
    /// A value that the program's own tests accept.
    Fitting,
}

impl Wanted {
    pub fn words(self) -> &'static str {
        match self {
            Wanted::Integer => "an integer",
            Wanted::Bool => "a boolean",
            Wanted::Pair => "a pair",
            Wanted::List => "a list",
            Wanted::String => "a string",
            Wanted::Function => "a function",
            Wanted::Strings => "a list of strings",
            Wanted::Integers => "a list of integers",
            Wanted::Fitting => "what its constructor made",
        }
    }

    /// For a list of one kind, that kind.
    pub fn item(self) -> Option<Wanted> {
        match self {
            Wanted::Strings => Some(Wanted::String),
            Wanted::Integers => Some(Wanted::Integer),
            Wanted::Integer
            | Wanted::Bool
            | Wanted::Pair
            | Wanted::List
            | Wanted::String
            | Wanted::Function
            | Wanted::Fitting => None,
        }
    }

    /// Whether the value is plainly of this kind.
    pub fn admits(self, value: Ref) -> bool {
        matches!(
            (self, value.view()),
            (Wanted::Integer, View::Small(_) | View::Big(..)) | (Wanted::String, View::String(_))
        )
    }
}

/// The check that an instruction makes of its operands.
pub(super) struct Demand {
    pub operation: &'static str,
    pub wanted: Wanted,
    /// The last operand is at fault, unless there is a first which is.
    operands: (Option<Arg>, Arg),
}

impl Demand {
    pub fn of(instruction: Instruction) -> Option<Demand> {
        use Instruction as I;
        let one =
            |operation, wanted, value| Some(Demand { operation, wanted, operands: (None, value) });
        let two = |operation, wanted, left, right| {
            Some(Demand { operation, wanted, operands: (Some(left), right) })
        };
        match instruction {
            I::Add { left, right, .. } => two("`+`", Wanted::Integer, left, right),
            I::Subtract { left, right, .. } => two("`-`", Wanted::Integer, left, right),
            I::Multiply { left, right, .. } => two("`*`", Wanted::Integer, left, right),
            I::Divide { left, right, .. } => two("`/`", Wanted::Integer, left, right),
            I::Modulo { left, right, .. } => two("`%`", Wanted::Integer, left, right),
            // The compiler may have negated or mirrored the test, so it goes unnamed.
            I::Branch { left, right, .. } => two("a comparison", Wanted::Integer, left, right),
            I::Append { left, right, .. } => two("`++`", Wanted::String, left, right),
            I::Order { left, right, .. } => two("`compare`", Wanted::String, left, right),
            I::Cons { right, .. } => one("the right side of `::`", Wanted::List, right),
            I::First { value, .. } => one("`fst`", Wanted::Pair, value),
            I::Second { value, .. } => one("`snd`", Wanted::Pair, value),
            I::Head { value, .. } => one("`head`", Wanted::List, value),
            I::Tail { value, .. } => one("`tail`", Wanted::List, value),
            I::BranchNull { value, .. } => one("`null`", Wanted::List, value),
            I::BranchBool { value, .. } => one("a condition", Wanted::Bool, value),
            I::Apply { function, .. } | I::TailApply { function, .. } => {
                one("an application", Wanted::Function, function)
            }
            I::Concat { value, .. } => one("`concat`", Wanted::Strings, value),
            I::Explode { value, .. } => one("`explode`", Wanted::String, value),
            I::Implode { value, .. } => one("`implode`", Wanted::Integers, value),
            I::Fail { value } => one("`fail`", Wanted::String, value),
            I::Field { value, .. } | I::NoMatch { value } => {
                one("reading a field", Wanted::Fitting, value)
            }
            I::Nop
            | I::Move { .. }
            | I::Pair { .. }
            | I::Closure { .. }
            | I::Jump { .. }
            | I::Choose { .. }
            | I::Step
            | I::Loop { .. }
            | I::Repeat { .. }
            | I::Call { .. }
            | I::TailCall { .. }
            | I::Return { .. }
            | I::Input { .. }
            | I::Output { .. }
            | I::Host { .. }
            | I::Require { .. }
            | I::Grow
            | I::Shrink
            | I::Size { .. }
            | I::Construct { .. }
            | I::BranchForm { .. }
            | I::Show { .. } => None,
        }
    }

    /// The operand that the instruction crashed on. Its frame must still be the running one.
    pub fn culprit(&self, state: &State) -> Word {
        let (first, last) = self.operands;
        let first = first.filter(|&first| !self.wanted.admits(state.read(first)));
        state.read(first.unwrap_or(last)).word()
    }
}
