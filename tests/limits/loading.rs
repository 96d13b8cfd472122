//! Getting from text or bytes to a machine takes memory in proportion, and survives having none.

use crate::allocator::{peak_of, starved, within};
use crate::*;
use Language::{Alloc, Imp, Lam, Secd, While};
use ouro::{Compiler, Error, ErrorKind, Module, Source};
use ouro_compiler::{TypeSystem, alloc, imperative, lam, secd};
use ouro_fallible as fallible;

/// The densest programs that we know: a start, a piece to repeat, and an end. `#` in a piece
/// stands for its number.
const DENSE: &[(Language, &str, &str, &str)] = &[
    (Lam, "let x=1 in x", "+x", ""),
    (Lam, "let x=true in x", "&&x", ""),
    (Lam, "let x=false in x", "||x", ""),
    (Lam, "", "if true then 1 else ", "1"),
    (Lam, "", "if false then 1 else ", "1"),
    (Lam, "let x=1 in [x", ",x<x", "]"),
    (Lam, "(rec f x.f)", " 1", ""),
    (Lam, "def g f=f", " 1", " main=g(rec f x.f)"),
    (Lam, "[1", ",1", "]"),
    (Lam, "[1", r",\x.x", "]"),
    (Lam, "[1", ",fst", "]"),
    (Lam, "1", ";1", ""),
    (Lam, "1", "|1", ""),
    (Lam, "let x=1 in ", "- ", "x"),
    (Lam, r"\x", " x", ".x"),
    (Lam, "", "def f# x=if x<1 then f# 1 else x ", "extern e x main=f0"),
    (Lam, "def g x=x main=let f=[g]in ", r"let x#=g 1 in(\y.head f y+x#);", "0"),
    (Secd, "ldc true ", "not ", ""),
    (Secd, "ldc 1 ", "nil pair ", ""),
    (Secd, "ldc 1 ", "ldf{ld 0}flp ap ", ""),
    (While, "x:=1;x:=x", "+x", ""),
    (While, "x:=1", ";x#:=x", ""),
    (While, "skip", ";while x<1 do x:=1 end", ""),
    (Imp, "x:=1;if x<x", "&&x<x/x", " then skip end"),
    (Imp, "x:=1", "|||x:=y#", ""),
    (Alloc, "", "allocate ", "loop{deallocate}"),
];

fn dense_programs(pieces: usize) -> impl Iterator<Item = (Language, String)> {
    DENSE.iter().map(move |&(language, start, piece, end)| {
        let piece = |number: usize| piece.replace('#', &number.to_string());
        (language, format!("{start}{}{end}", each(pieces, piece)))
    })
}

/// Compiles, stores, loads, links, saves, restores and clones.
fn through_every_form(language: Language, text: &[u8]) -> Result<Vec<u8>, Error> {
    let bytecode = Source::new(language, "dense", text)?.compile()?.try_to_bytes()?;
    let snapshot = Machine::new(&Module::load(&bytecode)?)?.save()?;
    Machine::restore(&snapshot, u64::MAX)?.try_clone()?.save()
}

/// What `work` gives, or none if it runs out of memory.
fn unless_out_of_memory<T>(
    work: impl FnOnce() -> Result<T, Error>,
) -> Option<Result<T, ErrorKind>> {
    Some(work().map_err(|error| error.kind())).filter(|it| !matches!(it, Err(ErrorKind::Memory)))
}

/// Runs out of memory at each request that takes `work` higher than it has been.
#[track_caller]
fn assert_survives_every_budget<T: PartialEq>(exempt: usize, work: impl Fn() -> Option<T>) {
    let expected = work();
    let mut budget = 0;
    loop {
        let (result, needed) = within(budget, exempt, &work);
        assert!(result.is_none() || result == expected);
        let Some(needed) = needed else { return assert!(budget > 0 && result.is_some()) };
        budget = needed;
    }
}

#[test]
fn memory_is_in_proportion_to_the_source() {
    for (language, text) in dense_programs(3000) {
        let peak = peak_of(|| drop(start(language, &text)));
        assert!(peak < 1000 * text.len(), "{text:.40} takes {} bytes a byte", peak / text.len());
    }
}

#[test]
fn any_allocation_may_fail() {
    for (language, text) in dense_programs(70) {
        let work = || unless_out_of_memory(|| through_every_form(language, text.as_bytes()));
        let expected = work();
        assert!(matches!(expected, Some(Ok(_))), "{text:.40}");
        let attempts = (0..).map(|granted| starved(granted, work));
        let failed = attempts.take_while(|(result, any_failed)| {
            assert!(*result == expected || (*any_failed && result.is_none()), "{text:.40}");
            *any_failed
        });
        assert!(failed.count() > 20);
    }
}

#[test]
fn memory_may_run_out_at_any_size() {
    let long_name = "x".repeat(9000);
    let others = [
        (Lam, format!("[1{}]", format!(", {}", "9".repeat(9000)).repeat(3))),
        (Lam, format!("[1{}]", each(50, |i| format!(", {i}{}", "9".repeat(60))))),
        (Lam, format!("def {long_name} x = x\r\nmain = {long_name}")),
    ];
    for (language, text) in dense_programs(70).chain(others) {
        let utf16 = [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
        let bytes = if text.len() % 2 == 0 { utf16.collect() } else { text.into_bytes() };
        assert_survives_every_budget(0, || {
            unless_out_of_memory(|| through_every_form(language, &bytes))
        });
    }
}

#[test]
fn a_refusal_needs_only_the_room_for_its_words() {
    let faulty = [
        (Lam, format!("{}unknown", "1;".repeat(300))),
        (Secd, format!("ldc 1 {} not", "nil pair ".repeat(300))),
        (While, format!("{} := 1 )", "x".repeat(9000))),
    ];
    for (language, text) in faulty {
        assert!(ouro::compile(language, &text).is_err());
        assert_survives_every_budget(512, || {
            unless_out_of_memory(|| through_every_form(language, text.as_bytes()))
        });
    }
}

#[test]
fn the_checks_and_optimisers_may_run_out_too() {
    for (language, text) in dense_programs(70) {
        let work = || {
            let arena = &bumpalo::Bump::new();
            match language {
                Lam => {
                    let program = lam::parse(arena, &text).unwrap();
                    lam::match_warnings(&program);
                    lam::to_secd(&program).or_else(|_| lam::infer(&program, TypeSystem::Recursive))
                }
                Secd => secd::infer(&secd::parse(arena, &text).unwrap()),
                Alloc => Ok(alloc::print(&alloc::opt(arena, &alloc::parse(arena, &text).unwrap()))),
                _ => {
                    let program = imperative::parse(arena, &text).unwrap();
                    imperative::uninitialised_reads(&program, &text, &[]);
                    Ok(imperative::print(&imperative::opt(
                        arena,
                        &program,
                        imperative::Dialect::Imp,
                    )))
                }
            }
        };
        assert_survives_every_budget(0, || fallible::catch(work).ok());
    }
}

#[test]
fn what_the_host_gave_may_not_fit() {
    let (digits, name) = ("7".repeat(12_000), "y".repeat(9000));
    let module = ouro::compile(While, "input x; x := x * x").unwrap();
    assert_survives_every_budget(0, || {
        unless_out_of_memory(|| {
            let mut machine = Machine::new(&module)?;
            let big = machine.parse_integer(&digits)?;
            for length in (0..40).map(|index| 1 + 200 * index) {
                machine.set(&name[..length], big)?;
                machine.push_input(big)?;
            }
            let mut machine = Machine::restore(&machine.try_clone()?.save()?, u64::MAX)?;
            machine.get("y")?;
            let steps = (machine.run(u64::MAX) == Status::Done).then(|| machine.steps());
            machine.save().map(|_| steps)
        })
        .filter(|steps| *steps != Ok(None))
    });
}

#[test]
fn a_source_past_the_hosts_limit_is_refused_before_any_work() {
    let mut compiler = Compiler::new().unwrap();
    let text = format!("1{}", "+1".repeat(100_000));
    let source = Source::new(Lam, "long", &text).unwrap();
    compiler.set_max_source_bytes(text.len() as u64 - 1);
    let peak = peak_of(|| {
        assert_eq!(compiler.decode(Lam, "long", &text).unwrap_err().kind(), ErrorKind::TooLarge);
        let refusal = compiler.compile(&source).unwrap_err();
        assert_eq!(refusal.message(), "the source has 200001 bytes, and the limit is 200000");
    });
    assert!(peak < text.len() / 4);

    // The limit counts the bytes given, however many the decoded text has.
    let utf16 = b"\xFF\xFE1\0#\0\x2D\x4E\x2D\x4E\x2D\x4E\x2D\x4E\x2D\x4E";
    compiler.set_max_source_bytes(utf16.len() as u64);
    let source = compiler.decode(Lam, "wide", utf16).unwrap();
    assert!(source.text().len() > utf16.len() && compiler.compile(&source).is_ok());

    compiler.set_max_source_bytes(u64::MAX);
    assert_eq!(compiler.max_source_bytes(), 64 * MIB);
}

#[test]
fn an_interrupt_stops_one_compilation_and_changes_no_other() {
    let mut compiler = Compiler::new().unwrap();
    for (language, text) in dense_programs(500) {
        let source = compiler.decode(language, "dense", &text).unwrap();
        let expected = source.compile().unwrap().to_bytes();
        let interrupter = compiler.interrupter();
        let thread = std::thread::spawn(move || interrupter.interrupt());
        let error = std::iter::repeat_with(|| compiler.compile(&source)).find_map(Result::err);
        assert_eq!(error.unwrap().kind(), ErrorKind::Interrupted, "{text:.40}");
        thread.join().unwrap();
        assert!(compiler.compile(&source).unwrap().to_bytes() == expected, "{text:.40}");
    }
}

#[test]
fn a_compiler_may_run_out_of_memory_at_any_size() {
    for (limit, interrupts) in [(100, false), (100, true), (1, false)] {
        assert_survives_every_budget(0, || {
            unless_out_of_memory(|| {
                let mut compiler = Compiler::new()?;
                let source = compiler.decode(Lam, "sum", "1 + 2")?;
                compiler.set_max_source_bytes(limit);
                if interrupts {
                    compiler.interrupter().interrupt();
                }
                compiler.compile(&source)?.try_to_bytes()
            })
        });
    }
}
