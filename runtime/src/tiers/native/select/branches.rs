//! Selecting branches and jump tables, and what each side learns from them.

use super::registers::{learn, word_of};
use super::selector::{Lead, Selector};
use crate::code::{Key, Pc, Switch};
use crate::memory::{WORD, Word, tag};
use crate::tiers::leaf::{self, Outcome};
use crate::tiers::native::context::{FIXED_CHOICE, draw};
use crate::tiers::native::facts::{Fact, Interval};
use crate::tiers::native::frame::FrameState;
use crate::tiers::native::lir::{Argument, Label, Op, Reg, Shift, Signed, Source, Test};
use ouro_bytecode::{Arg, Comparison, Form, Instruction};
use ouro_fallible::{TryPush, try_repeat};

const TEMP: Reg = Reg::TEMP;
/// A string or a big integer of up to this size is compared with no call.
const MOST_WORDS_COMPARED: usize = 4;

/// Whether a branch's jump is made: `Ok` with the state that it arrives in if that depends on the
/// run, else `Err` with the answer, and then no jump has been emitted.
pub(super) type Jumps = Result<FrameState, bool>;

impl Selector<'_> {
    /// Selects a branch, and gives its likelier side, which comes next.
    pub(super) fn select_branch(&mut self, branch: Instruction) -> Pc {
        let (jumps_if_taken, [likely, other]) =
            self.sides(self.pc, Pc(branch.target().expect("every branch has a target")));
        let label = self.label();
        match self.jump_if(branch, jumps_if_taken, label) {
            Ok(frame) => self.add_branch_edge(label, other, frame),
            Err(jumps) if jumps => {
                self.layout.is_copy = false;
                return other;
            }
            Err(_) => {}
        }
        likely
    }

    /// Selects `x % 2^k == 0` and its branch as one test, if that starts here.
    pub(super) fn select_mask_test(&mut self) -> Option<Pc> {
        let Instruction::Modulo { dst, left, right: Arg::Int(divisor @ 1..0x4000_0000) } =
            self.pc.instruction(self.program)
        else {
            return None;
        };
        let (at, flow) = (self.pc + 1, &self.layout.flow);
        let Instruction::Branch {
            left: tested,
            test: test @ (Comparison::Equal | Comparison::NotEqual),
            right: Arg::Int(0),
            target,
        } = at.instruction(self.program)
        else {
            return None;
        };
        let is_unseen = [at.0 + 1, target].iter().all(|&pc| self.code.liveness.is_dead(pc, dst));
        if divisor.count_ones() != 1
            || tested != Arg::Register(dst)
            || !is_unseen
            || flow.is_merge(at)
            || flow.needs_poll(at)
            || self.plan.is_cautious
        {
            return None;
        }
        let value = self.guard(left, Fact::SMALL);
        if divisor == 2 && self.diamond_at(at).is_some() {
            return None;
        }
        self.frame.debt.reach(self.layout.flow.highest_entry(at));
        let (jumps_if_taken, [likely, other]) = self.sides(at, Pc(target));
        let (label, when) = (self.label(), jumps_if_taken == (test == Comparison::Equal));
        self.emit(Op::BranchMask { value, mask: 2 * (divisor - 1), when, target: label });
        self.add_branch_edge(label, other, self.frame);
        Some(likely)
    }

    /// Whether the code for the branch at `pc` jumps when it is taken; and its sides, likelier first.
    fn sides(&self, pc: Pc, target: Pc) -> (bool, [Pc; 2]) {
        if self.layout.flow.favours_target(pc, target) {
            (false, [target, pc + 1])
        } else {
            (true, [pc + 1, target])
        }
    }

    fn add_branch_edge(&mut self, label: Label, pc: Pc, frame: FrameState) {
        self.add_edge(
            label,
            pc,
            frame,
            if self.layout.is_copy { Lead::Join } else { Lead::Instruction },
        );
    }

    /// Jumps to `target` if whether `branch` is taken is `taken`.
    pub(super) fn jump_if(&mut self, branch: Instruction, taken: bool, target: Label) -> Jumps {
        match branch {
            Instruction::Branch { left, test, right, .. } => {
                self.compare(left, if taken { test } else { test.negated() }, right, target)
            }
            Instruction::BranchBool { value, when, .. } => {
                self.test_bool(value, when == taken, target)
            }
            Instruction::BranchNull { value, when, .. } => {
                self.ensure(value, Fact::List);
                self.compare_words(value, when == taken, Arg::Nil, target)
            }
            Instruction::BranchForm { value, form, when, .. } => match form {
                Form::Pair => self.test_form(value, Fact::Pair, when == taken, target),
                Form::Cons if self.fact(value).implies(Fact::List) => {
                    self.compare_words(value, when != taken, Arg::Nil, target)
                }
                Form::Cons => self.test_form(value, Fact::Cons, when == taken, target),
                Form::Data(constructor) => {
                    self.test_form(value, self.made_by(constructor), when == taken, target)
                }
            },
            Instruction::Choose { .. } => {
                let (drawn, [call, check]) = (
                    self.label(),
                    self.leaf(draw as *const (), [Argument::Value(Reg::CONTEXT.into())]),
                );
                let seeded = self.slow_path([call, check, Op::Jump(drawn)]);
                self.emit_all([
                    Op::copy(TEMP, FIXED_CHOICE),
                    Op::branch(TEMP, Comparison::Equal, Outcome::NONE, seeded),
                    Op::Label(drawn),
                    Op::branch(TEMP, Comparison::Equal, Word::bool(taken), target),
                ]);
                Ok(self.frame)
            }
            _ => unreachable!("it is no branch"),
        }
    }

    /// Splits the state: the jump's side learns one fact about `arg`, and this side the other.
    fn fork(&mut self, arg: Arg, jumping: Fact, staying: Fact) -> FrameState {
        let mut frame = self.frame;
        learn(&mut frame, arg, jumping);
        learn(&mut self.frame, arg, staying);
        frame
    }

    fn test_bool(&mut self, value: Arg, when: bool, target: Label) -> Jumps {
        let (jumping, staying) = (Word::bool(when), Word::bool(!when));
        if let Some(known) =
            self.fact(value).constant().filter(|known| [jumping, staying].contains(known))
        {
            return Err(known == jumping);
        }
        let reg = self.load(value);
        let neither = self.exit();
        self.emit_all([
            Op::branch(reg, Comparison::Equal, jumping, target),
            Op::branch(reg, Comparison::NotEqual, staying, neither),
        ]);
        Ok(self.fork(value, Fact::Constant(jumping), Fact::Constant(staying)))
    }

    fn test_form(&mut self, value: Arg, form: Fact, when: bool, target: Label) -> Jumps {
        let known = self.fact(value);
        // No constant object has a form, and the other facts exclude each other.
        if known != Fact::Unknown {
            return Err((known == form) == when);
        }
        let reg = self.load(value);
        match (when, form) {
            (false, _) => self.branch_unless(reg, known, form, target),
            (true, Fact::Constant(word)) => {
                self.emit(Op::branch(reg, Comparison::Equal, word, target))
            }
            (true, _) => {
                let other = self.label();
                self.branch_unless(reg, known, form, other);
                self.invert_last_branch(target);
                self.emit(Op::Label(other));
            }
        }
        Ok(if when { self.fork(value, form, known) } else { self.fork(value, known, form) })
    }

    /// Makes the latest branch go to `to` exactly when it was not taken.
    fn invert_last_branch(&mut self, to: Label) {
        match self.out.code.last_mut() {
            Some(Op::BranchTag { when, target, .. } | Op::BranchHalf { when, target, .. }) => {
                (*when, *target) = (!*when, to)
            }
            Some(Op::Branch { test: Test::Signed(test), target, .. }) => {
                (*test, *target) = (test.negated(), to)
            }
            _ => unreachable!("a form is tested with one of these"),
        }
    }

    pub(super) fn compare(
        &mut self,
        left: Arg,
        test: Comparison,
        right: Arg,
        target: Label,
    ) -> Jumps {
        let (left, test, right) = match self.fact(left).constant() {
            Some(_) => (right, test.mirrored(), left),
            None => (left, test, right),
        };
        let facts = [self.fact(left), self.fact(right)];
        if matches!(test, Comparison::Equal | Comparison::NotEqual)
            && !facts.iter().all(|fact| fact.implies(Fact::SMALL))
        {
            return match facts.map(Fact::is_immediate) {
                [_, true] => self.compare_words(left, test == Comparison::Equal, right, target),
                [true, _] => self.compare_words(right, test == Comparison::Equal, left, target),
                _ => self.compare_structures(left, test, right, target),
            };
        }
        let mut fallback = self.fallback();
        let (reg, [first, second]) = self.smalls([left, right], &mut fallback);
        let branch = Op::branch(reg, test, second.source, target);
        if let Some(slow_path) = fallback.slow_path.filter(|_| fallback.is_used) {
            let (done, call) =
                (self.label(), self.compare_in_leaf([first.source, second.source], test, target));
            self.slow_path_at(slow_path, call.into_iter().chain([Op::Jump(done)]));
            self.emit_all([branch, Op::Label(done)]);
            return Ok(self.frame);
        }
        let narrowed = |test: Comparison| {
            Some([
                first.interval.meeting(test, second.interval)?,
                second.interval.meeting(test.mirrored(), first.interval)?,
            ])
        };
        let (jumping, staying) =
            (narrowed(test).ok_or(false)?, narrowed(test.negated()).ok_or(true)?);
        self.emit(branch);
        let mut frame = self.fork(left, Fact::Small(jumping[0]), Fact::Small(staying[0]));
        learn(&mut frame, right, Fact::Small(jumping[1]));
        learn(&mut self.frame, right, Fact::Small(staying[1]));
        Ok(frame)
    }

    /// Compares any value with an immediate, which equals only the very same word.
    fn compare_words(
        &mut self,
        value: Arg,
        when_equal: bool,
        immediate: Arg,
        target: Label,
    ) -> Jumps {
        let (known, other) = (self.fact(value), self.fact(immediate));
        match (known, known.constant().zip(other.constant())) {
            (_, Some((left, right))) => return Err((left == right) == when_equal),
            (Fact::Cons | Fact::Pair | Fact::Data(_) | Fact::Closure(_), _) => {
                return Err(!when_equal);
            }
            _ => {}
        }
        let (reg, right) = (self.load(value), self.operand(immediate));
        self.emit(Op::branch(
            reg,
            if when_equal { Comparison::Equal } else { Comparison::NotEqual },
            right,
            target,
        ));
        let unequal = if (known, other) == (Fact::List, Fact::Constant(Word::NIL)) {
            Fact::Cons
        } else {
            known
        };
        Ok(if when_equal {
            self.fork(value, other, unequal)
        } else {
            self.fork(value, unequal, other)
        })
    }

    fn compare_structures(
        &mut self,
        left: Arg,
        test: Comparison,
        right: Arg,
        target: Label,
    ) -> Jumps {
        let (reg, other) = (self.load(left), self.operand(right));
        let (by_words, done) = (self.label(), self.label());
        if let Some(words) = self
            .fact(right)
            .constant()
            .and_then(|constant| self.code.constants.raw_words(constant))
            .filter(|words| words.len() <= MOST_WORDS_COMPARED)
        {
            let unequal = if test == Comparison::Equal { done } else { target };
            self.emit(Op::BranchTag { value: reg, tag: tag::OBJECT, when: false, target: unequal });
            // The header comes first, so the rest is read only from an object of the same length.
            for (index, &word) in (0..).zip(words) {
                self.emit_all([
                    Op::copy(TEMP, word_of(reg, tag::OBJECT, index)),
                    Op::branch(TEMP, Comparison::NotEqual, word, unequal),
                ]);
            }
            self.emit_all(
                (test == Comparison::Equal)
                    .then_some(Op::Jump(target))
                    .into_iter()
                    .chain([Op::Label(done)]),
            );
            return Ok(self.frame);
        }
        let call = self.compare_in_leaf([reg.into(), other], test, target);
        let is_immediate = Op::branch(reg, Comparison::LessOrEqual, Word::NIL, by_words);
        let objects =
            self.slow_path([is_immediate].into_iter().chain(call).chain([Op::Jump(done)]));
        self.emit_all([
            Op::BranchSmall { value: reg, when: false, target: objects },
            Op::Label(by_words),
            Op::branch(reg, test, other, target),
            Op::Label(done),
        ]);
        Ok(self.frame)
    }

    fn compare_in_leaf(
        &mut self,
        [left, right]: [Source; 2],
        test: Comparison,
        target: Label,
    ) -> [Op; 4] {
        let [call, check] = self.leaf(
            leaf::compare as *const (),
            [left, right, (test as i64).into()].map(Argument::Value),
        );
        [self.poll(), call, check, Op::branch(TEMP, Comparison::Equal, Word::TRUE, target)]
    }

    /// Selects a jump table, and gives its default, which comes next.
    pub(super) fn select_switch(&mut self, switch: Switch) -> Pc {
        let (value, table, otherwise, in_table) =
            (self.load(switch.value.arg()), self.label(), self.label(), self.label());
        let mut keyed = value;
        if switch.key == Key::Constructor {
            let nullary = self.slow_path([
                Op::BranchTag { value, tag: tag::PAIR, when: false, target: otherwise },
                Op::copy(TEMP, Word::nullary(switch.lowest as u32)),
                Op::wrapping(Signed::Subtract, TEMP, TEMP, value),
                Op::Shift { op: Shift::Right, dst: TEMP, value: TEMP, by: 3 },
                Op::Jump(in_table),
            ]);
            self.emit_all([
                Op::BranchTag { value, tag: tag::OBJECT, when: false, target: nullary },
                Op::LoadHalf { dst: TEMP, from: word_of(value, tag::OBJECT, 0) },
            ]);
            keyed = TEMP;
        }
        // Both keys are doubled, and the rotation takes any odd word out of the table's range.
        self.emit_all([
            Op::add(TEMP, keyed, -2 * switch.lowest),
            Op::Shift { op: Shift::RotateRight, dst: TEMP, value: TEMP, by: 1 },
            Op::Label(in_table),
            Op::Branch {
                left: TEMP,
                test: Test::AboveOrEqual,
                right: i64::from(switch.entries).into(),
                target: otherwise,
            },
            Op::JumpTable(table),
            Op::Label(otherwise),
        ]);
        let mut entries = try_repeat(Op::LabelWord(otherwise), switch.entries as usize);
        for (entry, pc) in switch.cases(self.program) {
            let (label, key, mut frame) =
                (self.label(), switch.lowest + i64::from(entry), self.frame);
            frame.learn(
                switch.value,
                match switch.key {
                    Key::Constructor => self.made_by(key as u32),
                    Key::Integer => Fact::Small(Interval { low: key, high: key }),
                },
            );
            entries[entry as usize] = Op::LabelWord(label);
            self.add_branch_edge(label, pc, frame);
        }
        self.out
            .data
            .try_extend([Op::Align(WORD as u8), Op::Label(table)].into_iter().chain(entries));
        switch.otherwise
    }
}
