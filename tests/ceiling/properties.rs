//! The proofs on generated programs, held against runs.

use ouro::{Language, Module};
use ouro_bytecode::{Verified, disassemble};
use ouro_reference::generate::Entropy;
use ouro_runtime::front;
use ouro_test_support::analyses::{ceiling_and_peak, ends, is_endless, machine};
use ouro_test_support::case::{Case, cases};
use ouro_test_support::generate;

const FUEL: u64 = 10;

/// Programs in a language, or bytecode that no compiler makes.
fn modules(
    language: Option<Language>,
    count: u64,
) -> impl Iterator<Item = (Module, Entropy<'static>)> {
    (0..cases(count)).filter_map(move |seed| {
        let mut entropy = Entropy::from_seed(seed);
        let module = match language {
            Some(language) => Case::generate(language, &mut entropy).module,
            None => front::module(Verified::new(generate::program(&mut entropy)).ok()?),
        };
        Some((module, entropy))
    })
}

fn listing(module: &Module) -> String {
    format!("{}\n{}", module.source(), disassemble(front::verified(module)))
}

/// Some runs must reach their ceiling: one that was too low by 1 would then fail.
fn hold_ceilings(language: Option<Language>, count: u64) {
    let (mut proved, mut reached) = (0, 0);
    for (module, mut entropy) in modules(language, count) {
        let start = machine(&module, &mut entropy);
        let Some((bound, peak)) = ceiling_and_peak(&start, &mut entropy) else { continue };
        assert!(peak <= bound, "a run reaches {peak}, over {bound}, in\n{}", listing(&module));
        proved += 1;
        reached += u64::from(peak == bound);
    }
    println!("{language:?}: {proved} of {} have a ceiling, {reached} reach it", cases(count));
    assert!(proved >= cases(count) / 10 && reached >= proved / 10, "{proved} and {reached}");
}

/// Some of the other runs must end late: a judge that called them endless would then fail.
fn hold_endless(language: Option<Language>, count: u64) {
    let (mut proved, mut late) = (0, 0);
    for (module, mut entropy) in modules(language, count) {
        let mut machine = machine(&module, &mut entropy);
        if is_endless(&mut machine, entropy.below(FUEL as usize + 1) as u64) {
            assert!(!ends(&mut machine, 1000 * FUEL, &mut entropy), "{}", listing(&module));
            proved += 1;
        } else if machine.ending().is_none() {
            late += u64::from(ends(&mut machine, 50 * FUEL, &mut entropy));
        }
    }
    println!("{language:?}: {proved} of {} are endless, {late} end late", cases(count));
    assert!(proved >= 3 && late >= 3, "too few to mean much: {proved} and {late}");
}

#[test]
fn no_run_of_lam_passes_its_ceiling() {
    hold_ceilings(Some(Language::Lam), 300);
}

#[test]
fn no_run_of_another_language_passes_its_ceiling() {
    for language in [Language::Secd, Language::While, Language::Imp, Language::Alloc] {
        hold_ceilings(Some(language), 100);
    }
}

#[test]
fn no_run_of_bytecode_passes_its_ceiling() {
    hold_ceilings(None, 400);
}

#[test]
fn no_endless_program_ends() {
    hold_endless(Some(Language::Lam), 150);
    for language in [Language::Secd, Language::While, Language::Imp, Language::Alloc] {
        hold_endless(Some(language), 80);
    }
}

#[test]
fn no_endless_bytecode_ends() {
    hold_endless(None, 150);
}
