//! Reading a snapshot, and proving that it is a state which threaded code may trust.

use super::backtrace::read_backtrace;
use super::format::{PHASES, SNAPSHOT, last_in_version_1, object, value};
use crate::code::{FunctionId, Pc, Register};
use crate::error::{Error, ErrorKind};
use crate::machine::run::Machine;
use crate::machine::stepping;
use crate::machine::store::OTHER_VARIABLE_BYTES;
use crate::memory::{BOTTOM, Object, PARTIAL_WORDS, Region, View, WORD, Word, tag};
use crate::module::Module;
use crate::state::{MAX_SIZE, Phase, Position, Settings, State, least_stack};
use crate::status::{Choice, Status};
use ouro_bytecode::codec::Reader;
use ouro_bytecode::{BYTECODE, CallFrame, Instruction, Malformed};
use ouro_fallible::{self as fallible, OutOfMemory, try_repeat};

enum Failure {
    Malformed(Malformed),
    Other(Error),
}

impl From<Malformed> for Failure {
    fn from(fault: Malformed) -> Failure {
        Failure::Malformed(fault)
    }
}

impl From<OutOfMemory> for Failure {
    fn from(failure: OutOfMemory) -> Failure {
        Failure::Other(failure.into())
    }
}

struct Restorer<'a> {
    input: Reader<'a>,
    version: u32,
    /// Nothing collects until the end, so every word that is read stays valid.
    machine: Machine,
    /// The objects that have been read. An allocator might keep a `Vec` resident after its drop.
    objects: Region,
    count: usize,
    at: Position,
}

impl Machine {
    /// The machine that [`Machine::save`] wrote. Any bytes are either refused or safe to run.
    ///
    /// Restoring uses at most `max_memory` bytes for the stack and the heap, and the machine's
    /// limit is the lower of that and its own.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Snapshot`] for anything that is not a whole, valid snapshot of a version that
    /// this release reads, and [`ErrorKind::Memory`] if it does not fit.
    pub fn restore(bytes: &[u8], max_memory: u64) -> Result<Machine, Error> {
        fallible::catch(|| restore(bytes, max_memory))?.map_err(|failure| match failure {
            Failure::Malformed(fault) => Error::new(ErrorKind::Snapshot, fault.0),
            Failure::Other(error) => error,
        })
    }
}

fn restore(bytes: &[u8], max_memory: u64) -> Result<Machine, Failure> {
    let (version, mut input) = SNAPSHOT.open(bytes)?;
    let bytecode = input.blob()?;
    if version == 1 && BYTECODE.open(bytecode).is_ok_and(|(own, _)| own > 1) {
        return Err(input.fault("its program has a later version than the snapshot").into());
    }
    let module = Module::load(bytecode);
    let module = module.map_err(|error| match error.kind() {
        ErrorKind::Memory => Failure::Other(error),
        _ => Malformed(format!("its program: {error}")).into(),
    })?;
    let linked = module.linked().map_err(|failure| Failure::Other(failure.into()))?;
    if (least_stack(&linked.code) * WORD) as u64 > max_memory {
        return Err(OutOfMemory::Limit.into());
    }
    let machine = Machine::new(&module).map_err(Failure::Other)?;
    let mut restorer =
        Restorer { input, version, machine, objects: Region::EMPTY, count: 0, at: Position::START };

    let settings = restorer.read_settings()?;
    // The collector's leeway lets a running machine hold a little more than a new one may take.
    let own_limit = settings.max_memory.saturating_mul(2).saturating_add(16 << 20);
    restorer.machine.state.settings.max_memory = max_memory.min(own_limit);
    restorer.read_position()?;
    restorer.read_host_state()?;
    if version >= 2 {
        restorer.read_foreign_constructors()?;
    }
    restorer.make_space()?;
    while restorer.read_object()? {}
    restorer.machine.state.heap.make_all_old();
    restorer.read_roots()?;

    let Restorer { mut input, mut machine, at, .. } = restorer;
    match at.phase {
        Phase::Finished(Status::Done) => {}
        Phase::Finished(_) if version < 2 => machine.state.last = Word::UNSET,
        Phase::Finished(_) => {
            machine.calls = read_backtrace(&mut input, machine.state.code.program())?
        }
        Phase::Fresh | Phase::Running | Phase::Emitted | Phase::WaitingForHost => {}
    }
    input.finish()?;
    machine.state.at = at;
    // The format does not say what was sampled, but a sampler never pauses at a step without
    // taking that step's sample.
    if stepping::stands_at_step(&machine) {
        stepping::mark_sampled(&mut machine);
    }
    machine.state.settings =
        Settings { max_memory: settings.max_memory.min(max_memory), ..settings };
    Ok(machine)
}

impl Restorer<'_> {
    fn ensure(&self, holds: bool, cause: &str) -> Result<(), Malformed> {
        if holds { Ok(()) } else { Err(self.input.fault(cause)) }
    }

    fn read_code(&mut self, last_in_version_1: u8) -> Result<u8, Malformed> {
        let code = self.input.byte()?;
        self.ensure(self.version > 1 || code <= last_in_version_1, "version 1 has no such code")?;
        Ok(code)
    }

    fn read_settings(&mut self) -> Result<Settings, Malformed> {
        let input = &mut self.input;
        let (max_memory, max_integer_bits) = (input.unsigned()?, input.unsigned()?.max(64));
        let choice = match (input.byte()?, input.unsigned()?) {
            (0, 0) => Choice::Left,
            (1, 0) => Choice::Right,
            (2, state) => Choice::Seeded(state),
            _ => return Err(input.fault("unknown way of choosing")),
        };
        let size_limit = input.signed()?;
        self.ensure(size_limit >= 0, "the size limit is negative")?;
        Ok(Settings { max_memory, max_integer_bits, choice, size_limit })
    }

    fn read_position(&mut self) -> Result<(), Malformed> {
        let phase = usize::from(self.read_code(last_in_version_1::PHASE)?);
        let input = &mut self.input;
        let phase = *PHASES.get(phase).ok_or_else(|| input.fault("unknown phase"))?;
        let (pc, arrived, frame) = (input.index()?, input.flag()?, input.unsigned()? as usize);
        let (base, peak, steps) = (input.signed()?, input.signed()?, input.unsigned()?);
        self.at =
            Position { phase, pc: Pc(pc), arrived, frame, base, peak, steps, ..Position::START };

        let instruction = self.machine.state.code.program().code.get(pc as usize);
        self.ensure(instruction.is_some(), "the position is not in the program")?;
        let sizes_fit = (0..=peak).contains(&base) && peak <= MAX_SIZE + MAX_SIZE / 2;
        self.ensure(sizes_fit, "a size is out of range")?;
        let consistent = match phase {
            Phase::Fresh => (pc, frame) == (0, BOTTOM),
            Phase::WaitingForHost => matches!(instruction, Some(Instruction::Host { .. })),
            Phase::Finished(_) => frame == BOTTOM,
            Phase::Running | Phase::Emitted => true,
        };
        self.ensure(consistent && frame >= BOTTOM, "the position does not fit the phase")
    }

    /// Reserves the most that the rest of the file can need; pages that stay unused cost nothing.
    fn make_space(&mut self) -> Result<(), OutOfMemory> {
        let State { stack, heap, code, settings, .. } = &mut self.machine.state;
        let stack_words = self.at.frame.saturating_add(code.largest_frame).max(stack.len());
        let budget = (settings.max_memory as usize / WORD)
            .checked_sub(stack_words)
            .ok_or(OutOfMemory::Limit)?;
        if stack_words > stack.len() {
            stack.resize(stack_words)?;
            stack.open_to(stack_words);
        }
        // An object takes two bytes or more, and no more than three words for every two.
        let objects = (self.input.remaining() / 2).min(budget / 2);
        self.objects = Region::new(objects)?;
        heap.open_nursery((3 * objects + 8).min(budget))
    }

    fn check_room(&self, words: usize) -> Result<(), OutOfMemory> {
        if self.machine.state.heap.has_room(words) { Ok(()) } else { Err(OutOfMemory::Limit) }
    }

    fn allocate(&mut self, object: Object) -> Result<Word, OutOfMemory> {
        self.check_room(object.words())?;
        Ok(self.machine.state.heap.allocate(object))
    }

    fn read_host_state(&mut self) -> Result<(), Malformed> {
        let (input, machine) = (&mut self.input, &mut self.machine);
        machine.failure = input.text()?;
        machine.state.inputs = input.items(Reader::integer)?.into();
        let others = input.items(|input| Ok((input.text()?, input.integer()?)))?;
        let allowed =
            |name| machine.has_store() && !machine.state.code.variables.contains_key(name);
        let valid = others.iter().all(|(name, _)| allowed(name));
        fallible::require(others.len() * OTHER_VARIABLE_BYTES);
        machine.other_variables.extend(others);
        self.ensure(valid, "a variable does not belong beside the store")
    }

    fn read_foreign_constructors(&mut self) -> Result<(), Failure> {
        let first = self.machine.state.code.program().constructors.len();
        for expected in first..first + self.input.count()? {
            let (name, arity) = (self.input.text()?, self.input.index()?);
            self.ensure(!name.is_empty() || arity >= 3, "a tuple has under three fields")?;
            let number = self.machine.state.constructor_number(&name, arity)?;
            self.ensure(number as usize == expected, "a constructor is listed twice")?;
        }
        Ok(())
    }

    /// Reads a constructor, and gives the number of its fields too.
    fn read_constructor(&mut self) -> Result<(u32, usize), Malformed> {
        let (number, state) = (self.input.index()?, &self.machine.state);
        let known = state.code.program().constructors.len() + state.foreign.list.len();
        self.ensure((number as usize) < known, "there is no such constructor")?;
        Ok((number, state.constructor(number).arity as usize))
    }

    /// Reads the values in an object.
    fn read_values(&mut self, count: usize) -> Result<Vec<Word>, Failure> {
        self.input.expect_room(count)?;
        self.check_room(count)?;
        let mut values = try_repeat(Word::ZERO, count);
        for value in &mut values {
            *value = self.read_value()?;
        }
        Ok(values)
    }

    /// Reads the next object, if there is one. It can refer only to earlier ones, so no value has
    /// a cycle.
    fn read_object(&mut self) -> Result<bool, Failure> {
        let word = match self.read_code(last_in_version_1::OBJECT)? {
            object::END => return Ok(false),
            object::CONS => {
                let parts = [self.read_value()?, self.read_value()?];
                self.ensure(parts[1].has_tag(tag::LIST), "a tail is no list")?;
                self.allocate(Object::Cons(&parts))?
            }
            object::PAIR => {
                let parts = [self.read_value()?, self.read_value()?];
                self.allocate(Object::Pair(&parts))?
            }
            object::BIG => {
                let integer = self.input.integer()?;
                self.ensure(Word::from_integer(&integer).is_none(), "a big integer is small")?;
                self.allocate(Object::big(&integer))?
            }
            object::STRING => {
                let text = str::from_utf8(self.input.blob()?);
                self.allocate(Object::String(
                    text.map_err(|_| self.input.fault("a string is not UTF-8"))?,
                ))?
            }
            object::DATA => {
                let (constructor, arity) = self.read_constructor()?;
                self.ensure(arity > 0, "data in the heap has no fields")?;
                let fields = &self.read_values(arity)?;
                self.allocate(Object::Data { constructor, fields })?
            }
            object::CLOSURE => self.read_closure()?,
            object::PARTIAL => {
                self.check_room(PARTIAL_WORDS)?;
                let (closure, argument) = (self.read_value()?, self.read_value()?);
                let missing =
                    self.machine.state.live(closure).callable().map_or(0, |(_, missing)| missing);
                self.ensure(missing > 1, "a partial closure would need no further argument")?;
                self.machine.state.make_partial(closure, argument)
            }
            _ => return Err(self.input.fault("unknown kind of object").into()),
        };
        *self.objects.words_mut().get_mut(self.count).ok_or(OutOfMemory::Limit)? = word;
        self.count += 1;
        Ok(true)
    }

    /// Reads a function that closures can be made of, and gives its captures too.
    fn read_function(&mut self) -> Result<(u32, usize), Malformed> {
        let index = self.input.index()?;
        match self.machine.state.code.program().functions.get(index as usize) {
            Some(function) if index > 0 && function.parameters >= 2 => {
                Ok((index, function.captures as usize))
            }
            _ => Err(self.input.fault("no closure can be made of this function")),
        }
    }

    fn read_closure(&mut self) -> Result<Word, Failure> {
        let (function, captures) = self.read_function()?;
        self.ensure(captures > 0, "a closure in the heap captures nothing")?;
        let captures = self.read_values(captures)?;
        let header = self.machine.state.code.space.header(FunctionId(function));
        Ok(self.allocate(Object::Closure { header, captures: &captures })?)
    }

    fn read_value(&mut self) -> Result<Word, Malformed> {
        let word = match self.read_code(last_in_version_1::VALUE)? {
            value::SMALL => Word::small(self.input.signed()?),
            value::OBJECT => self.objects.words()[..self.count]
                .iter()
                .nth_back(self.input.index()? as usize)
                .copied(),
            value::NIL => Some(Word::NIL),
            value::FALSE => Some(Word::FALSE),
            value::TRUE => Some(Word::TRUE),
            value::UNSET => Some(Word::UNSET),
            value::UNIT => Some(Word::UNIT),
            value::NULLARY => match self.read_constructor()? {
                (constructor, 0) => Some(Word::nullary(constructor)),
                _ => None,
            },
            value::STRING => {
                self.machine.state.code.constants.strings.get(self.input.index()? as usize).copied()
            }
            value::FUNCTION => match self.read_function()? {
                (function, 0) => Some(self.machine.state.code.space.closure(FunctionId(function))),
                _ => None,
            },
            value::CONSTANT => self
                .machine
                .state
                .code
                .constants
                .integers
                .get(self.input.index()? as usize)
                .copied(),
            _ => None,
        };
        word.ok_or_else(|| self.input.fault("a value is not valid"))
    }

    fn read_roots(&mut self) -> Result<(), Failure> {
        let Position { phase, mut frame, pc: Pc(mut pc), base, .. } = self.at;
        self.machine.state.last = self.read_value()?;
        let code = self.machine.state.code.clone();
        let program = code.program();
        if let Phase::Finished(_) = phase {
            let mut store = 0..program.store.len() as u32;
            return Ok(store.try_for_each(|register| self.read_register(BOTTOM, register))?);
        }
        let (mut resumes_at, mut held_below) = (pc, 0);
        loop {
            let function = program.function_at(pc);
            let in_place = if function == 0 {
                frame == BOTTOM
            } else {
                frame > BOTTOM || program.store.is_empty()
            };
            self.ensure(in_place, "a frame is not where its function can run")?;
            let is_running = frame == self.at.frame;
            let (mut result, mut uses_first) = (Ok(()), false);
            let read = |Register(register)| {
                uses_first |= register == 0;
                if result.is_ok() {
                    result = self.read_register(frame, register);
                }
            };
            if is_running {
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
            if frame == BOTTOM {
                return Ok(self.ensure(held_below <= base, "the frames hold more than the size")?);
            }
            pc = self.input.index()?;
            let call = program.code.get(pc as usize).and_then(|instruction| instruction.call());
            let Some(CallFrame { window, held, .. }) = call else {
                return Err(self.input.fault("a frame waits where there is no call").into());
            };
            self.ensure(frame - BOTTOM > window as usize, "the frames overrun the stack")?;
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
