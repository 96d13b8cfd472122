//! Orders a function's operations along its likely paths.
//!
//! A path is laid out through jumps until it ends or meets code that already has a place. Short
//! code is then copied instead of jumped to, which unrolls tight loops and gives each arm of an
//! `if` its own ending.

use super::linker::{Edge, Layout, Linker, PathState};
use crate::code::{CellIndex, FlowGraph, FunctionId, MOST_STEPS_OWED, Pc, Register, Switch};
use crate::tiers::threaded::kinds::{Kind, opcode};
use ouro_bytecode::{Arg, Control, Form, Instruction};
use ouro_fallible::{TryGrow, try_repeat};
use std::collections::VecDeque;

const COPIED_ENDING_OPERATIONS: u32 = 3;
const COPIED_ARM_OPERATIONS: u32 = 6;
const UNROLLED_OPERATIONS: u32 = 16;

impl Linker<'_> {
    /// Links a function.
    pub(super) fn lay_out(&mut self, function: FunctionId) {
        let (code, start) = (function.of(self.program).code, function.start(self.program));
        self.first_scratch = self.verified.frame(function.0);
        self.layout = Layout {
            flow: FlowGraph::of(self.program, code),
            start,
            placed: try_repeat(None, code.length as usize),
            edges: VecDeque::new(),
            allowance: 2 * code.length + UNROLLED_OPERATIONS,
        };
        // A snapshot may wait in any call, even one that no run reaches.
        for pc in function.positions(self.program) {
            let is_call = pc.instruction(self.program).control() == Control::Call;
            if pc == start || (is_call && !self.space.has_call_site(pc)) {
                self.path = PathState::default();
                self.lay_out_path(pc, false);
                while let Some(Edge { op, pc, path }) = self.layout.edges.pop_front() {
                    self.path = path;
                    self.pending[op.index()].target = Some(self.branch_target(pc));
                }
            }
        }
    }

    fn placed(&mut self, pc: Pc) -> &mut Option<(CellIndex, PathState)> {
        &mut self.layout.placed[pc.index() - self.layout.start.index()]
    }

    /// Notes the trace entries that are made on arriving at `pc`.
    fn arrive(&mut self, pc: Pc) {
        self.path.debt.reach(self.layout.flow.highest_entry(pc));
    }

    /// The operation for a branch to `pc` to go to, which is laid out now if none fits.
    fn branch_target(&mut self, mut pc: Pc) -> CellIndex {
        // A jump that only this branch leads to is skipped.
        if let Instruction::Jump { target } = pc.instruction(self.program)
            && !self.layout.flow.is_merge(pc)
        {
            self.arrive(pc);
            pc = Pc(target);
        }
        let path = self.path;
        if let Some((op, assumed)) = *self.placed(pc)
            && path.debt.fits(assumed.debt)
            && path.meets(assumed)
        {
            return op;
        }
        let first = self.space.end();
        self.lay_out_path(pc, true);
        first
    }

    /// Lays out one path from `pc`, up to a return, a tail call, or a jump to code that has a
    /// place. `is_target` tells that a branch leads to `pc`.
    fn lay_out_path(&mut self, mut pc: Pc, mut is_target: bool) {
        // While the path copies code, other paths cannot jump into it.
        let mut is_copy = false;
        let mut is_back_edge = false;
        let mut unrolled_operations = 0;
        loop {
            if !is_copy && (is_target || is_back_edge || self.layout.flow.is_merge(pc)) {
                if self.placed(pc).is_none() {
                    is_copy = !self.place(pc);
                } else if self.may_copy(pc, is_back_edge, &mut unrolled_operations) {
                    is_copy = true;
                } else {
                    return self.join(pc);
                }
            }
            let instruction = pc.instruction(self.program);
            is_back_edge = instruction.control() == Control::Repeat;
            // Each further round of a loop is copied only if it is worth it too.
            is_copy &= !is_back_edge;
            is_target = false;
            match self.link_instruction(pc, instruction) {
                Some(next) => pc = next,
                None => return,
            }
        }
    }

    /// Lets other paths jump to `pc`, unless it is a short ending that each had better copy.
    fn place(&mut self, pc: Pc) -> bool {
        if self.layout.flow.stretch(self.program, pc).is_some_and(|stretch| {
            !stretch.branches
                && stretch.repeats.is_none()
                && stretch.operations <= COPIED_ENDING_OPERATIONS
        }) {
            return false;
        }
        let starts_loop = matches!(pc.instruction(self.program), Instruction::Loop { .. });
        if starts_loop || self.layout.flow.is_merge(pc) {
            if self.path.debt.is_due_at_merge(starts_loop) {
                self.settle(pc);
            }
            self.path = PathState { debt: self.path.debt.merged(), ..PathState::default() };
        }
        self.path.previous = None;
        *self.placed(pc) = Some((self.space.end(), self.path));
        true
    }

    /// Whether to copy the code at `pc` instead of jumping to it; if so, the allowance pays.
    fn may_copy(&mut self, pc: Pc, is_back_edge: bool, unrolled_operations: &mut u32) -> bool {
        let Some(stretch) = self.layout.flow.stretch(self.program, pc) else { return false };
        let size = stretch.operations.max(1);
        let worthwhile = if is_back_edge {
            *unrolled_operations += size;
            stretch.repeats == Some(pc) && *unrolled_operations + size <= UNROLLED_OPERATIONS
        } else {
            size <= COPIED_ARM_OPERATIONS
        };
        let copies = worthwhile
            && self.path.debt.steps + stretch.steps <= MOST_STEPS_OWED
            && size <= self.layout.allowance;
        self.layout.allowance -= if copies { size } else { 0 };
        copies
    }

    /// Ends the path with a jump to where `pc` is laid out, or a side exit if that code assumes
    /// what does not hold here.
    fn join(&mut self, pc: Pc) {
        self.stand_at(pc);
        let path = self.path;
        if let Some((target, assumed)) = *self.placed(pc)
            && let Some(payment) = path.debt.payment_to_join(assumed.debt)
            && path.meets(assumed)
        {
            let op = self.emit_jump(opcode::Jump, payment);
            self.pending[op.index()].target = Some(target);
            // A loop that only takes steps has nothing but jumps to enter at.
            if self.kind(target) == Some(Kind::Jump) {
                self.allow_entry(pc, path.checked.is_none().then_some(op));
            }
        } else {
            self.emit(opcode::Exit, ());
        }
    }

    /// Pays what is owed before the instruction at `pc`.
    fn settle(&mut self, pc: Pc) {
        self.stand_at(pc);
        let payment = self.path.debt.pay();
        let op = self.emit_jump(opcode::Jump, payment);
        self.pending[op.index()].target = Some(op.next());
        self.path.previous = None;
    }

    /// Links one instruction, and tells where the path goes on.
    fn link_instruction(&mut self, pc: Pc, instruction: Instruction) -> Option<Pc> {
        self.arrive(pc);
        if self.path.debt.is_due_before(instruction, MOST_STEPS_OWED) {
            self.settle(pc);
        }
        self.stand_at(pc);
        self.path.checked.take_if(|_| !matches!(instruction, Instruction::Field { .. }));
        let entry = self.path.checked.is_none().then(|| self.space.end());
        let switch = Switch::at(self.program, &self.layout.flow, pc);
        let needs_poll = |pc| self.layout.flow.needs_poll(pc);
        if switch.map_or(needs_poll(pc), |switch| switch.positions().any(needs_poll))
            || self.repeats_after_host(pc)
        {
            self.emit(opcode::Poll, ());
        }
        if let Some(switch) = switch {
            self.select_switch(switch);
            self.allow_entry(pc, entry);
            return Some(switch.otherwise);
        }
        let target = instruction.target().map_or(pc + 1, Pc);
        let control = instruction.control();
        let inverted = control == Control::Branch && self.layout.flow.favours_target(pc, target);
        let branch = self.select(pc, instruction, inverted);
        self.allow_entry(pc, entry);
        let (likely, other) = if inverted { (target, pc + 1) } else { (pc + 1, target) };
        if let Some(op) = branch {
            let mut path = self.path;
            if let Instruction::BranchForm {
                value: Arg::Register(value),
                form: Form::Data(constructor),
                when,
                ..
            } = instruction
            {
                let fitting = if when == inverted { &mut self.path } else { &mut path };
                fitting.checked = Some((Register(value), constructor));
            }
            self.layout.edges.try_grow(1).push_back(Edge { op, pc: other, path });
        }
        match control {
            Control::Next | Control::Call | Control::Branch => Some(likely),
            Control::Jump => Some(target),
            Control::Step | Control::Repeat => {
                self.path.debt.steps += 1;
                Some(target)
            }
            Control::TailCall | Control::Return | Control::Crash => None,
        }
    }

    /// Whether a loop's round ends just after it has dealt with the host. A `repeat` has no
    /// operation, so without one put there the stepper would have to run it too.
    fn repeats_after_host(&self, pc: Pc) -> bool {
        use Instruction::{Host, Input, Output, Repeat};
        matches!(
            self.program.code[..=pc.index()],
            [.., Host { .. } | Input { .. } | Output { .. }, Repeat { .. }]
        ) && !self.layout.flow.is_merge(pc)
    }

    /// Lets the stepper hand over at `pc`, if operations for it start at `first`.
    fn allow_entry(&mut self, pc: Pc, first: Option<CellIndex>) {
        if let Some(first) = first
            && self.kind(first).is_some_and(|kind| kind != Kind::Exit)
        {
            self.code.entries[pc.index()].get_or_insert(first);
        }
    }
}
