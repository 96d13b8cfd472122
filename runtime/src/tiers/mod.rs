//! The ways to run code. The stepper alone says what an instruction means; a faster tier does all
//! of an instruction's work, or takes a side exit to the stepper with nothing done.

pub(crate) mod exit;
mod leaf;
pub(crate) mod listing;
#[cfg(native_code)]
pub(crate) mod native;
#[cfg(not(native_code))]
pub(crate) mod no_native;
pub(crate) mod stepper;
pub(crate) mod threaded;

#[cfg(not(native_code))]
pub(crate) use no_native as native;
