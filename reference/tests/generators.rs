//! The generators make programs that are accepted, and that do something.

use std::collections::BTreeMap;

use ouro_compiler::Language;
use ouro_reference::generate::{self, Entropy, LamMode};
use ouro_reference::{Engine, Recorder, run};

const PROGRAMS: u64 = 300;

/// Checks how many programs take ten steps, and that each of `endings` is reached.
fn survey(
    language: Language,
    generator: impl Fn(&mut Entropy<'_>) -> String,
    busy_percent: u64,
    endings: &[&str],
) {
    let (mut busy, mut seen) = (0, BTreeMap::<_, u64>::new());
    for seed in 0..PROGRAMS {
        let entropy = &mut Entropy::from_seed(seed);
        let (source, settings) = (generator(entropy), generate::settings(language, entropy));
        let mut host = Recorder::with_inputs(generate::inputs(entropy));
        let report = run(language, &source, Engine::Machine, &settings, &mut host)
            .unwrap_or_else(|refusal| panic!("{refusal:?} in\n{source}"));
        busy += u64::from(report.steps >= 10);
        *seen.entry(report.outcome.error().unwrap_or(report.outcome.name())).or_default() += 1;
    }
    println!("{busy} of {PROGRAMS} are busy; {seen:?}");
    assert!(busy * 100 >= busy_percent * PROGRAMS, "only {busy} of {PROGRAMS} take ten steps");
    for ending in endings.iter().chain(&["done", "out-of-fuel"]) {
        assert!(seen.contains_key(ending), "no program ends in {ending}: {seen:?}");
    }
}

#[test]
fn lam_programs_are_varied() {
    let survey = |mode, busy, endings: &[&str]| {
        survey(Language::Lam, |entropy| generate::lam(mode, entropy), busy, endings);
    };
    survey(
        LamMode::Typed,
        75,
        &["division-by-zero", "empty-list", "needs-input", "integer-size", "no-match", "failed"],
    );
    survey(LamMode::Faulty, 70, &["type", "no-match", "failed"]);
    survey(LamMode::Wild, 50, &["type", "not-a-function", "no-match"]);
    survey(LamMode::Translatable, 75, &["empty-list"]);
}

#[test]
fn secd_programs_are_varied() {
    survey(Language::Secd, generate::secd, 75, &["empty-list"]);
}

#[test]
fn imperative_programs_are_varied() {
    survey(Language::While, generate::imperative, 75, &["division-by-zero", "needs-input"]);
    survey(Language::Imp, generate::imperative, 50, &["uninitialised", "integer-size"]);
}

#[test]
fn alloc_programs_are_varied() {
    survey(Language::Alloc, generate::alloc, 70, &["heap-full"]);
}

#[test]
fn any_bytes_make_an_accepted_program() {
    let mut noise = Entropy::from_seed(1);
    let mut inputs: Vec<Vec<u8>> = (0..=255).map(|byte| vec![byte; 300]).collect();
    inputs.extend((0..100).map(|length| (0..length * 9).map(|_| noise.below(256) as u8).collect()));
    for (bytes, language) in inputs.iter().flat_map(|bytes| Language::ALL.map(|each| (bytes, each)))
    {
        let entropy = &mut Entropy::from_bytes(bytes);
        let (source, mut settings) =
            (generate::program(language, entropy), generate::settings(language, entropy));
        settings.fuel = Some(20);
        if let Err(refusal) = run(language, &source, Engine::Machine, &settings, &mut ()) {
            panic!("{refusal:?} in\n{source}");
        }
    }
}
