//! What every tier works on: a run's stack, heap and position, under one memory limit.

mod footprint;
mod foreign;
mod handles;
mod limbs;
mod names;
mod nesting;
mod position;
mod print;
mod reclaim;
mod roots;
mod running;
mod settings;
mod space;
mod suspended;

pub use footprint::Footprint;
pub use handles::{Mark, Value};
pub(crate) use limbs::{WORKING_SPACE, limb_bits, probe_working_space};
pub(crate) use position::{Phase, Position};
pub use print::Printed;
pub(crate) use print::{DEFAULT_MAX_PRINTED, Printer};
pub(crate) use running::{HostCall, State, least_stack};
pub(crate) use settings::{DEFAULT_MAX_INTEGER_BITS, DEFAULT_MAX_MEMORY, MAX_SIZE, Settings};
pub(crate) use suspended::SuspendedRun;
