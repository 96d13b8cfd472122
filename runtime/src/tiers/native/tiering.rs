//! One machine's choice between native and threaded code, each time the stepper hands over.

use super::cache::NativeCode;
use super::context::RESERVE;
use crate::state::State;
use crate::status::Native;
use crate::tiers::exit::Exit;
use crate::tiers::threaded::ThreadedCode;

/// The interpreter's position is noted after about so many steps. That finds hot code with no
/// counter in it.
const STEPS_PER_SAMPLE: u64 = 1 << 13;
/// The stepper runs this many instructions in search of an entry whose assumptions hold.
const MOST_MISSES: u8 = 16;
/// Native code costs more to enter, so after this many short runs in a row it is left alone until
/// threaded code has had a long one.
const MOST_SHORT_RUNS: u8 = 32;
const SHORT_RUN_STEPS: u64 = 8;
const LONG_RUN_STEPS: u64 = 32;

#[derive(Clone, Copy, Default)]
pub(crate) struct Tiering {
    unsampled_steps: u64,
    misses: u8,
    short_runs: u8,
    /// The steps that native code has taken.
    pub native_steps: u64,
}

impl Tiering {
    /// The fuel without which native code does not start.
    pub const LEAST_FUEL: u64 = RESERVE as u64;

    #[inline]
    pub fn run(
        &mut self,
        mode: Native,
        native: &NativeCode,
        threaded: &ThreadedCode,
        state: &mut State,
    ) -> Exit {
        if self.short_runs < MOST_SHORT_RUNS
            && state.fuel >= Self::LEAST_FUEL
            && let Some(exit) = self.run_native(mode, native, state)
        {
            return exit;
        }
        let (from, fuel) = (state.at.pc, state.fuel);
        let exit = threaded.run(state);
        let steps = fuel - state.fuel;
        if steps >= LONG_RUN_STEPS {
            self.short_runs = 0;
        }
        self.unsampled_steps += steps + 1;
        if self.unsampled_steps >= STEPS_PER_SAMPLE {
            native.note_steps([state.at.pc, from], std::mem::take(&mut self.unsampled_steps));
            self.short_runs = 0;
        }
        exit
    }

    fn run_native(&mut self, mode: Native, native: &NativeCode, state: &mut State) -> Option<Exit> {
        let pc = state.at.pc;
        if mode == Native::Always && native.entries(pc).is_none() {
            native.compile_at(pc);
        }
        // SAFETY: these entries were made for this instruction of the machine's own module.
        let Some(ending) = native.entries(pc)?.iter().find_map(|entry| unsafe { entry.run(state) })
        else {
            self.misses = (self.misses + 1) % MOST_MISSES;
            if self.misses > 0 {
                return Some(Exit::Instruction);
            }
            native.note_surprise(pc);
            return None;
        };
        if ending.is_surprise {
            native.note_surprise(state.at.pc);
        }
        self.short_runs = match ending.exit {
            _ if ending.steps >= SHORT_RUN_STEPS || mode == Native::Always => 0,
            // Each frame that threaded code made costs one such exit, and going back to threaded
            // code would only make more of them.
            Exit::Return(_) => self.short_runs,
            Exit::Instruction | Exit::Moved => self.short_runs + 1,
        };
        self.misses = 0;
        self.native_steps = self.native_steps.wrapping_add(ending.steps);
        Some(ending.exit)
    }
}
