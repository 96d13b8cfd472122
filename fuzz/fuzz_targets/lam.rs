//! Raw bytes as a `.lam` file.

#![no_main]

use ouro_fuzz::{Language, corpus, text};

libfuzzer_sys::fuzz_target!(init: corpus::write(|| corpus::texts(&[Language::Lam])), |bytes: &[u8]| {
    text::lam(bytes);
});
