//! Measuring and judging programs that may never stop.
//!
//! A [`Sampler`] records how a run's size changes, and an [`Outline`] summarises any number of
//! samples. A [`Survey`] takes all that a true chart needs, and [`Complexity`] fits costs to inputs.
//! A [`Judge`] runs a machine and proves, where it can, what the run will do for ever.
//! A [`Profiler`] finds where the steps go, and which calls hold the stack at its peak.
//! [`explore()`] follows every choice of a program, and [`equiv()`] compares two programs.
//! [`ceiling()`] bounds a program's size without running it.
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

pub use ouro_analysis::{Ceiling, Growth, ceiling};
pub use ouro_analysis::{Complexity, Survey, Window};
pub use ouro_analysis::{
    Cycle, Equivalence, Exploration, Judge, Observation, Obstacle, Outline, Proof, Run, Sample,
    Sampler, Search, Verdict, Witness, equiv, explore, judge,
};
pub use ouro_analysis::{FunctionSteps, Holder, LineSteps, Profile, Profiler, StackSteps};
