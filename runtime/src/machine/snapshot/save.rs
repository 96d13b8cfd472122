//! Writing a snapshot.

use super::backtrace::write_backtrace;
use super::format::{PHASES, SNAPSHOT, flag, object, value};
use crate::code::Constants;
use crate::error::{Error, ErrorKind};
use crate::machine::inspect;
use crate::machine::run::Machine;
use crate::machine::stepping::{self, Frame};
use crate::memory::{BOTTOM, Ref, View, Word, WorkList};
use crate::state::probe_working_space;
use crate::state::{Position, Settings, SuspendedRun};
use crate::status::{Choice, Status};
use hashbrown::HashMap;
use ouro_bytecode::codec::Writer;
use ouro_bytecode::{Constructor, MAX_FILE_BYTES};
use ouro_fallible::{self as fallible, OutOfMemory, TryGrow, try_repeat};

/// The most bytes that a value takes.
const VALUE_BYTES: usize = 11;

struct Saver<'m> {
    machine: &'m Machine,
    out: Writer,
    /// For each object of the heap, its place among those written, from 1; or 0.
    places: Vec<u32>,
    written: u32,
    /// The big integers and the strings that live in the module, by address.
    constants: HashMap<u64, u32>,
}

impl Machine {
    /// The machine as bytes, with its program, settings, unread inputs, callbacks and
    /// [named values](Machine::keep), but no handles. Every later release can [restore](Machine::restore) them.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`] if the system has no room for them, and [`ErrorKind::TooLarge`] if
    /// the program's bytecode is past its limit.
    pub fn save(&self) -> Result<Vec<u8>, Error> {
        fallible::catch(|| self.write_snapshot())?
    }

    fn write_snapshot(&self) -> Result<Vec<u8>, Error> {
        let bytecode = self.module.to_bytes();
        if bytecode.len() > MAX_FILE_BYTES {
            return Err(Error::new(ErrorKind::TooLarge, "the program's bytecode is over 64 MiB"));
        }
        let places = try_repeat(0, self.state.heap.numbers());
        let (Constants { integers, strings, .. }, mut constants) =
            (&self.state.code.constants, HashMap::new());
        for words in [integers, strings] {
            constants.try_grow(words.len()).extend(words.iter().map(|word| word.0).zip(0..));
        }
        let mut saver =
            Saver { machine: self, out: SNAPSHOT.writer(), places, written: 0, constants };
        saver.out.blob(&bytecode);
        drop(bytecode);
        saver.write_settings();
        saver.write_state()?;
        Ok(saver.out.seal())
    }
}

fn has_host_part(machine: &Machine) -> bool {
    !machine.state.names.is_empty() || machine.callback_depth() > 0
}

impl<'m> Saver<'m> {
    fn write_settings(&mut self) {
        let (machine, out) = (self.machine, &mut self.out);
        let Settings { max_memory, max_integer_bits, choice, size_limit } = machine.state.settings;
        out.unsigned(max_memory);
        out.unsigned(max_integer_bits);
        let (kind, seed): (u8, u64) = match choice {
            Choice::Left => (0, 0),
            Choice::Right => (1, 0),
            Choice::Seeded(state) => (2, state),
        };
        out.unsigned(kind);
        out.unsigned(seed);
        out.signed(size_limit);

        let Position { phase, pc, arrived, frame, base, peak, earlier_peak, steps, sampled: _ } =
            machine.state.at;
        out.count(PHASES.iter().take_while(|&&known| known != phase).count());
        out.unsigned(pc.0);
        let host_part = if has_host_part(machine) { flag::HAS_HOST_PART } else { 0 };
        out.unsigned(host_part | if arrived { flag::ARRIVED } else { 0 });
        out.count(frame - machine.state.stack.floor() + BOTTOM);
        out.signed(base);
        out.signed(peak.max(earlier_peak));
        out.unsigned(steps);
        out.blob(machine.failure.as_bytes());

        out.count(machine.state.inputs.len());
        machine.state.inputs.iter().for_each(|input| out.integer(input));
        out.count(machine.other_variables.len());
        for (name, integer) in &machine.other_variables {
            out.blob(name.as_bytes());
            out.integer(integer);
        }
        out.count(machine.state.foreign.list.len());
        for Constructor { name, arity } in &machine.state.foreign.list {
            out.blob(name.as_bytes());
            out.unsigned(*arity);
        }
    }

    fn write_state(&mut self) -> Result<(), OutOfMemory> {
        // Growing a large buffer would hold it twice, while pages that stay unused cost nothing.
        _ = self
            .out
            .bytes
            .try_reserve(VALUE_BYTES * (2 * self.places.len() + self.machine.state.at.frame));
        let (machine, names) = (self.machine, self.machine.state.names.sorted()?);
        let (mut waiting, mut result) = (WorkList::new(), Ok(()));
        let mut write_objects =
            |root| result = result.and_then(|()| self.write_objects(root, &mut waiting));
        write_objects(inspect::last(machine));
        if machine.ending().is_some() {
            machine.state.store().for_each(&mut write_objects);
        }
        let outer = machine.state.suspended.runs().iter().flat_map(|run| frames_of(machine, run));
        stepping::frames(machine).chain(outer).for_each(|frame| frame.values(&mut write_objects));
        names.iter().for_each(|&(_, word)| write_objects(machine.state.live(word)));
        result?;
        drop(waiting);
        self.out.byte(object::END);

        self.write_value(inspect::last(machine));
        self.write_frames(stepping::frames(machine));
        if let Some(status) = machine.ending() {
            machine.state.store().for_each(|value| self.write_value(value));
            if status != Status::Done {
                write_backtrace(&mut self.out, &machine.calls);
            }
        }
        if has_host_part(machine) {
            self.write_host_part(&names);
        }
        Ok(())
    }

    fn write_frames(&mut self, frames: impl Iterator<Item = Frame<'m>>) {
        for (depth, frame) in frames.enumerate() {
            if depth > 0 {
                self.out.unsigned(frame.pc);
            }
            frame.values(|value| self.write_value(value));
        }
    }

    fn write_host_part(&mut self, names: &[(&str, Word)]) {
        let machine = self.machine;
        self.out.count(names.len());
        for &(name, word) in names {
            self.out.blob(name.as_bytes());
            self.write_value(machine.state.live(word));
        }
        self.out.count(machine.state.stack.floor() - BOTTOM);
        for run in machine.state.suspended.runs() {
            self.out.unsigned(run.pc.0);
            self.out.count(run.frame - run.floor + BOTTOM);
            self.out.signed(run.base);
            self.write_frames(frames_of(machine, run));
        }
    }

    fn is_unwritten(&self, value: Ref) -> bool {
        self.machine.state.heap.number(value.word()).is_some_and(|number| self.places[number] == 0)
    }

    /// Writes the objects that `root` leads to, each after those inside it.
    fn write_objects(
        &mut self,
        root: Ref<'m>,
        waiting: &mut WorkList<'m>,
    ) -> Result<(), OutOfMemory> {
        let mut next = Some(root);
        while let Some(object) = next.take().or_else(|| waiting.pop()) {
            if !self.is_unwritten(object) {
                continue;
            }
            let mut inside = object
                .children()
                .iter()
                .rev()
                .filter(|&&child| self.is_unwritten(child))
                .peekable();
            if inside.peek().is_none() {
                self.write_object(object)?;
            } else {
                waiting.push(object)?;
                inside.try_for_each(|&child| waiting.push(child))?;
            }
        }
        Ok(())
    }

    fn write_object(&mut self, value: Ref<'m>) -> Result<(), OutOfMemory> {
        match value.view() {
            View::Cons(_) => self.out.byte(object::CONS),
            View::Pair(_) => self.out.byte(object::PAIR),
            View::Closure(function, _) => {
                self.out.byte(object::CLOSURE);
                self.out.unsigned(function);
            }
            View::Big(_, limbs) => {
                probe_working_space(limbs.len())?;
                self.out.byte(object::BIG);
                self.out.integer(&value.integer().unwrap_or_default());
            }
            View::Partial(_) => self.out.byte(object::PARTIAL),
            View::String(text) => {
                self.out.byte(object::STRING);
                self.out.blob(text.as_bytes());
            }
            View::Data(constructor, _) => {
                self.out.byte(object::DATA);
                self.out.unsigned(constructor);
            }
            View::Small(_) | View::Bool(_) | View::Unset | View::Nil | View::Unit => return Ok(()),
        }
        value.children().iter().for_each(|&child| self.write_value(child));
        self.written = self.written.checked_add(1).ok_or(OutOfMemory::Limit)?;
        if let Some(number) = self.machine.state.heap.number(value.word()) {
            self.places[number] = self.written;
        }
        Ok(())
    }

    fn write_value(&mut self, value: Ref) {
        let (kind, index) = match (self.machine.state.heap.number(value.word()), value.view()) {
            (Some(number), _) => (value::OBJECT, Some(self.written - self.places[number])),
            (_, View::Small(integer)) => {
                self.out.byte(value::SMALL);
                return self.out.signed(integer);
            }
            (_, View::Nil) => (value::NIL, None),
            (_, View::Bool(truth)) => (if truth { value::TRUE } else { value::FALSE }, None),
            (_, View::Unit) => (value::UNIT, None),
            (_, View::Data(constructor, _)) => (value::NULLARY, Some(constructor)),
            (_, View::String(_)) => (value::STRING, self.constants.get(&value.identity()).copied()),
            (_, View::Unset) => (value::UNSET, None),
            (_, View::Closure(function, _)) => (value::FUNCTION, Some(function)),
            (None, View::Big(..) | View::Cons(_) | View::Pair(_) | View::Partial(_)) => {
                (value::CONSTANT, self.constants.get(&value.identity()).copied())
            }
        };
        self.out.byte(kind);
        index.into_iter().for_each(|index| self.out.unsigned(index));
    }
}

fn frames_of<'m>(
    machine: &'m Machine,
    run: &SuspendedRun,
) -> impl Iterator<Item = Frame<'m>> + use<'m> {
    stepping::frames_from(machine, run.floor, run.frame, run.pc)
}
