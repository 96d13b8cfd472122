//! A program's behaviours as an automaton, as far as they are known.

use super::observation::Observation;
use super::obstacle::Obstacle;
use crate::interner::Id;
use hashbrown::HashMap;
use ouro_fallible::{TryGrow, TryPush, try_collect};
use std::collections::BTreeMap;

/// An [`Observation`] for comparing. What the script supplies is left out, since it follows from
/// the labels before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Label {
    Value(Id),
    Store(Id),
    Crash,
    Output(Id),
    Host(Id),
    Input,
    Apply,
    Diverge,
}

/// One observation, in two degrees of detail.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Labels {
    /// With all functions alike: if these differ, so do the programs.
    pub coarse: Label,
    /// With each function's code and captures: if these agree, so do the programs.
    pub fine: Label,
}

impl From<Label> for Labels {
    fn from(label: Label) -> Labels {
        Labels { coarse: label, fine: label }
    }
}

pub(crate) type NodeId = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    /// Anything may happen from here.
    Unknown,
    /// Nothing more happens.
    End,
    /// It goes on as an earlier node does.
    Same(NodeId),
    Choice([NodeId; 2]),
    Event(Labels, NodeId),
}

/// Every cycle in it takes a step, so one without events is divergence.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub nodes: Vec<Node>,
    /// The observations at some of the events.
    pub described: BTreeMap<NodeId, Observation>,
    pub described_bytes: usize,
    /// How many paths were cut short, by cause.
    pub cuts: BTreeMap<Obstacle, u64>,
    /// The distinct states where paths branch or merge.
    pub states: u64,
    /// The most steps on one path.
    pub longest: u64,
    pub work: u64,
    /// The work ran out, so more of it may show more.
    pub wants_work: bool,
    /// What the program used of the things that a script makes up.
    pub uses: Uses,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Uses {
    /// It read an input into a variable that it may use.
    pub inputs: bool,
    /// Likewise a host's answer.
    pub answers: bool,
    /// It showed a function.
    pub functions: bool,
}

/// All that some nodes can do next, after any choices.
#[derive(Debug, Default)]
pub(crate) struct Front {
    pub events: Vec<(Labels, NodeId)>,
    pub diverges: bool,
    /// There may be more than this.
    pub open: bool,
    /// The nodes that it took to find out.
    pub visited: usize,
}

impl Graph {
    pub const ROOT: NodeId = 0;

    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id as usize]
    }

    pub fn bytes(&self) -> u64 {
        (2 * size_of_val(&self.nodes[..]) + self.described_bytes) as u64 + 48 * self.states
    }

    /// The nodes that follow without an event.
    pub fn silent(&self, id: NodeId) -> &[NodeId] {
        match &self.nodes[id as usize] {
            Node::Same(next) => std::slice::from_ref(next),
            Node::Choice(sides) => sides,
            Node::Unknown | Node::End | Node::Event(..) => &[],
        }
    }

    /// Searches depth first, so that meeting a node which is still under way means a cycle.
    pub fn front(&self, starts: &[NodeId]) -> Front {
        let mut front = Front::default();
        if let [only] = *starts
            && let Node::Event(labels, next) = self.node(only)
        {
            return Front { events: try_collect([(labels, next)]), visited: 1, ..front };
        }
        let mut under_way = HashMap::new();
        let mut stack = try_collect([(None, starts.iter())]);
        while let Some((from, rest)) = stack.last_mut() {
            let Some(&id) = rest.next() else {
                under_way.try_grow(1).extend(from.map(|from| (from, false)));
                stack.pop();
                continue;
            };
            if let Some(&is_cycle) = under_way.get(&id) {
                front.diverges |= is_cycle;
                continue;
            }
            under_way.try_grow(1).insert(id, true);
            stack.try_push((Some(id), self.silent(id).iter()));
            match self.node(id) {
                Node::Event(labels, next) => front.events.try_push((labels, next)),
                Node::Unknown => front.open = true,
                Node::End | Node::Same(_) | Node::Choice(_) => {}
            }
        }
        Front { visited: under_way.len(), ..front }
    }
}
