//! If-conversion: computing both arms of a short branch, and keeping the results of one.
//!
//! That pays where the arms only move values, as `max` does, and where the branch tests one bit,
//! which a processor often cannot predict. Nothing is written until both arms are done, so an
//! overflow in either is a side exit at the branch.

use super::arithmetic::Small;
use super::selector::Selector;
use crate::code::{Pc, Register};
use crate::tiers::leaf::Arithmetic;
use crate::tiers::native::context::RESERVE;
use crate::tiers::native::facts::{Fact, Interval};
use crate::tiers::native::frame::bit;
use crate::tiers::native::lir::{Op, Reg, Source};
use ouro_bytecode::{Arg, Comparison, Instruction};
use ouro_fallible::{TryPush, try_collect};

const LONGEST_ARM: u32 = 8;
const MOST_OPERATIONS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Term {
    /// As it is before the branch.
    Given(Arg),
    /// The result of one of the diamond's operations.
    Computed(usize),
}

#[derive(Default)]
struct Arm {
    written: Vec<(u32, Term)>,
    steps: u32,
    highest: u32,
    /// Where it meets the other arm, or its `repeat`.
    end: u32,
}

impl Arm {
    fn read(&self, arg: Arg) -> Term {
        let latest = self.written.iter().rfind(|write| Arg::Register(write.0) == arg);
        latest.map_or(Term::Given(arg), |write| write.1)
    }
}

/// A branch whose arms take the same steps, reach the same size, and differ in one result.
#[derive(Default)]
pub(super) struct Diamond {
    /// Those of both arms, each once.
    operations: Vec<(Term, Arithmetic, Term)>,
    /// The arm of a branch that is not taken, then the other.
    arms: [Arm; 2],
    /// The registers that either arm writes for later code, the one in which they differ last.
    results: Vec<u32>,
}

impl Diamond {
    fn compute(&mut self, operation: (Term, Arithmetic, Term)) -> Term {
        let known = self.operations.iter().position(|other| *other == operation);
        Term::Computed(known.unwrap_or_else(|| {
            self.operations.try_push(operation);
            self.operations.len() - 1
        }))
    }

    fn operands(&self) -> impl Iterator<Item = Term> {
        self.operations.iter().flat_map(|&(left, _, right)| [left, right])
    }

    /// The general registers that it needs at once, at most.
    fn registers_needed(&self, compared: [Arg; 2]) -> usize {
        let results = self
            .results
            .iter()
            .flat_map(|&result| self.arms.each_ref().map(|arm| arm.read(Arg::Register(result))));
        let mut loaded = Vec::new();
        for term in self.operands().chain(results).chain(compared.map(Term::Given)) {
            if matches!(term, Term::Given(Arg::Register(_))) && !loaded.contains(&term) {
                loaded.try_push(term);
            }
        }
        // One more holds a constant that a conditional move cannot take.
        loaded.len() + self.operations.len() + 1
    }
}

/// Whether it is read with no load of its own and no other register.
fn is_simple(arg: Arg) -> bool {
    matches!(arg, Arg::Register(_) | Arg::Int(_))
}

impl Selector<'_> {
    /// Follows an arm up to a jump, a `repeat` or `until`.
    fn follow_arm(&self, diamond: &mut Diamond, start: u32, until: u32) -> Option<Arm> {
        use Instruction as I;
        let mut arm = Arm { highest: self.frame.debt.reached(), ..Arm::default() };
        for pc in start..start + LONGEST_ARM {
            if pc == until {
                return Some(Arm { end: pc, ..arm });
            }
            if self.layout.flow.needs_poll(Pc(pc)) {
                return None;
            }
            arm.highest = arm.highest.max(self.layout.flow.highest_entry(Pc(pc)));
            let (dst, left, operation, right) = match Pc(pc).instruction(self.program) {
                I::Jump { target } => return Some(Arm { end: target, ..arm }),
                I::Repeat { .. } => return Some(Arm { end: pc, ..arm }),
                I::Nop => continue,
                I::Step => {
                    arm.steps += 1;
                    continue;
                }
                I::Move { dst, value } if is_simple(value) => {
                    arm.written.try_push((dst, arm.read(value)));
                    continue;
                }
                I::Add { dst, left, right } => (dst, left, Arithmetic::Add, right),
                I::Subtract { dst, left, right } => (dst, left, Arithmetic::Subtract, right),
                I::Multiply { dst, left, right } => (dst, left, Arithmetic::Multiply, right),
                I::Divide { dst, left, right: right @ Arg::Int(divisor @ 1..) }
                    if divisor.count_ones() == 1 =>
                {
                    (dst, left, Arithmetic::Divide, right)
                }
                _ => return None,
            };
            let operands = match (arm.read(left), operation, arm.read(right)) {
                _ if !is_simple(left) || !is_simple(right) => return None,
                (
                    constant @ Term::Given(Arg::Int(_)),
                    Arithmetic::Add | Arithmetic::Multiply,
                    other,
                ) => (other, operation, constant),
                operands => operands,
            };
            if let Term::Given(Arg::Int(_)) = operands.0 {
                return None;
            }
            arm.written.try_push((dst, diamond.compute(operands)));
        }
        None
    }

    /// The diamond that starts with the instruction at `pc`, if one does.
    pub(super) fn diamond_at(&self, pc: Pc) -> Option<Diamond> {
        let Instruction::Branch { left, right, target, .. } = pc.instruction(self.program) else {
            return None;
        };
        if self.plan.is_cautious || !matches!(left, Arg::Register(_)) || !is_simple(right) {
            return None;
        }
        let mut diamond = Diamond::default();
        let first = self.follow_arm(&mut diamond, pc.0 + 1, target)?;
        let second = self.follow_arm(&mut diamond, target, first.end)?;
        let ends = [first.end, second.end].map(|end| Pc(end).instruction(self.program));
        let repeat_alike = matches!(ends[0], Instruction::Repeat { .. })
            && ends[0] == ends[1]
            && [first.end, second.end]
                .map(|end| self.layout.flow.highest_entry(Pc(end)))
                .iter()
                .all(|&size| size <= first.highest);
        if !(first.end == second.end || repeat_alike)
            || (first.steps, first.highest) != (second.steps, second.highest)
            || first.steps > RESERVE
        {
            return None;
        }
        let live = self.code.liveness.mask(first.end);
        let mut results: Vec<u32> = Vec::new();
        for &(dst, _) in first.written.iter().chain(&second.written) {
            match bit(Register(dst)) {
                0 => return None,
                own if live & own != 0 && !results.contains(&dst) => results.try_push(dst),
                _ => {}
            }
        }
        let differs =
            |&dst: &u32| first.read(Arg::Register(dst)) != second.read(Arg::Register(dst));
        results.sort_unstable_by_key(differs);
        let differing = results.iter().copied().filter(differs).count();
        (diamond.arms, diamond.results) = ([first, second], results);
        let are_integers = diamond.operands().all(|term| match term {
            Term::Given(arg) => self.fact(arg).interval().is_some(),
            Term::Computed(_) => true,
        });
        let fits = diamond.operations.len() <= MOST_OPERATIONS
            && diamond.registers_needed([left, right]) <= Reg::GENERAL.into();
        (differing == 1 && are_integers && fits).then_some(diamond)
    }

    /// Selects the current branch and both of its arms with no jump, if that is likely to pay.
    pub(super) fn select_conditional_move(&mut self, branch: Instruction) -> Option<Pc> {
        let Instruction::Branch { left, test, right, .. } = branch else { return None };
        let diamond = self.diamond_at(self.pc)?;
        let is_ordering = !matches!(test, Comparison::Equal | Comparison::NotEqual);
        let tests_a_bit = self.fact(left) == Fact::Small(Interval { low: 0, high: 1 })
            && matches!(right, Arg::Int(0 | 1));
        if !(tests_a_bit || (is_ordering && diamond.operations.is_empty())) {
            return None;
        }
        let [first, second] = &diamond.arms;
        if self.frame.debt.steps + first.steps > RESERVE {
            self.settle();
        }
        let left = self.guard(left, Fact::SMALL);
        self.ensure(right, Fact::SMALL);
        let right = self.operand(right);

        let mut computed = Vec::new();
        for &(left, operation, right) in &diamond.operations {
            let [left, right] = [left, right].map(|term| {
                let (source, fact) = self.term(term, &computed);
                Small { source, interval: fact.interval().expect("the diamond has only integers") }
            });
            computed.try_push(self.compute_aside(left, operation, right));
        }
        let (&chosen, alike) = diamond.results.split_last()?;
        let alike: Vec<_> = try_collect(
            alike.iter().map(|&dst| (dst, self.term(first.read(Arg::Register(dst)), &computed))),
        );
        let [otherwise, then] =
            [first, second].map(|arm| self.term(arm.read(Arg::Register(chosen)), &computed));
        let src = self.in_register(then.0);
        let is_spare = |source| {
            computed.iter().any(|value| value.source == source)
                && alike.iter().all(|(_, value)| value.0 != source)
        };
        let kept = match otherwise.0 {
            Source::Reg(reg) if is_spare(otherwise.0) => reg,
            _ => Reg::TEMP,
        };
        self.emit_all([
            Op::copy(kept, otherwise.0),
            Op::MoveIf { dst: kept, left, test, right, src },
        ]);

        for (dst, (source, fact)) in alike {
            let held = if let Source::Reg(reg) = source { Some(reg) } else { None };
            self.define(Register(dst), held, fact);
        }
        self.dying = !self.code.liveness.mask(first.end);
        self.produce(chosen, then.1.or(otherwise.1), |dst| Op::copy(dst, kept));
        self.frame.debt.steps += first.steps;
        self.frame.debt.reach(first.highest);
        Some(Pc(first.end))
    }

    /// A term as a constant, or else in a general register.
    fn term(&mut self, term: Term, computed: &[Small]) -> (Source, Fact) {
        match term {
            Term::Given(arg) => {
                let fact = self.fact(arg);
                (self.operand(arg), fact)
            }
            Term::Computed(index) => {
                (computed[index].source, Fact::Small(computed[index].interval))
            }
        }
    }
}
