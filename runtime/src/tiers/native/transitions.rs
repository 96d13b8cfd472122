//! Entering native code from the stepper, and coming back from a side exit.

use super::context::{Context, RESERVE, left_by};
use super::frame::Tracked;
use super::lir::{Reg, Source};
use super::x64;
use crate::code::{Debt, Pc};
use crate::memory::{WORD, Word};
use crate::state::State;
use crate::status::Choice;
use crate::tiers::exit::Exit;
use crate::tiers::leaf::{Nursery, Outcome};
use std::sync::Arc;

/// Native code is this many times quicker, so its slices between interrupts are as much longer.
const SLICES_AT_ONCE: u64 = 4;

/// A place where native code for an instruction starts, and all that it assumes there.
pub(super) struct Entry {
    pub address: usize,
    pub debt: Debt,
    pub has_room_to_call: bool,
    pub values: Vec<Tracked>,
}

/// What a side exit leaves to be done before the stepper can go on.
#[derive(PartialEq, Eq)]
pub(super) struct SideExit {
    pub pc: Pc,
    pub debt: Debt,
    /// Whether a value was not as the code expected.
    pub is_surprise: bool,
    pub unstored: Vec<Tracked>,
}

/// How a run of native code ended.
pub(super) struct Ending {
    pub exit: Exit,
    pub steps: u64,
    pub is_surprise: bool,
}

type General = [Word; Reg::GENERAL as usize];

impl Entry {
    /// The general registers to start with, if all that the code assumes is true.
    #[inline]
    fn admit(&self, state: &State) -> Option<General> {
        if state.at.base + i64::from(self.debt.reached()) > state.at.peak
            || (self.has_room_to_call && state.at.frame > state.last_frame())
        {
            return None;
        }
        let (mut general, mut filled) = ([Word::ZERO; _], 0);
        for value in &self.values {
            let word = state.register(value.register);
            if !value.fact.holds_of(state.live(word)) {
                return None;
            }
            if let Some(reg) = value.held {
                let earlier = std::mem::replace(&mut general[usize::from(reg.0)], word);
                if filled & reg.bit() != 0 && earlier != word {
                    return None;
                }
                filled |= reg.bit();
            }
        }
        Some(general)
    }

    /// Runs the code, unless it assumes what does not hold. There must be more fuel than the reserve.
    ///
    /// # Safety
    ///
    /// The entry must have been made for the instruction that the machine has arrived at, from the
    /// machine's own code, and its batch must be alive.
    #[inline]
    pub unsafe fn run(&self, state: &mut State) -> Option<Ending> {
        let general = self.admit(state)?;
        let slice =
            (state.fuel - u64::from(RESERVE)).min(SLICES_AT_ONCE * state.code.steps_per_slice);
        let (stack, nursery) = (state.stack.start(), state.heap.nursery_start());
        let choice = (!state.stops_at_choices).then_some(state.settings.choice);
        let mut context = Context {
            general,
            frame: stack.wrapping_add(state.at.frame),
            meter: slice as i64 + i64::from(self.debt.steps),
            headroom: state.at.peak - state.at.base,
            nursery: Nursery {
                top: nursery.wrapping_add(state.heap.young),
                end: nursery.wrapping_add(state.heap.young_limit),
            },
            last_frame: stack.wrapping_add(state.last_frame()),
            peak: state.at.peak,
            size_limit: state.settings.size_limit,
            fixed_choice: match choice {
                Some(Choice::Left) => Word::FALSE,
                Some(Choice::Right) => Word::TRUE,
                Some(Choice::Seeded(_)) | None => Outcome::NONE,
            },
            choice,
            max_integer_bits: state.settings.max_integer_bits,
            interrupt: Arc::as_ptr(&state.interrupt),
        };
        // SAFETY: the code was made from the verified program for this very state, as `admit` has
        // checked, and the context describes the machine's stack and nursery.
        let left_by = unsafe { x64::enter(&mut context, self.address) };

        state.settings.choice = context.choice.unwrap_or(state.settings.choice);
        state.at.frame = (context.frame.addr() - stack.addr()) / WORD;
        state.heap.young = (context.nursery.top.addr() - nursery.addr()) / WORD;
        (state.at.base, state.at.peak) = (context.peak - context.headroom, context.peak);
        #[cfg(feature = "checked")]
        assert!(
            state.heap.young <= state.heap.young_limit
                && state.at.frame + state.code.largest_frame / 2 <= state.stack.len()
        );
        let mut ending = Ending {
            exit: Exit::Moved,
            steps: (slice as i64 - context.meter) as u64,
            is_surprise: false,
        };
        match left_by {
            left_by::RETURN => ending.exit = Exit::Return(context.general[0]),
            left_by::APPLICATION => state.start_closure(context.general[0], context.general[1]),
            address => {
                // SAFETY: any other number is the address of one of its batch's side exits.
                let exit = unsafe { &*std::ptr::with_exposed_provenance::<SideExit>(address) };
                exit.settle(state, &context.general);
                let steps = ending.steps.wrapping_add(exit.debt.steps.into());
                ending = Ending { exit: Exit::Instruction, steps, is_surprise: exit.is_surprise };
            }
        }
        state.fuel -= ending.steps;
        state.at.steps = state.at.steps.wrapping_add(ending.steps);
        Some(ending)
    }
}

impl SideExit {
    #[inline]
    fn settle(&self, state: &mut State, general: &General) {
        for value in &self.unstored {
            match value.source() {
                Source::Reg(reg) => state.set_register(value.register, general[usize::from(reg.0)]),
                Source::Constant(word) => state.set_register(value.register, Word(word as u64)),
                Source::Memory(_) => {}
            }
        }
        state.at.peak = state.at.peak.max(state.at.base + i64::from(self.debt.high));
        state.go_to(self.pc);
        state.arrive_untraced();
    }
}
