//! What a tier needs to know about a function's control flow before it lays the code out.

use super::index::Pc;
use ouro_bytecode::{Comparison, Control, Form, Instruction, List, Program};
use ouro_fallible::{TryPush, try_repeat};

/// An interrupt is looked for at least this often in code that takes no step.
const INSTRUCTIONS_PER_POLL: u16 = 128;

/// The most instructions that [`FlowGraph::stretch`] looks ahead.
const LOOKAHEAD: usize = 24;

/// The hottest thing that code leads to, which is a guess at how often it runs.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Heat {
    #[default]
    Crash,
    Return,
    Call,
    /// The start of the innermost loop that it goes round again.
    Repeat(u32),
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// The ways to get here, counted up to 2.
    arrivals: u8,
    heat: Heat,
    /// For a branch whose sides are equally hot, the guess: values differ, and lists go on.
    is_usually_taken: bool,
    /// The longest run of instructions up to here with neither a step nor a poll.
    unwatched: u16,
    /// The highest of its trace entries, found once however often the instruction is copied.
    highest_entry: u32,
}

/// A run of code without calls, up to the end of its function or of its loop's body.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stretch {
    pub operations: u32,
    pub steps: u32,
    pub branches: bool,
    /// The loop that it goes back to.
    pub repeats: Option<Pc>,
}

#[derive(Default)]
pub(crate) struct FlowGraph {
    start: u32,
    facts: Vec<Facts>,
}

impl FlowGraph {
    pub fn of(program: &Program, code: List) -> FlowGraph {
        let mut facts = try_repeat(Facts::default(), code.length as usize);
        let instructions = &program.code[code.range()];
        let successors = |index: usize| {
            let next = instructions[index].falls_through().then_some(index + 1);
            next.into_iter()
                .chain(instructions[index].target().map(|pc| (pc - code.start) as usize))
        };
        facts[0].arrivals = 1;
        for (index, instruction) in instructions.iter().enumerate() {
            let entries = program.entries_at(code.start + index as u32);
            facts[index].highest_entry = entries.iter().copied().max().unwrap_or(0);
            facts[index].is_usually_taken = matches!(
                instruction,
                Instruction::Branch { test: Comparison::NotEqual, .. }
                    | Instruction::BranchNull { when: false, .. }
                    | Instruction::BranchForm { form: Form::Cons, when: true, .. }
            );
            let watched = instruction.takes_step() && instruction.control() != Control::Step;
            let run = if watched { 0 } else { facts[index].unwatched % INSTRUCTIONS_PER_POLL + 1 };
            for next in successors(index) {
                facts[next].arrivals = (facts[next].arrivals + 1).min(2);
                facts[next].unwatched = facts[next].unwatched.max(run);
            }
        }
        // The loops that the sweep is inside.
        let mut loops = Vec::new();
        for (index, instruction) in instructions.iter().enumerate().rev() {
            let own = match instruction.control() {
                Control::Repeat => {
                    let start = instruction.target().unwrap_or(0);
                    if loops.last().is_none_or(|&innermost| innermost < start) {
                        loops.try_push(start);
                    }
                    Heat::Repeat(start)
                }
                Control::Call | Control::TailCall => Heat::Call,
                Control::Return => Heat::Return,
                Control::Next
                | Control::Step
                | Control::Jump
                | Control::Branch
                | Control::Crash => Heat::Crash,
            };
            facts[index].heat = successors(index).map(|next| facts[next].heat).fold(own, Heat::max);
            if loops.pop_if(|start| *start == code.start + index as u32).is_some() {
                facts[index].heat = Heat::Repeat(loops.last().copied().unwrap_or(0));
            }
        }
        FlowGraph { start: code.start, facts }
    }

    fn at(&self, pc: Pc) -> Facts {
        self.facts[(pc.0 - self.start) as usize]
    }

    pub fn is_merge(&self, pc: Pc) -> bool {
        self.at(pc).arrivals > 1
    }

    pub fn highest_entry(&self, pc: Pc) -> u32 {
        self.at(pc).highest_entry
    }

    pub fn needs_poll(&self, pc: Pc) -> bool {
        self.at(pc).unwatched >= INSTRUCTIONS_PER_POLL
    }

    /// Whether the branch at `pc` is more likely taken than not.
    pub fn favours_target(&self, pc: Pc, target: Pc) -> bool {
        (self.at(target).heat, self.at(pc).is_usually_taken) > (self.at(pc + 1).heat, false)
    }

    /// The code from `pc` along its likely branches, if it is short.
    pub fn stretch(&self, program: &Program, mut pc: Pc) -> Option<Stretch> {
        let mut stretch = Stretch::default();
        for _ in 0..LOOKAHEAD {
            let instruction = pc.instruction(program);
            stretch.steps += u32::from(instruction.takes_step());
            let target = instruction.target().map_or(pc + 1, Pc);
            let (operations, next) = match instruction.control() {
                Control::Next => match instruction {
                    Instruction::Nop | Instruction::Loop { .. } => (0, Some(pc + 1)),
                    _ if instruction.has_list() => return None,
                    _ => (1, Some(pc + 1)),
                },
                Control::Step | Control::Jump => (0, Some(target)),
                Control::Branch => {
                    stretch.branches = true;
                    (1, Some(if self.favours_target(pc, target) { target } else { pc + 1 }))
                }
                Control::Repeat => return Some(Stretch { repeats: Some(target), ..stretch }),
                Control::Call => return None,
                Control::TailCall | Control::Return | Control::Crash => (1, None),
            };
            stretch.operations += operations;
            let Some(next) = next else { return Some(stretch) };
            pc = next;
        }
        None
    }
}
