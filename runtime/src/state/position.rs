//! How far a run has come.

use crate::code::Pc;
use crate::memory::BOTTOM;
use crate::status::Status;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Position {
    pub phase: Phase,
    pub pc: Pc,
    /// The trace entries for arriving at `pc` have been made.
    pub arrived: bool,
    /// The index of the running function's register 0.
    pub frame: usize,
    /// The size that the running function's sizes count from.
    pub base: i64,
    /// The highest size since the peak last started afresh, and the highest before that.
    pub peak: i64,
    pub earlier_peak: i64,
    pub steps: u64,
    /// The step of the latest sample.
    pub sampled: Option<u64>,
}

impl Position {
    pub const START: Position = Position {
        phase: Phase::Fresh,
        pc: Pc(0),
        arrived: false,
        frame: BOTTOM,
        base: 0,
        peak: 0,
        earlier_peak: 0,
        steps: 0,
        sampled: None,
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Nothing has run since the machine was made or reset.
    Fresh,
    Running,
    /// Stopped on an output, which is the machine's last value.
    Emitted,
    WaitingForHost,
    /// Only the store and the last value are still in use.
    Finished(Status),
}
