//! Follows every path of a program under a script, and draws the graph of what they do.
//!
//! The path with the fewest steps goes first. So a state is first reached with as much fuel as any
//! path could bring to it, and later arrivals can be merged with nothing lost.

use super::graph::{Graph, Label, Labels, Node, NodeId, Observation};
use super::path::{Path, Pause};
use super::script::{Cursor, Script};
use super::subject::Subject;
use super::{Obstacle, Search};
use crate::analysis::cycle::Recurrence;
use crate::analysis::keep_headroom;
use crate::analysis::state::{Id, Interner};
use crate::{Crash, Error, Limit, Status};
use dashu_int::IBig;
use hashbrown::{HashMap, HashSet};
use ouro_fallible::TryGrow;
use ouro_runtime::{front, stepping};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The work of one word that an interner handles.
pub(super) const WORD_WORK: u64 = 10;
const FRAME_WORK: u64 = 48;
const NODE_WORK: u64 = 96;
const MACHINE_WORK: u64 = 256;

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
    waiting: BTreeMap<(u64, Reverse<NodeId>), Box<Path>>,
    waiting_bytes: u64,
    interner_work: u64,
    /// The fewest bytes in use since the system was last asked.
    asked_at: u64,
}

/// The graph of a plan. Its labels compare with those of others from the same interner.
pub(crate) fn walk(plan: Plan, interner: &mut Interner) -> Result<Graph, Error> {
    let machine = plan.subject.start(plan.script)?;
    keep_headroom();
    let mut walk = Walk {
        plan,
        interner_work: interner.work,
        interner,
        graph: Graph { nodes: vec![Node::Unknown], work: MACHINE_WORK, ..Graph::default() },
        code: HashMap::new(),
        endings: HashSet::new(),
        states: HashMap::new(),
        waiting: BTreeMap::new(),
        waiting_bytes: 0,
        asked_at: 0,
    };
    walk.postpone(Box::new(Path::new(machine, Graph::ROOT, Cursor::default(), 0)));
    while let Some((_, path)) = walk.waiting.pop_first() {
        walk.waiting_bytes -= path.bytes();
        if let Err(obstacle) = walk.follow(path) {
            walk.cut(obstacle, 1);
            if obstacle == Obstacle::Interrupted || walk.graph.wants_work {
                walk.cut(obstacle, walk.waiting.len());
                break;
            }
        }
    }
    Ok(Graph { work: walk.work(), ..walk.graph })
}

impl Walk<'_> {
    fn work(&self) -> u64 {
        self.graph.work + (self.interner_work - self.interner.work) * WORD_WORK
    }

    fn cut(&mut self, obstacle: Obstacle, paths: usize) {
        *self.graph.cuts.entry(obstacle).or_default() += paths as u64;
    }

    fn postpone(&mut self, path: Box<Path>) {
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
    fn watch_headroom(&mut self, path: &Path) {
        let used = self.used() + path.bytes();
        if used > self.asked_at + STRIDE {
            keep_headroom();
            self.asked_at = used;
        }
        self.asked_at = self.asked_at.min(used);
    }

    /// Takes a path on until it is over, or another has fewer steps.
    fn follow(&mut self, mut path: Box<Path>) -> Result<(), Obstacle> {
        let fuel = self.plan.search.fuel.unwrap_or(u64::MAX);
        front::set_interrupt_flag(&mut path.machine, self.plan.search.interrupt.clone());
        loop {
            if matches!(self.plan.purpose, Purpose::Replay(n) if self.graph.described.len() >= n) {
                return Ok(());
            }
            if self.work() > self.plan.max_work {
                self.graph.wants_work = true;
                return Err(Obstacle::Fuel);
            }
            path.machine.set_max_memory(self.room());
            let pause = path.advance(fuel - path.steps, &mut self.graph.work);
            self.watch_headroom(&path);
            self.graph.longest = self.graph.longest.max(path.steps);
            let spare = self.room().saturating_sub(path.bytes());
            self.interner.set_max_bytes(self.interner.bytes().saturating_add(spare as usize / 2));

            let is_ahead =
                self.waiting.first_key_value().is_some_and(|(key, _)| key.0 < path.steps);
            let flow = match pause {
                // It will pause in the same way when its turn comes.
                Pause::Choice
                | Pause::Status(Status::OutOfFuel | Status::NeedsInput | Status::NeedsHost)
                    if is_ahead =>
                {
                    self.postpone(path);
                    return Ok(());
                }
                Pause::Choice => self.choose(&mut path, spare)?,
                Pause::Recurred(recurrence) => self.repeat(&mut path, recurrence)?,
                Pause::Status(Status::OutOfFuel) if path.steps < fuel => Flow::Continue,
                Pause::Status(status) => self.react(&mut path, status)?,
            };
            if flow == Flow::Over {
                return Ok(());
            }
        }
    }

    fn react(&mut self, path: &mut Path, status: Status) -> Result<Flow, Obstacle> {
        match status {
            Status::Done => self.finish(path),
            Status::Crashed(crash) => self.crash(path, crash),
            Status::Output => self.output(path),
            Status::NeedsInput => self.input(path),
            Status::NeedsHost => self.host(path),
            Status::Interrupted => Err(Obstacle::Interrupted),
            Status::Limit(Limit::IntegerSize) => Err(Obstacle::IntegerSize),
            Status::Limit(_) => Err(Obstacle::Memory),
            _ => Err(Obstacle::Fuel),
        }
    }

    fn new_node(&mut self) -> Result<NodeId, Obstacle> {
        let id = NodeId::try_from(self.graph.nodes.len()).ok().filter(|_| self.room() > 0);
        self.graph.nodes.try_reserve(1).map_err(|_| Obstacle::Memory)?;
        let id = id.ok_or(Obstacle::Memory)?;
        self.graph.nodes.push(Node::Unknown);
        self.graph.work += NODE_WORK;
        Ok(id)
    }

    /// Ends a path with what its node turns out to be.
    pub fn close(&mut self, path: &Path, node: Node) -> Flow {
        self.graph.nodes[path.node as usize] = node;
        Flow::Over
    }

    /// Adds an event to a path.
    pub fn event(
        &mut self,
        path: &mut Path,
        labels: impl Into<Labels>,
        describe: impl FnOnce(&mut Path) -> Result<Observation, Obstacle>,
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
    pub fn merge(&mut self, path: &mut Path) -> Result<Flow, Obstacle> {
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

    fn choose(&mut self, path: &mut Path, spare: u64) -> Result<Flow, Obstacle> {
        path.start_stretch();
        if self.merge(path)? == Flow::Over {
            return Ok(Flow::Over);
        }
        if let Some(&right) = self.plan.script.choices.read(&mut path.cursor.choice) {
            stepping::choose(&mut path.machine, right);
            return Ok(Flow::Continue);
        }
        let [left, right] = [self.new_node()?, self.new_node()?];
        self.close(path, Node::Choice([left, right]));
        self.graph.work += MACHINE_WORK + path.machine.memory() / 16;
        match (path.bytes() <= spare).then(|| path.machine.try_clone()) {
            Some(Ok(mut machine)) => {
                stepping::choose(&mut machine, true);
                let other = Path::new(machine, right, path.cursor, path.steps);
                self.watch_headroom(&other);
                self.postpone(Box::new(other));
            }
            _ => self.cut(Obstacle::Memory, 1),
        }
        stepping::choose(&mut path.machine, false);
        path.node = left;
        Ok(Flow::Continue)
    }

    fn repeat(&mut self, path: &mut Path, recurrence: Recurrence) -> Result<Flow, Obstacle> {
        let outputs = recurrence.outputs as usize;
        if recurrence.fills_heap {
            return if outputs == 0 {
                self.crash(path, Crash::HeapFull)
            } else {
                Ok(Flow::Continue)
            };
        }
        if outputs > 0 && self.plan.purpose != Purpose::Endings {
            return Ok(self.close(path, Node::Same(path.outputs[path.outputs.len() - outputs])));
        }
        self.event(path, Label::Diverge, |_| Ok(Observation::Diverge))?;
        Ok(self.close(path, Node::End))
    }
}
