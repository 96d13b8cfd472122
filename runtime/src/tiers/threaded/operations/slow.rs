//! The operations that call a leaf function: on wide integers, structures and strings.

use super::arithmetic::{Binary, ByReciprocal, WithConstant};
use super::control::{Difference, Interval};
use crate::memory::{Object, Word, tag};
use crate::tiers::leaf::{self, Arithmetic, StringOperation};
use crate::tiers::threaded::registers::{Flow, Operation, Registers, Slot, require};
use crate::tiers::threaded::sources::{R, Source, operations};
use ouro_bytecode::Comparison;

#[derive(Clone, Copy)]
pub(crate) struct StringOperands {
    pub slots: Binary,
    pub operation: StringOperation,
}

const ARITHMETIC: [Arithmetic; 5] = [
    Arithmetic::Add,
    Arithmetic::Subtract,
    Arithmetic::Multiply,
    Arithmetic::Divide,
    Arithmetic::Modulo,
];

#[inline(always)]
unsafe fn compute(
    r: &mut Registers,
    dst: Slot,
    left: Slot,
    operation: Arithmetic,
    right: Word,
) -> Flow {
    // SAFETY: the linker made the slots, and the context has the machine's nursery.
    unsafe {
        require!(!r.is_interrupted());
        let (left, max_bits) = (R::read(r, left), (*r.cx).max_integer_bits);
        let result = leaf::compute(left, right, operation, &mut (*r.cx).nursery, max_bits);
        let Some(result) = result.get() else { return Flow::SideExit };
        r.produce(dst, result)
    }
}

operations! {
    Wide<; const OPERATION: u32>(r, op: Binary) {
        compute(r, op.dst, op.left, ARITHMETIC[OPERATION as usize], R::read(r, op.right))
    }

    WideAdd(r, op: WithConstant) {
        compute(r, op.dst, op.left, Arithmetic::Add, Word(op.constant as u64))
    }

    WideMultiply(r, op: WithConstant) {
        compute(r, op.dst, op.left, Arithmetic::Multiply, Word((op.constant as u64) << 1))
    }

    WideShift(r, op: WithConstant) {
        compute(r, op.dst, op.left, Arithmetic::Divide, Word(2u64.wrapping_shl(op.constant as u32)))
    }

    WideMask(r, op: WithConstant) {
        compute(r, op.dst, op.left, Arithmetic::Modulo, Word((op.constant as u64).wrapping_add(2)))
    }

    WideReciprocal<; const REMAINDER: bool>(r, op: ByReciprocal) {
        let operation = if REMAINDER { Arithmetic::Modulo } else { Arithmetic::Divide };
        compute(r, op.dst, op.left, operation, Word((op.divisor as u64) << 1))
    }

    /// The rest of an ordering against a small constant, which any big integer lies beyond.
    WithinBig(r, op: Interval) {
        let value = R::read(r, op.value);
        require!(value.has_tag(tag::OBJECT));
        let Object::Big { negative, .. } = Object::read(value) else { return Flow::SideExit };
        let beyond = if negative { i64::MIN } else { i64::MAX };
        r.accumulate(value);
        r.branch((beyond as u64).wrapping_sub(op.low) <= op.span)
    }

    /// The rest of a comparison of other values than small integers.
    CompareStructure(r, op: Difference) {
        let (left, right) = (R::read(r, op.left), R::read(r, op.right));
        let test = op.comparison();
        let holds = match test {
            Comparison::Equal | Comparison::NotEqual if left.is_immediate() || right.is_immediate() => {
                (left == right) == (test == Comparison::Equal)
            }
            _ if r.is_interrupted() => return Flow::SideExit,
            _ => match leaf::compare(left, right, test).get() {
                Some(holds) => holds == Word::TRUE,
                None => return Flow::SideExit,
            },
        };
        r.accumulate(left);
        r.branch(holds)
    }

    OnStrings(r, op: StringOperands) {
        require!(!r.is_interrupted());
        let (left, right) = (R::read(r, op.slots.left), R::read(r, op.slots.right));
        let result = leaf::on_strings(left, right, op.operation, &mut (*r.cx).nursery);
        let Some(result) = result.get() else { return Flow::SideExit };
        r.produce(op.slots.dst, result)
    }
}
