//! Where a run's steps go, and which calls hold its stack at the peak.

mod contexts;
mod holders;
mod peak;
mod profiler;
mod report;
mod sites;
mod stacks;

pub use profiler::Profiler;
pub use report::{FunctionSteps, Holder, LineSteps, Profile, StackSteps};
