//! Raw bytes as an `.alloc` file.

#![no_main]

use ouro_fuzz::{Language, corpus, text};

libfuzzer_sys::fuzz_target!(init: corpus::write(|| corpus::texts(&[Language::Alloc])), |bytes: &[u8]| {
    text::alloc(bytes);
});
