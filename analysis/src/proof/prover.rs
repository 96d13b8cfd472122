//! Which proofs are tried, in what order, and for how long.

use super::engine::Engine;
use super::path::Path;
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
/// The work for a short cycle, for a long one, and for an invariant of all the code.
const CYCLE_WORK: u64 = 30_000;
const LONG_CYCLE_WORK: u64 = 36_000;
const ENDLESS_WORK: u64 = 50_000;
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

/// Tries to prove that the run never ends, from states that it has been in. They share the work,
/// and the last should be the one that lacks least.
pub(crate) fn prove(machine: &Machine, starts: &[&Start]) -> Finding {
    let work = Work::default();
    let mut engine = Engine::new(machine, &work, false);
    attempt(&mut engine, starts, true).unwrap_or_else(|doubt| Finding {
        cycle: None,
        is_endless: false,
        statement: statement::doubt(engine.program, doubt),
    })
}

/// Whether the run neither ends, crashes, reads nor outputs after one of `starts`, whichever way
/// its choices go. Also gives the work that this took.
pub(crate) fn prove_silence(machine: &Machine, starts: &[&Start]) -> (bool, u64) {
    let work = Work::default();
    (attempt(&mut Engine::new(machine, &work, true), starts, false).is_ok(), work.spent())
}

fn attempt(engine: &mut Engine, starts: &[&Start], looks_far: bool) -> Result<Finding, Doubt> {
    ouro_fallible::probe(BYTES).map_err(|_| Doubt::Spent)?;
    let work = engine.work;
    let share = |units: u64| work.spent() + units / starts.len() as u64;
    let (mut open, mut doubt) = (Vec::new(), Doubt::Spent);
    for (index, &start) in starts.iter().enumerate() {
        let mut look = Lookahead::new(start.path.clone());
        let mut found = cycle(engine, start, &mut look, SHORT_LOOK, share(CYCLE_WORK));
        if matches!(found, Ok(None)) && looks_far && index + 1 == starts.len() && look.is_certain()
        {
            found = cycle(engine, start, &mut look, LONG_LOOK, work.spent() + LONG_CYCLE_WORK);
        }
        match found {
            Ok(Some(finding)) => return Ok(finding),
            Ok(None) => open.push(start),
            Err(certain) => doubt = certain,
        }
    }
    for start in open {
        engine.fields = start.fields.clone();
        let goal = Goal::Endless(Box::new(start.path.clone()));
        match establish(engine, &goal, share(ENDLESS_WORK)) {
            Ok(checked) => {
                let subject = "the code that it can reach";
                let statement =
                    statement::proof(engine.program, &checked.sightings, start.steps, subject);
                return Ok(Finding { cycle: None, is_endless: true, statement });
            }
            Err(found) => doubt = found,
        }
    }
    Err(doubt)
}

/// Proves the cycle that shows in the next `steps`, if it is a new one. Fails if the run surely
/// meets a doubt in those steps, since no other proof could then get past it.
fn cycle(
    engine: &mut Engine,
    start: &Start,
    look: &mut Lookahead,
    steps: usize,
    limit: u64,
) -> Result<Option<Finding>, Doubt> {
    // A look that is cut short may still have seen two turns.
    let (spent, tried) = (engine.work.spent(), look.cycle().map(|(_, length)| length));
    engine.work.set_limit(spent + limit.saturating_sub(spent) / 3);
    engine.fields = start.fields.clone();
    look.extend(engine, steps)?;
    engine.work.set_limit(limit);
    let guess = look.cycle().filter(|&(_, length)| Some(length) != tried);
    Ok(guess.and_then(|(lead, length)| establish_cycle(engine, start, lead, length, limit)))
}

/// Proves that after `lead` steps the run takes turns of `length` steps for ever.
fn establish_cycle(
    engine: &mut Engine,
    start: &Start,
    lead: u64,
    length: u64,
    limit: u64,
) -> Option<Finding> {
    let mut entries = after_steps(engine, start.path.clone(), lead).ok()?;
    let standing = |path: &Path| (path.running.pc, path.trail.base, path.trail.peak);
    let first @ (_, base, peak) = standing(entries.first()?);
    if entries.iter().any(|path| standing(path) != first) {
        return None;
    }
    entries.iter_mut().for_each(|path| path.waiting.clear());
    let checked = establish(engine, &Goal::Cycle(entries, length), limit).ok()?;
    let (turn, grower) = checked.turn?;
    let cycle = CodeCycle {
        start: start.steps.wrapping_add(lead),
        length,
        has_output: turn.has_output,
        growth: turn.base as u64,
        grower: grower.filter(|_| turn.base > 0),
        peak: peak.max(base + turn.peak) as u64,
    };
    let statement = statement::proof(engine.program, &checked.sightings, cycle.start, "the cycle");
    Some(Finding { cycle: Some(cycle), is_endless: true, statement })
}
