//! Ouro as a shared and a static C library.

pub use ouro_capi::*;
