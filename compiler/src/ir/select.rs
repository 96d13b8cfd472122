//! Instruction selection for the operators that the languages share.

use crate::{Arithmetic, Comparison};
use ouro_bytecode::{Arg, Form, Instruction};

pub(crate) fn arithmetic(dst: u32, left: Arg, operator: Arithmetic, right: Arg) -> Instruction {
    match operator {
        Arithmetic::Add => Instruction::Add { dst, left, right },
        Arithmetic::Subtract => Instruction::Subtract { dst, left, right },
        Arithmetic::Multiply => Instruction::Multiply { dst, left, right },
        Arithmetic::Divide => Instruction::Divide { dst, left, right },
        Arithmetic::Remainder => Instruction::Modulo { dst, left, right },
    }
}

/// The branch that is taken when the comparison fails; its target is a placeholder.
pub(crate) fn branch_unless(left: Arg, comparison: Comparison, right: Arg) -> Instruction {
    use ouro_bytecode::Comparison as Test;
    let test = match comparison {
        Comparison::Equal => Test::NotEqual,
        Comparison::NotEqual => Test::Equal,
        Comparison::Less => Test::GreaterOrEqual,
        Comparison::LessOrEqual => Test::Greater,
        Comparison::Greater => Test::LessOrEqual,
        Comparison::GreaterOrEqual => Test::Less,
    };
    Instruction::Branch { left, test, right, target: 0 }
}

/// Reads a field of a value that has this form.
pub(crate) fn field(dst: u32, value: Arg, form: Form, index: u32) -> Instruction {
    match (form, index) {
        (Form::Pair, 0) => Instruction::First { dst, value },
        (Form::Pair, _) => Instruction::Second { dst, value },
        (Form::Cons, 0) => Instruction::Head { dst, value },
        (Form::Cons, _) => Instruction::Tail { dst, value },
        (Form::Data(constructor), _) => Instruction::Field { dst, value, constructor, index },
    }
}
