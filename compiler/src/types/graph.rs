//! Types as a union-find graph that can be wound back.

use crate::interrupt;
use ouro_fallible::TryPush;

/// A node of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

impl Type {
    pub(crate) const INT: Type = Type(0);
    pub(crate) const BOOL: Type = Type(1);
    /// The SECD stack that holds nothing.
    pub(crate) const EMPTY_STACK: Type = Type(2);
    pub(crate) const STRING: Type = Type(3);
    pub(crate) const UNIT: Type = Type(4);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A type's outermost constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constructor {
    Variable,
    Int,
    Bool,
    String,
    Unit,
    List(Type),
    Pair(Type, Type),
    /// Three or more parts: how many, and a stack of them with the first on top.
    Tuple(u32, Type),
    /// A declared type: its number, and a stack of its arguments.
    Data(u32, Type),
    Function(Type, Type),
    EmptyStack,
    /// An SECD stack: its top, and the rest. As types, stacks share their tails, and comparing
    /// two stops at the part they have in common.
    Stack(Type, Type),
}

impl Constructor {
    pub(super) fn parts(self) -> impl DoubleEndedIterator<Item = Type> {
        let parts = match self {
            Constructor::Variable
            | Constructor::Int
            | Constructor::Bool
            | Constructor::String
            | Constructor::Unit
            | Constructor::EmptyStack => [None, None],
            Constructor::List(a) | Constructor::Tuple(_, a) | Constructor::Data(_, a) => {
                [Some(a), None]
            }
            Constructor::Pair(a, b) | Constructor::Function(a, b) | Constructor::Stack(a, b) => {
                [Some(a), Some(b)]
            }
        };
        parts.into_iter().flatten()
    }

    /// Whether the two differ in their parts at most.
    pub(super) fn is_like(self, other: Constructor) -> bool {
        self.map(|_| Type::INT) == other.map(|_| Type::INT)
    }

    pub(super) fn map(self, mut change: impl FnMut(Type) -> Type) -> Constructor {
        match self {
            Constructor::Variable
            | Constructor::Int
            | Constructor::Bool
            | Constructor::String
            | Constructor::Unit
            | Constructor::EmptyStack => self,
            Constructor::List(a) => Constructor::List(change(a)),
            Constructor::Tuple(length, parts) => Constructor::Tuple(length, change(parts)),
            Constructor::Data(id, arguments) => Constructor::Data(id, change(arguments)),
            Constructor::Pair(a, b) => Constructor::Pair(change(a), change(b)),
            Constructor::Function(a, b) => Constructor::Function(change(a), change(b)),
            Constructor::Stack(a, b) => Constructor::Stack(change(a), change(b)),
        }
    }
}

pub(super) struct Node {
    pub(super) constructor: Constructor,
    /// For a variable, the depth of the outermost `let` whose scope can reach it. For any other
    /// node, at least the levels of its parts, so that a walk can skip what is old or ground.
    pub(super) level: u32,
    parent: Type,
}

/// A point in a graph's history.
#[derive(Clone, Copy)]
pub(super) struct Time {
    pub(super) nodes: usize,
    merges: usize,
}

/// Every type made while checking one program.
pub(super) struct Graph {
    nodes: Vec<Node>,
    /// Each merge so far, as the root that gave way and the root that stayed.
    merges: Vec<(Type, Type)>,
}

impl Graph {
    pub(super) fn new() -> Self {
        let mut graph = Graph { nodes: Vec::new(), merges: Vec::new() };
        for constant in [
            Constructor::Int,
            Constructor::Bool,
            Constructor::EmptyStack,
            Constructor::String,
            Constructor::Unit,
        ] {
            graph.add(constant, 0);
        }
        graph
    }

    pub(super) fn add(&mut self, constructor: Constructor, level: u32) -> Type {
        interrupt::poll();
        let id = u32::try_from(self.nodes.len()).expect("source size and copies are both limited");
        self.nodes.try_push(Node { constructor, level, parent: Type(id) });
        Type(id)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Type> + use<> {
        (0..self.nodes.len() as u32).map(Type)
    }

    /// The node that stands for all those merged with `ty`.
    pub(super) fn root(&mut self, mut ty: Type) -> Type {
        loop {
            let parent = self.nodes[ty.index()].parent;
            if parent == ty {
                return ty;
            }
            let grandparent = self.nodes[parent.index()].parent;
            self.nodes[ty.index()].parent = grandparent;
            ty = grandparent;
        }
    }

    /// The root node of `ty`.
    pub(super) fn node(&mut self, ty: Type) -> &mut Node {
        let root = self.root(ty);
        &mut self.nodes[root.index()]
    }

    /// Makes the root `from` mean the root `into`.
    pub(super) fn merge(&mut self, from: Type, into: Type) {
        self.nodes[from.index()].parent = into;
        self.merges.try_push((from, into));
    }

    pub(super) fn now(&self) -> Time {
        Time { nodes: self.nodes.len(), merges: self.merges.len() }
    }

    /// Shows the types as they were at `time`. Levels are not restored, so inference is over.
    pub(super) fn wind_to(&mut self, time: Time) {
        for ty in self.all() {
            self.nodes[ty.index()].parent = ty;
        }
        for &(from, into) in &self.merges[..time.merges] {
            self.nodes[from.index()].parent = into;
        }
    }
}
