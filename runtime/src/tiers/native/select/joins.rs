//! Where paths meet: choosing the state that the shared code assumes, and conforming to it.

use super::selector::{Join, Selector};
use crate::code::{Payment, Pc, Register};
use crate::tiers::native::facts::Fact;
use crate::tiers::native::frame::{FrameState, MOST_TRACKED, Tracked, bit};
use crate::tiers::native::lir::{Op, Reg};
use crate::tiers::native::plan::LoopBody;
use ouro_bytecode::Shape;
use ouro_fallible::TryGrow;

/// Shared code leaves a general register free for the values that it makes.
const MOST_HELD: u32 = Reg::GENERAL as u32 - 1;
/// A value that a loop does not use stays in its register only while so few are taken.
const MOST_HELD_WITH_BYSTANDERS: u32 = 5;
const LOOP_ALIGNMENT: u8 = 32;

fn registers_in(mask: u64) -> impl Iterator<Item = Register> + Clone {
    let rests = std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| Register(rest.trailing_zeros()))
}

impl Selector<'_> {
    /// What shared code may take for granted about a register. Other paths check it on the way in.
    fn assumption(&self, register: Register, body: Option<LoopBody>) -> Fact {
        let (known, expected) =
            (self.frame.get(register).fact, self.plan.expected(self.pc).of(register));
        // In a partial store, a variable that is an integer on one path may be unset on another.
        let is_typical = !self.plan.is_cautious && self.program.shape != Shape::PartialStore;
        match body {
            _ if known.implies(expected) && expected != Fact::Unknown => expected,
            _ if known.implies(Fact::SMALL) && is_typical => Fact::SMALL,
            Some(body) if body.used & bit(register) != 0 => expected,
            _ => Fact::Unknown,
        }
    }

    /// The registers to hold in general ones, the most deserving first, each with the number that
    /// may be taken before it.
    fn candidates(
        &self,
        body: Option<LoopBody>,
    ) -> impl Iterator<Item = (Register, u32)> + Clone + use<> {
        let at_hand =
            self.frame.values().iter().filter(|value| value.held.is_some() || !value.stored);
        let at_hand = at_hand.fold(0, |set, value| set | bit(value.register));
        let live = self.code.liveness.mask(self.pc.0);
        let ranks = match body {
            None => [(at_hand, MOST_HELD), (0, 0), (0, 0)],
            Some(LoopBody { used, written, calls }) => [
                (live & written, MOST_HELD),
                (live & used & !written & if calls { at_hand } else { u64::MAX }, MOST_HELD),
                (if calls { 0 } else { at_hand & !used }, MOST_HELD_WITH_BYSTANDERS),
            ],
        };
        ranks
            .into_iter()
            .flat_map(|(set, most)| registers_in(set).map(move |register| (register, most)))
    }

    fn shared_state(&self, body: Option<LoopBody>) -> FrameState {
        let mut shared = FrameState::all_in_stack();
        shared.debt = self.frame.debt.merged();
        let chosen = (0..).zip(self.candidates(body)).filter(|&(before, (_, most))| before < most);
        let chosen = chosen.map(|(_, (register, _))| self.frame.get(register));
        // Those that can stay where they are choose first.
        for stays in [true, false] {
            for value in chosen.clone() {
                let is_free = |reg: &Reg| shared.occupied() & reg.bit() == 0;
                let held = if stays {
                    value.held.filter(is_free)
                } else {
                    (0..Reg::GENERAL).map(Reg).find(is_free)
                };
                if held.is_some() && shared.get(value.register).held.is_none() {
                    // A loop that calls would otherwise store its invariants on every round.
                    let stored = body.map_or(value.stored, |body| {
                        body.written & bit(value.register) == 0 && (value.stored || body.calls)
                    });
                    shared.set(Tracked {
                        held,
                        stored,
                        fact: self.assumption(value.register, body),
                        ..value
                    });
                }
            }
        }
        for register in registers_in(self.code.liveness.mask(self.pc.0)) {
            let fact = self.assumption(register, body);
            if fact != Fact::Unknown
                && shared.get(register).held.is_none()
                && shared.values().len() < MOST_TRACKED
            {
                shared.set(Tracked { fact, ..Tracked::in_stack(register) });
            }
        }
        shared
    }

    /// Checks what `shared` assumes, and moves the values to where it has them.
    fn conform(&mut self, shared: &FrameState) {
        for value in shared.values() {
            self.ensure(value.register.arg(), value.fact);
            self.pinned = 0;
        }
        self.store_where(|value| shared.get(value.register).stored);
        let mut sources = [None; _];
        for value in shared.values() {
            if let Some(reg) = value.held {
                let now = self.frame.get(value.register);
                sources[usize::from(reg.0)] = Some(now.held.map_or(now.source(), Into::into));
            }
        }
        self.move_together(sources);
        let debt = self.frame.debt;
        self.frame = *shared;
        self.frame.debt = debt;
    }

    /// Starts code at the current instruction that other paths can jump to.
    pub(super) fn start_join(&mut self) {
        let body = self.plan.loop_at(self.pc);
        if self.frame.debt.is_due_at_merge(body.is_some()) {
            self.settle();
        }
        let (shared, label) = (self.shared_state(body), self.label());
        self.conform(&shared);
        self.frame = shared;
        if let Some(body) = body {
            self.layout.homes =
                std::array::from_fn(|register| shared.get(Register(register as u32)).held);
            self.emit_all((!body.calls).then_some(Op::Align(LOOP_ALIGNMENT)));
        }
        self.emit(Op::Label(label));
        self.layout
            .joins
            .try_grow(1)
            .insert(self.pc, Some(Join { label, frame: shared, is_unrolled: false }));
    }

    pub(super) fn join_at(&mut self, pc: Pc) -> Option<&mut Join> {
        self.layout.joins.get_mut(&pc)?.as_mut()
    }

    /// Ends the path with a jump to the shared code for the current instruction.
    pub(super) fn jump_to_join(&mut self) {
        let &mut Join { label, frame: shared, .. } =
            self.join_at(self.pc).expect("it has been started");
        self.conform(&shared);
        let payment = self.frame.debt.payment_to_join(shared.debt);
        let Payment { cost, high } = payment.expect("shared code assumes no size");
        self.pay(Payment { cost: cost.min(0), high });
        if cost > 0 {
            self.emit_all([
                Op::Pay { cost: cost as i32, when: true, target: label },
                Op::add(Reg::METER, Reg::METER, cost),
            ]);
            self.take_exit();
        } else {
            self.emit(Op::Jump(label));
        }
    }
}
