//! The prices of what a search does. Work stands in for time, so that an answer is the same on every
//! computer. A step at full speed is one unit.

/// The work that a search may do on one program when no fuel is given.
pub(crate) const DEFAULT_WORK: u64 = 160_000_000;
/// About the most work that one path does before the others and the budget are looked at.
pub(crate) const SLICE_WORK: u64 = 1 << 18;

/// A step that is watched for a cycle.
pub(crate) const WATCH_WORK: u64 = 16;
/// One word that an interner handles.
pub(crate) const WORD_WORK: u64 = 10;
/// One frame of a state that is looked up.
pub(crate) const FRAME_WORK: u64 = 48;
/// A new node of a graph.
pub(crate) const NODE_WORK: u64 = 96;
/// A new machine, apart from its contents.
pub(crate) const MACHINE_WORK: u64 = 256;
/// One node that a comparison visits.
pub(crate) const VISIT_WORK: u64 = 40;
/// A unit of a proof's own work.
pub(crate) const PROOF_WORK: u64 = 48;
