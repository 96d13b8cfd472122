//! Reading a snapshot, and proving that it is a state which threaded code may trust.

use super::backtrace::read_backtrace;
use super::format::{PHASES, SNAPSHOT, flag, last_in_version_1};
use super::restorer::{Failure, Restorer};
use crate::code::Pc;
use crate::error::{Error, ErrorKind};
use crate::machine::run::Machine;
use crate::machine::stepping;
use crate::machine::store::OTHER_VARIABLE_BYTES;
use crate::memory::{BOTTOM, Region, WORD, Word};
use crate::module::Module;
use crate::state::{MAX_SIZE, Phase, Position, Settings, State, least_stack};
use crate::status::{Choice, Status};
use ouro_bytecode::codec::Reader;
use ouro_bytecode::{BYTECODE, Instruction, Malformed};
use ouro_fallible::{self as fallible, OutOfMemory};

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
    let has_host_part = restorer.read_position()?;
    restorer.read_host_state()?;
    if version >= 2 {
        restorer.read_foreign_constructors()?;
    }
    restorer.make_space()?;
    while restorer.read_object()? {}
    restorer.machine.state.heap.make_all_old();
    let runs_main = restorer.read_roots()?;

    let Restorer { input, machine, at, .. } = &mut restorer;
    match at.phase {
        Phase::Finished(Status::Done) => {}
        Phase::Finished(_) if version < 2 => machine.state.last = Word::UNSET,
        Phase::Finished(_) => machine.calls = read_backtrace(input, machine.state.code.program())?,
        Phase::Fresh | Phase::Running | Phase::Emitted | Phase::WaitingForHost => {}
    }
    machine.state.at = *at;
    machine.state.note_host_call();
    if has_host_part {
        restorer.read_host_part(runs_main)?;
    }
    let Restorer { input, mut machine, .. } = restorer;
    input.finish()?;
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

    /// Tells whether the file has a host's part.
    fn read_position(&mut self) -> Result<bool, Malformed> {
        let phase = usize::from(self.read_code(last_in_version_1::PHASE)?);
        let input = &mut self.input;
        let phase = *PHASES.get(phase).ok_or_else(|| input.fault("unknown phase"))?;
        let (pc, flags) = (input.index()?, input.byte()?);
        let known = if self.version < 2 { 0 } else { flag::HAS_HOST_PART } | flag::ARRIVED;
        if flags & !known != 0 {
            return Err(input.fault(format_args!("unknown flags in {flags}")));
        }
        let (arrived, frame) = (flags & flag::ARRIVED != 0, input.unsigned()? as usize);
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
        self.ensure(consistent && frame >= BOTTOM, "the position does not fit the phase")?;
        Ok(flags & flag::HAS_HOST_PART != 0)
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
}
