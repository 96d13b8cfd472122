//! What the fuzz targets share.

pub mod corpus;
pub mod findings;
pub mod text;

pub use ouro::Language;
pub use ouro_reference::generate::Entropy;
pub use ouro_test_support::{analyses, case, exercise, generate};
