//! The stepper, which runs one instruction exactly. This is where the instructions get their
//! meaning; the other tiers are shortcuts through their common cases.
//!
//! An instruction that pauses the machine has changed nothing, and runs again from its start.

mod calls;
mod equality;
mod execute;
mod integers;
mod strings;
