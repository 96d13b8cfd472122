//! Encoding each operation.

use super::assembler::{
    Assembler, Condition, Operand, RAX, RDX, emit, emit_at, emit_binary, number,
};
use crate::memory::{WORD, tag};
use crate::tiers::native::context::{GENERAL, HEAP_TOP, NURSERY, PEAK};
use crate::tiers::native::lir::{Address, Argument, Label, Op, Reg, Source, Test};
use dynasmrt::DynasmApi;
use ouro_bytecode::Comparison;

/// rdi, rsi, rdx, rcx and r8.
const C_ARGUMENTS: [u8; 5] = [7, 6, RDX, 1, 8];

fn condition(test: Test) -> Condition {
    match test {
        Test::Signed(Comparison::Equal) => Condition::Equal,
        Test::Signed(Comparison::NotEqual) => Condition::NotEqual,
        Test::Signed(Comparison::Less) => Condition::Less,
        Test::Signed(Comparison::LessOrEqual) => Condition::LessOrEqual,
        Test::Signed(Comparison::Greater) => Condition::Greater,
        Test::Signed(Comparison::GreaterOrEqual) => Condition::GreaterOrEqual,
        Test::Above => Condition::Above,
        Test::AboveOrEqual => Condition::AboveOrEqual,
    }
}

impl Assembler {
    /// Encodes operations that use so many `labels`.
    pub fn of<'a>(ops: impl Iterator<Item = &'a Op>, labels: u32) -> Assembler {
        let mut assembler = Assembler::new(labels);
        ops.for_each(|op| assembler.encode(op));
        assembler
    }

    fn encode(&mut self, op: &Op) {
        match *op {
            Op::Label(label) => self.place(label),
            Op::Mark(mark) => self.mark(mark),
            Op::Align(bytes) => self.align(bytes.into(), 0),

            Op::Move { dst, src } => self.load(number(dst), src),
            Op::LoadHalf { dst, from } => emit_at!(self, [mov Rd(number(dst)),] from, []),
            Op::Store { to, src } => self.store(to, src),
            Op::MoveIf { dst, left, test, right, src } => {
                self.compare(number(left), right);
                self.move_if(condition(Test::Signed(test)), number(dst), number(src));
            }
            Op::Swap(left, right) => emit!(self ; xchg Rq(number(left)), Rq(number(right))),
            Op::LoadLabel { dst, label } => self.load_label(number(dst), label),
            Op::StoreLabel { to, label } => {
                self.load_label(RDX, label);
                emit_at!(self, [mov] to, [, rdx]);
            }

            Op::Signed { op, dst, left, right, overflow } => {
                self.signed(op, dst, left, right, overflow)
            }
            Op::Bitwise { op, dst, left, right } => self.bitwise(op, dst, left, right),
            Op::Shift { op, dst, value, by } => self.shift(op, dst, value, by),
            Op::Quotient { dividend, divisor, may_be_negative } => {
                self.quotient(dividend, divisor, may_be_negative)
            }
            Op::DivideNarrow { dividend, divisor, remainder } => {
                self.divide_narrow(dividend, divisor, remainder)
            }
            Op::RemainderByFloat { dividend, divisor } => {
                self.remainder_by_float(dividend, divisor)
            }
            Op::DivideFloor { dividend, divisor, remainder } => {
                self.divide_floor(dividend, divisor, remainder)
            }
            Op::MultiplyModulo { factor, term, modulus } => {
                self.multiply_modulo(factor, term, modulus)
            }

            Op::Branch { left, test, right, target } => {
                self.compare(number(left), right);
                self.jump(Some(condition(test)), target);
            }
            Op::BranchHalf { at, value, when, target } => {
                emit_at!(self, [cmp DWORD] at, [, value as i32]);
                self.jump_if_zero_is(when, target);
            }
            Op::BranchSmall { value, when, target } => {
                emit!(self ; test Rb(number(value)), 1);
                self.jump_if_zero_is(when, target);
            }
            Op::BranchMask { value, mask, when, target } => {
                emit!(self ; test Rq(number(value)), mask);
                self.jump_if_zero_is(when, target);
            }
            Op::BranchTag { value, tag, when, target } => {
                emit_at!(self, [lea edx,] value.at(-(tag as i32)), []);
                emit!(self ; test dl, tag::MASK as i8);
                self.jump_if_zero_is(when, target);
            }
            Op::BranchBitClear { bits, index, target } => {
                emit!(self ; bt Rq(number(bits)), Rq(number(index)));
                self.jump(Some(Condition::AboveOrEqual), target);
            }
            Op::BranchFlag { pointer, target } => {
                self.load(RDX, pointer.into());
                emit!(self ; cmp BYTE [rdx], 0);
                self.jump_if_zero_is(false, target);
            }
            Op::Pay { cost, when, target } => {
                emit_binary!(self, sub, number(Reg::METER), Operand::Immediate(cost));
                self.jump(
                    Some(if when { Condition::NotNegative } else { Condition::Negative }),
                    target,
                );
            }
            Op::RaisePeak(size) => {
                let headroom = number(Reg::HEADROOM);
                emit_binary!(self, sub, headroom, Operand::Immediate(size));
                emit_at!(self, [sub] PEAK, [, Rq(headroom)]);
                self.load(headroom, i64::from(size).into());
            }
            Op::Jump(target) => self.jump(None, target),
            Op::JumpTo(Source::Memory(address)) => emit_at!(self, [jmp QWORD] address, []),
            Op::JumpTo(Source::Reg(target)) => emit!(self ; jmp Rq(number(target))),
            Op::JumpTo(target @ Source::Constant(_)) => {
                self.load(RDX, target);
                emit!(self ; jmp rdx);
            }
            Op::JumpTable(table) => {
                self.load_label(RDX, table);
                emit!(self ; jmp QWORD [rdx + rax * 8]);
            }
            Op::CallLeaf { function, arguments, kept } => self.call_leaf(function, arguments, kept),

            Op::Word(word) => self.push_u64(word),
            Op::LabelWord(label) => self.label_word(label),
        }
    }

    fn compare(&mut self, left: u8, right: Source) {
        match self.operand(right) {
            Operand::Immediate(0) => emit!(self ; test Rq(left), Rq(left)),
            // `dynasm` always picks the long form of this one.
            Operand::Immediate(short @ -128..128) => {
                self.extend([0x48 | left >> 3, 0x83, 0xF8 | left & 7, short as u8])
            }
            Operand::Immediate(right) => emit!(self ; cmp Rq(left), right),
            Operand::Register(right) => emit!(self ; cmp Rq(left), Rq(right)),
            Operand::Memory(right) => emit_at!(self, [cmp Rq(left),] right, []),
        }
    }

    fn jump_if_zero_is(&mut self, when: bool, target: Label) {
        self.jump(Some(if when { Condition::Equal } else { Condition::NotEqual }), target);
    }

    /// The general registers wait in the context; the fixed ones are among those that C preserves.
    fn call_leaf(&mut self, function: usize, arguments: [Option<Argument>; 5], kept: u8) {
        let saved = |reg: Reg| Address {
            offset: GENERAL.offset + i32::from(reg.0) * WORD as i32,
            ..GENERAL
        };
        let kept = (0..Reg::GENERAL).map(Reg).filter(|reg| kept & reg.bit() != 0);
        kept.clone().for_each(|reg| self.store(saved(reg), reg.into()));
        self.store(HEAP_TOP, Reg::HEAP.into());
        for (dst, argument) in C_ARGUMENTS.into_iter().zip(arguments.into_iter().flatten()) {
            match argument {
                Argument::Value(Source::Reg(reg)) if reg != Reg::CONTEXT => {
                    self.load(dst, saved(reg).into())
                }
                Argument::Value(source) => self.load(dst, source),
                Argument::Nursery => emit_at!(self, [lea Rq(dst),] NURSERY, []),
            }
        }
        self.load(RAX, (function as i64).into());
        emit!(self ; call rax);
        self.load(number(Reg::HEAP), HEAP_TOP.into());
        kept.for_each(|reg| self.load(number(reg), saved(reg).into()));
    }
}
