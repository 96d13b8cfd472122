//! Following every choice of a program.

use crate::headroom::catch_out_of_memory;
use crate::interner::Interner;
use crate::search::graph::{Graph, Label, Node};
use crate::search::observation::{Observation, store_text};
use crate::search::obstacle::Obstacle;
use crate::search::schedule::walk;
use crate::search::script::{Script, Tape};
use crate::search::settings::Search;
use crate::search::subject::Subject;
use crate::search::walk::{Plan, Purpose};
use crate::search::work::DEFAULT_WORK;
use dashu_int::IBig;
use ouro_fallible::{TryPush, try_collect};
use ouro_runtime::{Error, Module};
use std::cell::RefCell;

/// What [`explore`] found. Paths that reach the same state at a choice count as one from there on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exploration {
    /// The distinct results, as printed, in the order of finding. A store is `x = 1, y = 2`.
    pub values: Vec<String>,
    /// The paths that finish.
    pub finished: u64,
    /// The paths that crash.
    pub crashed: u64,
    /// The paths that were cut short, the `diverging` ones among them.
    pub unfinished: u64,
    /// The paths that are proved to run for ever with no further choice, so that no fuel is enough.
    pub diverging: u64,
    /// Whether some choices lead back to an earlier state, so that a run can choose for ever.
    pub endless_choices: bool,
    /// The distinct states at choices.
    pub states: u64,
    /// What cut short the paths that are not `diverging`, and how many each.
    pub obstacles: Vec<(Obstacle, u64)>,
}

impl Exploration {
    /// Whether no path was cut short.
    pub fn is_complete(&self) -> bool {
        self.unfinished == 0
    }
}

/// Runs a program with both sides of every choice, and merges the paths that reach equal states.
///
/// ```
/// use ouro::analysis::{Search, explore};
///
/// let sums = ouro::compile(ouro::Language::Lam, "(1 | 2) + (10 | 11)")?;
/// let found = explore(&sums, &Search::default())?;
/// assert_eq!(found.values, ["11", "12", "13"]);
/// assert!(found.is_complete());
/// # Ok::<(), ouro::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Usage`](ouro_runtime::ErrorKind::Usage) if an input or a variable is not valid, and
/// [`ErrorKind::Memory`](ouro_runtime::ErrorKind::Memory) if the system has no memory to go on with. Where
/// only one path runs out of memory, that path is cut short with [`Obstacle::Memory`].
pub fn explore(module: &Module, search: &Search) -> Result<Exploration, Error> {
    explore_reading(module, search, || Err(Obstacle::NeedsInput))
}

/// As [`explore`], but asks `read` for an integer when a path first needs one more than there are.
///
/// # Errors
///
/// Those of [`explore`].
pub fn explore_reading(
    module: &Module,
    search: &Search,
    read: impl FnMut() -> Result<IBig, Obstacle>,
) -> Result<Exploration, Error> {
    catch_out_of_memory(|| follow_all(module, search, read))
}

fn follow_all(
    module: &Module,
    search: &Search,
    read: impl FnMut() -> Result<IBig, Obstacle>,
) -> Result<Exploration, Error> {
    let source = RefCell::new((search.inputs()?.unwrap_or_default(), read));
    let input_at = |position: u32| {
        let (inputs, read) = &mut *source.borrow_mut();
        if position as usize == inputs.len() {
            inputs.try_push(read()?);
        }
        Ok(inputs[position as usize].clone())
    };
    let plan = Plan {
        subject: &Subject::new(module, search.clone(), false),
        script: &Script::reading(Tape::once(Vec::new())),
        more_inputs: Some(&input_at),
        search,
        purpose: Purpose::Endings,
        max_work: search.fuel.map_or(DEFAULT_WORK, |_| u64::MAX),
        max_memory: search.max_memory,
    };
    let graph = walk(plan, &mut Interner::new(0))?;
    let count = |wanted: fn(Label) -> bool| {
        let is_wanted =
            |node: &&Node| matches!(node, Node::Event(labels, _) if wanted(labels.coarse));
        graph.nodes.iter().filter(is_wanted).count() as u64
    };
    let diverging = count(|label| label == Label::Diverge);
    let text = |ending| match ending {
        Observation::Value(value) => Some(value),
        Observation::Store(store) => Some(store_text(&store)),
        Observation::Input(_)
        | Observation::NeedsInput
        | Observation::Output(_)
        | Observation::Host { .. }
        | Observation::Apply { .. }
        | Observation::Crash(_)
        | Observation::Diverge => None,
    };
    Ok(Exploration {
        finished: count(|label| matches!(label, Label::Value(_) | Label::Store(_))),
        crashed: count(|label| label == Label::Crash),
        unfinished: diverging + graph.cuts.values().sum::<u64>(),
        diverging,
        endless_choices: graph.front(&[Graph::ROOT]).diverges,
        states: graph.states,
        obstacles: graph.cuts.into_iter().collect(),
        values: try_collect(graph.described.into_values().filter_map(text)),
    })
}
