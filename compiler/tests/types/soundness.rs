//! Generated programs, checked and then run on the reference machine.

use ouro_compiler::{DiagnosticKind, Language};
use ouro_reference::generate::{self, Entropy, LamMode};
use ouro_reference::{Engine, Outcome, Recorder, Report, run};

use crate::{recursive, secd_type, simple, translate, warnings};

fn programs(mode: LamMode, count: u64) -> impl Iterator<Item = (u64, String)> {
    (0..count).map(move |seed| (seed, generate::lam(mode, &mut Entropy::from_seed(seed))))
}

fn report(language: Language, source: &str, seed: u64) -> Report {
    let entropy = &mut Entropy::from_seed(seed);
    let settings = generate::settings(language, entropy);
    let mut host = Recorder::with_inputs(generate::inputs(entropy));
    run(language, source, Engine::Machine, &settings, &mut host).unwrap()
}

#[test]
fn a_typed_program_does_not_go_wrong() {
    let (mut typed, mut with_data, mut went_wrong) = (0, 0, 0);
    for (seed, source) in programs(LamMode::Faulty, 400).chain(programs(LamMode::Wild, 400)) {
        let outcome = report(Language::Lam, &source, seed).outcome;
        let goes_wrong = matches!(outcome.error(), Some("type" | "not-a-function"));
        went_wrong += usize::from(goes_wrong);
        for check in [simple, recursive] {
            match check(&source) {
                Ok(ty) => {
                    assert!(!goes_wrong, "{outcome:?} at type {ty} in\n{source}");
                    typed += 1;
                    with_data += usize::from(source.contains("data") && source.contains("match"));
                }
                Err(error) => assert_eq!(error.kind, DiagnosticKind::Type, "{source}"),
            }
        }
    }
    assert!(typed > 50 && went_wrong > 50, "{typed} typed, {went_wrong} went wrong");
    assert!(with_data > 10, "only {with_data} typed programs take data apart");
}

#[test]
fn only_a_program_with_a_warning_fails_to_match() {
    let (mut cleared, mut failed) = (0, 0);
    for (seed, source) in programs(LamMode::Typed, 200) {
        let is_warned = warnings(&source).iter().any(|warning| warning.message.contains("misses"));
        let fails = report(Language::Lam, &source, seed).outcome.error() == Some("no-match");
        assert!(is_warned || !fails, "{source}");
        cleared += usize::from(!is_warned && source.contains("match"));
        failed += usize::from(fails);
    }
    assert!(cleared > 10 && failed > 0, "{cleared} cleared, {failed} failed");
}

/// At run time the two `Some`s are one constructor, so only their types keep their fields apart.
#[test]
fn a_constructor_that_shares_its_name_lends_its_fields_to_no_other() {
    let source = "data t = Some int main = match find not [false] with Some n -> n + 1";
    assert_eq!(report(Language::Lam, source, 0).outcome.error(), Some("type"));
    for check in [simple, recursive] {
        assert_eq!(check(source).unwrap_err().kind, DiagnosticKind::Type);
    }
}

#[test]
fn programs_built_to_have_a_type_have_one() {
    for (seed, source) in programs(LamMode::Typed, 300) {
        simple(&source).expect(&source);
        let code = generate::secd(&mut Entropy::from_seed(seed));
        secd_type(&code).expect(&code);
    }
}

#[test]
fn a_translation_has_the_type_and_the_value_of_its_source() {
    let mut finished = 0;
    for (seed, source) in programs(LamMode::Translatable, 300) {
        let code = translate(&source).expect(&source);
        assert_eq!(secd_type(&code), simple(&source), "{source}");
        let (before, after) =
            (report(Language::Lam, &source, seed), report(Language::Secd, &code, seed));
        // Operands swap order and an `if` takes a step, so only finished runs compare.
        if (before.outcome, after.outcome) == (Outcome::Done, Outcome::Done) {
            assert_eq!(before.value, after.value, "{source}");
            finished += 1;
        }
    }
    assert!(finished > 100, "only {finished} finished");
}
