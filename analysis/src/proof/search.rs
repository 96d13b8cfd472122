//! Looks for invariants, by weakening guesses until they hold.

use super::engine::{Engine, Sighting};
use super::invariant::{Invariant, Layer};
use super::linear::Linear;
use super::path::Trail;
use super::system::{Arrival, Case, Goal, Invariants, Place, System};
use super::term::Term;
use super::work::Doubt;
use std::collections::{BTreeMap, VecDeque};

/// Whether to tell cases apart, and whether to bound relations; the cheapest first.
const STRATEGIES: [(bool, bool); 4] = [(false, false), (true, false), (false, true), (true, true)];
const MAX_GUARDS: usize = 8;

/// The forms that were tested after each place, and how they change, over the integers of its invariant.
type Guards = BTreeMap<Place, Vec<Linear>>;

/// What the checker saw as it accepted a proof.
pub(super) struct Checked {
    pub turn: Option<(Trail, Option<u32>)>,
    pub sightings: BTreeMap<u32, Vec<Sighting>>,
}

/// Tries each strategy, until so much work is spent in all. The first doubt is the one to tell.
pub(super) fn establish(engine: &mut Engine, goal: &Goal, limit: u64) -> Result<Checked, Doubt> {
    let (mut guards, mut first_doubt, work) = (Guards::new(), None, engine.work);
    for (splits, relates) in STRATEGIES {
        // Telling cases apart must leave something for the relations.
        let share = if splits && !relates { 3 } else { 1 };
        work.set_limit(work.spent() + limit.saturating_sub(work.spent()) / share);
        let mut system = System { engine, goal, splits, invariants: Invariants::new(), turn: None };
        let before = work.spent();
        let found = search(&mut system, &mut guards, relates).and_then(|()| {
            work.set_limit(work.spent() + 2 * (work.spent() - before) + 1000);
            (system.turn, system.engine.sightings) = (None, Some(BTreeMap::new()));
            system.check()
        });
        let sightings = system.engine.sightings.take().unwrap_or_default();
        match found {
            Ok(()) => return Ok(Checked { turn: system.turn, sightings }),
            Err(doubt) => first_doubt = first_doubt.or(Some(doubt)),
        }
    }
    Err(first_doubt.unwrap_or(Doubt::Spent))
}

fn search(system: &mut System, guards: &mut Guards, relates: bool) -> Result<(), Doubt> {
    let mut pending: VecDeque<Option<Case>> = VecDeque::from([None]);
    while let Some(from) = pending.pop_front() {
        let (version, mut has_new_result) = (system.engine.fields.version, false);
        system.engine.guards.clear();
        let arrivals = system.arrivals(from.as_ref());
        if let Some(case) = &from {
            let layers = system.invariants[case].layers.iter();
            let count = layers.filter(|&layer| *layer == Layer::Integer).count();
            let known = guards.entry(case.place.clone()).or_default();
            system.engine.guards.drain(..).for_each(|guard| note_guard(known, guard, count));
            let returning = arrivals.iter().flatten().filter(|it| it.case.place == case.place);
            returning.take(2).for_each(|arrival| note_changes(known, arrival, count));
        }
        for Arrival { case, mut path, values } in arrivals? {
            let engine = &mut *system.engine;
            engine.work.charge(1 + pending.len() / 4)?;
            let relations = relates.then(|| guards.get(&case.place).map_or(&[][..], |it| it));
            let has_changed = match system.invariants.get_mut(&case) {
                Some(invariant) => invariant.widen(engine, &mut path, &values, relations)?,
                None => {
                    let invariant = Invariant::of(engine, &mut path, &values, relations)?;
                    system.invariants.insert(case.clone(), invariant).is_none()
                }
            };
            has_new_result |= has_changed && matches!(case.place, Place::Result(_));
            let case = Some(case);
            if has_changed && !pending.contains(&case) {
                pending.push_back(case);
            }
        }
        if has_new_result || system.engine.fields.version != version {
            pending = system.invariants.keys().cloned().map(Some).chain([None]).collect();
            system.engine.work.charge(pending.len())?;
        }
    }
    Ok(())
}

/// Keeps a form if it is new, and only speaks of the first `count` symbols.
fn note_guard(known: &mut Vec<Linear>, guard: Linear, count: usize) {
    let guard = Linear { terms: guard.terms, ..Linear::default() }.tightened();
    let fits = guard.terms.last().is_some_and(|term| (term.0 as usize) < count);
    if fits && known.len() < MAX_GUARDS && !known.contains(&guard) {
        known.push(guard);
    }
}

/// A test holds for ever if what a turn adds to its form keeps its sign, so that is worth a bound.
fn note_changes(known: &mut Vec<Linear>, arrival: &Arrival, count: usize) {
    let integer = |&id: &usize| match &arrival.path.terms[id] {
        Term::Integer(value) => Some(value.clone()),
        Term::Node(..) | Term::OneOf(_) => None,
    };
    let next: Vec<_> = arrival.values.iter().filter_map(integer).collect();
    for guard in known.clone() {
        if guard.terms.iter().all(|term| (term.0 as usize) < next.len()) {
            note_guard(known, guard.at(&next).minus(&guard), count);
        }
    }
}
