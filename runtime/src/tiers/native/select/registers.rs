//! Keeping values in the processor's registers, and checking their kinds.

use super::selector::Selector;
use crate::code::{FunctionId, Pc, Register};
use crate::memory::{WORD, Word, tag};
use crate::tiers::native::facts::Fact;
use crate::tiers::native::frame::{FrameState, MOST_TRACKED, Tracked, bit, slot};
use crate::tiers::native::lir::{Address, Label, Op, Reg, Source};
use ouro_bytecode::{Arg, Comparison, Control, Instruction};

/// How far ahead it looks for the call that a value is an argument of.
const HINT_LOOKAHEAD: u32 = 10;

/// The word at `index` in the object that `pointer`, which has this `tag`, points to.
pub(super) fn word_of(pointer: Reg, tag: u64, index: u32) -> Address {
    pointer.at(index as i32 * WORD as i32 - tag as i32)
}

/// A general register that is not in `set`.
fn outside(set: u8) -> Option<Reg> {
    (0..Reg::GENERAL).rev().map(Reg).find(|reg| set & reg.bit() == 0)
}

/// Notes a fact about an argument that is in a general register.
pub(super) fn learn(frame: &mut FrameState, arg: Arg, fact: Fact) {
    if let Arg::Register(register) = arg {
        frame.learn(Register(register), fact);
    }
}

impl Selector<'_> {
    pub(super) fn fact(&self, arg: Arg) -> Fact {
        match arg {
            Arg::Register(0) if self.code.verified.holds_own_closure(self.pc.0) => {
                Fact::Closure(self.code.space.header(self.plan.function))
            }
            Arg::Register(register) => self.frame.get(Register(register)).fact,
            Arg::Function(function) => Fact::of(self.code.space.closure(FunctionId(function))),
            _ => self.code.constants.literal(arg).map_or(Fact::Unknown, Fact::of),
        }
    }

    /// An argument where it is. That holds until a general register is next taken.
    pub(super) fn source(&mut self, arg: Arg) -> Source {
        let source = match (self.fact(arg).constant(), arg) {
            (Some(constant), _) => constant.into(),
            (None, Arg::Register(register)) => self.frame.get(Register(register)).source(),
            (None, Arg::Capture(index)) => {
                word_of(self.load(Arg::Register(0)), tag::CLOSURE, 1 + index).into()
            }
            (None, _) => unreachable!("every other argument is a constant"),
        };
        if let Source::Reg(reg) = source {
            self.pinned |= reg.bit();
        }
        source
    }

    /// An argument as a constant, or else in a general register.
    pub(super) fn operand(&mut self, arg: Arg) -> Source {
        self.fact(arg).constant().map_or_else(|| self.load(arg).into(), Source::from)
    }

    /// An argument in a general register, where it stays for the rest of the instruction.
    pub(super) fn load(&mut self, arg: Arg) -> Reg {
        let tracked = if let Arg::Register(register) = arg {
            Some(self.frame.get(Register(register)))
        } else {
            None
        };
        let reg = tracked.and_then(|value| value.held).unwrap_or_else(|| {
            let src = self.source(arg);
            let dst = self.take_register(tracked.and_then(|value| self.home(value.register)));
            self.emit(Op::Move { dst, src });
            dst
        });
        self.pinned |= reg.bit();
        if let Some(value) = tracked {
            self.track(Tracked { held: Some(reg), ..self.frame.get(value.register) });
        }
        reg
    }

    /// A source in a general register, which it is copied to if need be.
    pub(super) fn in_register(&mut self, src: Source) -> Reg {
        if let Source::Reg(reg) = src {
            return reg;
        }
        let dst = self.take_register(None);
        self.emit(Op::Move { dst, src });
        dst
    }

    /// A general register that holds no value, pinned. Making one free may store what it held.
    pub(super) fn take_register(&mut self, wanted: Option<Reg>) -> Reg {
        let taken = self.frame.occupied() | self.pinned;
        let free = wanted
            .filter(|reg| taken & reg.bit() == 0)
            .or(outside(taken | self.homes()))
            .or(outside(taken));
        let reg = free.unwrap_or_else(|| {
            let mut held = self.frame.values().iter().filter_map(|value| value.held);
            let reg = held
                .find(|reg| self.pinned & reg.bit() == 0)
                .expect("no instruction pins every register");
            self.store_where(|value| value.held == Some(reg));
            self.frame
                .values_mut()
                .iter_mut()
                .for_each(|value| _ = value.held.take_if(|held| *held == reg));
            reg
        });
        self.pinned |= reg.bit();
        reg
    }

    /// Makes sure that the machine's stack has the values which are `chosen`.
    pub(super) fn store_where(&mut self, chosen: impl Fn(&Tracked) -> bool) {
        for index in 0..self.frame.values().len() {
            let value = self.frame.values()[index];
            if !value.stored && chosen(&value) {
                self.emit(Op::store(slot(value.register), value.source()));
                self.frame.values_mut()[index].stored = true;
            }
        }
    }

    pub(super) fn track(&mut self, value: Tracked) {
        self.frame.retain(|other| other.register != value.register);
        if let [oldest, ..] = *self.frame.values()
            && self.frame.values().len() == MOST_TRACKED
        {
            self.store_where(|other| other.register == oldest.register);
            self.frame.retain(|other| other.register != oldest.register);
        }
        self.frame.set(value);
    }

    fn home(&self, register: Register) -> Option<Reg> {
        *self.layout.homes.get(register.index())?
    }

    /// The general register in which the value that is written to `dst` is likely wanted next.
    fn hint(&self, dst: Register) -> Option<Reg> {
        let end = self.plan.function.of(self.program).code.range().end as u32;
        for pc in (self.pc.0 + 1..end).take(HINT_LOOKAHEAD as usize) {
            let next = Pc(pc).instruction(self.program);
            let passed = self.program.passed_registers(next);
            match next {
                Instruction::Return { value } if value == dst.arg() => return Some(Reg::RESULT),
                Instruction::Apply { argument, .. } | Instruction::TailApply { argument, .. }
                    if argument == dst.arg() =>
                {
                    return Some(Reg(1));
                }
                _ if passed.contains(&dst.0) && dst.0 - passed.start < Reg::PARAMETERS => {
                    return Some(Reg((dst.0 - passed.start) as u8));
                }
                _ if next.control() != Control::Next || next.written() == Some(dst.0) => break,
                _ => {}
            }
        }
        self.home(dst)
    }

    /// A general register for a result that is written while the operands are still needed, unless
    /// it would then have to be moved.
    pub(super) fn free_register_for(&self, dst: Register) -> Option<Reg> {
        let taken = self.frame.occupied() | self.pinned;
        match self.hint(dst) {
            Some(wanted) => (taken & wanted.bit() == 0).then_some(wanted),
            None => outside(taken | self.homes()),
        }
    }

    fn homes(&self) -> u8 {
        self.layout.homes.iter().flatten().fold(0, |set, home| set | home.bit())
    }

    /// Writes an instruction's result with one last operation, which cannot fail, and which may be
    /// given the register of one of its own operands.
    pub(super) fn produce(&mut self, dst: u32, fact: Fact, write: impl FnOnce(Reg) -> Op) {
        let (dst, dying, before) = (Register(dst), self.dying, self.frame.occupied());
        self.frame.retain(|value| value.register != dst && dying & bit(value.register) == 0);
        let freed = before & !self.frame.occupied();
        self.pinned = 0;
        let reused = (freed != 0).then(|| Reg(freed.trailing_zeros() as u8));
        let wanted = self.hint(dst).filter(|reg| self.frame.occupied() & reg.bit() == 0).or(reused);
        let reg = self.take_register(wanted);
        self.emit(write(reg));
        self.define(dst, Some(reg), fact);
    }

    pub(super) fn define(&mut self, register: Register, held: Option<Reg>, fact: Fact) {
        self.track(Tracked { register, held, stored: false, fact });
    }

    /// Whether no value in `reg` is needed after this instruction.
    pub(super) fn may_overwrite(&self, reg: Reg) -> bool {
        self.frame
            .values()
            .iter()
            .all(|value| value.held != Some(reg) || self.dying & bit(value.register) != 0)
    }

    /// Forgets what is not live-in at `pc`. Liveness is exact only for the first 64 registers, so
    /// the others go back to the machine's stack after every instruction.
    pub(super) fn keep_live_in(&mut self, pc: Pc) {
        let (live, own) =
            (self.code.liveness.mask(pc.0), self.code.verified.frame(self.plan.function.0));
        self.store_where(|value| bit(value.register) == 0 && value.register.0 < own);
        self.frame.retain(|value| live & bit(value.register) != 0);
        (self.pinned, self.dying) = (0, 0);
    }

    /// Jumps to `target` unless `fact` holds of the value in `reg`, of which `known` does.
    pub(super) fn branch_unless(&mut self, reg: Reg, known: Fact, fact: Fact, target: Label) {
        let lacks = |tag| Op::BranchTag { value: reg, tag, when: false, target };
        match fact {
            Fact::Unknown => {}
            Fact::Small(_) => {
                assert!(fact == Fact::SMALL, "only comparisons narrow an interval");
                self.emit(Op::BranchSmall { value: reg, when: false, target });
            }
            Fact::Constant(word) => self.emit(Op::branch(reg, Comparison::NotEqual, word, target)),
            Fact::List => self.emit(lacks(tag::LIST)),
            Fact::Cons => {
                self.emit(Op::branch(reg, Comparison::Equal, Word::NIL, target));
                self.emit_all((!known.implies(Fact::List)).then(|| lacks(tag::LIST)));
            }
            Fact::Pair => {
                self.emit_all([lacks(tag::PAIR), Op::branch(reg, Comparison::Less, 0, target)])
            }
            Fact::Data(header) => {
                let at = word_of(reg, tag::OBJECT, 0);
                self.emit_all([
                    lacks(tag::OBJECT),
                    Op::BranchHalf { at, value: header.low_half(), when: false, target },
                ]);
            }
            Fact::Closure(header) => self.emit_all([
                lacks(tag::CLOSURE),
                Op::copy(Reg::TEMP, word_of(reg, tag::CLOSURE, 0)),
                Op::branch(Reg::TEMP, Comparison::NotEqual, header, target),
            ]),
        }
    }

    /// Loads an argument, and takes a side exit unless `fact` holds of it.
    pub(super) fn guard(&mut self, arg: Arg, fact: Fact) -> Reg {
        let (known, reg) = (self.fact(arg), self.load(arg));
        if !known.implies(fact) {
            let exit = self.surprise();
            self.branch_unless(reg, known, fact, exit);
            learn(&mut self.frame, arg, fact);
        }
        reg
    }

    /// As [`Self::guard`], but loads nothing if the fact is known.
    pub(super) fn ensure(&mut self, arg: Arg, fact: Fact) {
        if !self.fact(arg).implies(fact) {
            self.guard(arg, fact);
        }
    }

    /// Fills general registers from their sources as if all at once, and leaves `TEMP` alone. A
    /// source in memory must be in the frame.
    pub(super) fn move_together(&mut self, mut sources: [Option<Source>; Reg::GENERAL as usize]) {
        loop {
            let copies = (0..).map(Reg).zip(sources).filter_map(|(dst, source)| match source {
                Some(Source::Reg(src)) if src != dst => Some((dst, src)),
                _ => None,
            });
            let is_read = |reg: Reg| copies.clone().any(|(_, src)| src == reg);
            let (dst, src) =
                match (copies.clone().find(|&(dst, _)| !is_read(dst)), copies.clone().next()) {
                    (Some((dst, src)), _) => {
                        self.emit(Op::copy(dst, src));
                        sources[usize::from(dst.0)] = None;
                        continue;
                    }
                    (None, Some(in_a_cycle)) => in_a_cycle,
                    (None, None) => break,
                };
            // Only cycles are left, so the old value of `dst` has just one reader.
            self.emit(Op::Swap(dst, src));
            sources[usize::from(dst.0)] = None;
            sources
                .iter_mut()
                .filter(|source| **source == Some(dst.into()))
                .for_each(|source| *source = Some(src.into()));
        }
        let rest =
            (0..).map(Reg).zip(sources).filter_map(|(dst, src)| Some(Op::Move { dst, src: src? }));
        self.emit_all(rest);
    }
}
