//! Optimised source, SECD assembly and disassembly.

use crate::{assert_misuse, finish_and_show, start};
use ouro::{CheckOptions, ErrorKind, Language, Source, TypeSystem};
use std::fmt;

fn source(language: Language, text: &str) -> Source {
    Source::new(language, "program", text).unwrap()
}

#[test]
fn sources_are_optimised_where_a_paper_has_an_optimiser() {
    assert_eq!(source(Language::Imp, "x := 2 + 3").optimise().unwrap(), "x := 5\n");
    assert_eq!(source(Language::While, "x :=").optimise().unwrap_err().kind(), ErrorKind::Syntax);
    assert_misuse(source(Language::Lam, "1").optimise(), ".alloc");
}

#[test]
fn secd_assembly_computes_the_same() {
    let assembly = source(Language::Lam, r"(\x. x * 7) 6").to_secd().unwrap();
    assert_eq!(finish_and_show(&mut start(Language::Secd, &assembly)), "42");
    assert_misuse(source(Language::While, "skip").to_secd(), ".lam");
}

#[test]
fn a_disassembly_shows_the_source_and_reports_a_failed_write() {
    struct Full;
    impl fmt::Write for Full {
        fn write_str(&mut self, _: &str) -> fmt::Result {
            Err(fmt::Error)
        }
    }
    let (module, mut text) = (source(Language::Lam, "input * 7").compile().unwrap(), String::new());
    ouro::disassemble(&module, &mut text).unwrap();
    assert!(text.starts_with("program program (lam)") && text.contains("input * 7"), "{text}");
    assert_eq!(ouro::disassemble(&module, &mut Full).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn deep_programs_need_only_a_small_stack() {
    const DEPTH: usize = 3000;
    let work = || {
        let nested = |leaf| format!("{}{leaf}{}", "(1 + ".repeat(DEPTH), ")".repeat(DEPTH));
        let lam = source(Language::Lam, &nested("1"));
        let findings = lam.check(&CheckOptions::new().with_types(TypeSystem::Simple)).unwrap();
        assert!(findings.inferred_type().unwrap().eq_ignore_ascii_case("int"));
        assert!(lam.to_secd().unwrap().len() > DEPTH);
        let imperative = source(Language::While, &format!("x := {}", nested("y")));
        assert_eq!(imperative.check(&CheckOptions::new()).unwrap().warnings().len(), 1);
        assert!(imperative.optimise().unwrap().contains('y'));
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
