//! Evidence that two programs differ, which can be run again.

use super::compare::{self, Difference};
use super::heap::Counterexample;
use crate::headroom::{catch_out_of_memory, keep_headroom};
use crate::interner::Interner;
use crate::search::graph::{Graph, Node};
use crate::search::observation::Observation;
use crate::search::obstacle::Obstacle;
use crate::search::schedule::walk;
use crate::search::script::{Script, Tape};
use crate::search::settings::Search;
use crate::search::subject::Subject;
use crate::search::walk::{Plan, Purpose};
use crate::search::work::DEFAULT_WORK;
use ouro_fallible::{self as fallible, TryPush, try_collect};
use ouro_runtime::{Choice, Error, Module, stepping};

/// The most mixed choices for which a seed is looked for. It takes about 2^n tries.
const SEEDED_CHOICES: usize = 20;

/// A run of each program. They are alike up to their last observations, and no run of one program
/// goes as the other's does.
#[derive(Clone, Debug)]
pub struct Witness {
    runs: [Run; 2],
    unmatched: usize,
}

/// One run of a program, with all that it is given.
#[derive(Clone, Debug)]
pub struct Run {
    script: Script,
    search: Search,
    max_work: u64,
    observations: Vec<Observation>,
    steps: Option<u64>,
}

impl Witness {
    /// The run of the first program, and that of the second.
    pub fn runs(&self) -> &[Run; 2] {
        &self.runs
    }

    /// Which of the [runs](Witness::runs) the other program cannot match, whatever it chooses.
    pub fn unmatched(&self) -> usize {
        self.unmatched
    }

    /// Follows a difference in two graphs on new machines, to see what it is.
    pub(super) fn confirm(
        subjects: &[Subject; 2],
        script: &Script,
        graphs: [Graph; 2],
        difference: &Difference,
    ) -> Result<Witness, Obstacle> {
        let count = difference.shared.len() + 1;
        let plot = |side: usize| {
            let labels =
                try_collect(difference.shared.iter().copied().chain([difference.next[side]]));
            let choices = compare::choices(&graphs[side], &labels).ok_or(Obstacle::States)?;
            Ok::<_, Obstacle>(Run {
                script: Script { choices, ..script.clone() },
                search: subjects[side].search.clone(),
                // A path through merged states can be longer than any that was followed.
                max_work: graphs[side].work.saturating_mul(16).saturating_add(DEFAULT_WORK),
                observations: Vec::new(),
                steps: None,
            })
        };
        let mut runs = [plot(0)?, plot(1)?];
        drop(graphs);
        for (run, subject) in runs.iter_mut().zip(subjects) {
            let replayed = run.walk(subject, count)?;
            (run.observations, run.steps) =
                (observations(&replayed, count), Some(replayed.longest));
            if run.observations.len() < count {
                return Err(replayed.cuts.into_keys().next().unwrap_or(Obstacle::Fuel));
            }
        }
        Ok(Witness { runs, unmatched: difference.unmatched })
    }

    pub(super) fn on_heap(found: Counterexample, search: &Search) -> Witness {
        let mut search = search.without_variables().with_variable("heap", found.heap);
        if found.can_run() {
            search = search.with_variable("limit", found.limit);
        }
        let run = |ending| Run {
            script: Script::reading(Tape::once(Vec::new())),
            search: search.clone(),
            max_work: 16 * DEFAULT_WORK,
            observations: vec![ending],
            steps: None,
        };
        Witness { runs: found.endings.map(run), unmatched: 0 }
    }
}

impl Run {
    /// What the program does, with the inputs, answers and arguments that it is given on the way.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The variables that are set before the start, with their integers.
    pub fn variables(&self) -> impl Iterator<Item = (&str, &str)> {
        self.search.variables().iter().map(|(name, integer)| (name.as_str(), integer.as_str()))
    }

    /// Whether each choice goes right: the first ones, and then any that repeat for ever.
    pub fn choices(&self) -> (&[bool], &[bool]) {
        let Tape { items, restart } = &self.script.choices;
        items.split_at(restart.unwrap_or(items.len()))
    }

    /// A setting for [`Machine::set_choice`](ouro_runtime::Machine::set_choice) that makes these
    /// [choices](Run::choices). There may be none if they are mixed, and many or endless.
    pub fn choice(&self) -> Option<Choice> {
        let Tape { items, restart } = &self.script.choices;
        let can_seed = restart.is_none() && items.len() <= SEEDED_CHOICES;
        let seeds = 0..if can_seed { 16 << items.len() } else { 0 };
        let fits = |mut choice| items.iter().all(|&right| stepping::draw(&mut choice) == right);
        [Choice::Left, Choice::Right]
            .into_iter()
            .chain(seeds.map(Choice::Seeded))
            .find(|&it| fits(it))
    }

    /// The steps by which the last observation was made or proved, if it was found by running.
    pub fn steps(&self) -> Option<u64> {
        self.steps
    }

    /// Runs a program as this run was, and gives as many observations, or fewer if it cannot. On
    /// the program that the run came from, they are its [own](Run::observations).
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](ouro_runtime::ErrorKind::Usage) if the program cannot have the variables, and
    /// [`ErrorKind::Memory`](ouro_runtime::ErrorKind::Memory) if the system has no memory to go on with.
    pub fn replay(&self, module: &Module) -> Result<Vec<Observation>, Error> {
        let count = self.observations.len();
        let subject = Subject::new(module, self.search.clone(), false);
        catch_out_of_memory(|| Ok(observations(&self.walk(&subject, count)?, count)))
    }

    fn walk(&self, subject: &Subject, count: usize) -> Result<Graph, Error> {
        let mut search = self.search.clone().with_max_states(u64::MAX);
        search.fuel = None;
        let Script { inputs, answers, probes, choices } = &self.script;
        let mut script = Script {
            inputs: inputs.clone(),
            answers: answers.clone(),
            probes: probes.clone(),
            choices: Tape { items: try_collect(choices.items.iter().copied()), ..*choices },
        };
        if script.choices.restart.is_none() {
            // Another program may have more choices to make.
            script.choices.restart = Some(script.choices.items.len());
            script.choices.items.try_push(false);
        }
        let plan = Plan {
            subject,
            script: &script,
            more_inputs: None,
            search: &search,
            purpose: Purpose::Replay(count),
            max_work: self.max_work,
            max_memory: search.max_memory,
        };
        walk(plan, &mut Interner::new(0))
    }
}

/// The first observations in the graph of one path.
fn observations(graph: &Graph, count: usize) -> Vec<Observation> {
    let (mut id, mut found) = (Graph::ROOT, Vec::new());
    while found.len() < count {
        match graph.node(id) {
            Node::Event(_, next) => {
                found.try_extend(graph.described.get(&id).map(|seen| {
                    keep_headroom();
                    fallible::require(2 * seen.bytes());
                    seen.clone()
                }));
                id = next;
            }
            Node::Same(earlier) if earlier != id => id = earlier,
            Node::Same(_) => {
                found.try_push(Observation::Diverge);
                break;
            }
            Node::Unknown | Node::End | Node::Choice(_) => break,
        }
    }
    found
}
