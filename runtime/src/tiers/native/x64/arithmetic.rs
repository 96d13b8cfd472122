//! Encoding arithmetic.

use super::assembler::{
    Assembler, Condition, Operand, RAX, RDX, emit, emit_at, emit_binary, number,
};
use crate::tiers::native::lir::{Bitwise, Label, Reg, Shift, Signed, Source};
use dynasmrt::DynasmApi;

impl Assembler {
    /// Puts `left` in `dst`, and gives `right` in a form which that has not overwritten.
    fn two_address(&mut self, dst: Reg, left: Reg, right: Source) -> Operand {
        let needs_dst = match right {
            Source::Reg(reg) => reg == dst,
            Source::Memory(address) => address.base == dst,
            Source::Constant(_) => false,
        };
        let right = if needs_dst && left != dst {
            self.load(RDX, right);
            Operand::Register(RDX)
        } else {
            self.operand(right)
        };
        self.load(number(dst), left.into());
        right
    }

    pub(super) fn signed(
        &mut self,
        op: Signed,
        dst: Reg,
        left: Reg,
        right: Source,
        overflow: Option<Label>,
    ) {
        let (to, from) = (number(dst), number(left));
        let short = if let Source::Constant(constant) = right {
            i32::try_from(constant).ok()
        } else {
            None
        };
        match (op, right, short, overflow) {
            (Signed::Add, _, Some(0), _) => return self.load(to, left.into()),
            (Signed::Add, _, Some(term), None) if dst != left => {
                emit_at!(self, [lea Rq(to),] left.at(term), [])
            }
            (Signed::Add, Source::Reg(term), _, None) if dst != left => {
                emit!(self ; lea Rq(to), [Rq(from) + Rq(number(term))])
            }
            (Signed::Multiply, _, Some(factor @ (3 | 5 | 9)), _) => {
                // The slow multiplication only decides a branch, which nothing has to wait for.
                if let Some(target) = overflow {
                    emit!(self ; imul rdx, Rq(from), DWORD factor);
                    self.jump(Some(Condition::Overflow), target);
                }
                return match factor {
                    3 => emit!(self ; lea Rq(to), [Rq(from) + Rq(from) * 2]),
                    5 => emit!(self ; lea Rq(to), [Rq(from) + Rq(from) * 4]),
                    _ => emit!(self ; lea Rq(to), [Rq(from) + Rq(from) * 8]),
                };
            }
            (Signed::Multiply, _, Some(factor), _) => {
                emit!(self ; imul Rq(to), Rq(from), DWORD factor)
            }
            _ => match (op, self.two_address(dst, left, right)) {
                (Signed::Add, right) => emit_binary!(self, add, to, right),
                (Signed::Subtract, right) => emit_binary!(self, sub, to, right),
                (Signed::Multiply, Operand::Register(factor)) => {
                    emit!(self ; imul Rq(to), Rq(factor))
                }
                (Signed::Multiply, Operand::Memory(factor)) => {
                    emit_at!(self, [imul Rq(to),] factor, [])
                }
                (Signed::Multiply, Operand::Immediate(factor)) => {
                    emit!(self ; imul Rq(to), Rq(to), DWORD factor)
                }
            },
        }
        if let Some(target) = overflow {
            self.jump(Some(Condition::Overflow), target);
        }
    }

    pub(super) fn bitwise(&mut self, op: Bitwise, dst: Reg, left: Reg, right: Source) {
        let right = self.two_address(dst, left, right);
        match op {
            Bitwise::And => emit_binary!(self, and, number(dst), right),
            Bitwise::Or => emit_binary!(self, or, number(dst), right),
        }
    }

    pub(super) fn shift(&mut self, op: Shift, dst: Reg, value: Reg, by: u8) {
        let (dst, by) = (number(dst), by as i8);
        self.load(dst, value.into());
        match op {
            Shift::Left => emit!(self ; shl Rq(dst), by),
            Shift::Right => emit!(self ; shr Rq(dst), by),
            Shift::RightSigned => emit!(self ; sar Rq(dst), by),
            Shift::RotateRight => emit!(self ; ror Rq(dst), by),
        }
    }

    /// Division by multiplication (Granlund and Montgomery). Complementing a negative dividend and
    /// its quotient rounds towards minus infinity.
    pub(super) fn quotient(&mut self, dividend: Reg, divisor: i64, may_be_negative: bool) {
        let shift = divisor.ilog2();
        let multiplier = ((1u128 << (64 + shift)) / divisor as u128 + 1) as i64;
        let dividend = number(dividend);
        emit!(self ; mov rax, Rq(dividend));
        if may_be_negative {
            emit!(self ; cqo ; xor rax, rdx);
        }
        emit!(self ; mov rdx, QWORD multiplier ; mul rdx ; shr rdx, shift as i8);
        if may_be_negative {
            emit!(self ; mov rax, Rq(dividend) ; sar rax, 63 ; xor rax, rdx);
        } else {
            emit!(self ; mov rax, rdx);
        }
    }

    pub(super) fn divide_narrow(&mut self, dividend: Reg, divisor: Reg, remainder: bool) {
        emit!(self ; mov eax, Rd(number(dividend)) ; xor edx, edx ; div Rd(number(divisor)));
        if remainder {
            emit!(self ; mov eax, edx);
        }
    }

    /// Below 2^52 a quotient is further from the next integer than any rounding can take it.
    pub(super) fn remainder_by_float(&mut self, dividend: Reg, divisor: Reg) {
        let (dividend, divisor) = (number(dividend), number(divisor));
        // A conversion keeps half of its destination, so it would wait for the last division.
        emit!(self
            ; xorps xmm0, xmm0 ; cvtsi2sd xmm0, Rq(dividend)
            ; xorps xmm1, xmm1 ; cvtsi2sd xmm1, Rq(divisor)
            ; divsd xmm0, xmm1 ; cvttsd2si rdx, xmm0
            ; imul rdx, Rq(divisor) ; mov rax, Rq(dividend) ; sub rax, rdx
        );
    }

    /// An even divisor is never -1, so the division cannot trap.
    pub(super) fn divide_floor(&mut self, dividend: Reg, divisor: Reg, remainder: bool) {
        let divisor = number(divisor);
        self.load(RAX, dividend.into());
        emit!(self ; cqo ; idiv Rq(divisor));
        if remainder {
            emit!(self ; mov rax, rdx);
        }
        emit!(self ; test rdx, rdx);
        self.skip_if(Condition::Equal, |this| {
            emit!(this ; xor rdx, Rq(divisor));
            this.skip_if(Condition::NotNegative, |this| match remainder {
                true => emit!(this ; add rax, Rq(divisor)),
                false => emit!(this ; dec rax),
            });
        });
    }

    pub(super) fn multiply_modulo(&mut self, factor: Reg, term: Option<Reg>, modulus: Reg) {
        let modulus = number(modulus);
        emit!(self ; mul Rq(number(factor)));
        if let Some(term) = term {
            emit!(self ; add rax, Rq(number(term)) ; adc rdx, 0);
        }
        // The division traps unless the high half is below the modulus.
        emit!(self ; cmp rdx, Rq(modulus));
        self.skip_if(Condition::Below, |this| {
            emit!(this ; push rax ; mov rax, rdx ; xor edx, edx ; div Rq(modulus) ; pop rax);
        });
        emit!(self ; div Rq(modulus) ; mov rax, rdx);
    }
}
