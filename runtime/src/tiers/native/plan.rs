//! What is found out about a function before its code is chosen: the kinds of value that it
//! expects, what its loops use, and whether it has a quick way to return.

use super::facts::Fact;
use super::frame::bit;
use crate::code::{Code, FunctionId, Pc, Register};
use ouro_bytecode::{Arg, Comparison, Control, Form, Instruction, Program};
use ouro_fallible::{TryPush, try_repeat};

/// The registers that some later instruction uses as a small integer, or as a list. Code where
/// paths meet checks those once, on the way in, and from then on takes them as known.
#[derive(Clone, Copy, Default)]
pub(super) struct Expected {
    integers: u64,
    lists: u64,
}

impl Expected {
    pub fn of(self, register: Register) -> Fact {
        match (self.integers & bit(register) != 0, self.lists & bit(register) != 0) {
            (true, false) => Fact::SMALL,
            (false, true) => Fact::List,
            _ => Fact::Unknown,
        }
    }

    fn map(self, change: impl Fn(u64) -> u64) -> Expected {
        Expected { integers: change(self.integers), lists: change(self.lists) }
    }

    fn with(self, other: Expected) -> Expected {
        Expected { integers: self.integers | other.integers, lists: self.lists | other.lists }
    }
}

fn mask(arg: Arg) -> u64 {
    if let Arg::Register(register) = arg { bit(Register(register)) } else { 0 }
}

/// The operands of an instruction that does arithmetic or orders integers.
fn integer_operands(instruction: Instruction) -> Option<[Arg; 2]> {
    use Instruction::*;
    match instruction {
        Branch { test: Comparison::Equal | Comparison::NotEqual, .. } => None,
        Add { left, right, .. }
        | Subtract { left, right, .. }
        | Multiply { left, right, .. }
        | Divide { left, right, .. }
        | Modulo { left, right, .. }
        | Branch { left, right, .. } => Some([left, right]),
        _ => None,
    }
}

fn list_operand(instruction: Instruction) -> Option<Arg> {
    use Instruction::*;
    match instruction {
        Cons { right: value, .. }
        | Head { value, .. }
        | Tail { value, .. }
        | BranchNull { value, .. }
        | BranchForm { value, form: Form::Cons, .. } => Some(value),
        _ => None,
    }
}

/// What the code from a `loop` to its last `repeat` does. It only guides the choice of registers.
#[derive(Clone, Copy, Default)]
pub(super) struct LoopBody {
    pub used: u64,
    pub written: u64,
    pub calls: bool,
}

impl LoopBody {
    fn add(&mut self, other: LoopBody) {
        *self = LoopBody {
            used: self.used | other.used,
            written: self.written | other.written,
            calls: self.calls || other.calls,
        };
    }
}

pub(super) struct Plan {
    pub function: FunctionId,
    /// Whether it may assume nothing that it has not checked, and has slow paths for wide integers.
    /// Otherwise a value that is not as expected takes a side exit.
    pub is_cautious: bool,
    start: Pc,
    expected: Vec<Expected>,
    /// By their starts, in order.
    loops: Vec<(Pc, LoopBody)>,
}

impl Plan {
    pub fn new(code: &Code, function: FunctionId, is_cautious: bool) -> Plan {
        let program = code.program();
        let is_big = |&arg: &Arg| code.constants.literal(arg).is_some_and(|word| !word.is_small());
        let mut operands =
            function.positions(program).filter_map(|pc| integer_operands(pc.instruction(program)));
        Plan {
            function,
            is_cautious: is_cautious || operands.any(|operands| operands.iter().any(is_big)),
            start: function.start(program),
            expected: try_repeat(Expected::default(), function.of(program).code.length as usize),
            loops: loops(program, function),
        }
    }

    pub fn expected(&self, pc: Pc) -> Expected {
        self.expected[pc.index() - self.start.index()]
    }

    pub fn expected_parameters(&self) -> Expected {
        self.expected[0]
    }

    pub fn loop_at(&self, pc: Pc) -> Option<LoopBody> {
        self.loops.binary_search_by_key(&pc, |found| found.0).ok().map(|index| self.loops[index].1)
    }

    /// Passes expectations backwards through the code, once. A further sweep carries them round
    /// loops and through calls; stopping early only costs checks.
    pub fn sweep(&mut self, program: &Program, parameters_of: impl Fn(FunctionId) -> Expected) {
        for index in (0..self.expected.len()).rev().filter(|_| !self.is_cautious) {
            let pc = self.start + index as u32;
            let instruction = pc.instruction(program);
            let next = instruction
                .falls_through()
                .then_some(pc + 1)
                .into_iter()
                .chain(instruction.target().map(Pc));
            let after = next.fold(Expected::default(), |all, pc| all.with(self.expected(pc)));
            let written = instruction.written().map_or(0, |dst| bit(Register(dst)));
            let passed_on = match instruction {
                Instruction::Move { value, .. } => {
                    after.map(|set| if set & written != 0 { mask(value) } else { 0 })
                }
                Instruction::Call { function, .. } | Instruction::TailCall { function } => {
                    let first = program.passed_registers(instruction).start;
                    parameters_of(FunctionId(function))
                        .map(|set| set.checked_shl(first).unwrap_or(0))
                }
                _ => Expected::default(),
            };
            let integers =
                integer_operands(instruction).map_or(0, |[left, right]| mask(left) | mask(right));
            let own = Expected { integers, lists: list_operand(instruction).map_or(0, mask) };
            // What `require` passes may have been unset until then.
            let unknown = if let Instruction::Require { value } = instruction {
                mask(value)
            } else {
                written
            };
            self.expected[index] = after.map(|set| set & !unknown).with(own).with(passed_on);
        }
    }
}

fn loops(program: &Program, function: FunctionId) -> Vec<(Pc, LoopBody)> {
    let (mut done, mut open) = (Vec::new(), Vec::<(Pc, LoopBody)>::new());
    for pc in function.positions(program).rev() {
        let instruction = pc.instruction(program);
        if let Instruction::Repeat { target } = instruction
            && open.last().is_none_or(|innermost| innermost.0 < Pc(target))
        {
            open.try_push((Pc(target), LoopBody::default()));
        }
        let Some((_, body)) = open.last_mut() else { continue };
        let written = instruction.written().map_or(0, |dst| bit(Register(dst)));
        body.add(LoopBody {
            used: written,
            written,
            calls: instruction.control() == Control::Call,
        });
        instruction.inputs(&program.arguments, |arg| {
            body.used |= arg.register_read().map_or(0, |read| bit(Register(read)))
        });
        if let Some(closed) = open.pop_if(|innermost| innermost.0 == pc) {
            open.last_mut().into_iter().for_each(|outer| outer.1.add(closed.1));
            done.try_push(closed);
        }
    }
    done.reverse();
    done
}

/// The highest trace entry at `pc`, unless there are too many to look at for every call.
fn highest_entry(program: &Program, pc: Pc) -> Option<u32> {
    let entries = program.entries_at(pc.0);
    (entries.len() <= 32).then(|| entries.iter().copied().max().unwrap_or(0))
}

/// A function's first instruction that does anything, and a size that is surely reached by then.
pub(super) fn opening(program: &Program, function: FunctionId) -> Option<(Pc, u32)> {
    let start = function.start(program);
    let first = start + u32::from(matches!(start.instruction(program), Instruction::Loop { .. }));
    Some((first, highest_entry(program, start)?.max(highest_entry(program, first)?)))
}

/// A base case: a test of the parameters after which a function returns at once. Callers run it
/// themselves, which spares most recursions half of their calls.
#[derive(Clone, Copy)]
pub(super) struct BaseCase {
    /// A branch, and whether it is taken on the way to the return.
    pub test: (Instruction, bool),
    /// A second one, whose other side only crashes.
    pub check: Option<(Instruction, bool)>,
    /// The instruction that writes the result.
    pub result: Instruction,
    pub highest: u32,
}

impl BaseCase {
    pub fn of(program: &Program, function: FunctionId) -> Option<BaseCase> {
        let (first, highest) =
            opening(program, function).filter(|_| function.of(program).captures == 0)?;
        sides(program, first)?.into_iter().find_map(|(test, mut pc, _)| {
            let (mut highest, mut check) = (highest.max(highest_entry(program, pc)?), None);
            let only_crashes = |pc: Pc| pc.instruction(program).control() == Control::Crash;
            if let Some((second, next, _)) =
                sides(program, pc).into_iter().flatten().find(|side| only_crashes(side.2))
            {
                (check, pc, highest) =
                    (Some(second), next, highest.max(highest_entry(program, next)?));
            }
            let result = match pc.instruction(program) {
                Instruction::Return { value } => Instruction::Move { dst: 0, value },
                result @ (Instruction::Add { dst, .. }
                | Instruction::Subtract { dst, .. }
                | Instruction::Field { dst, .. })
                    if (pc + 1).instruction(program)
                        == Instruction::Return { value: Arg::Register(dst) } =>
                {
                    highest = highest.max(highest_entry(program, pc + 1)?);
                    result
                }
                _ => return None,
            };
            Some(BaseCase { test, check, result, highest })
        })
    }
}

/// For each side of a test of values: the branch and whether it is taken, where that leads, and
/// where the other side does.
type Side = ((Instruction, bool), Pc, Pc);

fn sides(program: &Program, pc: Pc) -> Option<[Side; 2]> {
    let branch = pc.instruction(program);
    let tests_values =
        branch.control() == Control::Branch && !matches!(branch, Instruction::Choose { .. });
    let target = Pc(branch.target().filter(|_| tests_values)?);
    Some([((branch, false), pc + 1, target), ((branch, true), target, pc + 1)])
}
