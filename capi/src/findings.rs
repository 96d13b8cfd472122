//! Reading what a check, a ceiling or a verdict found.

use crate::allocation::free;
use crate::boundary::{Out, Outcome, catch_out_of_memory, guard, null};
use crate::buffer::{copy_of, ouro_buffer};
use crate::error::Failure;
use crate::status::*;
use ouro::analysis::{Ceiling, Cycle, Verdict};
use ouro::{Findings, Source, Warning};
use ouro_fallible as fallible;
use std::borrow::Cow;
use std::sync::Arc;

/// What `ouro_check`, `ouro_ceiling` or `ouro_judge` found. It never changes, so any number of
/// threads may read it at once.
pub struct ouro_findings(pub(crate) Found);

pub(crate) enum Found {
    /// The findings borrow from the source, so they come first, to be dropped first.
    Check {
        findings: Findings<'static>,
        source: Arc<Source>,
    },
    Ceiling(Ceiling),
    Judgement(Judgement),
}

pub(crate) struct Judgement {
    pub verdict: Verdict,
    pub bound: Option<u64>,
    pub is_endless: bool,
    pub reason: Option<String>,
}

/// A number or a text that findings may hold. Each `OURO_FACT_` is at index 0. The notes are a
/// list from index 0: a check's warnings, or what may make the size grow if there is no ceiling.
pub type ouro_fact = i32;

/// Text, of a check: the type of a `.secd` program, or of a `.lam` program if it was asked for.
pub const OURO_FACT_TYPE: ouro_fact = 1;
/// Number, of a check: 1 if the source has no `main`, and so no type of its own; else 0.
pub const OURO_FACT_IS_LIBRARY: ouro_fact = 2;
/// Number: the ceiling; or of a verdict, the highest size of the whole run, even an endless one.
/// It is absent if no bound is proved.
pub const OURO_FACT_BOUND: ouro_fact = 3;
/// Number, of a verdict: an `OURO_VERDICT_` constant. As text, its name, such as `diverges`.
pub const OURO_FACT_VERDICT: ouro_fact = 4;
/// Number, of a verdict: 1 if the run provably can neither finish nor crash; else 0.
pub const OURO_FACT_IS_ENDLESS: ouro_fact = 5;
/// Text, of a verdict: the proof about the code in a sentence, or else what was tried. It is absent
/// if the run finished, crashed or came back to a state.
pub const OURO_FACT_REASON: ouro_fact = 6;
/// Number, of a run that diverges: a step from which it is known to repeat.
pub const OURO_FACT_CYCLE_START: ouro_fact = 7;
/// Number, of a run that diverges: the steps in one turn.
pub const OURO_FACT_CYCLE_LENGTH: ouro_fact = 8;
/// Number, of a run that diverges: what each turn adds to the size.
pub const OURO_FACT_CYCLE_GROWTH: ouro_fact = 9;
/// Number, of a run that diverges: the line that makes the size grow, if one of the source does.
pub const OURO_FACT_CYCLE_LINE: ouro_fact = 10;
/// Number, of a run that diverges: 1 if each turn outputs something; else 0.
pub const OURO_FACT_IS_RESPONSIVE: ouro_fact = 11;
/// Text: the cause, in one line. Every note has one.
pub const OURO_NOTE_MESSAGE: ouro_fact = 64;
/// Number: the line, from 1. The prelude and stripped bytecode have none.
pub const OURO_NOTE_LINE: ouro_fact = 65;
/// Number, of a warning: the column in characters, from 1.
pub const OURO_NOTE_COLUMN: ouro_fact = 66;
/// Text, of a warning: what to do about it, if that is known.
pub const OURO_NOTE_HINT: ouro_fact = 67;
/// Text, of a warning: the message above its source line, with any hint, for people to read.
pub const OURO_NOTE_REPORT: ouro_fact = 68;

/// Nothing below is proved. The run may still be proved endless.
pub const OURO_VERDICT_UNKNOWN: u64 = 0;
/// The run finished.
pub const OURO_VERDICT_TERMINATES: u64 = 1;
/// The run crashed.
pub const OURO_VERDICT_CRASHES: u64 = 2;
/// The run repeats one cycle for ever.
pub const OURO_VERDICT_DIVERGES: u64 = 3;

impl Found {
    fn number(&self, fact: ouro_fact, index: usize) -> Outcome<Option<u64>> {
        let (judgement, position) =
            (self.judgement(index), || self.warning(index).map(|it| it.position()));
        let cycle = judgement.and_then(|judgement| match &judgement.verdict {
            Verdict::Diverges(cycle) => Some(cycle),
            _ => None,
        });
        Ok(match (fact, self) {
            (OURO_FACT_IS_LIBRARY, _) => self.check(index).map(|it| it.is_library().into()),
            (OURO_FACT_BOUND, Found::Ceiling(ceiling)) => ceiling.bound().filter(|_| index == 0),
            (OURO_FACT_BOUND, _) => judgement.and_then(|it| it.bound),
            (OURO_FACT_VERDICT, _) => judgement.map(|it| verdict_code(&it.verdict)),
            (OURO_FACT_IS_ENDLESS, _) => judgement.map(|it| it.is_endless.into()),
            (OURO_FACT_CYCLE_START, _) => cycle.map(Cycle::start),
            (OURO_FACT_CYCLE_LENGTH, _) => cycle.map(Cycle::length),
            (OURO_FACT_CYCLE_GROWTH, _) => cycle.map(Cycle::growth),
            (OURO_FACT_CYCLE_LINE, _) => cycle.and_then(Cycle::growing_line).map(|it| it as u64),
            (OURO_FACT_IS_RESPONSIVE, _) => cycle.map(|it| it.is_responsive().into()),
            (OURO_NOTE_LINE, Found::Ceiling(ceiling)) => {
                ceiling.growth().get(index).and_then(|it| it.line()).map(|line| line as u64)
            }
            (OURO_NOTE_LINE, _) => position().map(|(line, _)| line as u64),
            (OURO_NOTE_COLUMN, _) => position().map(|(_, column)| column as u64),
            _ => return Err(Failure::usage("fact", "is not a number")),
        })
    }

    /// Out of memory, it unwinds to the enclosing `catch`.
    fn text(&self, fact: ouro_fact, index: usize) -> Outcome<Option<Cow<'_, str>>> {
        let (judgement, warning) = (self.judgement(index), self.warning(index));
        Ok(match (fact, self) {
            (OURO_FACT_TYPE, _) => {
                self.check(index).and_then(Findings::inferred_type).map(Cow::from)
            }
            (OURO_FACT_VERDICT, _) => judgement.map(|it| it.verdict.name().into()),
            (OURO_FACT_REASON, _) => judgement.and_then(|it| it.reason.as_deref()).map(Cow::from),
            (OURO_NOTE_MESSAGE, Found::Ceiling(ceiling)) => ceiling.growth().get(index).map(|it| {
                let mut sentence = String::new();
                fallible::try_write(&mut sentence, it);
                sentence.into()
            }),
            (OURO_NOTE_MESSAGE, _) => warning.map(|it| it.message().into()),
            (OURO_NOTE_HINT, _) => warning.and_then(|it| it.hint()).map(Cow::from),
            (OURO_NOTE_REPORT, Found::Check { source, .. }) => warning.map(|it| {
                // Rendering works on an excerpt, in allocations that abort if they fail.
                let words =
                    source.name().len() + it.message().len() + it.hint().map_or(0, str::len);
                fallible::require((32 << 10) + 8 * words);
                it.report().into()
            }),
            (OURO_NOTE_REPORT, _) => None,
            _ => return Err(Failure::usage("fact", "is not a text")),
        })
    }

    fn check(&self, index: usize) -> Option<&Findings<'_>> {
        match self {
            Found::Check { findings, .. } if index == 0 => Some(findings),
            _ => None,
        }
    }

    fn warning(&self, index: usize) -> Option<Warning<'_>> {
        self.check(0)?.warnings().nth(index)
    }

    fn judgement(&self, index: usize) -> Option<&Judgement> {
        match self {
            Found::Judgement(judgement) if index == 0 => Some(judgement),
            _ => None,
        }
    }
}

fn verdict_code(verdict: &Verdict) -> u64 {
    match verdict {
        Verdict::Terminates => OURO_VERDICT_TERMINATES,
        Verdict::Crashes => OURO_VERDICT_CRASHES,
        Verdict::Diverges(_) => OURO_VERDICT_DIVERGES,
        _ => OURO_VERDICT_UNKNOWN,
    }
}

/// Gives a fact that is a number, or returns `OURO_ABSENT` if the findings have none at `index`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_findings_number(
    findings: *const ouro_findings,
    fact: ouro_fact,
    index: usize,
    number: *mut u64,
) -> ouro_status {
    let read = guard(|| {
        // SAFETY: each pointer is null or valid.
        let (findings, number) = unsafe { (findings.as_ref(), Out::new(number, "number")?) };
        let found = findings.ok_or_else(|| null("findings"))?.0.number(fact, index)?;
        Ok(found.map_or(OURO_ABSENT, |found| number.put(found)))
    });
    read.unwrap_or_else(|failure| failure.status())
}

/// Gives a fact that is a text, or returns `OURO_ABSENT` if the findings have none at `index`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_findings_text(
    findings: *const ouro_findings,
    fact: ouro_fact,
    index: usize,
    text: *mut ouro_buffer,
) -> ouro_status {
    let read = guard(|| {
        // SAFETY: each pointer is null or valid.
        let (findings, text) = unsafe { (findings.as_ref(), Out::new(text, "text")?) };
        text.clear();
        let findings = findings.ok_or_else(|| null("findings"))?;
        let found = catch_out_of_memory(|| findings.0.text(fact, index))?;
        found.map_or(Ok(OURO_ABSENT), |found| text.fill(copy_of(&found)?))
    });
    read.unwrap_or_else(|failure| failure.status())
}

/// Frees findings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_findings_free(findings: *mut ouro_findings) {
    // SAFETY: the handle is null or live, and the host gives it up.
    unsafe { free(findings) }
}
