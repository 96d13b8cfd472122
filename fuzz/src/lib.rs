//! What the fuzz targets share, with each other and with the ordinary tests.

#[path = "../../tests/common/case.rs"]
pub mod case;
pub mod corpus;
#[path = "../../tests/formats/exercise.rs"]
pub mod exercise;
#[path = "../../tests/formats/generate.rs"]
pub mod generate;
pub mod text;

pub use ouro::Language;
pub use ouro_reference::generate::Entropy;
