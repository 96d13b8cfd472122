//! The other side of a resumption: whoever feeds a run and watches it.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use dashu_int::IBig;

use crate::datum::Datum;
use crate::imperative::Store;
use crate::outcome::Printed;

/// Feeds a run and watches it as it happens. `Break` ends the run as interrupted.
pub trait Host {
    /// The program has been parsed and prepared, and is about to run.
    fn start(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The next input. `None` ends the run with `needs-input`.
    fn input(&mut self) -> Option<IBig> {
        None
    }

    /// Receives an output.
    fn output(&mut self, _value: Printed) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Answers a call of an `extern` function.
    fn call(&mut self, _name: &str, _arguments: &[Printed]) -> Answer {
        Answer::Decline
    }

    /// Receives the next entry of the trace.
    fn trace(&mut self, _entry: Entry<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Sees the size when `spent` steps are taken and another is due, even if no fuel is left.
    fn step_due(&mut self, _spent: u64, _size: u64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// The host with no input, which declines every call and ignores all it is told.
impl Host for () {}

/// An entry of a trace.
#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// The size of the stack or heap.
    Size(u64),
    /// The store of a `.while` or `.imp` program.
    Store(&'a Store<'a>),
}

/// What a host does with a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// The call returns this.
    Return(Datum),
    /// The program crashes with `host`.
    Fail,
    /// The run ends with `needs-host`.
    Decline,
}

/// A host that gives out a list of inputs and keeps all it sees, for runs with bounded fuel.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Recorder {
    /// The inputs not read yet.
    pub inputs: VecDeque<IBig>,
    /// The outputs.
    pub outputs: Vec<String>,
    /// The trace of a `.lam`, `.secd` or `.alloc` program.
    pub sizes: Vec<u64>,
    /// The trace of a `.while` or `.imp` program.
    pub stores: Vec<Vec<(String, Printed)>>,
    /// At index k, the size when k steps were spent and the next was due.
    pub samples: Vec<u64>,
    /// At index k, the length of `sizes` at that time.
    pub entries_at_samples: Vec<usize>,
    /// Stops the run once the trace has this many entries.
    pub trace_limit: Option<usize>,
}

impl Recorder {
    /// A recorder that gives out `inputs`.
    pub fn with_inputs(inputs: impl IntoIterator<Item = impl Into<IBig>>) -> Self {
        Recorder { inputs: inputs.into_iter().map(Into::into).collect(), ..Recorder::default() }
    }
}

impl Host for Recorder {
    fn input(&mut self) -> Option<IBig> {
        self.inputs.pop_front()
    }

    fn output(&mut self, value: Printed) -> ControlFlow<()> {
        self.outputs.push(value.text);
        ControlFlow::Continue(())
    }

    fn trace(&mut self, entry: Entry<'_>) -> ControlFlow<()> {
        match entry {
            Entry::Size(size) => self.sizes.push(size),
            Entry::Store(store) => self.stores.push(store.printed()),
        }
        match self.trace_limit {
            Some(limit) if self.sizes.len() + self.stores.len() >= limit => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    }

    fn step_due(&mut self, _spent: u64, size: u64) -> ControlFlow<()> {
        self.samples.push(size);
        self.entries_at_samples.push(self.sizes.len());
        ControlFlow::Continue(())
    }
}
