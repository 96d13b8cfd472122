//! Raw bytes as a `.secd` file.

#![no_main]

use ouro_fuzz::{Language, corpus, text};

libfuzzer_sys::fuzz_target!(init: corpus::write(|| corpus::texts(&[Language::Secd])), |bytes: &[u8]| {
    text::secd(bytes);
});
