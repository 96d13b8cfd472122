//! The papers' theorems, on seeded random programs.

use bumpalo::Bump;
use dashu_int::IBig;
use ouro_compiler::{Language, Span, TypeSystem, alloc, imperative, lam, secd};
use ouro_reference::generate::{self, Entropy, LamMode};
use ouro_reference::{Engine, Fault, Frame, Outcome, Recorder, Report, Settings, run};

const PROGRAMS: u64 = 200;

/// A generated program with all it needs to run.
#[derive(Clone, Debug)]
struct Case {
    language: Language,
    source: String,
    settings: Settings<'static>,
    inputs: Vec<IBig>,
}

impl Case {
    fn run(&self, engine: Engine) -> (Report, Recorder) {
        let mut host = Recorder::with_inputs(self.inputs.clone());
        match run(self.language, &self.source, engine, &self.settings, &mut host) {
            Ok(report) => (report, host),
            Err(refusal) => panic!("{refusal:?} for {self:?}"),
        }
    }

    fn report(&self) -> Report {
        self.run(Engine::Machine).0
    }

    fn with_fuel(&self, fuel: u64) -> Case {
        Case { settings: Settings { fuel: Some(fuel), ..self.settings.clone() }, ..self.clone() }
    }

    /// The case with every fuel up to `most`, or to one more than it needs, and then its own.
    fn at_every_fuel(&self, most: u64) -> impl Iterator<Item = Case> {
        let fuels = 0..=most.min(self.report().steps + 1);
        fuels.map(|fuel| self.with_fuel(fuel)).chain([self.clone()])
    }
}

fn cases_from(
    language: Language,
    count: u64,
    generator: impl Fn(&mut Entropy<'_>) -> String,
) -> impl Iterator<Item = Case> {
    (0..count).map(move |seed| {
        let entropy = &mut Entropy::from_seed(seed);
        let (source, settings) = (generator(entropy), generate::settings(language, entropy));
        Case { language, source, settings, inputs: generate::inputs(entropy) }
    })
}

fn cases(language: Language, count: u64) -> impl Iterator<Item = Case> {
    cases_from(language, count, move |entropy| generate::program(language, entropy))
}

fn crashes_on_a_type(report: &Report) -> bool {
    matches!(report.outcome, Outcome::Crash(Fault::Type | Fault::NotAFunction, _))
}

/// The three engines agree on all they share, and the two that trace on every sample and the peak.
fn assert_lam_engines_agree(case: &Case) {
    let (machine, seen) = case.run(Engine::Machine);
    let (instrumented, seen_instrumented) = case.run(Engine::Instrumented);
    let (definitional, seen_definitional) = case.run(Engine::Definitional);
    assert_eq!(instrumented, machine, "{case:?}");
    // Without a stack, a crash in the prelude cannot be traced back to the program's text.
    let outcome = match (machine.outcome, machine.backtrace.first()) {
        (Outcome::Crash(fault, _), Some(Frame { span: None, .. })) => {
            Outcome::Crash(fault, Span::default())
        }
        (outcome, _) => outcome,
    };
    let stackless = Report { outcome, stack: None, peak: 0, backtrace: Vec::new(), ..machine };
    assert_eq!(definitional, stackless, "{case:?}");
    assert_eq!(seen_instrumented.outputs, seen.outputs, "{case:?}");
    assert_eq!(seen_definitional.outputs, seen.outputs, "{case:?}");
    assert_eq!(seen_instrumented.samples, seen.samples, "{case:?}");
}

#[test]
fn the_interpreters_and_the_machine_agree_at_every_fuel() {
    cases(Language::Lam, PROGRAMS).for_each(|case| assert_lam_engines_agree(&case));
    for case in cases(Language::Lam, 30) {
        case.at_every_fuel(25).for_each(|case| assert_lam_engines_agree(&case));
    }
}

#[test]
fn the_instrumented_trace_has_the_maximum_of_the_machine_trace() {
    let mut longer = 0;
    for case in cases(Language::Lam, PROGRAMS) {
        let mut machine = case.run(Engine::Machine).1.sizes;
        let mut instrumented = case.run(Engine::Instrumented).1.sizes;
        assert_eq!(instrumented.iter().max(), machine.iter().max(), "{case:?}");
        longer += u64::from(instrumented.len() > machine.len());
        machine.dedup();
        instrumented.dedup();
        assert_eq!(instrumented, machine, "they differ only in repeated entries: {case:?}");
    }
    assert!(longer > PROGRAMS / 5, "only {longer} programs return from a tail call");
}

#[test]
fn big_step_equals_small_step_at_every_fuel() {
    let sliced: Vec<_> = cases(Language::While, 30).collect();
    let sliced = sliced.iter().flat_map(|case| case.at_every_fuel(25));
    for case in cases(Language::While, PROGRAMS).chain(sliced) {
        assert_eq!(case.run(Engine::Definitional), case.run(Engine::Machine), "{case:?}");
    }
}

#[test]
fn typed_programs_never_crash_on_a_type() {
    let (mut simple, mut only_recursive, mut refused_and_crashing) = (0, 0, 0);
    let of_mode = |mode| cases_from(Language::Lam, PROGRAMS, move |e| generate::lam(mode, e));
    for case in of_mode(LamMode::Faulty).chain(of_mode(LamMode::Wild)) {
        let arena = Bump::new();
        let program = lam::parse(&arena, &case.source).unwrap();
        let has_type = |system| lam::infer(&program, system).is_ok();
        let crashes = crashes_on_a_type(&case.report());
        match (has_type(TypeSystem::Simple), has_type(TypeSystem::Recursive)) {
            (true, true) => simple += 1,
            (false, true) => only_recursive += 1,
            (true, false) => panic!("a simple type is a recursive one: {case:?}"),
            (false, false) => {
                refused_and_crashing += u32::from(crashes);
                continue;
            }
        }
        assert!(!crashes, "{case:?}");
    }
    let counts = [simple, only_recursive, refused_and_crashing];
    assert!(counts.iter().all(|&count| count >= 20), "{counts:?}");
}

#[test]
fn typed_generated_programs_have_simple_types() {
    for case in cases_from(Language::Lam, PROGRAMS, |e| generate::lam(LamMode::Typed, e)) {
        let arena = Bump::new();
        let inferred = lam::infer(&lam::parse(&arena, &case.source).unwrap(), TypeSystem::Simple);
        assert!(inferred.is_ok(), "{inferred:?} for {case:?}");
    }
}

/// Generated code with one plain instruction replaced, which may or may not have a type.
fn damaged_secd(entropy: &mut Entropy<'_>) -> String {
    let plain =
        ["add", "sub", "flp", "pair", "fst", "not", "cons", "eq?", "ap", "rap", "rtn", "nil"];
    let code = generate::secd(entropy);
    let mut words: Vec<_> = code.split_whitespace().collect();
    let places: Vec<_> = (0..words.len()).filter(|&place| plain.contains(&words[place])).collect();
    words[entropy.pick(&places)] = entropy.pick(&plain);
    words.join(" ")
}

#[test]
fn well_typed_secd_code_never_crashes_on_a_type() {
    let is_typed =
        |case: &Case| secd::infer(&secd::parse(&Bump::new(), &case.source).unwrap()).is_ok();
    let damaged: Vec<_> =
        cases_from(Language::Secd, 4 * PROGRAMS, damaged_secd).filter(is_typed).collect();
    assert!((20..400).contains(&damaged.len()), "{} damaged programs have types", damaged.len());
    for case in cases(Language::Secd, PROGRAMS).chain(damaged) {
        assert!(!crashes_on_a_type(&case.report()), "{case:?}");
    }
}

#[test]
fn the_secd_translation_keeps_the_value() {
    let mut finished = 0;
    for case in cases_from(Language::Lam, PROGRAMS, |e| generate::lam(LamMode::Translatable, e)) {
        let source = lam::to_secd(&lam::parse(&Bump::new(), &case.source).unwrap()).unwrap();
        // The translation runs right operands first, so it may meet another crash or loop first.
        if let Some(value) = case.report().value {
            let translated = Case { language: Language::Secd, source, ..case.with_fuel(100_000) };
            assert_eq!(translated.report().value, Some(value), "{case:?}");
            finished += 1;
        }
    }
    assert!(finished > PROGRAMS / 3, "only {finished} programs finish");
}

#[test]
fn programs_that_pass_the_initialisation_analysis_never_fail_on_a_variable() {
    let (mut passed, mut failed) = (0, 0);
    // Without its first line a program may read `x` before it sets it.
    let careless = |e: &mut Entropy<'_>| generate::imperative(e).split_once('\n').unwrap().1.into();
    for case in
        cases(Language::Imp, PROGRAMS).chain(cases_from(Language::Imp, 4 * PROGRAMS, careless))
    {
        let arena = Bump::new();
        let program = imperative::parse(&arena, &case.source).unwrap();
        let presets: Vec<_> = case.settings.presets.iter().map(|(name, _)| name.as_str()).collect();
        let fails = matches!(case.report().outcome, Outcome::Crash(Fault::Uninitialised, _));
        if imperative::uninitialised_reads(&program, &case.source, &presets).is_empty() {
            assert!(!fails, "{case:?}");
            passed += 1;
        }
        failed += u32::from(fails);
    }
    assert!(passed > 100 && failed > 100, "{passed} programs pass and {failed} fail");
}

#[test]
fn folding_changes_nothing_but_steps() {
    use imperative::Dialect;
    for (language, dialect) in [(Language::While, Dialect::While), (Language::Imp, Dialect::Imp)] {
        let mut shortened = 0;
        for mut case in cases(language, PROGRAMS) {
            // A folded constant is a literal, whose size is not checked.
            case.settings.max_integer_bits = 4096;
            let arena = Bump::new();
            let program = imperative::parse(&arena, &case.source).unwrap();
            let source = imperative::print(&imperative::opt(&arena, &program, dialect));
            let folded = Case { source, ..case.clone() };
            shortened +=
                u32::from(folded.source.matches("if").count() < case.source.matches("if").count());
            let (before, seen_before) = case.run(Engine::Machine);
            let (after, seen_after) = folded.run(Engine::Machine);
            if before.outcome == Outcome::OutOfFuel {
                assert!(seen_after.outputs.starts_with(&seen_before.outputs), "{case:?}");
                continue;
            }
            let ending = |report: Report| {
                let mut store = report.store.unwrap();
                store.retain(|(_, value)| dialect == Dialect::Imp || value.text != "0");
                (report.outcome.name(), report.outcome.error(), store)
            };
            assert!(after.steps <= before.steps, "{case:?}");
            assert_eq!(ending(after), ending(before), "{case:?}");
            assert_eq!(seen_after.outputs, seen_before.outputs, "{case:?}");
            assert_eq!(seen_after.inputs, seen_before.inputs, "{case:?}");
        }
        assert!(shortened > 10, "only {shortened} programs lose a guard");
    }
}

#[test]
fn the_allocation_optimiser_never_raises_the_maximum() {
    let mut lowered = 0;
    for mut case in cases(Language::Alloc, PROGRAMS) {
        case.settings.presets.retain(|(name, _)| name == "heap");
        let arena = Bump::new();
        let program = alloc::parse(&arena, &case.source).unwrap();
        let source = alloc::print(&alloc::opt(&arena, &program));
        // One optimised statement stands for at most three of the original's.
        let before = case.with_fuel(302).report();
        let after = Case { source, ..case.with_fuel(99) }.report();
        assert!(after.peak <= before.peak, "{case:?}");
        if before.outcome == Outcome::Done {
            assert_eq!(after.value, before.value, "{case:?}");
            lowered += u32::from(after.peak < before.peak);
        }
    }
    assert!(lowered > 3, "the optimiser helps only {lowered} programs");
}
