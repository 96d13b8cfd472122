//! Ouro's instruction table, file format, verifier and disassembler.
//!
//! A [`Program`] is plain data that anyone can build. Only [`Verified::new`] turns one into
//! something the runtime accepts, and [`Verified::decode`] is the only way in from bytes.

#![forbid(unsafe_code)]

pub mod codec;
mod disassemble;
mod format;
mod instruction;
mod liveness;
mod operand;
mod program;
mod tables;
mod verify;

pub use disassemble::{Listing, disassemble};
pub use format::{BYTECODE, MAX_FILE_BYTES};
pub use instruction::{CallFrame, Control, INSTRUCTIONS, Instruction, InstructionInfo};
pub use liveness::Liveness;
pub use operand::{Arg, Comparison, Form, List, Operand};
pub use program::{Constructor, Extern, Function, Inlined, Note, Program, Shape};
pub use tables::{MAX_CONSTRUCTORS, MAX_REGISTERS, MAX_SIZE};
pub use verify::Verified;

/// Why bytes or a program were refused. The message names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub String);
