//! The stepper's calls, applications and returns.

use crate::code::{FunctionId, Pc, Register};
use crate::memory::{Object, PARTIAL_WORDS, Partial, View, WORD, Word};
use crate::state::State;
use crate::status::{Crash, Status};
use ouro_bytecode::{Arg, CallFrame};

/// A call without a [`CallFrame`] is a tail call.
impl State {
    #[inline]
    pub(super) fn call_function(
        &mut self,
        call: Option<CallFrame>,
        function: FunctionId,
    ) -> Result<(), Status> {
        if function.of(self.code.program()).captures > 0 {
            let first_passed = Register(call.map_or(0, |frame| frame.window + 1));
            let closure = self.live(self.register(first_passed));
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

    #[inline]
    pub(super) fn apply_closure(
        &mut self,
        call: Option<CallFrame>,
        closure: Arg,
        argument: Arg,
        trace: &mut impl FnMut(u64),
    ) -> Result<(), Status> {
        let (info, missing) = self.read(closure).callable().ok_or(Crash::NotAFunction)?;
        let function = FunctionId(info.function);
        self.check_fuel()?;
        if missing == 1 {
            self.make_room_for_frame(call)?;
        } else {
            self.make_room(PARTIAL_WORDS)?;
        }
        self.take_step();
        let (closure, argument) = (self.read(closure).word(), self.read(argument).word());
        if missing == 1 {
            self.push_frame(call);
            self.start_closure(closure, argument);
            return Ok(());
        }
        // In the model this is a call of a function whose body is the next function.
        let partial = self.make_partial(closure, argument);
        let held = call.map_or(0, |frame| frame.held);
        self.record(held, trace);
        self.record(held + 1, trace);
        if function.of(self.code.program()).repeats_entry {
            self.record(held + 1, trace);
        }
        match call {
            Some(frame) => self.produce(frame.dst, partial),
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

    #[inline(always)]
    fn make_room_for_frame(&mut self, call: Option<CallFrame>) -> Result<(), Status> {
        match call.map(|frame| self.at.frame + frame.window as usize + 1) {
            Some(frame) if frame > self.last_frame() => Ok(self.grow_stack(frame)?),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn push_frame(&mut self, call: Option<CallFrame>) {
        if let Some(CallFrame { window, held, .. }) = call {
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
