//! Raw bytes into the loader, and a run of whatever it accepts.

#![no_main]

use ouro_fuzz::{corpus, exercise};

libfuzzer_sys::fuzz_target!(init: corpus::write(corpus::bytecode), |bytes: &[u8]| {
    exercise::bytecode(bytes);
});
