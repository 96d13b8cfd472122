//! Raw bytes as a `.while` and as an `.imp` file.

#![no_main]

use ouro_fuzz::{Language, corpus, text};

libfuzzer_sys::fuzz_target!(init: corpus::write(|| corpus::texts(&[Language::While, Language::Imp])), |bytes: &[u8]| {
    text::imperative(bytes);
});
