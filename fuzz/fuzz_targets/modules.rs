//! Nearly valid bytecode, on threaded code and on the stepper.

#![no_main]

use ouro_fuzz::{Entropy, corpus, exercise, generate};

libfuzzer_sys::fuzz_target!(init: corpus::write(corpus::decisions), |bytes: &[u8]| {
    exercise::program(generate::program(&mut Entropy::from_bytes(bytes)));
});
