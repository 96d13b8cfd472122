//! Proving from the kinds of values alone that a run can neither finish nor crash.

use super::calls::Targets;
use super::registers::Registers;
use super::sets::Set;
use super::state::{Flow, Input, Kind, OUTSIDE, Precision, Question, Stop};
use hashbrown::HashMap;
use ouro_bytecode::Shape;
use ouro_fallible::{self as fallible, TryGrow, TryPush, try_collect};
use ouro_runtime::inspect::{Ref, View};
use ouro_runtime::stepping::{self, Frame};
use ouro_runtime::{Choice, Machine};

const REASON: &str = "No path through the code leads to the end of the program, and no operation \
                      can meet a value that it crashes on.";

const FINE: Precision = Precision { depth: 6, variants: 64 };

/// The work of reading one of a machine's objects or frames.
const READING: usize = 8;

/// Why the run can neither finish, crash nor call its host from here on, whatever it reads and a
/// seeded choice picks, if that can be shown. A pending interrupt ends the search, and stays pending.
pub(crate) fn never_ends(machine: &Machine) -> Option<&'static str> {
    let bottom = || stepping::frames(machine).last();
    stepping::frames(machine).next()?;
    let search = || {
        let program = stepping::verified(machine.module()).program();
        let proves = |choice, prove: &dyn Fn(&mut Flow) -> Result<(), Stop>| {
            let attempt = |precision| {
                prove(&mut Flow::new(Input::of(machine), Question::Safety(choice), precision))
            };
            match attempt(FINE) {
                Err(Stop::OutOfWork) => attempt(Precision::COARSEST).is_ok(),
                answer => answer.is_ok(),
            }
        };
        // The start covers a heap that is too large to read. It is of no use if the host has called
        // a function or may have set a variable, and earlier choices may have gone either way.
        proves(machine.choice(), &|flow| from_here(flow, machine))
            || (program.shape == Shape::Value
                && !program.is_library
                && proves(Choice::Seeded(0), &from_start)
                && bottom().is_some_and(|frame| program.function_at(frame.pc) == 0))
    };
    fallible::catch(search).ok()?.then_some(REASON)
}

fn from_start(flow: &mut Flow) -> Result<(), Stop> {
    let root = flow.solve_from_start()?;
    if flow.instances[root].result == Set::EMPTY { Ok(()) } else { Err(Stop::Unsafe) }
}

/// Follows the frames downwards, until one cannot return.
fn from_here(flow: &mut Flow, machine: &Machine) -> Result<(), Stop> {
    let (mut heap, mut returned) = (Heap::default(), None);
    for frame in stepping::frames(machine) {
        flow.spend(READING)?;
        let mut registers = heap.registers(flow, frame, returned.is_some())?;
        let mut start = frame.pc;
        if let (Some(result), Some(call)) = (returned, flow.program.code[start as usize].call()) {
            registers.set(call.dst, result);
            start += 1;
        }
        let instance = flow.enter(start, registers);
        flow.solve()?;
        match flow.instances[instance].result {
            Set::EMPTY => return Ok(()),
            result => returned = Some(result),
        }
    }
    Err(Stop::Unsafe)
}

/// The objects that stand for a machine's values, by their identities.
#[derive(Default)]
struct Heap(HashMap<u64, Set>);

impl Heap {
    fn registers(&mut self, flow: &mut Flow, frame: Frame, waits: bool) -> Result<Registers, Stop> {
        let (mut numbers, mut values) = (Vec::new(), Vec::new());
        let note = |register| numbers.try_push(register);
        if waits {
            flow.liveness.waiting(flow.verified, frame.pc, note);
        } else {
            flow.liveness.arriving(flow.verified, frame.pc, note);
        }
        frame.values(|value| values.try_push(value));
        numbers
            .into_iter()
            .zip(values)
            .map(|(at, value)| Ok((at, self.read(flow, value)?)))
            .collect()
    }

    fn read(&mut self, flow: &mut Flow, root: Ref) -> Result<Set, Stop> {
        let mut pending = try_collect([root]);
        while let Some(&value) = pending.last() {
            flow.spend(READING + value.children().len())?;
            let before = pending.len();
            let is_new = |value: &Ref| !self.0.contains_key(&value.identity());
            pending.try_extend(value.children().iter().copied().filter(is_new));
            if pending.len() == before {
                let fields = value.children().iter().map(|child| self.0[&child.identity()]);
                let set = abstracted(flow, value, try_collect(fields));
                self.0.try_grow(1).insert(value.identity(), set);
                pending.pop();
            }
        }
        Ok(self.0[&root.identity()])
    }
}

fn abstracted(flow: &mut Flow, value: Ref, fields: Vec<Set>) -> Set {
    let kind = match value.view() {
        View::Small(_) | View::Big(..) => return Set::USUAL,
        View::Bool(truth) => Kind::Bool(truth),
        View::Unset => Kind::Unset,
        View::Nil => Kind::Nil,
        View::Unit => Kind::Unit,
        View::String(_) => Kind::String,
        View::Cons(_) => Kind::Cons,
        View::Pair(_) => Kind::Pair,
        View::Data(constructor, _) => Kind::Data(constructor),
        View::Closure(function, _) => Kind::Closure(function),
        View::Partial(_) => {
            let mut targets = Targets::new(flow);
            for applied in flow.sets.list(fields[0]) {
                flow.apply_one(applied, fields[1], OUTSIDE, &mut targets);
            }
            return flow.sets.union_of(targets.partials);
        }
    };
    flow.make(kind, OUTSIDE, fields)
}
