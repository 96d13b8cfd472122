//! A bytecode VM for programs that may never stop.
//!
//! Compile a [`Source`] or load bytecode into a [`Module`], make a [`Machine`] from it, and run
//! that with fuel. A run always returns, with a [`Status`] that says why, and can then go on.
//!
//! ```
//! use ouro::{Language, Machine, Status};
//!
//! let omega = ouro::compile(Language::Lam, r"(\x. x x) (\x. x x)")?;
//! let mut machine = Machine::new(&omega)?;
//! assert_eq!(machine.run(1000), Status::OutOfFuel);
//! assert_eq!((machine.steps(), machine.size()), (1000, 1002));
//! # Ok::<(), ouro::Error>(())
//! ```

#![forbid(unsafe_code)]

pub mod analysis;
#[doc(hidden)]
pub mod binding;
mod check;
mod compiler;
mod convert;
mod crash;
mod listing;
mod native_code;
mod source;
mod trace;

pub use check::{CheckOptions, Findings, TypeSystem, Warning};
pub use compiler::Compiler;
pub use convert::{Convert, FromValue, Reader, ToValue};
pub use crash::CrashExplanation;
pub use listing::disassemble;
pub use native_code::{NativePiece, compile_natively, visit_native_code};
pub use ouro_runtime::{
    BacktraceFrame, Choice, Crash, Error, ErrorKind, Interrupter, Limit, Machine, Mark, Module,
    Native, Printed, Status, Value, ValueKind,
};
pub use source::{Language, Source, TailCalls, compile};
pub use trace::{TraceEvent, Tracer};

/// What the command line, the bindings and the tests share with the library. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::check::check_compiled;
    pub use crate::source::{
        compile_with_warnings, compiler_language, compiler_tail_calls, refusal,
    };
    pub use ouro_analysis::{ceiling_of_module, explore_reading};
    pub use ouro_runtime::front::HugePages;
    pub use ouro_runtime::quick;
}

/// The manual's `rust` blocks, as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;
    #[doc = include_str!("../docs/embedding.md")]
    struct Embedding;
    #[doc = include_str!("../docs/embedding-checks.md")]
    struct Checks;
    #[doc = include_str!("../docs/embedding-conversions.md")]
    struct Conversions;
}
