//! Chooses the operations that build, test and open objects.

use super::linker::{Edge, Linker};
use crate::code::{CellIndex, FunctionId, Key, Register, Switch};
use crate::memory::{Header, MAX_SPECULATIVE_WORDS, closure_words, data_words, tag};
use crate::tiers::leaf::StringOperation;
use crate::tiers::threaded::kinds::Opcode;
use crate::tiers::threaded::kinds::opcode::*;
use crate::tiers::threaded::operations::arithmetic::Binary;
use crate::tiers::threaded::operations::control::{Emptiness, MadeBy, Table, TwoWay};
use crate::tiers::threaded::operations::data::{
    CellParts, ClosureParts, DataParts, FIELDS_AT_ONCE, FieldOf,
};
use crate::tiers::threaded::operations::slow::StringOperands;
use crate::tiers::threaded::registers::Slot;
use ouro_bytecode::{Arg, Comparison, Form, List};
use ouro_fallible::{TryGrow, try_collect};

/// The stepper is as quick on anything larger.
const LARGEST_OBJECT_WORDS: usize = 64;

impl Linker<'_> {
    pub(super) fn select_cell(&mut self, dst: Register, left: Arg, right: Arg, tag: u64) {
        let left = self.register(left, 0);
        let (kind, right) = match self.inline_constant(right) {
            Some(constant) => (if self.in_acc(left) { CellAK } else { CellRK }, constant),
            None => match self.register(right, 1) {
                right if self.in_acc(left) => (CellAR, Slot::of(right)),
                right if self.in_acc(right) => (CellRA, Slot::of(right)),
                right => (CellRR, Slot::of(right)),
            },
        };
        let slots = Binary { dst: Slot::of(dst), left: Slot::of(left), right };
        let list_bits = if tag == tag::LIST { tag::MASK as u32 } else { 0 };
        self.produce(dst, kind, CellParts { slots, list_bits, tag });
    }

    pub(super) fn select_field(&mut self, dst: Register, value: Arg, tag: u64, index: usize) {
        let (kind, value) = self.operand(value, FieldR, FieldA);
        self.produce(dst, kind, FieldOf { dst: Slot::of(dst), value, tag, index });
    }

    /// Readies an operand that may be read straight from the running closure.
    pub(super) fn capture_or_register<T>(
        &mut self,
        arg: Arg,
        [c, r]: [Opcode<T>; 2],
    ) -> (Opcode<T>, Slot) {
        match arg {
            Arg::Capture(index) => (c, Slot::capture(index)),
            _ => (r, Slot::of(self.register(arg, 0))),
        }
    }

    pub(super) fn select_closure(&mut self, dst: Register, function: FunctionId, captures: List) {
        let captures = &self.program.arguments[captures.range()];
        let words = closure_words(captures.len());
        if !self.make_room_to_fill(words) {
            return;
        }
        for (index, &capture) in (0..).zip(captures).skip(1) {
            let (kind, left) = self.capture_or_register(capture, [CaptureC, CaptureR]);
            self.emit(kind, Binary { dst: Slot::capture(index), left, right: Slot::UNUSED });
        }
        let (kind, first_capture) = self.capture_or_register(captures[0], [ClosureC, ClosureR]);
        let parts = ClosureParts { dst: Slot::of(dst), first_capture, words };
        self.emit_towards(function, kind, parts);
        self.path.accumulate(dst);
    }

    /// Makes it safe to fill in an object before it is allocated, or leaves it to the stepper.
    fn make_room_to_fill(&mut self, words: usize) -> bool {
        match words {
            ..=MAX_SPECULATIVE_WORDS => {}
            _ if words <= LARGEST_OBJECT_WORDS => _ = self.emit(RequireRoom, words),
            _ => self.select_side_exit(),
        }
        words <= LARGEST_OBJECT_WORDS
    }

    fn header(&self, constructor: u32) -> Header {
        Header::data(constructor, self.program.constructors[constructor as usize].arity)
    }

    pub(super) fn select_construct(&mut self, dst: Register, constructor: u32, fields: List) {
        let fields = &self.program.arguments[fields.range()];
        let words = data_words(fields.len());
        if !self.make_room_to_fill(words) {
            return;
        }
        for (index, &field) in (0..).zip(fields).skip(FIELDS_AT_ONCE) {
            let (kind, left) = self.capture_or_register(field, [CaptureC, CaptureR]);
            self.emit(kind, Binary { dst: Slot::word(1 + index), left, right: Slot::UNUSED });
        }
        let mut slots = [Slot::UNUSED; FIELDS_AT_ONCE];
        for (scratch, (slot, &field)) in (0..).zip(slots.iter_mut().zip(fields)) {
            *slot = Slot::of(self.register(field, scratch));
        }
        let kind =
            [Construct1, Construct2, Construct3, Construct4][fields.len().min(FIELDS_AT_ONCE) - 1];
        let (header, words) = (self.header(constructor), words as u32);
        self.produce(dst, kind, DataParts { header, dst: Slot::of(dst), words, fields: slots });
    }

    pub(super) fn select_data_field(
        &mut self,
        dst: Register,
        value: Arg,
        constructor: u32,
        index: u32,
    ) {
        let register = self.register(value, 0);
        if self.path.checked != Some((register, constructor)) {
            let header = self.header(constructor);
            self.emit(ExpectData, MadeBy { value: Slot::of(register), when: true, header });
            self.path.accumulate(register);
        }
        self.select_field(dst, register.arg(), tag::OBJECT, 1 + index as usize);
        let stays = value == register.arg() && register != dst;
        self.path.checked = stays.then_some((register, constructor));
    }

    /// Gives the branch, which is taken if whether `value` has this `form` is `when`.
    pub(super) fn select_form(&mut self, value: Arg, form: Form, when: bool) -> CellIndex {
        match form {
            Form::Cons => {
                let (kind, value) = self.tested(value, [IsNullR, IsNullA, IsNullP]);
                self.emit_jump(kind, Emptiness { value, when: !when, is_pattern: true })
            }
            Form::Pair => {
                let (kind, value) = self.tested(value, [IsPairR, IsPairA, IsPairR]);
                self.emit_jump(kind, TwoWay { value, when })
            }
            Form::Data(constructor)
                if self.program.constructors[constructor as usize].arity == 0 =>
            {
                let test = if when { Comparison::Equal } else { Comparison::NotEqual };
                self.select_comparison(value, test, Arg::Nullary(constructor))
            }
            Form::Data(constructor) => {
                let (kind, value) = self.tested(value, [IsDataR, IsDataA, IsDataR]);
                self.emit_jump(kind, MadeBy { value, when, header: self.header(constructor) })
            }
        }
    }

    /// Emits a jump table. The code for its default must come next.
    pub(super) fn select_switch(&mut self, switch: Switch) {
        let (kinds, lowest) = match switch.key {
            Key::Constructor => ([SwitchDataR, SwitchDataA, SwitchDataR], switch.lowest),
            Key::Integer => ([SwitchIntegerR, SwitchIntegerA, SwitchIntegerR], 2 * switch.lowest),
        };
        let (kind, value) = self.tested(switch.value.arg(), kinds);
        self.emit(kind, Table { value, entries: switch.entries, lowest: lowest as u64 });
        let entries = try_collect((0..switch.entries).map(|_| self.emit_jump(Exit, ())));
        entries
            .iter()
            .for_each(|entry| self.pending[entry.index()].target = Some(self.space.end()));
        for (entry, pc) in switch.cases(self.program) {
            let mut path = self.path;
            if switch.key == Key::Constructor {
                path.checked = Some((switch.value, switch.lowest as u32 + entry));
            }
            self.layout.edges.try_grow(1).push_back(Edge { op: entries[entry as usize], pc, path });
        }
    }

    pub(super) fn select_string(
        &mut self,
        dst: Register,
        operation: StringOperation,
        [left, right]: [Arg; 2],
    ) {
        let (left, right) = (Slot::of(self.register(left, 0)), Slot::of(self.register(right, 1)));
        let slots = Binary { dst: Slot::of(dst), left, right };
        self.produce(dst, OnStrings, StringOperands { slots, operation });
    }
}
