//! Instruction selection for the operators that the languages share.

use crate::{Arithmetic, Comparison};
use ouro_bytecode::{Arg, Instruction};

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
