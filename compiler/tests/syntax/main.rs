//! Decoding, parsing, diagnostics, the initialisation analysis and the optimisers.

mod allocation;
mod assembly;
mod data;
mod errors;
mod files;
mod habits;
mod imperative_meaning;
mod imperative_syntax;
mod lambda;
mod limits;
mod rendering;
mod warnings;

use bumpalo::Bump;
use ouro_compiler::{Diagnostic, Language, Span, alloc, imperative, lam, secd};
use proptest::test_runner::{Config, RngSeed};

fn parse(language: Language, text: &str) -> Result<(), Diagnostic> {
    let arena = Bump::new();
    match language {
        Language::Lam => lam::parse(&arena, text).map(drop),
        Language::Secd => secd::parse(&arena, text).map(drop),
        Language::While | Language::Imp => imperative::parse(&arena, text).map(drop),
        Language::Alloc => alloc::parse(&arena, text).map(drop),
    }
}

fn at(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::with_cases(400) }
}
