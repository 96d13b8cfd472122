//! The ways to run code. The stepper alone says what an instruction means; a faster tier does all
//! of an instruction's work, or takes a side exit to the stepper with nothing done.

mod leaf;
pub(crate) mod stepper;
pub(crate) mod threaded;
