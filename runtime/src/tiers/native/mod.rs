//! Native code: machine code for hot functions, with the same accounting as threaded code.
//!
//! `select` turns bytecode into the low-level operations of `lir`, which know no processor, and a
//! back end encodes those. Frames stay on the machine's stack, and calls and returns are jumps, so
//! the native stack never grows. An instruction does all of its work, or takes a side exit with
//! nothing done.

mod batch;
mod cache;
mod context;
mod facts;
mod frame;
mod lir;
mod plan;
mod select;
mod tiering;
mod transitions;
mod x64;

pub(crate) use cache::NativeCode;
pub(crate) use tiering::Tiering;
pub(crate) use x64::return_to_host_address;
