//! Setting a run aside for a callback, and going back to it.

use super::position::{Phase, Position};
use super::running::State;
use super::suspended::{Suspended, SuspendedRun};
use crate::code::Pc;
use crate::memory::{BOTTOM, Word};
use crate::status::Status;
use ouro_fallible::OutOfMemory;

impl State {
    /// The floor of a callback from a frame that stands at `pc`.
    #[inline]
    pub fn floor_above(&self, frame: usize, pc: Pc) -> usize {
        frame + self.code.verified.height(pc.0) as usize + 1
    }

    /// Sets aside the run, which waits for the host, and stands as if a call above it had given
    /// `()`. It may move every value.
    #[inline]
    pub fn suspend(&mut self) -> Result<(), OutOfMemory> {
        let Position { frame, pc, base, .. } = self.at;
        let floor = self.floor_above(frame, pc);
        // Claiming may trim the stack, so it comes first.
        self.claim(self.suspended.growth_words())?;
        self.suspended.reserve()?;
        if floor > self.last_frame() {
            self.grow_stack(floor)?;
        }
        self.stack_run(SuspendedRun { floor: self.stack.floor(), frame, pc, base })?;
        let phase = Phase::Finished(Status::Done);
        self.at = Position { phase, pc: Pc(0), arrived: false, frame: floor, base: 0, ..self.at };
        self.last = Word::UNIT;
        Ok(())
    }

    /// Notes a run whose frames are in place, and raises the floor above them.
    #[inline]
    pub fn stack_run(&mut self, run: SuspendedRun) -> Result<(), OutOfMemory> {
        self.suspended.push(run)?;
        self.stack.set_floor(self.floor_above(run.frame, run.pc));
        Ok(())
    }

    /// Goes back to the innermost run that was set aside, if any. The present one must be over.
    #[inline]
    pub fn resume(&mut self) {
        let Some(SuspendedRun { floor, frame, pc, base }) = self.suspended.pop() else { return };
        self.stack.set_floor(floor);
        // The peak may have started afresh meanwhile, and waiting calls count on it to cover `base`.
        let (phase, peak) = (Phase::WaitingForHost, self.at.peak.max(base));
        self.at = Position { phase, pc, arrived: true, frame, base, peak, ..self.at };
        self.last = Word::ZERO;
        self.note_host_call();
    }

    /// Forgets every frame of every run.
    pub fn unwind_all(&mut self) {
        self.suspended = Suspended::default();
        self.stack.set_floor(BOTTOM);
        self.stack.unwind();
    }
}
