//! What can be proved about a run.

use crate::cycle::Recurrence;
use crate::proof::{CodeCycle, line_of};
use ouro_runtime::{Machine, stepping};

/// What is proved about a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It finished. [`Machine::peak`] is its bound.
    Terminates,
    /// It crashed. [`Machine::peak`] is its bound.
    Crashes,
    /// It repeats this cycle for ever, though its values may change.
    Diverges(Cycle),
    /// None of these has been shown so far.
    Unknown,
}

impl Verdict {
    /// The `verdict` in the command line's JSON, such as `diverges`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Terminates => "terminates",
            Self::Crashes => "crashes",
            Self::Diverges(_) => "diverges",
            Self::Unknown => "unknown",
        }
    }
}

/// A stretch of a run that repeats for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub(crate) recurrence: Recurrence,
    peak: u64,
    line: Option<usize>,
}

impl Cycle {
    pub(crate) fn new(recurrence: Recurrence, machine: &Machine) -> Cycle {
        let program = stepping::verified(machine.module()).program();
        let line = recurrence.grower.and_then(|pc| line_of(program, pc));
        Cycle { recurrence, peak: machine.peak(), line }
    }

    pub(crate) fn of_code(cycle: CodeCycle, machine: &Machine) -> Cycle {
        let CodeCycle { start, length, has_output, growth, grower, peak } = cycle;
        let outputs = has_output.into();
        let recurrence = Recurrence { start, length, outputs, growth, grower, fills_heap: false };
        Cycle { peak, ..Cycle::new(recurrence, machine) }
    }

    /// A step from which the run is known to repeat. It may have begun to sooner.
    pub fn start(&self) -> u64 {
        self.recurrence.start
    }

    /// The steps in one turn.
    pub fn length(&self) -> u64 {
        self.recurrence.length
    }

    /// What each turn adds to the size.
    pub fn growth(&self) -> u64 {
        self.recurrence.growth
    }

    /// The least upper bound of the whole, endless trace; none if the size grows without bound.
    pub fn bound(&self) -> Option<u64> {
        (self.growth() == 0).then_some(self.peak)
    }

    /// Whether each turn outputs something.
    pub fn is_responsive(&self) -> bool {
        self.recurrence.outputs > 0
    }

    /// The source line, from 1, of the call or the `allocate` that makes the size grow. The
    /// prelude and stripped bytecode have none.
    pub fn growing_line(&self) -> Option<usize> {
        self.line
    }
}
