//! The codes of the snapshot format.

use crate::state::Phase;
use crate::status::{Crash, Limit, Status};
use ouro_bytecode::codec::Envelope;

pub(crate) const SNAPSHOT: Envelope =
    Envelope { name: "snapshot", magic: *b"\x89OuroSN\n", version: 2 };

/// Every phase, in the order of their codes.
pub(super) const PHASES: [Phase; 15] = [
    Phase::Fresh,
    Phase::Running,
    Phase::Emitted,
    Phase::WaitingForHost,
    Phase::Finished(Status::Done),
    Phase::Finished(Status::Crashed(Crash::NotAFunction)),
    Phase::Finished(Status::Crashed(Crash::Type)),
    Phase::Finished(Status::Crashed(Crash::DivisionByZero)),
    Phase::Finished(Status::Crashed(Crash::EmptyList)),
    Phase::Finished(Status::Crashed(Crash::Uninitialised)),
    Phase::Finished(Status::Crashed(Crash::HeapFull)),
    Phase::Finished(Status::Crashed(Crash::Host)),
    Phase::Finished(Status::Limit(Limit::IntegerSize)),
    Phase::Finished(Status::Crashed(Crash::NoMatch)),
    Phase::Finished(Status::Crashed(Crash::Failed)),
];

/// The bits of the byte that follows the position. Version 1 has only the first.
pub(super) mod flag {
    pub const ARRIVED: u8 = 1;
    pub const HAS_HOST_PART: u8 = 2;
}

/// The last code that version 1 has for a phase, a value and an object.
pub(super) mod last_in_version_1 {
    pub const PHASE: u8 = 12;
    pub const VALUE: u8 = super::value::CONSTANT;
    pub const OBJECT: u8 = super::object::PARTIAL;
}

/// The first byte of a value.
pub(super) mod value {
    pub const SMALL: u8 = 0;
    pub const OBJECT: u8 = 1;
    pub const NIL: u8 = 2;
    pub const FALSE: u8 = 3;
    pub const TRUE: u8 = 4;
    pub const UNSET: u8 = 5;
    pub const FUNCTION: u8 = 6;
    pub const CONSTANT: u8 = 7;
    pub const UNIT: u8 = 8;
    pub const NULLARY: u8 = 9;
    pub const STRING: u8 = 10;
}

/// The first byte of an object.
pub(super) mod object {
    pub const END: u8 = 0;
    pub const CONS: u8 = 1;
    pub const PAIR: u8 = 2;
    pub const BIG: u8 = 3;
    pub const CLOSURE: u8 = 4;
    pub const PARTIAL: u8 = 5;
    pub const STRING: u8 = 6;
    pub const DATA: u8 = 7;
}
