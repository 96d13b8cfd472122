//! Types as text: `int * bool`, `list a`, `(a -> b) -> a`, `rec a. a -> b`.

use bumpalo::Bump;
use hashbrown::HashMap;

use super::conflict::{Conflict, Reason};
use super::graph::{Constructor, Graph, Type};
use super::minimise::representatives;
use crate::arena::Keep;
use crate::descend;
use ouro_fallible as fallible;

/// How many values of a stack are shown.
const STACK_ITEMS: usize = 6;
/// What showing a node takes, in tables and text that abort if they cannot grow.
const BYTES_PER_NODE: usize = 256;

/// How tightly a form binds, or must bind to go without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Function,
    Pair,
    List,
    Atom,
}

/// Prints the types of one message, which share their variables' names.
pub(crate) struct Printer<'g> {
    graph: &'g mut Graph,
    /// How many nodes of one type are shown; the rest become `…`.
    max_nodes: usize,
    /// How many brackets may be open.
    max_depth: usize,
    names: HashMap<Type, usize>,
}

/// The part of a type that is shown, as a tree. It lives in an arena, so no drop recurses.
#[derive(Clone, Copy)]
enum Tree<'a> {
    Word(&'static str),
    /// A variable, or the way back to an enclosing [`Tree::Recursive`].
    Name(Type),
    Recursive(Type, &'a Tree<'a>),
    List(&'a Tree<'a>),
    Pair(&'a [Tree<'a>; 2]),
    Function(&'a [Tree<'a>; 2]),
}

/// The state of turning one type into a [`Tree`].
struct Unfolding<'g, 'a> {
    arena: &'a Bump,
    graph: &'g mut Graph,
    representatives: HashMap<Type, Type>,
    /// The enclosing nodes, and whether each has been met again inside itself.
    ancestors: HashMap<Type, bool>,
    nodes_left: usize,
}

impl<'g> Printer<'g> {
    /// A printer for a program's type.
    pub(super) fn full(graph: &'g mut Graph) -> Self {
        Printer { graph, max_nodes: 1000, max_depth: 64, names: HashMap::new() }
    }

    /// A printer for the types in an error.
    pub(super) fn brief(graph: &'g mut Graph) -> Self {
        Printer { graph, max_nodes: 40, max_depth: 8, names: HashMap::new() }
    }

    /// What is known of `ty`.
    pub(crate) fn constructor(&mut self, ty: Type) -> Constructor {
        self.graph.node(ty).constructor
    }

    /// The text of a value's type.
    pub(crate) fn show(&mut self, ty: Type) -> String {
        let arena = Bump::new();
        let mut unfolding = Unfolding {
            arena: &arena,
            representatives: representatives(self.graph, ty),
            graph: self.graph,
            ancestors: HashMap::new(),
            nodes_left: self.max_nodes,
        };
        fallible::require(BYTES_PER_NODE * self.max_nodes);
        let tree = unfolding.tree(ty, self.max_depth);
        let mut text = String::new();
        self.write(tree, Precedence::Function, &mut text);
        text
    }

    /// A message's last clause, for a cause that lies inside the two types it shows.
    pub(crate) fn show_clash(&mut self, conflict: Conflict) -> String {
        match conflict.reason {
            Reason::Infinite => ": a type would have to contain itself".to_owned(),
            Reason::Clash(expected, _)
                if matches!(
                    self.constructor(expected),
                    Constructor::EmptyStack | Constructor::Stack(..)
                ) =>
            {
                ": their heights differ".to_owned()
            }
            Reason::Clash(expected, _)
                if self.graph.root(expected) == self.graph.root(conflict.expected) =>
            {
                String::new()
            }
            Reason::Clash(expected, found) => {
                let expected = self.show(expected);
                format!(": `{}` is not `{expected}`", self.show(found))
            }
        }
    }

    /// The text of a stack's type, top first: `[int, bool]`.
    pub(crate) fn show_stack(&mut self, mut stack: Type) -> String {
        let mut items = Vec::new();
        let mut hidden = 0;
        while let Constructor::Stack(top, rest) = self.constructor(stack) {
            if items.len() < STACK_ITEMS {
                items.push(self.show(top));
            } else {
                hidden += 1;
            }
            stack = rest;
        }
        if hidden > 0 {
            items.push(format!("… {hidden} more"));
        }
        format!("[{}]", items.join(", "))
    }

    fn write(&mut self, tree: Tree, context: Precedence, text: &mut String) {
        let precedence = match tree {
            Tree::Word(_) | Tree::Name(_) => Precedence::Atom,
            Tree::List(_) => Precedence::List,
            Tree::Pair(_) => Precedence::Pair,
            Tree::Recursive(..) | Tree::Function(_) => Precedence::Function,
        };
        let (open, close) = if precedence < context { ("(", ")") } else { ("", "") };
        text.push_str(open);
        descend(|| match tree {
            Tree::Word(word) => text.push_str(word),
            Tree::Name(ty) => self.write_name(ty, text),
            Tree::Recursive(ty, body) => {
                text.push_str("rec ");
                self.write_name(ty, text);
                text.push_str(". ");
                self.write(*body, Precedence::Function, text);
            }
            Tree::List(item) => {
                text.push_str("list ");
                self.write(*item, Precedence::Atom, text);
            }
            Tree::Pair(sides) => {
                let [first, second] = *sides;
                self.write(first, Precedence::List, text);
                text.push_str(" * ");
                self.write(second, Precedence::List, text);
            }
            Tree::Function(sides) => {
                let [parameter, result] = *sides;
                self.write(parameter, Precedence::Pair, text);
                text.push_str(" -> ");
                self.write(result, Precedence::Function, text);
            }
        });
        text.push_str(close);
    }

    /// Names go `a` to `z`, then `a1` and so on, in order of appearance.
    fn write_name(&mut self, ty: Type, text: &mut String) {
        let next = self.names.len();
        let number = *self.names.entry(ty).or_insert(next);
        text.push(char::from(b'a' + (number % 26) as u8));
        if number >= 26 {
            text.push_str(&(number / 26).to_string());
        }
    }
}

impl<'a> Unfolding<'_, 'a> {
    fn tree(&mut self, ty: Type, depth_left: usize) -> Tree<'a> {
        let arena = self.arena;
        let root = self.graph.root(ty);
        let ty = self.representatives.get(&root).copied().unwrap_or(root);
        if let Some(recurs) = self.ancestors.get_mut(&ty) {
            *recurs = true;
            return Tree::Name(ty);
        }
        self.nodes_left = self.nodes_left.saturating_sub(1);
        self.ancestors.insert(ty, false);
        let tree = descend(|| match self.graph.node(ty).constructor {
            Constructor::Variable => Tree::Name(ty),
            Constructor::Int => Tree::Word("int"),
            Constructor::Bool => Tree::Word("bool"),
            Constructor::EmptyStack | Constructor::Stack(..) => Tree::Word("stack"),
            _ if self.nodes_left == 0 || depth_left == 0 => Tree::Word("…"),
            Constructor::List(item) => Tree::List(arena.keep(self.tree(item, depth_left - 1))),
            Constructor::Pair(a, b) => {
                Tree::Pair(arena.keep([a, b].map(|ty| self.tree(ty, depth_left - 1))))
            }
            Constructor::Function(a, b) => {
                Tree::Function(arena.keep([self.tree(a, depth_left - 1), self.tree(b, depth_left)]))
            }
        });
        match self.ancestors.remove(&ty) {
            Some(true) => Tree::Recursive(ty, arena.keep(tree)),
            _ => tree,
        }
    }
}
