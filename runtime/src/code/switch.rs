//! Finding the runs of branches that a jump table can stand for.
//!
//! Bytecode has no instruction with many targets, which keeps the verifier and the analyses simple.
//! A `match` tests one register for ascending constructors or integers, one branch after another.

use super::flow::FlowGraph;
use super::index::{Pc, Register};
use ouro_bytecode::{Arg, Comparison, Form, Instruction, Program};

/// Fewer branches are as quick as a table.
const LEAST_CASES: u32 = 4;
/// A table has at most this many entries for each case.
const MOST_ENTRIES_PER_CASE: i64 = 4;

/// What a table's index is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Constructor,
    Integer,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Switch {
    pub value: Register,
    pub key: Key,
    pub lowest: i64,
    pub entries: u32,
    first: Pc,
    /// Where the machine goes on if no case fits.
    pub otherwise: Pc,
}

/// What the branch at `pc` tests, if it could be a case; and where it goes.
fn case(program: &Program, pc: Pc) -> Option<((Register, Key), i64, Pc)> {
    match pc.instruction(program) {
        Instruction::BranchForm {
            value: Arg::Register(value),
            form: Form::Data(number),
            when: true,
            target,
        } => Some(((Register(value), Key::Constructor), number.into(), Pc(target))),
        Instruction::Branch {
            left: Arg::Register(value),
            test: Comparison::Equal,
            right: Arg::Int(number),
            target,
        } => Some(((Register(value), Key::Integer), number.into(), Pc(target))),
        _ => None,
    }
}

impl Switch {
    /// The switch that starts at `first`, if one does.
    pub fn at(program: &Program, flow: &FlowGraph, first: Pc) -> Option<Switch> {
        let (subject @ (value, key), lowest, _) = case(program, first)?;
        let (mut highest, mut cases) = (lowest, 1);
        while let Some((next_subject, next, _)) = case(program, first + cases)
            && next_subject == subject
            && next > highest
            && next - lowest < MOST_ENTRIES_PER_CASE * i64::from(cases + 1)
            && !flow.is_merge(first + cases)
            && program.entries_at(first.0 + cases).is_empty()
        {
            (highest, cases) = (next, cases + 1);
        }
        let (entries, otherwise) = ((highest - lowest + 1) as u32, first + cases);
        (cases >= LEAST_CASES).then_some(Switch { value, key, lowest, entries, first, otherwise })
    }

    pub fn positions(self) -> impl Iterator<Item = Pc> {
        (self.first.0..self.otherwise.0).map(Pc)
    }

    /// Each case's entry in the table, and its target.
    pub fn cases(self, program: &Program) -> impl Iterator<Item = (u32, Pc)> {
        let cases = self.positions().filter_map(move |pc| case(program, pc));
        cases.map(move |(_, number, target)| ((number - self.lowest) as u32, target))
    }
}
