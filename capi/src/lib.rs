//! Ouro's C ABI. `include/ouro.h` is generated from these items and their documentation.
//!
//! # Safety
//!
//! Every function has the same contract, which the header opens with: each pointer is null or
//! valid for what its type and length say, a handle is not used once freed, and a machine or a
//! compiler is used by one thread at a time.

#![allow(non_camel_case_types, reason = "the types have their C names")]
#![allow(clippy::missing_safety_doc, reason = "one contract, above, covers every function")]

mod allocation;
mod boundary;
mod buffer;
mod callback;
mod check;
mod compiler;
mod crash;
mod data;
mod error;
mod findings;
mod holding;
mod host;
mod machine;
mod module;
mod proofs;
mod sample;
mod settings;
mod status;
mod value;

pub use buffer::*;
pub use callback::*;
pub use check::*;
pub use compiler::*;
pub use crash::*;
pub use data::*;
pub use error::*;
pub use findings::*;
pub use holding::*;
pub use host::*;
pub use machine::*;
pub use module::*;
pub use proofs::*;
pub use sample::*;
pub use settings::*;
pub use status::*;
pub use value::*;

/// The version of the ABI in this header. Releases add to the ABI without changing this number.
pub const OURO_ABI_VERSION: u32 = 1;

/// The version of the ABI in the library. It is `OURO_ABI_VERSION` in every release.
#[unsafe(no_mangle)]
pub extern "C" fn ouro_abi_version() -> u32 {
    OURO_ABI_VERSION
}
