//! The stepper's calls, applications and returns.

use crate::code::{FunctionId, Pc, Register};
use crate::memory::{Object, PARTIAL_WORDS, Partial, View, WORD, Word};
use crate::state::State;
use crate::status::{Crash, Status};
use ouro_bytecode::{Arg, CallFrame, Instruction};

impl State {
    pub(super) fn call_function(
        &mut self,
        call: Instruction,
        function: FunctionId,
    ) -> Result<(), Status> {
        let program = self.code.program();
        if function.of(program).captures > 0 {
            let closure = self.live(self.register(Register(program.passed_registers(call).start)));
            if !matches!(closure.view(), View::Closure(own, _) if own == function.0) {
                return Err(Crash::Type.into());
            }
        }
        self.check_fuel()?;
        self.make_room_for_frame(call)?;
        self.take_step();
        self.push_frame(call);
        self.start_function(function);
        Ok(())
    }

    pub(super) fn apply_closure(
        &mut self,
        call: Instruction,
        operands: [Arg; 2],
        trace: &mut impl FnMut(u64),
    ) -> Result<(), Status> {
        let (info, missing) = self.read(operands[0]).callable().ok_or(Crash::NotAFunction)?;
        let function = FunctionId(info.function);
        self.check_fuel()?;
        if missing == 1 {
            self.make_room_for_frame(call)?;
        } else {
            self.make_room(PARTIAL_WORDS)?;
        }
        self.take_step();
        let [closure, argument] = operands.map(|operand| self.read(operand).word());
        if missing == 1 {
            self.push_frame(call);
            self.start_closure(closure, argument);
            return Ok(());
        }
        // In the model this is a call of a function whose body is the next function.
        let partial = self.make_partial(closure, argument);
        let held = call.call().map_or(0, |frame| frame.held);
        self.record(held, trace);
        self.record(held + 1, trace);
        if function.of(self.code.program()).repeats_entry {
            self.record(held + 1, trace);
        }
        match call.written() {
            Some(dst) => self.produce(dst, partial),
            None => self.return_value(partial, 1)?,
        }
        Ok(())
    }

    /// Gives a closure one of several arguments; the heap must have room.
    pub fn make_partial(&mut self, closure: Word, argument: Word) -> Word {
        let Some((info, missing)) = self.live(closure).callable() else { return closure };
        let partial = Partial::new(info, missing, closure, argument);
        self.heap.allocate(Object::Partial(&partial))
    }

    /// Makes the running frame that of a closure which is given its last argument.
    pub fn start_closure(&mut self, mut closure: Word, argument: Word) {
        let Some((info, _)) = self.live(closure).callable() else { return };
        let (function, mut register) = (FunctionId(info.function), info.parameters - 1);
        self.set_register(Register(register), argument);
        while let View::Partial(&[before, argument]) = self.live(closure).view() {
            let argument = argument.word();
            closure = before.word();
            register -= 1;
            self.set_register(Register(register), argument);
        }
        self.set_register(Register(0), closure);
        self.start_function(function);
    }

    #[inline]
    pub fn start_function(&mut self, function: FunctionId) {
        self.go_to(function.start(self.code.program()));
    }

    #[inline]
    fn make_room_for_frame(&mut self, call: Instruction) -> Result<(), Status> {
        match call.window().map(|window| self.at.frame + window as usize + 1) {
            Some(frame) if frame > self.last_frame() => Ok(self.grow_stack(frame)?),
            _ => Ok(()),
        }
    }

    /// Starts a new frame, unless the call is a tail call.
    #[inline]
    fn push_frame(&mut self, call: Instruction) {
        if let Some(CallFrame { window, held, .. }) = call.call() {
            self.set_register(Register(window), self.code.space.return_address(self.at.pc));
            self.at.frame += window as usize + 1;
            self.at.base += i64::from(held);
            self.at.peak = self.at.peak.max(self.at.base);
        }
    }

    /// Returns from the running function. If that ends the run, `size` is what stays above the base.
    #[inline]
    pub fn return_value(&mut self, value: Word, size: u32) -> Result<(), Status> {
        let Some(&site) = self.stack.pop_call_site(self.at.frame) else {
            self.last = value;
            self.at.base += i64::from(size);
            self.at.peak = self.at.peak.max(self.at.base);
            return Err(Status::Done);
        };
        self.at.frame -= site.frame_words();
        self.at.base -= site.held;
        self.at.pc = Pc(site.pc);
        self.produce(site.dst_bytes as u32 / WORD as u32, value);
        Ok(())
    }
}
