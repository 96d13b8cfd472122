//! The VM against the reference interpreters, on generated programs.

#![no_main]

use ouro::internal::compiler_language;
use ouro_fuzz::case::{Case, Driver};
use ouro_fuzz::{Entropy, Language, corpus};
use ouro_reference::generate;
use ouro_runtime::testing::{self, Dispatch};

libfuzzer_sys::fuzz_target!(init: corpus::write(corpus::decisions), |bytes: &[u8]| {
    let mut entropy = Entropy::from_bytes(bytes);
    let language = entropy.pick(&[Language::ALL, &[Language::Lam; 3]].concat());
    let (stressed, first_slice) = (entropy.one_in(2), entropy.below(256) as u64);
    let text = generate::program(compiler_language(language), &mut entropy);
    // The program may use up the bytes, so its settings and inputs read them from the other end.
    let reversed: Vec<u8> = bytes.iter().rev().copied().collect();
    let case = Case::of(language, text, &mut Entropy::from_bytes(&reversed));
    let mut driver = Driver::new(&case, Dispatch::available()[0]);
    if stressed {
        testing::collect_eagerly(&mut driver.machine, 1 << 24);
    }
    let mut expected = case.expected(first_slice);
    case.assert_same(&driver.run(first_slice), &expected);
    // More fuel changes nothing for a reference that stopped for another reason.
    if expected.outcome == "out-of-fuel" {
        expected = case.expected(case.fuel());
    }
    case.assert_same(&driver.run(case.fuel() - first_slice), &expected);
});
