//! Orders a function's operations along its likely paths.
//!
//! A path is followed through jumps until it ends or meets code that is already laid out. Short
//! code is then copied instead of jumped to, which unrolls tight loops and gives each arm of an
//! `if` its own ending.

use super::outline::Outline;
use super::{Linker, NONE, Path};
use crate::threaded::{Kind, Payment};
use ouro_bytecode::Instruction;
use ouro_fallible::{TryGrow, try_repeat};
use std::collections::VecDeque;

/// More would lengthen the end of each slice of fuel, which the stepper has to run.
const MOST_STEPS_OWED: u32 = 12;
const COPIED_ENDING_OPERATIONS: u32 = 3;
const COPIED_ARM_OPERATIONS: u32 = 6;
const UNROLLED_OPERATIONS: u32 = 16;

/// A branch whose other side is still to be laid out.
struct Edge {
    op: u32,
    pc: u32,
    path: Path,
}

#[derive(Default)]
pub(super) struct Layout {
    outline: Outline,
    start: u32,
    /// Where each jump target was laid out, and what the code there assumes.
    placed: Vec<Option<(u32, Path)>>,
    /// First in, first out: an original's edges come before those of its copies.
    edges: VecDeque<Edge>,
    /// Operations that may still be copied, which keeps the code linear in the bytecode.
    allowance: u32,
}

impl Linker<'_> {
    /// Links a function, and gives its first operation.
    pub(super) fn lay_out(&mut self, function: u32) -> u32 {
        let program = self.verified.program();
        let code = program.functions[function as usize].code;
        self.first_scratch = self.verified.frame(function);
        self.layout = Layout {
            outline: Outline::of(program, code),
            start: code.start,
            placed: try_repeat(None, code.length as usize),
            edges: VecDeque::new(),
            allowance: 2 * code.length + UNROLLED_OPERATIONS,
        };
        let first = self.next_op();
        // A snapshot may wait in any call, even one that no run reaches.
        for pc in code.start..code.start + code.length {
            let is_call = program.code[pc as usize].window().is_some();
            if pc == code.start || (is_call && self.code.resumptions[pc as usize] == NONE) {
                self.path = Path::default();
                self.follow(pc, false);
                while let Some(Edge { op, pc, path }) = self.layout.edges.pop_front() {
                    self.path = path;
                    self.targets[op as usize] = self.land(pc);
                }
            }
        }
        first
    }

    fn placed(&mut self, pc: u32) -> &mut Option<(u32, Path)> {
        &mut self.layout.placed[(pc - self.layout.start) as usize]
    }

    fn arrive(&mut self, pc: u32) {
        self.path.reach(self.layout.outline.highest_entry(pc));
    }

    /// The operation for a branch to `pc` to go to.
    fn land(&mut self, mut pc: u32) -> u32 {
        // A jump's target is a merge unless this jump alone leads there; a copy looks no further.
        if let Instruction::Jump { target } = self.verified.program().code[pc as usize]
            && !self.layout.outline.is_merge(pc)
        {
            self.arrive(pc);
            pc = target;
        }
        let path = self.path;
        if let Some((op, assumed)) = *self.placed(pc)
            && (path.steps, path.high) == (assumed.steps, assumed.high)
            && path.recorded >= assumed.recorded
            && assumed.acc.is_none_or(|acc| path.acc == Some(acc))
        {
            return op;
        }
        let first = self.next_op();
        self.follow(pc, true);
        first
    }

    /// Lays out one path from `pc` to its end.
    fn follow(&mut self, mut pc: u32, mut is_target: bool) {
        let mut copying = false;
        let mut unrolled = 0;
        let mut repeating = false;
        loop {
            if !copying && (is_target || repeating || self.layout.outline.is_merge(pc)) {
                if self.placed(pc).is_none() {
                    copying = !self.place(pc);
                } else if self.may_copy(pc, repeating, &mut unrolled) {
                    copying = true;
                } else {
                    return self.join(pc);
                }
            }
            let instruction = self.verified.program().code[pc as usize];
            repeating = matches!(instruction, Instruction::Repeat { .. });
            copying &= !repeating;
            is_target = false;
            match self.link(pc, instruction) {
                Some(next) => pc = next,
                None => return,
            }
        }
    }

    /// Lets other paths jump to `pc`, unless each had better have its own copy.
    fn place(&mut self, pc: u32) -> bool {
        let program = self.verified.program();
        if self.layout.outline.stretch(program, pc).is_some_and(|stretch| {
            !stretch.branches
                && stretch.repeats.is_none()
                && stretch.operations <= COPIED_ENDING_OPERATIONS
        }) {
            return false;
        }
        let starts_loop = matches!(program.code[pc as usize], Instruction::Loop { .. });
        if starts_loop || self.layout.outline.is_merge(pc) {
            if self.path.high > 0 || (starts_loop && self.path.steps > 2) {
                self.settle(pc);
            }
            self.path = Path { steps: self.path.steps, ..Path::default() };
        }
        self.path.previous = None;
        *self.placed(pc) = Some((self.next_op(), self.path));
        true
    }

    fn may_copy(&mut self, pc: u32, repeating: bool, unrolled: &mut u32) -> bool {
        let Some(stretch) = self.layout.outline.stretch(self.verified.program(), pc) else {
            return false;
        };
        let size = stretch.operations.max(1);
        let worthwhile = if repeating {
            *unrolled += size;
            stretch.repeats == Some(pc) && *unrolled + size <= UNROLLED_OPERATIONS
        } else {
            size <= COPIED_ARM_OPERATIONS
        };
        let copies = worthwhile
            && self.path.steps + stretch.steps <= MOST_STEPS_OWED
            && size <= self.layout.allowance;
        self.layout.allowance -= if copies { size } else { 0 };
        copies
    }

    /// Ends the path with a jump to where `pc` is laid out.
    fn join(&mut self, pc: u32) {
        self.stand_at(pc);
        let path = self.path;
        match *self.placed(pc) {
            Some((target, assumed))
                if path.reached() >= assumed.reached()
                    && assumed.acc.is_none_or(|acc| path.acc == Some(acc)) =>
            {
                let cost = i64::from(path.steps) - i64::from(assumed.steps);
                let op = self.emit(Kind::Jump, Payment { cost, high: path.high });
                self.targets[op as usize] = target;
                // A loop that only takes steps has nothing but jumps to enter at.
                if self.kinds.get(target as usize) == Some(&Kind::Jump) {
                    self.allow_entry(pc, op);
                }
            }
            _ => drop(self.emit(Kind::Leave, ())),
        }
    }

    /// Pays what is owed before the instruction at `pc`.
    pub(super) fn settle(&mut self, pc: u32) {
        self.stand_at(pc);
        let Path { steps, high, .. } = self.path;
        let op = self.emit(Kind::Jump, Payment { cost: steps.into(), high });
        self.targets[op as usize] = op + 1;
        self.path = self.path.paid();
    }

    /// Links one instruction, and tells where the path goes on.
    fn link(&mut self, pc: u32, instruction: Instruction) -> Option<u32> {
        self.arrive(pc);
        let pays_first = match instruction {
            Instruction::Step | Instruction::Repeat { .. } => self.path.steps >= MOST_STEPS_OWED,
            Instruction::Return { .. } => self.path.steps > 0,
            Instruction::Grow | Instruction::Shrink => self.path.high > 0,
            _ => false,
        };
        if pays_first {
            self.settle(pc);
        }
        self.stand_at(pc);
        let first = self.next_op();
        if self.layout.outline.needs_poll(pc) {
            self.emit(Kind::Poll, ());
        }
        let next = match (instruction, instruction.target()) {
            (Instruction::Step | Instruction::Repeat { .. }, target) => {
                self.path.steps += 1;
                Some(target.unwrap_or(pc + 1))
            }
            (Instruction::Jump { target }, _) => Some(target),
            (_, Some(target)) => {
                let inverted = self.layout.outline.favours_target(pc, target);
                let (likely, other) = if inverted { (target, pc + 1) } else { (pc + 1, target) };
                let op = self.select_branch(instruction, inverted);
                self.layout.edges.try_grow(1).push_back(Edge { op, pc: other, path: self.path });
                Some(likely)
            }
            _ if instruction.takes_step() => self.select_call(pc, instruction),
            _ => {
                self.select(pc, instruction);
                instruction.falls_through().then_some(pc + 1)
            }
        };
        self.allow_entry(pc, first);
        next
    }

    /// Lets the stepper hand over at `pc`, if operations for it start at `first`.
    fn allow_entry(&mut self, pc: u32, first: u32) {
        if self.next_op() > first
            && self.kinds[first as usize] != Kind::Leave
            && self.code.entries[pc as usize] == NONE
        {
            self.code.entries[pc as usize] = first;
        }
    }

    pub(super) fn is_merge(&self, pc: u32) -> bool {
        self.layout.outline.is_merge(pc)
    }
}
