//! The back end for x86-64, under the System V calling convention.

#![expect(clippy::useless_conversion, reason = "`dynasm!` converts every register's number")]

mod arithmetic;
mod assembler;
mod encode;
mod trampoline;

pub(super) use assembler::Assembler;
pub(crate) use trampoline::return_to_host_address;
pub(super) use trampoline::{enter, leave_address};
