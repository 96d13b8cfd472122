//! Raw bytes through every pass that reads source text.

use bumpalo::Bump;
use ouro_compiler::imperative::{self, Dialect};
use ouro_compiler::lam::{self, TailCalls};
use ouro_compiler::{Diagnostic, Language, Level, TypeSystem, alloc, compile, secd, source};
use ouro_reference::generate::Entropy;
use ouro_runtime::front;
use ouro_test_support::exercise;

/// Renders a fault, which must be safe to write to a terminal.
fn render(fault: &Diagnostic, text: &str) {
    let report = fault.render("input", text, Level::Error);
    assert!(!report.contains(|c: char| c.is_control() && c != '\n' && c != '\t'), "{report:?}");
}

fn accepted<T>(result: Result<T, Diagnostic>, text: &str) -> Option<T> {
    result.inspect_err(|fault| render(fault, text)).ok()
}

fn decode(bytes: &[u8]) -> Option<String> {
    accepted(source::decode(bytes), &source::decode_lossy(bytes))
}

/// Compiles and runs a text that its parser has accepted, which the verifier must accept too.
fn run(language: Language, text: &str, tail_calls: TailCalls) {
    let verified = compile(language, "input", text, tail_calls)
        .unwrap_or_else(|fault| panic!("{} in\n{text}", fault.message));
    exercise::module(&front::module(verified), &mut Entropy::from_seed(text.len() as u64));
}

/// Parsing, both type systems, the warnings, the translation to SECD code, and a run.
pub fn lam(bytes: &[u8]) -> Option<()> {
    let (arena, text) = (Bump::new(), &decode(bytes)?);
    let (program, mut warnings) = accepted(lam::parse_with_warnings(&arena, text), text)?;
    accepted(lam::infer(&program, TypeSystem::Simple), text);
    if accepted(lam::infer(&program, TypeSystem::Recursive), text).is_some() {
        warnings.extend(lam::match_warnings(&program));
    }
    warnings.iter().take(8).for_each(|warning| render(warning, text));
    if let Some(listing) = accepted(lam::to_secd(&program), text) {
        secd::parse(&arena, &listing).expect("the translation parses");
    }
    run(Language::Lam, text, [TailCalls::Named, TailCalls::All, TailCalls::None][text.len() % 3]);
    Some(())
}

/// Parsing, type inference, and a run.
pub fn secd(bytes: &[u8]) -> Option<()> {
    let (arena, text) = (Bump::new(), &decode(bytes)?);
    let program = accepted(secd::parse(&arena, text), text)?;
    accepted(secd::infer(&program), text)?;
    run(Language::Secd, text, TailCalls::default());
    Some(())
}

/// Parsing, the initialisation analysis, and runs before and after `opt`.
pub fn imperative(bytes: &[u8]) -> Option<()> {
    let (arena, text) = (Bump::new(), &decode(bytes)?);
    let program = accepted(imperative::parse(&arena, text), text)?;
    let faults = imperative::uninitialised_reads(&program, text, &["x"]);
    faults.iter().take(3).for_each(|fault| render(fault, text));
    let (language, dialect) =
        [(Language::While, Dialect::While), (Language::Imp, Dialect::Imp)][text.len() % 2];
    let optimised = imperative::print(&imperative::opt(&arena, &program, dialect));
    run(language, text, TailCalls::default());
    run(language, &optimised, TailCalls::default());
    Some(())
}

/// Parsing, and runs before and after `opt`.
pub fn alloc(bytes: &[u8]) -> Option<()> {
    let (arena, text) = (Bump::new(), &decode(bytes)?);
    let program = accepted(alloc::parse(&arena, text), text)?;
    run(Language::Alloc, text, TailCalls::default());
    run(Language::Alloc, &alloc::print(&alloc::opt(&arena, &program)), TailCalls::default());
    Some(())
}
