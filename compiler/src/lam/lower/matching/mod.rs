//! Lowering `match`.
//!
//! The patterns become rows of tests (`flatten`, `table`), the rows a decision graph (`plan`), and
//! the graph code (`emit`, `bind`). The words are those of Maranget's *Compiling Pattern Matching to
//! Good Decision Trees*.

mod bind;
mod emit;
mod flatten;
mod graph;
mod loads;
mod plan;
pub(super) mod progress;
mod table;
