//! What every tier knows about a program: its constants, descriptors, control flow, and the
//! accounting of fuel and sizes along a path.

mod accounting;
mod constants;
mod constructors;
mod descriptors;
mod entry_points;
mod flow;
mod index;
mod program;
mod saturation;
mod switch;

pub(crate) use accounting::{Debt, MOST_STEPS_OWED, Payment};
pub(crate) use constants::Constants;
pub(crate) use constructors::ConstructorIndex;
pub(crate) use descriptors::{Cell, CellIndex, CodeSpace};
pub(crate) use flow::FlowGraph;
pub(crate) use index::{FunctionId, Pc, Register};
pub(crate) use program::Code;
pub(crate) use saturation::Saturation;
pub(crate) use switch::{Key, Switch};
#[cfg(native_code)]
pub(crate) use {entry_points::EntryPoints, saturation::applied};
