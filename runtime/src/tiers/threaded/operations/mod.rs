//! The operations, with the operands that each takes.

pub(super) mod arithmetic;
pub(super) mod calls;
pub(super) mod control;
pub(super) mod data;
pub(super) mod slow;
