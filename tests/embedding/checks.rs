//! Types and initialisation.

use crate::{OMEGA, assert_misuse};
use ouro::{CheckOptions, ErrorKind, Language, Source, TypeSystem};

fn source(language: Language, text: &str) -> Source {
    Source::new(language, "program", text).unwrap()
}

#[test]
fn a_type_is_inferred_in_the_system_that_is_asked_for() {
    let omega = source(Language::Lam, OMEGA);
    let check = |system| omega.check(&CheckOptions::new().with_types(system));
    assert_eq!(check(TypeSystem::Simple).unwrap_err().kind(), ErrorKind::Type);
    assert_eq!(check(TypeSystem::Recursive).unwrap().inferred_type(), Some("a"));
    assert_eq!(omega.check(&CheckOptions::new()).unwrap().inferred_type(), None);
    let typed = CheckOptions::new().with_types(TypeSystem::Simple);
    assert_misuse(source(Language::Imp, "skip").check(&typed), ".lam");
}

#[test]
fn a_source_that_does_not_compile_fails_its_check() {
    let error = source(Language::Lam, "1 + y").check(&CheckOptions::new()).unwrap_err();
    assert_eq!((error.kind(), error.position()), (ErrorKind::Scope, Some((1, 5))));
}

#[test]
fn an_unset_variable_is_a_warning_in_while_and_an_error_in_imp() {
    let [total, partial] = [Language::While, Language::Imp].map(|it| source(it, "x := 1;\ny := z"));
    let findings = total.check(&CheckOptions::new()).unwrap();
    let [warning] = findings.warnings().collect::<Vec<_>>()[..] else { panic!("{findings:?}") };
    assert_eq!(warning.position(), (2, 6));
    assert!(warning.message().contains("`z`") && warning.report().contains("y := z"));
    let error = partial.check(&CheckOptions::new()).unwrap_err();
    assert_eq!((error.kind(), error.position()), (ErrorKind::Uninitialised, Some((2, 6))));
    for source in [&total, &partial] {
        let findings = source.check(&CheckOptions::new().with_initialised(["z"])).unwrap();
        assert_eq!(findings.warnings().len(), 0);
    }
}
