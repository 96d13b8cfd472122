//! The type checkers, and the translation from `.lam` to `.secd`.

mod coverage;
mod data;
mod enumeration;
mod lam;
mod large;
mod oracle;
mod secd;
mod soundness;
mod to_secd;

use bumpalo::Bump;
use ouro_compiler::{Diagnostic, TypeSystem};

fn with_lam<T>(source: &str, task: impl FnOnce(&ouro_compiler::lam::ast::Program<'_>) -> T) -> T {
    task(&ouro_compiler::lam::parse(&Bump::new(), source).expect("the source parses"))
}

fn simple(source: &str) -> Result<String, Diagnostic> {
    with_lam(source, |program| ouro_compiler::lam::infer(program, TypeSystem::Simple))
}

fn recursive(source: &str) -> Result<String, Diagnostic> {
    with_lam(source, |program| ouro_compiler::lam::infer(program, TypeSystem::Recursive))
}

/// The warnings about a program that has a type.
fn warnings(source: &str) -> Vec<Diagnostic> {
    with_lam(source, |program| {
        ouro_compiler::lam::infer(program, TypeSystem::Simple).expect("the source has a type");
        ouro_compiler::lam::match_warnings(program)
    })
}

fn translate(source: &str) -> Result<String, Diagnostic> {
    with_lam(source, ouro_compiler::lam::to_secd)
}

fn secd_type(source: &str) -> Result<String, Diagnostic> {
    let arena = Bump::new();
    ouro_compiler::secd::infer(
        &ouro_compiler::secd::parse(&arena, source).expect("the source parses"),
    )
}

/// `source` with the place of `error` put between `«` and `»`.
fn marked(source: &str, error: &Diagnostic) -> String {
    let (start, end) = (error.span.start as usize, error.span.end as usize);
    format!("{}«{}»{}", &source[..start], &source[start..end], &source[end..])
}

/// Checks that `check` refuses `example` at the place it marks, and returns the refusal.
fn refused(check: fn(&str) -> Result<String, Diagnostic>, example: &str) -> Diagnostic {
    let source = example.replace(['«', '»'], "");
    let error = check(&source).expect_err(example);
    assert_eq!(marked(&source, &error), example, "{}", error.message);
    error
}
