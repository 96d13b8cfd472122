//! Types as text: `int * bool`, `list a`, `(a -> b) -> a`, `rec a. a -> b`.

use bumpalo::Bump;
use hashbrown::{HashMap, HashSet};

use super::conflict::{Conflict, Reason};
use super::declared::{DeclaredTypes, Origin};
use super::graph::{Constructor, Graph, Type};
use super::minimise::representatives;
use crate::arena::Keep;
use crate::descend;
use ouro_fallible as fallible;

/// How many values of a stack are shown.
const STACK_ITEMS: usize = 6;
/// What showing a node takes, in tables and text that abort if they cannot grow.
const BYTES_PER_NODE: usize = 1024;

/// How tightly a form binds, or must bind to go without brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Function,
    Tuple,
    Applied,
    Atom,
}

/// Prints the types of one message, which share their variables' names.
pub(crate) struct Printer<'g> {
    graph: &'g mut Graph,
    declared: &'g DeclaredTypes,
    /// How many nodes of one type are shown; the rest become `…`.
    max_nodes: usize,
    /// How many brackets may be open.
    max_depth: usize,
    names: HashMap<Type, String>,
    /// How many names of variables have been given out or passed over.
    names_tried: usize,
    /// The declared types on show, if a hidden type is marked only beside the one that hides it.
    on_show: Option<HashSet<u32>>,
}

/// The part of a type that is shown, as a tree. It lives in an arena, so no drop recurses.
#[derive(Clone, Copy)]
enum Tree<'a> {
    Word(&'static str),
    Predefined(&'static str, &'a [Tree<'a>]),
    Data(u32, &'a [Tree<'a>]),
    /// A variable, or the way back to an enclosing [`Tree::Recursive`].
    Name(Type),
    Recursive(Type, &'a Tree<'a>),
    Tuple(&'a [Tree<'a>]),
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
    declared_types: HashSet<u32>,
}

impl<'g> Printer<'g> {
    /// A printer for a program's type.
    pub(super) fn full(graph: &'g mut Graph, declared: &'g DeclaredTypes) -> Self {
        let on_show = Some(HashSet::new());
        Printer { max_nodes: 1000, max_depth: 64, on_show, ..Printer::brief(graph, declared) }
    }

    /// A printer for the types in an error.
    pub(super) fn brief(graph: &'g mut Graph, declared: &'g DeclaredTypes) -> Self {
        let names = HashMap::new();
        Printer {
            graph,
            declared,
            max_nodes: 40,
            max_depth: 8,
            names,
            names_tried: 0,
            on_show: None,
        }
    }

    /// Whether the program declares `own`, and so takes a name from `other` or its constructors.
    pub(crate) fn hides(&mut self, own: Type, other: Type) -> bool {
        let Constructor::Data(own, _) = self.constructor(own) else { return false };
        let name = match self.constructor(other) {
            Constructor::Data(id, _) if self.declared.origin(id) == Origin::Prelude => {
                if self.declared.origin(own) == (Origin::Program { hides_a_constructor: true }) {
                    return true;
                }
                self.declared.name(id)
            }
            Constructor::Int => "int",
            Constructor::Bool => "bool",
            Constructor::String => "string",
            Constructor::Unit => "unit",
            Constructor::List(_) => "list",
            Constructor::Variable
            | Constructor::Pair(..)
            | Constructor::Tuple(..)
            | Constructor::Data(..)
            | Constructor::Function(..)
            | Constructor::EmptyStack
            | Constructor::Stack(..) => return false,
        };
        self.declared.own(name) == Some(own)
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
            declared_types: HashSet::new(),
        };
        fallible::require(BYTES_PER_NODE * self.max_nodes);
        let tree = unfolding.tree(ty, self.max_depth);
        if let Some(on_show) = &mut self.on_show {
            on_show.extend(unfolding.declared_types);
        }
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
            Tree::Word(_) | Tree::Name(_) | Tree::Predefined(_, []) | Tree::Data(_, []) => {
                Precedence::Atom
            }
            Tree::Predefined(..) | Tree::Data(..) => Precedence::Applied,
            Tree::Tuple(_) => Precedence::Tuple,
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
            Tree::Predefined(name, arguments) => {
                text.push_str(if self.is_hidden(name) { "predefined." } else { "" });
                self.write_applied(name, arguments, text);
            }
            Tree::Data(id, arguments) => {
                let name = self.declared.name(id);
                let is_hidden = self.declared.origin(id) == Origin::Prelude && self.is_hidden(name);
                text.push_str(if is_hidden { "prelude." } else { "" });
                self.write_applied(name, arguments, text);
            }
            Tree::Tuple(parts) => {
                for (position, &part) in parts.iter().enumerate() {
                    text.push_str(if position > 0 { " * " } else { "" });
                    self.write(part, Precedence::Applied, text);
                }
            }
            Tree::Function(sides) => {
                let [parameter, result] = *sides;
                self.write(parameter, Precedence::Tuple, text);
                text.push_str(" -> ");
                self.write(result, Precedence::Function, text);
            }
        });
        text.push_str(close);
    }

    fn write_applied(&mut self, name: &str, arguments: &[Tree], text: &mut String) {
        text.push_str(name);
        for &argument in arguments {
            text.push(' ');
            self.write(argument, Precedence::Atom, text);
        }
    }

    /// Whether a reader could take `name` for a type of the program's own.
    fn is_hidden(&self, name: &str) -> bool {
        let own = self.declared.own(name);
        own.is_some_and(|id| self.on_show.as_ref().is_none_or(|on_show| on_show.contains(&id)))
    }

    /// Names go `a` to `z`, then `a1` and so on, in order of appearance and past those of types.
    fn write_name(&mut self, ty: Type, text: &mut String) {
        text.push_str(self.names.entry(ty).or_insert_with(|| {
            loop {
                let (round, letter) = (self.names_tried / 26, self.names_tried % 26);
                self.names_tried += 1;
                let letter = char::from(b'a' + letter as u8);
                let name = if round == 0 { letter.into() } else { format!("{letter}{round}") };
                if self.declared.own(&name).is_none() {
                    return name;
                }
            }
        }));
    }
}

impl<'a> Unfolding<'_, 'a> {
    fn tree(&mut self, ty: Type, depth_left: usize) -> Tree<'a> {
        let arena = self.arena;
        let root = self.graph.root(ty);
        let ty = self.representatives.get(&root).copied().unwrap_or(root);
        if let Some(recurs) = self.ancestors.get_mut(&ty) {
            *recurs = true;
            self.nodes_left = self.nodes_left.saturating_sub(1);
            return Tree::Name(ty);
        }
        self.nodes_left = self.nodes_left.saturating_sub(1);
        self.ancestors.insert(ty, false);
        let tree = descend(|| match self.graph.node(ty).constructor {
            Constructor::Variable => Tree::Name(ty),
            Constructor::Int => Tree::Predefined("int", &[]),
            Constructor::Bool => Tree::Predefined("bool", &[]),
            Constructor::String => Tree::Predefined("string", &[]),
            Constructor::Unit => Tree::Predefined("unit", &[]),
            Constructor::EmptyStack | Constructor::Stack(..) => Tree::Word("stack"),
            _ if self.nodes_left == 0 || depth_left == 0 => Tree::Word("…"),
            Constructor::List(item) => {
                Tree::Predefined("list", arena.keep([self.tree(item, depth_left - 1)]))
            }
            Constructor::Tuple(_, parts) => Tree::Tuple(self.trees(parts, depth_left - 1)),
            Constructor::Data(id, arguments) => {
                self.declared_types.insert(id);
                Tree::Data(id, self.trees(arguments, depth_left - 1))
            }
            Constructor::Pair(a, b) => {
                Tree::Tuple(arena.keep([a, b].map(|ty| self.tree(ty, depth_left - 1))))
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

    /// The parts of a tuple, or the arguments of a declared type.
    fn trees(&mut self, mut stack: Type, depth_left: usize) -> &'a [Tree<'a>] {
        let mut trees = Vec::new();
        while let Constructor::Stack(top, rest) = self.graph.node(stack).constructor {
            if self.nodes_left == 0 {
                trees.push(Tree::Word("…"));
                break;
            }
            trees.push(self.tree(top, depth_left));
            stack = rest;
        }
        self.arena.keep_copy(&trees)
    }
}
