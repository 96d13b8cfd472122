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

mod alloc;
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

pub use host::{Answer, Datum, Entry, Host, Recorder};
pub use imperative::Store;
pub use outcome::{Fault, Outcome, Printed, Report};
pub use run::{model_listing, run};
pub use settings::{Choice, Engine, Settings};
