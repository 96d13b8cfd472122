//! Reading a snapshot's roots: the frames of its runs, and the host's named values.

use super::restorer::{Failure, Restorer};
use crate::code::{Pc, Register};
use crate::memory::{BOTTOM, View, WORD};
use crate::state::{Phase, Position, SuspendedRun};
use ouro_bytecode::{CallFrame, Instruction, Malformed};
use ouro_fallible::OutOfMemory;

impl Restorer<'_> {
    /// Reads the last value and the innermost run, as if it were the only one. Tells whether its
    /// lowest frame is function 0's.
    pub fn read_roots(&mut self) -> Result<bool, Malformed> {
        let Position { phase, frame, pc, base, .. } = self.at;
        self.machine.state.last = self.read_value()?;
        if let Phase::Finished(_) = phase {
            let mut store = 0..self.machine.state.code.program().store.len() as u32;
            store.try_for_each(|register| self.read_register(BOTTOM, register))?;
            return Ok(false);
        }
        self.read_frames(SuspendedRun { floor: BOTTOM, frame, pc, base })
    }

    /// Reads the named values, and the runs that wait for the one that has been read.
    pub fn read_host_part(&mut self, runs_main: bool) -> Result<(), Failure> {
        let (names, mut previous) = (self.input.count()?, None);
        for _ in 0..names {
            let (name, value) = (self.input.text()?, self.read_value()?);
            self.ensure(!name.contains('\0'), "a name holds a NUL")?;
            self.ensure(previous.as_ref() < Some(&name), "the names are not in order")?;
            self.machine.state.names.insert(&name, value)?;
            self.check_limit(0)?;
            previous = Some(name);
        }
        let lift = self.input.unsigned()? as usize;
        if lift == 0 {
            return Ok(self.ensure(names > 0, "the host's part is empty")?);
        }
        let is_callback = !runs_main && !self.machine.has_store();
        self.ensure(is_callback, "this run cannot be a callback")?;
        self.lift_frames(lift)?;
        while self.machine.state.stack.floor() < BOTTOM + lift {
            self.read_suspended_run(BOTTOM + lift)?;
            self.check_limit(0)?;
        }
        Ok(())
    }

    fn check_limit(&self, more_words: usize) -> Result<(), OutOfMemory> {
        let state = &self.machine.state;
        let words = state.resident_words().saturating_add(more_words);
        let fits = words as u64 <= state.settings.max_memory / WORD as u64;
        if fits { Ok(()) } else { Err(OutOfMemory::Limit) }
    }

    /// Moves the innermost run's frames up, to make room for those that wait for it.
    fn lift_frames(&mut self, lift: usize) -> Result<(), OutOfMemory> {
        let state = &self.machine.state;
        let needed = (state.at.frame + state.code.largest_frame).saturating_add(lift);
        self.check_limit(needed.saturating_sub(state.stack.touched()))?;
        let state = &mut self.machine.state;
        let written = state.stack_written();
        if needed > state.stack.len() {
            state.stack.resize(needed)?;
        }
        state.stack.open_to(needed.max(state.stack.open()));
        state.stack.words_mut().copy_within(BOTTOM..written, BOTTOM + lift);
        state.at.frame += lift;
        Ok(())
    }

    /// Reads the next run that waits for a callback, which must end at `ceiling` or below.
    fn read_suspended_run(&mut self, ceiling: usize) -> Result<(), Failure> {
        let input = &mut self.input;
        let (pc, frame, base) = (Pc(input.index()?), input.unsigned()? as usize, input.signed()?);
        let state = &self.machine.state;
        let floor = state.stack.floor();
        let waits =
            matches!(state.code.program().code.get(pc.index()), Some(Instruction::Host { .. }));
        self.ensure(waits, "a run waits for a callback where it does not call the host")?;
        self.ensure((0..=self.at.peak).contains(&base), "a size is out of range")?;
        let fits = (BOTTOM..ceiling).contains(&frame)
            && state.floor_above(floor + frame - BOTTOM, pc) <= ceiling;
        self.ensure(fits, "the frames overrun the stack")?;
        let run = SuspendedRun { floor, frame: floor + frame - BOTTOM, pc, base };
        self.read_frames(run)?;
        Ok(self.machine.state.stack_run(run)?)
    }

    /// Reads a run's frames from the top down, and tells whether the lowest is function 0's.
    fn read_frames(&mut self, run: SuspendedRun) -> Result<bool, Malformed> {
        let SuspendedRun { floor, mut frame, pc: Pc(mut pc), base } = run;
        let code = self.machine.state.code.clone();
        let program = code.program();
        let (mut resumes_at, mut held_below) = (pc, 0);
        loop {
            let function = program.function_at(pc);
            let in_place = if function == 0 {
                frame == BOTTOM
            } else {
                frame > BOTTOM || program.store.is_empty()
            };
            self.ensure(in_place, "a frame is not where its function can run")?;
            let (mut result, mut uses_first) = (Ok(()), false);
            let read = |Register(register)| {
                uses_first |= register == 0;
                if result.is_ok() {
                    result = self.read_register(frame, register);
                }
            };
            if frame == run.frame {
                code.live_in(Pc(pc), read);
            } else {
                code.waiting(Pc(pc), read);
            }
            result?;
            if uses_first && code.verified.holds_own_closure(resumes_at) {
                let closure =
                    self.machine.state.live(self.machine.state.stack.words()[frame]).view();
                let is_own = matches!(closure, View::Closure(own, _) if own == function);
                self.ensure(is_own, "a frame does not hold its function's closure")?;
            }
            if frame == floor {
                self.ensure(held_below <= base, "the frames hold more than the size")?;
                return Ok(function == 0);
            }
            pc = self.input.index()?;
            let call = program.code.get(pc as usize).and_then(|instruction| instruction.call());
            let Some(CallFrame { window, held, .. }) = call else {
                return Err(self.input.fault("a frame waits where there is no call"));
            };
            self.ensure(frame - floor > window as usize, "the frames overrun the stack")?;
            self.machine.state.stack.words_mut()[frame - 1] = code.space.return_address(Pc(pc));
            frame -= window as usize + 1;
            (resumes_at, held_below) = (pc + 1, held_below.saturating_add(held.into()));
        }
    }

    fn read_register(&mut self, frame: usize, register: u32) -> Result<(), Malformed> {
        self.machine.state.stack.words_mut()[frame + register as usize] = self.read_value()?;
        Ok(())
    }
}
