//! The types of `.lam`, and what they tell about each `match`.

mod alone;
mod coverage;
mod explain;
mod groups;
mod inference;
mod patterns;
mod signatures;
mod slips;
mod walk;

pub use alone::infer_main_alone;
pub use coverage::match_warnings;
pub(super) use explain::TRY_RECURSIVE_TYPES;
pub use inference::infer;
