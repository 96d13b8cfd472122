//! The stack while compiling. It says where each value is, so loading, flipping and dropping cost
//! nothing at run time.

use crate::Span;
use crate::ir::Builder;
use ouro_bytecode::Arg;
use ouro_fallible::{TryPush, try_collect};

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub value: Arg,
    /// The instruction that computed it, which may yet be made to write elsewhere.
    pub origin: Option<usize>,
}

impl From<Arg> for Slot {
    fn from(value: Arg) -> Slot {
        Slot { value, origin: None }
    }
}

pub(super) struct Stack {
    /// The register of the bottom slot.
    first: u32,
    /// How many slots, from the bottom, are in their own registers.
    settled: u32,
    /// The slots above those, each with the first register that neither it nor a lower one uses.
    loose: Vec<(Slot, u32)>,
}

impl Stack {
    pub fn starting_at(first: u32) -> Stack {
        Stack { first, settled: 0, loose: Vec::new() }
    }

    pub fn len(&self) -> u32 {
        self.settled + self.loose.len() as u32
    }

    pub fn free(&self) -> u32 {
        self.loose.last().map_or(self.first + self.settled, |&(_, free)| free)
    }

    pub fn push(&mut self, slot: Slot) {
        let above = slot.value.register_read().map_or(0, |register| register + 1);
        self.loose.try_push((slot, self.free().max(above)));
    }

    /// Pushes a slot that only keeps the first free register from being used.
    pub fn reserve(&mut self) {
        self.loose.try_push((Arg::Int(0).into(), self.free() + 1));
    }

    pub fn pop(&mut self) -> Slot {
        self.loose.pop().map(|(slot, _)| slot).unwrap_or_else(|| {
            self.settled = self.settled.saturating_sub(1);
            Arg::Register(self.first + self.settled).into()
        })
    }

    /// Pops `count` slots, and gives them lowest first.
    pub fn take(&mut self, count: u32) -> Vec<Slot> {
        let mut slots = try_collect((0..count).map(|_| self.pop()));
        slots.reverse();
        slots
    }

    pub fn extend(&mut self, slots: Vec<Slot>) {
        slots.into_iter().for_each(|slot| self.push(slot));
    }

    /// Drops all but the top `count` slots.
    pub fn keep(&mut self, count: u32) {
        let kept = self.take(count);
        self.settled = 0;
        self.loose.clear();
        self.extend(kept);
    }

    /// Moves the top `count` slots to a stack of their own, above the registers of the rest.
    pub fn split_off(&mut self, count: u32) -> Stack {
        let slots = self.take(count);
        let mut top = Stack::starting_at(self.free());
        top.extend(slots);
        top
    }

    /// A copy for one side of a branch, which must not rewrite what the other side also runs.
    pub fn fork(&self) -> Stack {
        let loose = try_collect(self.loose.iter().map(|&(slot, free)| (slot.value.into(), free)));
        Stack { loose, ..*self }
    }

    /// Moves every value to its own register.
    pub fn settle(&mut self, ir: &mut Builder, span: Span) {
        ir.set_top(self.free());
        let mut values = try_collect(self.loose.drain(..).map(|(slot, _)| slot.value));
        ir.move_all(self.first + self.settled, &mut values, span);
        self.settled += values.len() as u32;
    }
}
