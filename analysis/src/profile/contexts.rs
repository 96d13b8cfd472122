//! A tree of stacks with their recursion folded, and the steps taken under each.

use super::holders::Holding;
use super::report::{FunctionSteps, Holder, LineSteps, Profile, StackSteps};
use super::sites::{Origin, Positions, Site, origins, sites_at};
use hashbrown::HashMap;
use ouro_bytecode::{List, Program};
use ouro_fallible::{TryGrow, TryPush, try_collect, try_repeat, try_to_owned};
use std::cmp::Reverse;
use std::iter;

/// Past these, waiting functions are left out of a stack.
const MAX_DEPTH: usize = 256;
const MAX_NODES: usize = 1 << 16;

/// What a profile keeps of the calls that wait.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Context {
    /// Their functions, as a node's number from 1; 0 if there are none.
    node: u32,
    /// The innermost place in the source.
    offset: Option<u32>,
}

#[derive(Default)]
pub(super) struct Contexts {
    /// Each node's parent and function.
    nodes: Vec<(u32, u32)>,
    /// Where a function leads from a node: to a child, or nowhere new if it is a repeat.
    edges: HashMap<(u32, u32), u32>,
    /// For each instruction, the context that it was last entered from, and the one that made.
    latest: Vec<Option<(Context, Context)>>,
    steps: HashMap<(Context, u32), u64>,
    origins: Vec<Origin>,
    sites: Vec<Site>,
    is_truncated: bool,
}

impl Contexts {
    pub fn new(program: &Program) -> Contexts {
        let (latest, origins) = (try_repeat(None, program.code.len()), origins(program));
        Contexts { latest, origins, ..Contexts::default() }
    }

    /// `outer`, with one more frame that stands at `pc`.
    pub fn enter(&mut self, program: &Program, outer: Context, pc: u32) -> Context {
        if let Some((_, inner)) = self.latest[pc as usize].filter(|latest| latest.0 == outer) {
            return inner;
        }
        let mut inner = outer;
        self.sites.try_extend(sites_at(program, pc));
        while let Some(site) = self.sites.pop() {
            inner.node = self.follow(inner.node, self.origin(site.function));
            inner.offset = site.offset.or(inner.offset);
        }
        self.latest[pc as usize] = Some((outer, inner));
        inner
    }

    /// The context that a frame at `pc` last made.
    pub fn remembered(&self, pc: u32) -> Option<Context> {
        self.latest[pc as usize].map(|(_, inner)| inner)
    }

    /// Gives steps to the instruction at `pc`, for which `outer` waits.
    pub fn charge(&mut self, outer: Context, pc: u32, steps: u64) {
        *self.steps.try_grow(1).entry((outer, pc)).or_default() += steps;
    }

    fn origin(&self, function: u32) -> u32 {
        self.origins[function as usize].function
    }

    fn follow(&mut self, node: u32, function: u32) -> u32 {
        if let Some(&next) = self.edges.get(&(node, function)) {
            return next;
        }
        let next = if self.path(node).any(|waiting| waiting == function) {
            node
        } else if self.nodes.len() >= MAX_NODES || self.path(node).count() >= MAX_DEPTH {
            self.is_truncated = true;
            node
        } else {
            self.nodes.try_push((node, function));
            self.nodes.len() as u32
        };
        self.edges.try_grow(1).insert((node, function), next);
        next
    }

    /// A node's functions, innermost first.
    fn path(&self, mut node: u32) -> impl Iterator<Item = u32> {
        iter::from_fn(move || {
            let (parent, function) = self.nodes[node.checked_sub(1)? as usize];
            node = parent;
            Some(function)
        })
    }

    /// Adds up the steps, and finds the names and lines.
    pub fn report(mut self, program: &Program, peak: u64, held: Option<Vec<Holding>>) -> Profile {
        let mut charges = try_collect(std::mem::take(&mut self.steps));
        // Truncation depends on the order, which a hash table does not repeat.
        charges.sort_unstable_by_key(|&((outer, pc), _)| (outer.node, outer.offset, pc));
        let (mut by_stack, mut by_offset) = (HashMap::new(), Vec::new());
        for ((outer, pc), steps) in charges {
            let inner = self.enter(program, outer, pc);
            let running = sites_at(program, pc).next().map_or(0, |site| self.origin(site.function));
            *by_stack.try_grow(1).entry((inner.node, running)).or_insert(0) += steps;
            by_offset.try_push((inner.offset, steps));
        }

        // Own and total steps, for the functions that the profile names.
        let mut counts: Vec<Option<(u64, u64)>> = try_repeat(None, program.functions.len());
        let mut stacks = Vec::new();
        for ((node, running), steps) in by_stack {
            let mut functions = try_collect(self.path(node).map(|function| function as usize));
            functions.reverse();
            let running = running as usize;
            let unlisted = (!functions.contains(&running)).then_some(&running);
            for &function in functions.iter().chain(unlisted) {
                counts[function].get_or_insert_default().1 += steps;
            }
            counts[running].get_or_insert_default().0 += steps;
            if functions.last() != Some(&running) {
                functions.try_push(running);
            }
            stacks.try_push(StackSteps { functions, steps });
        }
        for holding in held.iter().flatten() {
            counts[self.origin(holding.function) as usize].get_or_insert_default();
        }
        let named = counts.iter().enumerate().filter_map(|(id, &count)| Some((id, count?)));
        let mut named = try_collect(named);
        named.sort_unstable_by_key(|&(id, count)| (Reverse(count), id));
        let mut index_of = try_repeat(0, counts.len());
        named.iter().enumerate().for_each(|(index, &(id, _))| index_of[id] = index);
        stacks.iter_mut().flat_map(|stack| &mut stack.functions).for_each(|id| *id = index_of[*id]);
        stacks.sort_unstable_by(|left, right| left.functions.cmp(&right.functions));

        let offsets = (by_offset.iter().map(|&(offset, _)| offset))
            .chain(held.iter().flatten().map(|holding| holding.offset));
        let positions = Positions::of(&program.source, offsets.flatten());
        let line = |offset| positions.get(offset).map(|(line, _)| line);
        let function = |(id, (own, total)): (usize, _)| FunctionSteps {
            name: try_to_owned(match program.functions[id].name.as_str() {
                "" if id == 0 => "main",
                "" => "<anonymous>",
                name => name,
            }),
            line: self.origins[id].line,
            own,
            total,
        };
        let holder = |Holding { function, offset, length, is_running, frames, size }| Holder {
            function: index_of[self.origin(function) as usize],
            position: positions.get(offset),
            span: offset.map_or(0..0, |start| List { start, length }.range()),
            is_running,
            frames,
            size,
        };
        let lines = by_offset.iter().map(|&(at, steps)| LineSteps { line: line(at), steps });
        Profile {
            steps: stacks.iter().map(|stack| stack.steps).sum(),
            is_estimate: false,
            is_truncated: self.is_truncated,
            functions: try_collect(named.into_iter().map(function)),
            lines: merged(try_collect(lines)),
            stacks,
            peak,
            holders: held.map(|held| try_collect(held.into_iter().map(holder))),
        }
    }
}

/// One entry for each line, the most steps first.
fn merged(mut lines: Vec<LineSteps>) -> Vec<LineSteps> {
    lines.sort_unstable_by_key(|entry| entry.line);
    lines.dedup_by(|next, kept| {
        let is_same = next.line == kept.line;
        kept.steps += if is_same { next.steps } else { 0 };
        is_same
    });
    lines.sort_unstable_by_key(|entry| (Reverse(entry.steps), entry.line));
    lines
}
