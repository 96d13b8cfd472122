//! One pass over an instance's code, in the order of its instructions, until its loops settle.

use super::registers::Registers;
use super::sets::Set;
use super::state::{Call, Flow};
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use ouro_bytecode::Instruction;
use ouro_fallible::TryGrow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// What comes after an instruction.
pub(super) enum Then {
    Next,
    /// The path ends, or has been handed to its targets.
    Elsewhere,
    /// The same instruction again, once its new callees have been walked.
    Retry,
}

pub(super) struct Walk {
    pub instance: usize,
    /// The instruction that it stands at, and the registers there.
    pub pc: u32,
    pub registers: Registers,
    pub result: Set,
    pub high: u32,
    pub calls: Vec<Call>,
    /// The registers at each loop's start and each pending target, and whether it is pending.
    targets: HashMap<u32, (Registers, bool)>,
    pending: BinaryHeap<Reverse<u32>>,
}

impl Walk {
    pub fn new(flow: &Flow, instance: usize) -> Walk {
        Walk {
            instance,
            pc: flow.instances[instance].start,
            registers: flow.instances[instance].registers.copy(),
            result: Set::EMPTY,
            high: 0,
            calls: Vec::new(),
            targets: HashMap::new(),
            pending: BinaryHeap::new(),
        }
    }

    /// Lets a path arrive at `target`.
    pub fn reach(&mut self, flow: &mut Flow, target: u32, mut registers: Registers) {
        flow.tidy(target, &mut registers);
        let becomes_pending = match self.targets.try_grow(1).entry(target) {
            Entry::Vacant(first) => first.insert((registers, true)).1,
            Entry::Occupied(earlier) => {
                let (known, is_pending) = earlier.into_mut();
                flow.work += known.len();
                known.absorb(&registers, &mut flow.sets) && !std::mem::replace(is_pending, true)
            }
        };
        if becomes_pending {
            self.pending.try_grow(1).push(Reverse(target));
        }
    }

    /// Lets the present path go on at `target`.
    pub fn jump(&mut self, flow: &mut Flow, target: u32) -> Then {
        let registers = std::mem::take(&mut self.registers);
        self.reach(flow, target, registers);
        Then::Elsewhere
    }

    /// Goes to the next instruction, unless other paths may get there too. Tells whether it has.
    pub fn run_on(&mut self, flow: &mut Flow) -> bool {
        let next = self.pc + 1;
        let is_shared = self.pending.peek().is_some_and(|&Reverse(first)| first <= next);
        if is_shared || starts_loop(flow, next) {
            self.jump(flow, next);
            return false;
        }
        self.pc = next;
        true
    }

    /// Goes to the first pending target, if there is one.
    pub fn resume(&mut self, flow: &Flow) -> Option<()> {
        Reverse(self.pc) = self.pending.pop()?;
        self.registers = if starts_loop(flow, self.pc) {
            let (registers, is_pending) = self.targets.get_mut(&self.pc)?;
            *is_pending = false;
            registers.copy()
        } else {
            self.targets.remove(&self.pc)?.0
        };
        Some(())
    }
}

fn starts_loop(flow: &Flow, pc: u32) -> bool {
    matches!(flow.program.code[pc as usize], Instruction::Loop { .. })
}
