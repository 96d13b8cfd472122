//! A finished profile, as plain data.

use std::ops::Range;

/// Where a run's steps went, and what was on its stack at the peak.
///
/// A step belongs to the place that takes it, so a call's step is its caller's. The steps of
/// `lines`, those of `stacks` and the own steps of `functions` each add up to `steps`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// The steps that were profiled.
    pub steps: u64,
    /// Whether they were shared out by sampling, and not all counted one by one.
    pub is_estimate: bool,
    /// Whether stacks were too long or too many to keep whole, so that some totals are too low.
    pub is_truncated: bool,
    /// The functions that the other fields name, those with the most own steps first.
    pub functions: Vec<FunctionSteps>,
    /// The lines that took steps, the most first.
    pub lines: Vec<LineSteps>,
    /// The stacks that took steps, in the order of their functions.
    pub stacks: Vec<StackSteps>,
    /// The exact maximum of the size while the run was profiled.
    pub peak: u64,
    /// The places on the stack at one moment of the peak, the largest first. Their sizes add up to
    /// it. There is no list if the search for that moment was interrupted, or found no memory.
    pub holders: Option<Vec<Holder>>,
}

/// The steps of one function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FunctionSteps {
    /// Its name, `main`, or `<anonymous>`.
    pub name: String,
    /// The first line of its code, from 1. The prelude and stripped bytecode have none.
    pub line: Option<usize>,
    /// The steps that it took itself.
    pub own: u64,
    /// The steps taken while it ran or waited. A function that makes a tail call does not wait.
    pub total: u64,
}

/// The steps of one line. Those of the prelude go to the innermost line that waits for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LineSteps {
    /// The line, from 1; none for the steps that no line waits for.
    pub line: Option<usize>,
    /// Its steps.
    pub steps: u64,
}

/// The steps taken under one stack, with its recursion folded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackSteps {
    /// Indices into [`Profile::functions`], outermost first: each function where it first stands
    /// on the stack. The last is always the one that took the steps, so it alone may be a repeat.
    pub functions: Vec<usize>,
    /// Its steps.
    pub steps: u64,
}

/// A call that waits at the peak, however many times, or the place that runs then.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holder {
    /// The function that the place is in, as an index into [`Profile::functions`].
    pub function: usize,
    /// The line and the column, from 1. The prelude and stripped bytecode have none.
    pub position: Option<(usize, usize)>,
    /// The bytes of [`Module::source`](ouro_runtime::Module::source); empty without a position.
    pub span: Range<usize>,
    /// Whether it runs, and is no waiting call.
    pub is_running: bool,
    /// How many frames stand here.
    pub frames: u64,
    /// What they hold together: pending values, and a return frame for each waiting call.
    pub size: u64,
}
