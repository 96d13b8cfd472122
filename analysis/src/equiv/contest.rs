//! Runs two programs under one script after another, until they differ or are proved alike.

use super::answer::{Equivalence, Proof};
use super::compare::{Comparison, compare};
use super::trials::Trials;
use super::witness::Witness;
use crate::headroom::keep_headroom;
use crate::interner::Interner;
use crate::search::graph::{Graph, Label, Labels, Uses};
use crate::search::obstacle::Obstacle;
use crate::search::schedule::walk;
use crate::search::script::Script;
use crate::search::settings::Search;
use crate::search::subject::Subject;
use crate::search::walk::{Plan, Purpose};
use crate::search::work::{DEFAULT_WORK, VISIT_WORK};
use ouro_fallible::TryGrow;
use ouro_runtime::Error;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// The work for each program in a trial's first attempt, and how much more each further one gets.
const FIRST_ALLOWANCE: u64 = 1 << 14;
const ALLOWANCE_GROWTH: u64 = 8;

struct Contest<'a> {
    subjects: [Subject; 2],
    search: &'a Search,
    /// The work done on each program.
    spent: [u64; 2],
    uses: Uses,
}

enum Attempt {
    Decided(Equivalence),
    /// No difference showed, but one might with a larger allowance.
    WantsWork,
    Undecided(BTreeSet<Obstacle>),
}

/// Shares the work among the trials, the n-th getting an n-th of what the first gets, so that
/// neither many slow trials nor one endless one starve the others.
pub(super) fn decide(
    subjects: [Subject; 2],
    trials: &Trials,
    search: &Search,
) -> Result<Equivalence, Error> {
    let mut contest = Contest { subjects, search, spent: [0; 2], uses: Uses::default() };
    let budget = DEFAULT_WORK.saturating_add(search.fuel.unwrap_or(0).saturating_mul(16));
    // Fuel that is given is a promise to follow each path that far.
    let is_promised = |trial: usize| trial == 0 && search.fuel.is_some();
    let entry = |trial: usize, allowance: u64| {
        Reverse((allowance.saturating_mul(trial as u64 + 1), trial, allowance))
    };
    let mut queue = BinaryHeap::from([entry(0, FIRST_ALLOWANCE)]);
    let (mut obstacles, mut latest, mut least_useful) = (BTreeSet::new(), 0, None);
    while let Some(Reverse((_, trial, allowance))) = queue.pop() {
        let left = contest.spent.map(|spent| budget.saturating_sub(spent));
        let work =
            left.map(|left| if is_promised(trial) { allowance } else { allowance.min(left) });
        if work.contains(&0) {
            obstacles.insert(Obstacle::Fuel);
            continue;
        }
        match contest.attempt(trial, &trials.script(trial), work)? {
            Attempt::Decided(answer) => return Ok(answer),
            Attempt::WantsWork => {
                queue.try_grow(1).push(entry(trial, allowance.saturating_mul(ALLOWANCE_GROWTH)))
            }
            Attempt::Undecided(met) => obstacles.extend(met),
        }
        if trial == latest && contest.uses != Uses::default() && latest < search.trials as usize {
            latest += 1;
            // With less than it took to come to what a script varies, all trials are the same.
            queue.try_grow(1).push(entry(latest, *least_useful.get_or_insert(allowance)));
        }
    }
    let Uses { inputs, answers, functions } = contest.uses;
    obstacles.extend(inputs.then_some(Obstacle::Inputs));
    obstacles.extend(answers.then_some(Obstacle::Host));
    obstacles.extend(functions.then_some(Obstacle::Functions));
    Ok(Equivalence::Unknown(obstacles.into_iter().collect()))
}

impl Contest<'_> {
    fn attempt(&mut self, trial: usize, script: &Script, work: [u64; 2]) -> Result<Attempt, Error> {
        let interrupted = Attempt::Decided(Equivalence::Unknown(vec![Obstacle::Interrupted]));
        let (mut interner, mut room) = (Interner::new(0), self.search.max_memory);
        let mut graphs = <[Graph; 2]>::default();
        for (side, graph) in graphs.iter_mut().enumerate() {
            let plan = Plan {
                subject: &self.subjects[side],
                script,
                more_inputs: None,
                search: self.search,
                purpose: Purpose::Comparison,
                max_work: work[side],
                // The first leaves something for the second, and both for the comparison.
                max_memory: room.saturating_sub(self.search.max_memory / 8 * (2 - side as u64)),
            };
            *graph = walk(plan, &mut interner)?;
            if graph.cuts.contains_key(&Obstacle::Interrupted) {
                return Ok(interrupted);
            }
            room = room.saturating_sub(graph.bytes());
            self.spent[side] += graph.work;
            self.uses.inputs |= graph.uses.inputs;
            self.uses.answers |= graph.uses.answers;
            self.uses.functions |= graph.uses.functions;
        }
        drop(interner);
        let mut met: BTreeSet<_> = graphs.iter().flat_map(|it| it.cuts.keys().copied()).collect();
        let wants_work = graphs.iter().any(|graph| graph.wants_work);
        match self.judge(trial, script, graphs, room) {
            Ok(Some(answer)) => return Ok(Attempt::Decided(answer)),
            Ok(None) => {}
            Err(Obstacle::Interrupted) => return Ok(interrupted),
            Err(obstacle) => drop(met.insert(obstacle)),
        }
        Ok(if wants_work { Attempt::WantsWork } else { Attempt::Undecided(met) })
    }

    fn judge(
        &mut self,
        trial: usize,
        script: &Script,
        graphs: [Graph; 2],
        room: u64,
    ) -> Result<Option<Equivalence>, Obstacle> {
        let Uses { inputs, answers, functions } = self.uses;
        let mut compare_by = |detail: fn(Labels) -> Label| {
            let mut visits = 0;
            keep_headroom();
            let comparison = compare(&graphs, detail, self.search, room, &mut visits);
            keep_headroom();
            self.spent = self.spent.map(|spent| spent + visits * VISIT_WORK);
            comparison
        };
        let is_proved = match compare_by(|labels| labels.coarse)? {
            Comparison::Different(difference) => {
                let witness = Witness::confirm(&self.subjects, script, graphs, &difference)?;
                return Ok(Some(Equivalence::Different(Box::new(witness))));
            }
            Comparison::Same if trial == 0 && !inputs && !answers => {
                !functions || matches!(compare_by(|labels| labels.fine)?, Comparison::Same)
            }
            Comparison::Same | Comparison::Open => false,
        };
        Ok(is_proved.then_some(Equivalence::Equivalent(Proof::SameBehaviours)))
    }
}
