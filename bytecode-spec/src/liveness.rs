//! Which registers are still in use, so that nothing else is collected around, saved or compared.
//!
//! The first 64 registers of a function get the exact answer, as a bit mask per instruction.
//! Exactness for any number of registers would take quadratic time, so a later register counts as
//! in use up to its last read in the code.

use crate::{Function, Instruction, List, Program, Verified};
use ouro_fallible::{TryGrow, TryPush, try_collect, try_repeat};
use std::ops::Range;

const MASKED: u32 = u64::BITS;

/// The registers in use at every instruction of a program.
#[derive(Debug)]
pub struct Liveness {
    masks: Vec<u64>,
    /// The functions that have more registers than a mask, in code order.
    wide: Vec<WideFunction>,
}

#[derive(Debug)]
struct WideFunction {
    code: List,
    /// Registers below this are the store, in use throughout, or have a place in the mask.
    always: u32,
    /// The registers that some loop keeps, and where the first loop starts.
    looping: u32,
    first_loop: u32,
    /// Runs of registers with their last read, disjoint and in order.
    last_reads: Vec<(Range<u32>, u32)>,
}

fn bit(register: u32) -> u64 {
    1u64.checked_shl(register).unwrap_or(0)
}

fn bits_below(register: u32) -> u64 {
    bit(register).wrapping_sub(1)
}

impl Liveness {
    /// Analyses a program, in time linear in its size.
    pub fn of(verified: &Verified) -> Liveness {
        let program = verified.program();
        let mut liveness = Liveness { masks: try_repeat(0, program.code.len()), wide: Vec::new() };
        for (index, function) in program.functions.iter().enumerate() {
            let store = if index == 0 { function.parameters } else { 0 };
            liveness.solve(program, function, bits_below(store));
            if verified.frame(index as u32) > MASKED {
                liveness.wide.try_push(WideFunction::of(program, function, store));
            }
        }
        liveness
    }

    /// One backward sweep settles code without loops. After it only changes are passed on, and a
    /// mask can change 64 times at most.
    fn solve(&mut self, program: &Program, function: &Function, store: u64) {
        let mut changed = Vec::new();
        for pc in function.code.range().rev() {
            self.masks[pc] = self.before(program, pc) | store;
            if matches!(program.code[pc], Instruction::Loop { .. }) {
                changed.try_push(pc);
            }
        }
        if changed.is_empty() {
            return;
        }
        let jump = |pc: usize| Some((program.code[pc].target()? as usize, pc));
        let mut jumps = try_collect(function.code.range().filter_map(jump));
        jumps.sort_unstable();
        while let Some(pc) = changed.pop() {
            let first = jumps.partition_point(|&(target, _)| target < pc);
            let sources = jumps[first..].iter().take_while(|&&(target, _)| target == pc);
            let previous = (pc > function.code.start as usize).then(|| pc - 1);
            for source in sources.map(|&(_, source)| source).chain(previous) {
                let mask = self.before(program, source) | store;
                if mask != self.masks[source] {
                    self.masks[source] = mask;
                    changed.try_push(source);
                }
            }
        }
    }

    fn before(&self, program: &Program, pc: usize) -> u64 {
        let instruction = program.code[pc];
        let mut mask = if instruction.falls_through() { self.masks[pc + 1] } else { 0 };
        mask |= instruction.target().map_or(0, |target| self.masks[target as usize]);
        mask &= !instruction.written().map_or(0, bit);
        instruction.inputs(&program.arguments, |arg| mask |= arg.register_read().map_or(0, bit));
        let passed = program.passed_registers(instruction);
        mask | bits_below(passed.end) & !bits_below(passed.start)
    }

    /// The first 64 registers, as a mask of those in use on arriving at `pc`.
    #[inline]
    pub fn mask(&self, pc: u32) -> u64 {
        self.masks[pc as usize]
    }

    /// Whether `register` is surely not in use on arriving at `pc`.
    #[inline]
    pub fn is_dead(&self, pc: u32, register: u32) -> bool {
        register < MASKED && self.mask(pc) & bit(register) == 0
    }

    /// Visits the registers in use on arriving at `pc`, in order.
    #[inline]
    pub fn arriving(&self, verified: &Verified, pc: u32, visit: impl FnMut(u32)) {
        self.visit(pc, self.mask(pc), verified.height(pc), visit);
    }

    /// Visits the registers in use while the call at `pc` waits for its callee, in order.
    #[inline]
    pub fn waiting(&self, verified: &Verified, pc: u32, visit: impl FnMut(u32)) {
        if let Some(window) = verified.program().code[pc as usize].window() {
            self.visit(pc + 1, self.waiting_mask(verified, pc), window, visit);
        }
    }

    /// The first 64 registers, as a mask of those in use while the call at `pc` waits.
    #[inline]
    pub fn waiting_mask(&self, verified: &Verified, pc: u32) -> u64 {
        let program = verified.program();
        // The store stays in use even where the call's result will replace a variable of it.
        let in_store =
            |dst: u32| (dst as usize) < program.store.len() && program.function_at(pc) == 0;
        let replaced = program.code[pc as usize].written().filter(|&dst| !in_store(dst));
        self.mask(pc + 1) & !replaced.map_or(0, bit)
    }

    #[inline]
    fn visit(&self, pc: u32, mut mask: u64, height: u32, mut visit: impl FnMut(u32)) {
        while mask != 0 {
            visit(mask.trailing_zeros());
            mask &= mask - 1;
        }
        if height > MASKED {
            let index = self.wide.partition_point(|function| function.code.start <= pc) - 1;
            self.wide[index].visit(pc, height, &mut visit);
        }
    }
}

impl WideFunction {
    fn of(program: &Program, function: &Function, store: u32) -> WideFunction {
        let mut wide = WideFunction {
            code: function.code,
            always: store.max(MASKED),
            looping: 0,
            first_loop: u32::MAX,
            last_reads: Vec::new(),
        };
        let mut reads = Vec::new();
        for pc in function.code.range() {
            let (instruction, pc) = (program.code[pc], pc as u32);
            let mut note = |registers: Range<u32>| {
                if registers.end > wide.always {
                    reads.try_push((registers, pc));
                }
            };
            instruction.inputs(&program.arguments, |arg| {
                note(arg.register_read().map_or(0..0, |register| register..register + 1));
            });
            note(program.passed_registers(instruction));
            if let Instruction::Loop { registers } = instruction {
                wide.looping = wide.looping.max(registers);
                wide.first_loop = wide.first_loop.min(pc);
            }
        }

        wide.last_reads = latest_of_each(reads);
        wide
    }

    fn visit(&self, pc: u32, height: u32, visit: &mut dyn FnMut(u32)) {
        (MASKED..self.always.min(height)).for_each(&mut *visit);
        for (registers, last_read) in self.last_reads.iter().take_while(|run| run.0.start < height)
        {
            let end = match *last_read {
                read if read >= pc => height,
                read if read >= self.first_loop => height.min(self.looping),
                _ => continue,
            };
            (registers.start.max(self.always)..registers.end.min(end)).for_each(&mut *visit);
        }
    }
}

/// Cuts overlapping reads into disjoint runs, each with the latest read that covers it. A call
/// reads a whole range, which a small file can make huge, so ranges are never expanded.
fn latest_of_each(mut reads: Vec<(Range<u32>, u32)>) -> Vec<(Range<u32>, u32)> {
    let mut edges = try_collect(reads.iter().flat_map(|(range, _)| [range.start, range.end]));
    edges.sort_unstable();
    edges.dedup();
    reads.sort_unstable_by_key(|(range, _)| range.start);
    let mut reads = reads.into_iter().peekable();
    let mut covering = std::collections::BinaryHeap::new();
    let mut runs = Vec::new();
    for edge in edges.windows(2) {
        while let Some((range, pc)) = reads.next_if(|(range, _)| range.start <= edge[0]) {
            covering.try_grow(1).push((pc, range.end));
        }
        while covering.peek().is_some_and(|&(_, end)| end <= edge[0]) {
            covering.pop();
        }
        runs.try_extend(covering.peek().map(|&(pc, _)| (edge[0]..edge[1], pc)));
    }
    runs
}
