//! Entering threaded code from the stepper, and coming back from a side exit.

use super::dispatch;
use super::kinds::Kind;
use super::registers::{Context, Handler, Registers};
use crate::code::{CellIndex, Debt, Pc, Register};
use crate::memory::{WORD, Word};
use crate::state::State;
use crate::tiers::exit::Exit;
use crate::tiers::leaf::Nursery;
use std::sync::Arc;

/// The state of the machine just before an operation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Site {
    /// The instruction to go on with, which the operation belongs to.
    pub pc: Pc,
    pub debt: Debt,
    /// The register that the accumulator stands for.
    pub acc: Option<Register>,
}

/// What lies beside a module's operations, which are in its code space.
pub(crate) struct ThreadedCode {
    /// One for each cell.
    pub(super) sites: Vec<Site>,
    /// One for each cell; none for a descriptor.
    pub(super) kinds: Vec<Option<Kind>>,
    /// For each instruction, an operation that starts it.
    pub(super) entries: Vec<Option<CellIndex>>,
    /// The most steps ever owed. Threaded code runs only while that much fuel is in reserve.
    pub(super) reserve: u32,
    #[cfg_attr(not(native_code), expect(dead_code, reason = "only native code needs it"))]
    pub(super) resume: Handler,
}

impl ThreadedCode {
    /// The fuel without which it does not start.
    #[inline(always)]
    pub fn least_fuel(&self) -> u64 {
        self.reserve.into()
    }

    /// Runs threaded code, if it can start where the machine stands.
    #[inline(always)]
    pub fn run(&self, state: &mut State) -> Exit {
        let (Some(entry), Some(spare)) =
            (self.entries[state.at.pc.index()], state.fuel.checked_sub(self.least_fuel()))
        else {
            return Exit::Instruction;
        };
        let Site { debt, acc, .. } = self.sites[entry.index()];
        // The code may be a copy made for another path, with a higher size on it.
        if state.at.base + i64::from(debt.reached()) > state.at.peak {
            return Exit::Instruction;
        }
        let meter = (spare.min(state.code.steps_per_slice) + u64::from(debt.steps)) as i64;
        let acc = acc.map_or(Word::ZERO, |register| state.register(register));
        let (stack, nursery) = (state.stack.start(), state.heap.nursery_start());
        let (ip, fp) = (state.code.space.address(entry).cast(), stack.wrapping_add(state.at.frame));
        let mut context = Context {
            last_frame: stack.wrapping_add(state.last_frame()),
            peak: state.at.peak,
            nursery: Nursery {
                top: nursery.wrapping_add(state.heap.young),
                end: nursery.wrapping_add(state.heap.young_limit),
            },
            max_integer_bits: state.settings.max_integer_bits,
            size_limit: state.settings.size_limit,
            choice: (!state.stops_at_choices).then_some(state.settings.choice),
            has_exited: false,
            interrupt: Arc::as_ptr(&state.interrupt),
            saved: Registers::new(ip, fp, acc, meter, state.at.base, std::ptr::null_mut()),
            #[cfg(feature = "checked")]
            bounds: super::registers::Bounds {
                state,
                ops: state.code.space.bounds().start.cast()..state.code.space.bounds().end.cast(),
                stack: stack..stack.wrapping_add(state.stack.len()),
                nursery: state.heap.nursery_range(),
            },
        };
        // SAFETY: the machine stands at the instruction that this operation starts, with every
        // register in use valid, room for its frame, and the accumulator that it expects.
        unsafe { dispatch::run(&mut context) };

        let Registers { ip, fp, meter: meter_left, base, .. } = context.saved;
        let op = state.code.space.index_of(ip.cast());
        let exit = self.sites[op];
        let taken =
            (meter - meter_left + i64::from(exit.debt.steps) - i64::from(debt.steps)) as u64;
        state.settings.choice = context.choice.unwrap_or(state.settings.choice);
        state.fuel -= taken;
        state.at.steps = state.at.steps.wrapping_add(taken);
        state.at.base = base;
        state.at.peak = context.peak.max(base + i64::from(exit.debt.high));
        state.at.frame = (fp.addr() - stack.addr()) / WORD;
        state.heap.young = (context.nursery.top.addr() - nursery.addr()) / WORD;
        if op == CellIndex::WATERMARK.index() {
            return Exit::Return(state.stack.words()[state.at.frame - 1]);
        }
        state.go_to(exit.pc);
        state.arrive_untraced();
        Exit::Instruction
    }

    /// The words of an operation that goes on at a return address. Another tier puts them after its
    /// own copy of the call's descriptor, so that threaded code can return there too.
    #[cfg(native_code)]
    pub fn resumption(&self, return_address: Word) -> [u64; 5] {
        use super::registers::Op;
        const { assert!(std::mem::offset_of!(Op, target) == 4 * WORD) };
        [self.resume as usize as u64, 0, 0, 0, return_address.0]
    }

    /// One line for each cell: its instruction, its kind, and what is owed there.
    pub fn listing(&self) -> String {
        let line = |(cell, (kind, site)): (usize, (&Option<Kind>, &Site))| {
            let Some(kind) = kind else { return format!("{cell:4}  descriptor\n") };
            let is_entry = self.entries[site.pc.index()].is_some_and(|entry| entry.index() == cell);
            let (kind, mark) = (format!("{kind:?}"), if is_entry { '>' } else { ' ' });
            let Site { pc: Pc(pc), debt: Debt { steps, high, .. }, acc } = site;
            let acc = acc.map_or(String::new(), |Register(acc)| format!(", acc r{acc}"));
            format!("{cell:4} {mark}{kind:16} at {pc}, owes {steps} steps and size {high}{acc}\n")
        };
        self.kinds.iter().zip(&self.sites).enumerate().map(line).collect()
    }
}
