//! Conversions between Rust's own types and a machine's values.

mod errors;
mod machine;
mod making;
mod reader;
mod readings;

pub use machine::Convert;
pub use making::ToValue;
pub use reader::{FromValue, Reader};
