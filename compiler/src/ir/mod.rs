//! The one intermediate form that all five languages are lowered to.
//!
//! It is bytecode with labels for jump targets, and with registers that may be written in any
//! order. The *model* is the papers' abstract machine, whose stack sizes a run must report. A front
//! end records each size that the model passes through as a *trace entry*, and the builder attaches
//! the entries to the next instruction.

mod assemble;
mod builder;
mod captures;
mod dead_registers;
mod item;
mod labels;
mod liveness;
mod moves;
mod places;
mod select;
mod unpack;

pub(crate) use builder::Builder;
pub(crate) use captures::Binding;
pub(crate) use item::Label;
pub(crate) use places::Place;
pub(crate) use select::{arithmetic, branch_unless, field};
