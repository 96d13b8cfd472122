//! Where the running function's values are at one point of native code.

use super::facts::Fact;
use super::lir::{Address, Reg, Source};
use crate::code::{Debt, Register};
use crate::memory::WORD;

/// The most values that are followed at once.
pub(super) const MOST_TRACKED: usize = 16;

/// A bytecode register that is not simply an unknown value in the machine's stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tracked {
    pub register: Register,
    /// Several may share one register of the processor, so that a move costs nothing.
    pub held: Option<Reg>,
    /// Whether the machine's stack has it. If it is neither there nor held, it is a constant.
    pub stored: bool,
    pub fact: Fact,
}

impl Tracked {
    pub fn in_stack(register: Register) -> Tracked {
        Tracked { register, held: None, stored: true, fact: Fact::Unknown }
    }

    /// The cheapest way to read it.
    pub fn source(self) -> Source {
        let variable = self.held.map_or(slot(self.register).into(), Source::Reg);
        self.fact.constant().map_or(variable, Source::from)
    }
}

/// A register's place in the machine's stack.
pub(super) fn slot(register: Register) -> Address {
    Reg::FRAME.at(register.0 as i32 * WORD as i32)
}

/// A register's place in a mask of the first 64.
pub(super) fn bit(register: Register) -> u64 {
    1u64.checked_shl(register.0).unwrap_or(0)
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FrameState {
    /// The least recently used first.
    tracked: [Tracked; MOST_TRACKED],
    len: usize,
    pub debt: Debt,
    /// Whether the stack is known to have room for a call from this frame.
    pub has_room_to_call: bool,
}

impl FrameState {
    pub fn all_in_stack() -> FrameState {
        let tracked = [Tracked::in_stack(Register(0)); MOST_TRACKED];
        FrameState { tracked, len: 0, debt: Debt::default(), has_room_to_call: false }
    }

    pub fn values(&self) -> &[Tracked] {
        &self.tracked[..self.len]
    }

    pub fn values_mut(&mut self) -> &mut [Tracked] {
        &mut self.tracked[..self.len]
    }

    pub fn get(&self, register: Register) -> Tracked {
        let found = self.values().iter().find(|value| value.register == register);
        found.copied().unwrap_or(Tracked::in_stack(register))
    }

    /// Makes `value` the most recently used. There must be room for it.
    pub fn set(&mut self, value: Tracked) {
        self.retain(|other| other.register != value.register);
        self.tracked[self.len] = value;
        self.len += 1;
    }

    pub fn retain(&mut self, keep: impl Fn(&Tracked) -> bool) {
        let Some(mut kept) = self.values().iter().position(|value| !keep(value)) else { return };
        for index in kept + 1..self.len {
            if keep(&self.tracked[index]) {
                self.tracked[kept] = self.tracked[index];
                kept += 1;
            }
        }
        self.len = kept;
    }

    /// The general registers that hold any value.
    pub fn occupied(&self) -> u8 {
        self.values().iter().fold(0, |set, value| set | value.held.map_or(0, Reg::bit))
    }

    /// Notes a fact about a tracked register, and about those that share its value.
    pub fn learn(&mut self, register: Register, fact: Fact) {
        let held = self.get(register).held;
        for value in self.values_mut() {
            if held.is_some() && value.held == held {
                value.fact = fact;
            }
        }
    }
}
