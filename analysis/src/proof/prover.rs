//! Which proofs are tried, in what order, and for how long.

use super::engine::Engine;
use super::period::Lookahead;
use super::search::establish;
use super::start::Start;
use super::statement;
use super::system::{CodeCycle, Goal, after_steps};
use super::work::{Doubt, Work};
use ouro_runtime::Machine;

/// The steps of the first look ahead, and of the one for long cycles.
const SHORT_LOOK: usize = 64;
const LONG_LOOK: usize = 2048;
/// The work for a short cycle, for an invariant of all the code, and for a long cycle.
const CYCLE_WORK: u64 = 30_000;
const ENDLESS_WORK: u64 = 80_000;
const LONG_CYCLE_WORK: u64 = 50_000;
/// More than that work can allocate, in pieces that cannot be refused.
const BYTES: usize = 32 << 20;

/// What is proved of a run that has not ended.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub cycle: Option<CodeCycle>,
    pub is_endless: bool,
    /// The proof in a sentence, or what was tried.
    pub statement: String,
}

/// Tries to prove that the run never ends, from states that it has been in.
pub(crate) fn prove(machine: &Machine, starts: &[&Start]) -> Finding {
    let work = Work::default();
    let mut engine = Engine::new(machine, &work, false);
    let starts = if ouro_fallible::is_available(BYTES) { starts } else { &[] };
    let finding = |cycle, statement| Finding { cycle, is_endless: true, statement };
    let (mut looks, mut doubt, mut endless) = (Vec::new(), Doubt::Spent, None);
    // The starts share the work.
    let limit = |units: u64| work.spent() + units / starts.len() as u64;
    for &start in starts {
        let (mut look, limit) = (Lookahead::new(start.path.clone()), limit(CYCLE_WORK));
        match cycle(&mut engine, start, &mut look, SHORT_LOOK, None, limit) {
            Ok((cycle, statement)) => return finding(Some(cycle), statement),
            Err(_) => looks.push((start, look)),
        }
    }
    for &start in starts {
        engine.fields = start.fields.clone();
        let goal = Goal::Endless(Box::new(start.path.clone()));
        match establish(&mut engine, &goal, limit(ENDLESS_WORK)) {
            Ok(checked) => {
                let subject = "the code that it can reach";
                let sightings = &checked.sightings;
                endless = Some(statement::proof(engine.program, sightings, start.steps, subject));
                break;
            }
            Err(found) => doubt = found,
        }
    }
    // The last start is the one that lacks least.
    if let Some((start, mut look)) = looks.pop().filter(|(_, look)| look.is_certain()) {
        let (tried, limit) = (look.cycle(), work.spent() + LONG_CYCLE_WORK);
        if let Ok((cycle, statement)) =
            cycle(&mut engine, start, &mut look, LONG_LOOK, tried, limit)
        {
            return finding(Some(cycle), statement);
        }
    }
    match endless {
        Some(statement) => finding(None, statement),
        None => {
            Finding { is_endless: false, ..finding(None, statement::doubt(engine.program, doubt)) }
        }
    }
}

/// Whether the run neither ends, crashes, reads nor outputs after `start`, whichever way its
/// choices go. Also gives the work that this took.
pub(crate) fn prove_silence(machine: &Machine, start: &Start) -> (bool, u64) {
    let work = Work::default();
    let mut engine = Engine::new(machine, &work, true);
    let mut look = Lookahead::new(start.path.clone());
    let is_silent = ouro_fallible::is_available(BYTES)
        && (cycle(&mut engine, start, &mut look, SHORT_LOOK, None, CYCLE_WORK).is_ok() || {
            engine.fields = start.fields.clone();
            let goal = Goal::Endless(Box::new(start.path.clone()));
            establish(&mut engine, &goal, work.spent() + ENDLESS_WORK).is_ok()
        });
    (is_silent, work.spent())
}

/// Proves the cycle that shows in the next `steps`, unless one of its length was `tried`.
fn cycle(
    engine: &mut Engine,
    start: &Start,
    look: &mut Lookahead,
    steps: usize,
    tried: Option<(u64, u64)>,
    limit: u64,
) -> Result<(CodeCycle, String), Doubt> {
    // A look that is cut short may still have seen two turns.
    let spent = engine.work.spent();
    engine.work.set_limit(spent + limit.saturating_sub(spent) / 3);
    engine.fields = start.fields.clone();
    look.extend(engine, steps)?;
    let is_new = |found: &(u64, u64)| tried.is_none_or(|tried| tried.1 != found.1);
    let (lead, length) = look.cycle().filter(is_new).ok_or(Doubt::Unfit)?;

    engine.work.set_limit(limit);
    let mut entries = after_steps(engine, start.path.clone(), lead)?;
    let sizes = entries.first().map(|path| (path.running.pc, path.trail.base, path.trail.peak));
    for path in &mut entries {
        if Some((path.running.pc, path.trail.base, path.trail.peak)) != sizes {
            return Err(Doubt::Unfit);
        }
        path.waiting.clear();
    }
    let checked = establish(engine, &Goal::Cycle(entries, length), limit)?;
    let ((_, base, peak), (turn, grower)) = sizes.zip(checked.turn).ok_or(Doubt::Unfit)?;
    let cycle = CodeCycle {
        start: start.steps.wrapping_add(lead),
        length,
        has_output: turn.has_output,
        growth: turn.base as u64,
        grower: grower.filter(|_| turn.base > 0),
        peak: peak.max(base + turn.peak) as u64,
    };
    Ok((cycle, statement::proof(engine.program, &checked.sightings, cycle.start, "the cycle")))
}
