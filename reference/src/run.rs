//! From source text to a report, for every language and engine.

use bumpalo::Bump;
use ouro_compiler::imperative::Dialect;
use ouro_compiler::lam::TailCalls;
use ouro_compiler::{self as compiler, Diagnostic, DiagnosticKind, Language, Span};
use ouro_fallible::{self as fallible, OutOfMemory};

use crate::delay::Delay;
use crate::drive::Driver;
use crate::host::Host;
use crate::imperative::{self, Store, big_step, imp, small_step};
use crate::lam::compiler::Code;
use crate::lam::{Terms, definitional, instrumented, machine};
use crate::limits::{Limits, or_limit};
use crate::outcome::{Outcome, Printed, Report};
use crate::settings::{Engine, Settings};
use crate::value::Value;
use crate::{alloc, secd};

/// Runs `source` until it ends or is suspended. A suspended run cannot be resumed.
///
/// # Errors
///
/// Refuses, before anything runs, a program that does not parse, `.secd` code that has no type,
/// an engine or a preset that the language does not have, and a program that is too large for the
/// engine or for the system's memory.
pub fn run(
    language: Language,
    source: &str,
    engine: Engine,
    settings: &Settings<'_>,
    host: &mut dyn Host,
) -> Result<Report, Diagnostic> {
    fallible::catch(|| prepare_and_run(language, source, engine, settings, host))
        .map_err(too_large)?
}

fn too_large(_: OutOfMemory) -> Diagnostic {
    let message = "the system has not enough memory for this program";
    Diagnostic::new(DiagnosticKind::TooLarge, Span::default(), message)
}

fn prepare_and_run(
    language: Language,
    source: &str,
    engine: Engine,
    settings: &Settings<'_>,
    host: &mut dyn Host,
) -> Result<Report, Diagnostic> {
    let refuse = |message| Err(Diagnostic::new(DiagnosticKind::Usage, Span::default(), message));
    if engine == Engine::Instrumented && language != Language::Lam {
        return refuse(format!("the instrumented interpreter runs `.lam`, not `.{language}`"));
    }
    if let (Language::Lam | Language::Secd, [(name, _), ..]) = (language, &settings.presets[..]) {
        return refuse(format!("`.{language}` has no store in which to set `{name}`"));
    }
    let (arena, limits) = (&Bump::new(), &Limits::new(settings));
    Ok(match language {
        Language::Lam => {
            let terms = &Terms::new(limits, &compiler::lam::parse(arena, source)?, source)?;
            match engine {
                Engine::Definitional => evaluate(limits, definitional::run(terms), host),
                Engine::Instrumented => evaluate(limits, instrumented::run(terms), host),
                Engine::Machine => evaluate(limits, machine::run(&Code::new(terms)), host),
            }
        }
        Language::Secd => {
            let program = compiler::secd::parse(arena, source)?;
            compiler::secd::infer(&program)?;
            evaluate(limits, secd::run(limits, &program), host)
        }
        Language::While | Language::Imp => {
            let program = compiler::imperative::parse(arena, source)?;
            let dialect = if language == Language::Imp { Dialect::Imp } else { Dialect::While };
            let store = &Store::new(limits, dialect, &program);
            let computation = match (dialect, engine) {
                (Dialect::Imp, _) => imp::run(store, program.body),
                (Dialect::While, Engine::Machine) => small_step::run(store, program.body),
                (Dialect::While, _) => big_step::run(store, program.body),
            };
            let mut driver = Driver::new(limits, host);
            driver.store = Some(store);
            let ending = driver.run(imperative::finish(computation)).map(|()| None);
            match or_limit(|| Ok(store.printed())) {
                Ok(store) => Report { store: Some(store), ..report(&mut driver, ending) },
                Err(limit) => report(&mut driver, Err(limit)),
            }
        }
        Language::Alloc => {
            let computation = alloc::run(&compiler::alloc::parse(arena, source)?, settings)?;
            let mut driver = Driver::new(limits, host);
            let ending =
                driver.run(computation).map(|heap| Some(limits.print_integer(&heap.into())));
            Report { heap: driver.size, ..report(&mut driver, ending) }
        }
    })
}

/// The code of the paper's stack machine for the `.lam` program `source`, as text.
///
/// # Errors
///
/// Refuses a program that does not parse, or is too large.
pub fn model_listing(source: &str, tail_calls: TailCalls) -> Result<String, Diagnostic> {
    let settings = Settings { tail_calls, ..Settings::default() };
    let (arena, limits) = (Bump::new(), Limits::new(&settings));
    let list = || {
        let terms = Terms::new(&limits, &compiler::lam::parse(&arena, source)?, source)?;
        Ok(Code::new(&terms).listing())
    };
    fallible::catch(list).map_err(too_large)?
}

fn evaluate<'p, C>(
    limits: &'p Limits<'p>,
    computation: Delay<'p, Value<C>>,
    host: &mut dyn Host,
) -> Report {
    let mut driver = Driver::new(limits, host);
    let ending =
        driver.run(computation).and_then(|value| or_limit(|| value.print(limits))).map(Some);
    Report { stack: driver.size, ..report(&mut driver, ending) }
}

fn report(driver: &mut Driver<'_, '_>, ending: Result<Option<Printed>, Outcome>) -> Report {
    let (mut outcome, value) = match ending {
        Ok(value) => (Outcome::Done, value),
        Err(outcome) => (outcome, None),
    };
    let mut backtrace = Vec::new();
    if let Outcome::Crash(_, span) = &mut outcome {
        backtrace = driver.calls.unwind(*span);
        // A crash in the prelude is blamed on the innermost place in the program's own text.
        *span = backtrace.iter().find_map(|frame| frame.span).unwrap_or(*span);
    }
    let (steps, peak, message) = (driver.steps, driver.peak, driver.message.take());
    Report { outcome, value, message, backtrace, store: None, steps, stack: None, heap: None, peak }
}
