//! Compares the behaviours in two graphs, as the languages of two automata.
//!
//! After the same events each program is in some set of nodes. A difference is something that one
//! set can do next and the other, known in full, cannot. Endless behaviours need no more than that:
//! in a finite graph, an endless sequence is possible if each of its beginnings is.

use crate::search::graph::{Graph, Label, Labels, Node, NodeId};
use crate::search::obstacle::Obstacle;
use crate::search::script::Tape;
use crate::search::settings::Search;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use ouro_fallible::{TryGrow, TryPush, try_collect};
use std::collections::VecDeque;

/// The nodes that a comparison may visit for each node or state that it is allowed.
const VISITS_PER_NODE: u64 = 32;

pub(super) enum Comparison {
    Same,
    /// No difference, as far as the graphs go.
    Open,
    Different(Difference),
}

pub(super) struct Difference {
    /// What both programs can do first.
    pub shared: Vec<Label>,
    /// The program whose next label the other cannot match.
    pub unmatched: usize,
    /// That label, and one that the other has instead, in the order of the programs.
    pub next: [Label; 2],
}

/// The sets of nodes met so far, in classes that are assumed to behave alike (Hopcroft and Karp).
#[derive(Default)]
struct Classes {
    numbers: HashMap<(usize, Vec<NodeId>), usize>,
    parents: Vec<usize>,
    bytes: u64,
}

impl Classes {
    fn find(&mut self, side: usize, nodes: &[NodeId]) -> usize {
        let key = (side, try_collect(nodes.iter().copied()));
        let mut set = *self.numbers.try_grow(1).entry(key).or_insert_with(|| {
            self.bytes += 192 + 2 * size_of_val(nodes) as u64;
            self.parents.try_push(self.parents.len());
            self.parents.len() - 1
        });
        while self.parents[set] != set {
            self.parents[set] = self.parents[self.parents[set]];
            set = self.parents[set];
        }
        set
    }

    /// Whether the two were in different classes.
    fn merge(&mut self, sets: &[Vec<NodeId>; 2]) -> bool {
        let [first, second] = [0, 1].map(|side| self.find(side, &sets[side]));
        self.parents[first] = second;
        first != second
    }
}

/// Searches breadth first, so a difference is among the shortest. Adds the nodes that it visits to
/// `visits`.
pub(super) fn compare(
    graphs: &[Graph; 2],
    detail: fn(Labels) -> Label,
    search: &Search,
    max_memory: u64,
    visits: &mut u64,
) -> Result<Comparison, Obstacle> {
    let nodes = (graphs[0].nodes.len() + graphs[1].nodes.len()) as u64;
    let max_visits = nodes.saturating_add(search.max_states).saturating_mul(VISITS_PER_NODE);
    let mut classes = Classes::default();
    // The labels that led to each pair of sets, as a tree.
    let mut trail: Vec<(Option<usize>, Label)> = Vec::new();
    let mut pending = VecDeque::from([(None, [vec![Graph::ROOT], vec![Graph::ROOT]])]);
    let mut is_open = false;
    while let Some((place, sets)) = pending.pop_front() {
        search.poll()?;
        if *visits > max_visits {
            return Err(Obstacle::States);
        }
        if classes.bytes > max_memory {
            return Err(Obstacle::Memory);
        }
        let fronts = [0, 1].map(|side| graphs[side].front(&sets[side]));
        *visits += (fronts[0].visited + fronts[1].visited) as u64;
        is_open |= fronts[0].open || fronts[1].open;

        let mut moves = Vec::new();
        for (side, front) in fronts.iter().enumerate() {
            moves.try_extend(
                front.events.iter().map(|&(labels, next)| (detail(labels), side, next)),
            );
            moves.try_extend(front.diverges.then_some((Label::Diverge, side, Graph::ROOT)));
        }
        moves.sort_unstable();
        for alike in moves.chunk_by(|left, right| left.0 == right.0) {
            let label = alike[0].0;
            let next = [0, 1]
                .map(|side| try_collect(alike.iter().filter(|it| it.1 == side).map(|it| it.2)));
            match next.iter().position(Vec::is_empty) {
                Some(lacking) if fronts[lacking].open => {}
                Some(lacking) => {
                    let mut next = [label; 2];
                    next[lacking] = instead(&moves, lacking).unwrap_or(label);
                    let way_back = std::iter::successors(place, |&place: &usize| trail[place].0);
                    let mut shared = try_collect(way_back.map(|place| trail[place].1));
                    shared.reverse();
                    let unmatched = 1 - lacking;
                    return Ok(Comparison::Different(Difference { shared, unmatched, next }));
                }
                None if label != Label::Diverge && classes.merge(&next) => {
                    trail.try_push((place, label));
                    pending.try_grow(1).push_back((Some(trail.len() - 1), next));
                }
                None => {}
            }
        }
    }
    Ok(if is_open { Comparison::Open } else { Comparison::Same })
}

/// One of a program's labels among the sorted moves; if possible, one that is its alone.
fn instead(moves: &[(Label, usize, NodeId)], side: usize) -> Option<Label> {
    let mut by_label = moves.chunk_by(|left, right| left.0 == right.0);
    let own = by_label.find(|alike| alike.iter().all(|it| it.1 == side));
    own.unwrap_or(moves).iter().find(|it| it.1 == side).map(|it| it.0)
}

/// The choices of a path with these labels. They repeat if it diverges by choosing.
pub(super) fn choices(graph: &Graph, labels: &[Label]) -> Option<Tape<bool>> {
    // Depth first through nodes paired with the labels matched. Those under way have the number of
    // choices made before them.
    let mut marks: HashMap<_, _> = HashMap::from([((Graph::ROOT, 0), Some(0))]);
    let mut stack = vec![((Graph::ROOT, 0), 0)];
    let mut items = Vec::new();
    while let Some(&mut (place @ (id, matched), ref mut tried)) = stack.last_mut() {
        items.truncate(marks[&place].unwrap_or(0));
        let next = match graph.node(id) {
            Node::Event(event, next) if *tried == 0 && event.coarse == labels[matched] => {
                Some((next, matched + 1))
            }
            Node::Event(..) | Node::Unknown | Node::End => None,
            node @ (Node::Same(_) | Node::Choice(_)) => graph.silent(id).get(*tried).map(|&next| {
                items.try_extend(matches!(node, Node::Choice(_)).then_some(*tried == 1));
                (next, matched)
            }),
        };
        *tried += 1;
        let Some(next) = next else {
            marks.try_grow(1).insert(place, None);
            stack.pop();
            continue;
        };
        if next.1 == labels.len() {
            return Some(Tape::once(items));
        }
        match marks.try_grow(1).entry(next) {
            Entry::Vacant(mark) => {
                mark.insert(Some(items.len()));
                stack.try_push((next, 0));
            }
            Entry::Occupied(mark) if mark.get().is_some() && labels[next.1] == Label::Diverge => {
                return Some(Tape { items, restart: *mark.get() });
            }
            Entry::Occupied(_) => {}
        }
    }
    None
}
