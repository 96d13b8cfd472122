//! Raw bytes as a snapshot, and a run of whatever is restored.

#![no_main]

use ouro_fuzz::{corpus, exercise};

libfuzzer_sys::fuzz_target!(init: corpus::write(corpus::snapshots), |bytes: &[u8]| {
    exercise::snapshot(bytes);
});
