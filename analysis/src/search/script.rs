//! All that the world gives a program during a search.

use super::specimen::Specimen;
use dashu_int::IBig;

/// A sequence that may go on for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tape<T> {
    pub items: Vec<T>,
    /// Where it goes on after the last item.
    pub restart: Option<usize>,
}

impl<T> Tape<T> {
    pub fn once(items: Vec<T>) -> Tape<T> {
        Tape { items, restart: None }
    }

    pub fn repeating(items: Vec<T>) -> Tape<T> {
        Tape { items, restart: Some(0) }
    }

    pub fn read(&self, position: &mut u32) -> Option<&T> {
        let item = self.items.get(*position as usize)?;
        *position = match self.restart {
            Some(restart) if *position as usize + 1 == self.items.len() => restart as u32,
            _ => *position + 1,
        };
        Some(item)
    }
}

/// An application of a function that the program hands out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Probe {
    /// If the function may come from an output, how many outputs with functions go by first.
    /// Applying one abandons the rest of the run.
    pub outputs_to_skip: Option<u32>,
    /// Which of the value's functions, counted from the left and round again.
    pub pick: u32,
    pub argument: Specimen,
}

/// What comes next in a script depends only on the events so far. So two programs that have behaved
/// alike are treated alike.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Script {
    pub inputs: Tape<IBig>,
    /// The results of host calls.
    pub answers: Tape<Specimen>,
    pub probes: Vec<Probe>,
    /// Whether each choice goes right. When they run out, both sides are followed.
    pub choices: Tape<bool>,
}

impl Script {
    /// Gives these inputs and nothing else.
    pub fn reading(inputs: Tape<IBig>) -> Script {
        let (answers, choices) = (Tape::once(Vec::new()), Tape::once(Vec::new()));
        Script { inputs, answers, probes: Vec::new(), choices }
    }
}

/// How far a path has come in its script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    pub input: u32,
    pub answer: u32,
    pub probe: u32,
    pub skipped: u32,
    pub choice: u32,
    /// The program was given a value that may break a type which it relies on.
    pub may_be_ill_typed: bool,
}

impl Cursor {
    pub fn words(self) -> [u64; 6] {
        let Cursor { input, answer, probe, skipped, choice, may_be_ill_typed } = self;
        [input, answer, probe, skipped, choice, may_be_ill_typed.into()].map(u64::from)
    }
}
