//! Finding the context of the step that is due, in a time that does not grow with the stack.

use super::contexts::{Context, Contexts};
use ouro_bytecode::Program;
use ouro_fallible::TryPush;
use ouro_runtime::{Machine, stepping};

/// A sample always reads so many frames.
const NEAR_FRAMES: usize = 32;
/// A run earns the reading of one more frame with so many steps.
const STEPS_PER_FRAME: u64 = 32;
const FIRST_CREDIT: u64 = 1 << 16;
/// One reading takes at most this part of the credit, which leaves some for the next descent.
const RESERVE: u64 = 4;

/// Follows a machine that stops at every step. Only a step can add a frame.
#[derive(Default)]
pub(super) struct Shadow {
    /// The level of each waiting frame, and the context of its callee.
    waiting: Vec<(usize, Context)>,
}

impl Shadow {
    pub fn of(machine: &Machine, program: &Program, contexts: &mut Contexts) -> Shadow {
        let mut frames = Vec::new();
        frames.try_extend(stepping::frames(machine).skip(1).map(|frame| (frame.level, frame.pc)));
        let (mut waiting, mut context) = (Vec::new(), Context::default());
        for (level, pc) in frames.into_iter().rev() {
            context = contexts.enter(program, context, pc);
            waiting.try_push((level, context));
        }
        Shadow { waiting }
    }

    /// The context of the step that is due.
    pub fn follow(
        &mut self,
        machine: &Machine,
        program: &Program,
        contexts: &mut Contexts,
    ) -> Context {
        let (level, (pc, instruction)) =
            (stepping::level(machine), stepping::next_instruction(machine));
        while self.waiting.pop_if(|waiting| waiting.0 >= level).is_some() {}
        let outer = self.waiting.last().map_or_else(Context::default, |waiting| waiting.1);
        if instruction.call().is_some() {
            self.waiting.try_push((level, contexts.enter(program, outer, pc)));
        }
        outer
    }
}

/// Reads the stacks of samples. When it cannot afford a whole one, it reads the near frames, and
/// takes the rest to be what last lay under the same call.
#[derive(Default)]
pub(super) struct Walker {
    frames_read: u64,
    calls: Vec<u32>,
}

impl Walker {
    /// The context of the step that is due, after `spent` steps.
    pub fn walk(
        &mut self,
        machine: &Machine,
        program: &Program,
        contexts: &mut Contexts,
        spent: u64,
    ) -> Context {
        let credit = (FIRST_CREDIT + spent / STEPS_PER_FRAME).saturating_sub(self.frames_read);
        // A level is at least the number of frames under it.
        let reads_all = stepping::level(machine) as u64 <= credit / RESERVE;
        let (mut context, mut depth, mut last) = (Context::default(), 0, u32::MAX);
        for pc in stepping::waiting_calls(machine) {
            if depth >= NEAR_FRAMES
                && !reads_all
                && let Some(remembered) = contexts.remembered(pc)
            {
                context = remembered;
                break;
            }
            depth += 1;
            if std::mem::replace(&mut last, pc) != pc {
                self.calls.try_push(pc);
            }
        }
        self.frames_read += depth.saturating_sub(NEAR_FRAMES) as u64;
        while let Some(pc) = self.calls.pop() {
            context = contexts.enter(program, context, pc);
        }
        context
    }
}
