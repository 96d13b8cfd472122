//! What Ouro's integration tests and fuzz targets share.

#![allow(missing_docs, reason = "only tests use these items")]

#[cfg(feature = "machines")]
pub mod analyses;
#[cfg(feature = "machines")]
pub mod callbacks;
#[cfg(feature = "machines")]
pub mod case;
pub mod claims;
#[cfg(feature = "machines")]
pub mod exercise;
#[cfg(feature = "machines")]
pub mod generate;
pub mod programs;
