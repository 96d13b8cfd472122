//! What the layout needs to know about a function before it starts.

use ouro_bytecode::{Instruction, List, Program};
use ouro_fallible::try_repeat;

/// An interrupt is looked for at least this often in code that takes no step.
const INSTRUCTIONS_PER_POLL: u16 = 128;

/// The most instructions that [`Outline::stretch`] looks ahead.
const LOOKAHEAD: usize = 24;

/// The hottest thing that code leads to, which is a guess at how often it runs.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Heat {
    #[default]
    Return,
    Call,
    Repeat,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    /// The ways to get here, counted up to 2.
    arrivals: u8,
    heat: Heat,
    /// The longest run of instructions up to here with neither a step nor a poll.
    unwatched: u16,
    /// The highest of its trace entries, found once however often the instruction is copied.
    highest_entry: u32,
}

/// A run of code without calls, up to the end of its function or of its loop's body.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    pub operations: u32,
    pub steps: u32,
    pub branches: bool,
    /// The loop that it goes back to.
    pub repeats: Option<u32>,
}

#[derive(Default)]
pub(super) struct Outline {
    start: u32,
    facts: Vec<Facts>,
}

impl Outline {
    pub fn of(program: &Program, code: List) -> Outline {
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
            let watched = instruction.takes_step() && !matches!(instruction, Instruction::Step);
            let run = if watched { 0 } else { facts[index].unwatched % INSTRUCTIONS_PER_POLL + 1 };
            for next in successors(index) {
                facts[next].arrivals = (facts[next].arrivals + 1).min(2);
                facts[next].unwatched = facts[next].unwatched.max(run);
            }
        }
        for (index, instruction) in instructions.iter().enumerate().rev() {
            let own = match instruction {
                Instruction::Repeat { .. } => Heat::Repeat,
                Instruction::Step => Heat::Return,
                _ if instruction.takes_step() => Heat::Call,
                _ => Heat::Return,
            };
            facts[index].heat = successors(index).map(|next| facts[next].heat).fold(own, Heat::max);
        }
        Outline { start: code.start, facts }
    }

    fn at(&self, pc: u32) -> Facts {
        self.facts[(pc - self.start) as usize]
    }

    pub fn is_merge(&self, pc: u32) -> bool {
        self.at(pc).arrivals > 1
    }

    pub fn highest_entry(&self, pc: u32) -> u32 {
        self.at(pc).highest_entry
    }

    pub fn needs_poll(&self, pc: u32) -> bool {
        self.at(pc).unwatched >= INSTRUCTIONS_PER_POLL
    }

    /// Whether the branch at `pc` is more likely taken than not.
    pub fn favours_target(&self, pc: u32, target: u32) -> bool {
        self.at(target).heat > self.at(pc + 1).heat
    }

    /// The code from `pc` along its likely branches, if it is short.
    pub fn stretch(&self, program: &Program, mut pc: u32) -> Option<Stretch> {
        let mut stretch = Stretch::default();
        for _ in 0..LOOKAHEAD {
            let instruction = program.code[pc as usize];
            stretch.steps += u32::from(instruction.takes_step());
            pc = match instruction {
                Instruction::Nop | Instruction::Step | Instruction::Loop { .. } => pc + 1,
                Instruction::Jump { target } => target,
                Instruction::Repeat { target } => {
                    return Some(Stretch { repeats: Some(target), ..stretch });
                }
                Instruction::Call { .. } | Instruction::Apply { .. } => return None,
                Instruction::Closure { .. } | Instruction::Host { .. } => return None,
                _ => {
                    stretch.operations += 1;
                    stretch.branches |= instruction.target().is_some();
                    match instruction.target() {
                        Some(target) if self.favours_target(pc, target) => target,
                        _ if instruction.falls_through() => pc + 1,
                        _ => return Some(stretch),
                    }
                }
            };
        }
        None
    }
}
