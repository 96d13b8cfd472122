//! Measuring and judging programs that may never stop. Users reach it as `ouro::analysis`.
//!
//! It knows bytecode and the runtime's `stepping` and `inspect` interfaces, and neither a tier nor
//! the compiler. Nothing here recurses on a program or its values, so a small stack is enough.

#![forbid(unsafe_code)]
// A new instruction or kind of value must fail to compile here, and not take a default.
#![warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod ceiling;
mod cycle;
mod deferral;
mod envelope;
mod equiv;
mod explore;
mod fit;
mod flow;
mod headroom;
mod interner;
mod judge;
mod likeness;
mod outline;
mod profile;
mod proof;
mod sample;
mod search;
mod survey;
mod verdict;

pub use ceiling::{Ceiling, Growth, ceiling, ceiling_of_module};
pub use envelope::Window;
pub use equiv::{Equivalence, Proof, Run, Witness, equiv};
pub use explore::{Exploration, explore, explore_reading};
pub use fit::Complexity;
pub use judge::{Judge, judge};
pub use outline::Outline;
pub use profile::{FunctionSteps, Holder, LineSteps, Profile, Profiler, StackSteps};
pub use sample::{Sample, Sampler};
pub use search::observation::Observation;
pub use search::obstacle::Obstacle;
pub use search::settings::Search;
pub use survey::Survey;
pub use verdict::{Cycle, Verdict};
