//! The papers' interpreters and machines, which define what Ouro's programs mean.
//!
//! They are slow and meant to be plainly right. Each is written in the delay monad, and [`run`]
//! drives any of them against a [`Host`].
//!
//! ```
//! use ouro_compiler::Language;
//! use ouro_reference::{Engine, Outcome, Settings, run};
//!
//! let settings = Settings { fuel: Some(1000), ..Settings::default() };
//! let omega = r"(\x. x x) (\x. x x)";
//! let report = run(Language::Lam, omega, Engine::Machine, &settings, &mut ()).unwrap();
//! assert_eq!((report.outcome, report.stack), (Outcome::OutOfFuel, Some(1002)));
//! ```

#![forbid(unsafe_code)]
// A new expression or kind of value must fail to compile here, and not take a default.
#![warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod alloc;
mod calls;
mod datum;
mod delay;
mod drive;
#[cfg(feature = "generate")]
pub mod generate;
mod host;
mod imperative;
mod integer;
mod lam;
mod limits;
mod outcome;
mod run;
mod secd;
mod settings;
mod splitmix;
mod value;

pub use datum::Datum;
pub use host::{Answer, Entry, Host, Recorder};
pub use imperative::Store;
pub use outcome::{Fault, Frame, Outcome, Printed, Report};
pub use run::{model_listing, run};
pub use settings::{Choice, Engine, Settings};
