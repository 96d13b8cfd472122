//! The VM against the reference interpreters, on generated programs.

#![no_main]

use ouro_fuzz::case::{Case, Driver};
use ouro_fuzz::{Entropy, Language, corpus};
use ouro_runtime::inspect::{self, Dispatch};

libfuzzer_sys::fuzz_target!(init: corpus::write(corpus::decisions), |bytes: &[u8]| {
    let mut entropy = Entropy::from_bytes(bytes);
    let language = entropy.pick(&[Language::ALL, &[Language::Lam; 3]].concat());
    let (stressed, first_slice) = (entropy.one_in(2), entropy.below(256) as u64);
    let case = Case::generate(language, &mut entropy);
    let mut driver = Driver::new(&case, Dispatch::AVAILABLE[0]);
    if stressed {
        inspect::collect_always(&mut driver.machine);
    }
    case.assert_same(&driver.run(first_slice), &case.reference(first_slice).0);
    case.assert_same(&driver.run(case.fuel() - first_slice), &case.reference(case.fuel()).0);
});
