//! A `match` whose code is partly emitted. Jumps only go forwards, so a node is emitted once all
//! that lead to it are.

use super::graph::{Node, NodeId};
use super::loads::{Loaded, Loads};
use super::table::Table;
use crate::Span;
use crate::ir::{Builder, Label};
use crate::lam::ast::Arm;
use ouro_fallible::{TryPush, try_collect, try_repeat};

/// What is known of the ways into a node.
#[derive(Clone, Copy, Default)]
struct Entrance {
    /// How many are still to be emitted.
    awaited: u32,
    /// Its label, and what is loaded on all the ways so far.
    reached: Option<(Label, Loaded)>,
}

pub(in crate::lam::lower) struct Matching<'a> {
    pub(super) arms: &'a [Arm<'a>],
    pub(super) table: Table<'a>,
    pub(super) loads: Loads,
    /// The register of the first field that is loaded.
    pub(super) base: u32,
    pub(super) span: Span,
    /// If the value is a parameter that nothing else reads, its position.
    pub(super) spent_parameter: Option<u32>,
    nodes: Vec<Node>,
    entrances: Vec<Entrance>,
    ready: Vec<NodeId>,
}

impl<'a> Matching<'a> {
    pub(super) fn new(
        arms: &'a [Arm<'a>],
        table: Table<'a>,
        nodes: Vec<Node>,
        root: NodeId,
        base: u32,
        span: Span,
    ) -> Self {
        let mut entrances = try_repeat(Entrance::default(), nodes.len());
        let mut reached = try_collect([root]);
        while let Some(node) = reached.pop() {
            entrances[node].awaited += 1;
            if entrances[node].awaited == 1 {
                reached.try_extend(nodes[node].successors());
            }
        }
        let loads = Loads::new(table.occurrences.len());
        Matching {
            arms,
            table,
            loads,
            base,
            span,
            spent_parameter: None,
            nodes,
            entrances,
            ready: Vec::new(),
        }
    }

    /// Whether only one way into the node is still to be emitted.
    pub(super) fn awaits_one(&self, node: NodeId) -> bool {
        self.entrances[node].awaited == 1
    }

    /// Notes a jump to the node, and gives its label. The last to become ready is emitted first.
    pub(super) fn reach(&mut self, node: NodeId, ir: &mut Builder) -> Label {
        let entrance = &mut self.entrances[node];
        let (label, loaded) = match entrance.reached {
            Some((label, loaded)) => (label, self.loads.common(loaded)),
            None => (ir.label(), self.loads.current()),
        };
        *entrance = Entrance { awaited: entrance.awaited - 1, reached: Some((label, loaded)) };
        if entrance.awaited == 0 {
            self.ready.try_push(node);
        }
        label
    }

    pub(super) fn jump(&mut self, node: NodeId, ir: &mut Builder) {
        let label = self.reach(node, ir);
        ir.jump(label);
    }

    /// Starts on the code of the next node.
    pub(super) fn enter_next(&mut self, ir: &mut Builder) -> Option<Node> {
        let node = self.ready.pop()?;
        let (label, loaded) = self.entrances[node].reached?;
        self.loads.switch_to(loaded);
        ir.place(label);
        ir.set_top(self.base + self.loads.count());
        Some(self.nodes[node])
    }
}
