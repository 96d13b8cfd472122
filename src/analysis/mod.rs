//! Measuring and judging programs that may never stop.
//!
//! A [`Sampler`] records how a run's size changes, and an [`Outline`] keeps the shape of any number
//! of samples. A [`Judge`] runs a machine and proves, where it can, what the run will do for ever.
//! [`explore()`] follows every choice of a program, and [`equiv()`] compares two programs.
//!
//! ```
//! use ouro::analysis::{Verdict, judge};
//! use ouro::{Language, Machine};
//!
//! let go = ouro::compile(Language::Lam, "def go x = go true\nmain = go true")?;
//! let Verdict::Diverges(cycle) = judge(&mut Machine::new(&go)?, 1000) else { panic!() };
//! assert_eq!((cycle.length(), cycle.bound()), (1, Some(2)));
//! # Ok::<(), ouro::Error>(())
//! ```

mod cycle;
mod equiv;
pub(crate) mod explore;
mod sample;
mod state;
mod verdict;

pub use equiv::{Equivalence, Proof, Run, Witness, equiv};
pub use explore::{Exploration, Observation, Obstacle, Search, explore};
pub use sample::{Outline, Sample, Sampler};
pub use verdict::{Cycle, Judge, Verdict, judge};

use crate::{Error, ErrorKind};
use ouro_fallible as fallible;

/// Gives up a search unless the system has room for its next small pieces, such as paths and
/// scripts, which cannot be refused.
fn keep_headroom() {
    fallible::require(2 << 20);
}

/// Does a search, which ends in an error if the system refuses memory for its tables.
fn catch_out_of_memory<T>(search: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let message = "the system has not enough memory for the search";
    fallible::catch(|| {
        keep_headroom();
        search()
    })
    .unwrap_or_else(|_| Err(ouro_runtime::front::error(ErrorKind::Memory, message, None)))
}
