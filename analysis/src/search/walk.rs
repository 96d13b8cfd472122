//! One walk's orders and state: the graph so far, the paths that wait, and the memory and work used.

use super::graph::{Graph, Label, Labels, Node, NodeId};
use super::observation::Observation;
use super::obstacle::Obstacle;
use super::path::ExecutionPath;
use super::script::Script;
use super::settings::Search;
use super::subject::Subject;
use super::work::{FRAME_WORK, MACHINE_WORK, NODE_WORK, WORD_WORK};
use crate::headroom::keep_headroom;
use crate::interner::{Id, Interner};
use dashu_int::IBig;
use hashbrown::{HashMap, HashSet};
use ouro_fallible::TryGrow;
use ouro_runtime::stepping;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The headroom is looked at whenever the bytes in use have grown by this much.
const STRIDE: u64 = 128 << 10;

/// What the graph is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Only endings are events, and each distinct one is described once.
    Endings,
    /// Everything is an event, and nothing is described.
    Comparison,
    /// The first so many events of a script that makes every choice, all described.
    Replay(usize),
}

/// One walk's orders.
#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub subject: &'a Subject,
    pub script: &'a Script,
    /// Gives the input at a position past the end of the script's.
    pub more_inputs: Option<&'a dyn Fn(u32) -> Result<IBig, Obstacle>>,
    pub search: &'a Search,
    pub purpose: Purpose,
    pub max_work: u64,
    /// The bytes for this walk and the interner.
    pub max_memory: u64,
}

/// Whether a path has more to do.
#[derive(PartialEq, Eq)]
pub(super) enum Flow {
    Continue,
    Over,
}

pub(super) struct Walk<'a> {
    pub plan: Plan<'a>,
    pub interner: &'a mut Interner,
    pub graph: Graph,
    /// The identities of the functions that were shown.
    pub code: HashMap<u32, Id>,
    endings: HashSet<Label>,
    states: HashMap<Id, NodeId>,
    /// By steps. Among equals the latest goes first, which keeps few machines waiting.
    pub waiting: BTreeMap<(u64, Reverse<NodeId>), Box<ExecutionPath>>,
    pub waiting_bytes: u64,
    /// What proofs that a path stays silent have spent in vain.
    pub wasted_proof_work: u64,
    interner_work: u64,
    /// The fewest bytes in use since the system was last asked.
    asked_at: u64,
}

impl<'a> Walk<'a> {
    pub fn new(plan: Plan<'a>, interner: &'a mut Interner) -> Walk<'a> {
        Walk {
            plan,
            interner_work: interner.work,
            interner,
            graph: Graph { nodes: vec![Node::Unknown], work: MACHINE_WORK, ..Graph::default() },
            code: HashMap::new(),
            endings: HashSet::new(),
            states: HashMap::new(),
            waiting: BTreeMap::new(),
            waiting_bytes: 0,
            wasted_proof_work: 0,
            asked_at: 0,
        }
    }

    pub fn work(&self) -> u64 {
        self.graph.work + (self.interner_work - self.interner.work) * WORD_WORK
    }

    pub fn cut(&mut self, obstacle: Obstacle, paths: usize) {
        *self.graph.cuts.entry(obstacle).or_default() += paths as u64;
    }

    pub fn postpone(&mut self, path: Box<ExecutionPath>) {
        self.waiting_bytes += path.bytes();
        self.waiting.insert((path.steps, Reverse(path.node)), path);
    }

    /// The bytes that are free, if the running path counts for nothing.
    pub fn room(&self) -> u64 {
        self.plan.max_memory.saturating_sub(self.used())
    }

    fn used(&self) -> u64 {
        // What the interner outgrows stays with the allocator for a while.
        self.waiting_bytes + self.graph.bytes() + 2 * self.interner.bytes() as u64
    }

    /// Gives up the search unless the system has room for what the running path does next.
    pub fn watch_headroom(&mut self, path: &ExecutionPath) {
        let used = self.used() + path.bytes();
        if used > self.asked_at + STRIDE {
            keep_headroom();
            self.asked_at = used;
        }
        self.asked_at = self.asked_at.min(used);
    }

    pub fn new_node(&mut self) -> Result<NodeId, Obstacle> {
        let id = NodeId::try_from(self.graph.nodes.len()).ok().filter(|_| self.room() > 0);
        self.graph.nodes.try_reserve(1).map_err(|_| Obstacle::Memory)?;
        let id = id.ok_or(Obstacle::Memory)?;
        self.graph.nodes.push(Node::Unknown);
        self.graph.work += NODE_WORK;
        Ok(id)
    }

    /// Ends a path with what its node turns out to be.
    pub fn close(&mut self, path: &ExecutionPath, node: Node) -> Flow {
        self.graph.nodes[path.node as usize] = node;
        Flow::Over
    }

    /// Adds an event to a path.
    pub fn event(
        &mut self,
        path: &mut ExecutionPath,
        labels: impl Into<Labels>,
        describe: impl FnOnce(&mut ExecutionPath) -> Result<Observation, Obstacle>,
    ) -> Result<(), Obstacle> {
        let labels = labels.into();
        let is_described = match (self.plan.purpose, labels.coarse) {
            (Purpose::Endings, Label::Value(_) | Label::Store(_)) => {
                !self.endings.contains(&labels.coarse)
            }
            (Purpose::Endings, Label::Input) => return Ok(()),
            (purpose, _) => matches!(purpose, Purpose::Replay(_)),
        };
        let observation = is_described.then(|| describe(path)).transpose()?;
        let next = self.new_node()?;
        if let Some(observation) = observation {
            self.graph.described_bytes += observation.bytes();
            self.graph.work += 4 * observation.bytes() as u64;
            self.watch_headroom(path);
            self.graph.described.insert(path.node, observation);
            self.endings.try_grow(1).insert(labels.coarse);
        }
        self.close(path, Node::Event(labels, next));
        path.node = next;
        Ok(())
    }

    /// Ends the path if its state is known, and otherwise remembers it.
    pub fn merge(&mut self, path: &mut ExecutionPath) -> Result<Flow, Obstacle> {
        let parts =
            [self.interner.machine(&path.machine)?, self.interner.plain(path.cursor.words())?];
        let state = self.interner.tuple(&parts)?;
        self.graph.work += FRAME_WORK * stepping::frames(&path.machine).count() as u64;
        if let Some(&earlier) = self.states.get(&state) {
            return Ok(self.close(path, Node::Same(earlier)));
        }
        if self.graph.states >= self.plan.search.max_states {
            return Err(Obstacle::States);
        }
        self.states.try_reserve(1).map_err(|_| Obstacle::Memory)?;
        self.states.insert(state, path.node);
        self.graph.states += 1;
        Ok(Flow::Continue)
    }
}
