//! Which fields are in registers, at each point of a decision graph.
//!
//! Each path loads fields into consecutive registers. Where paths meet, what they loaded before they
//! parted is still there.

use super::table::OccurrenceId;
use ouro_fallible::{TryPush, try_repeat};

/// The latest load on some path, which stands for all of them.
pub(super) type Loaded = Option<usize>;

#[derive(Clone, Copy)]
struct Load {
    occurrence: OccurrenceId,
    /// How many came before it.
    depth: usize,
    earlier: Loaded,
}

pub(super) struct Loads {
    all: Vec<Load>,
    /// Those on the path that is being emitted.
    path: Vec<usize>,
    /// Each occurrence's depth, when it was last put on the path.
    depths: Vec<usize>,
}

impl Loads {
    pub fn new(occurrences: usize) -> Loads {
        Loads { all: Vec::new(), path: Vec::new(), depths: try_repeat(0, occurrences) }
    }

    pub fn count(&self) -> u32 {
        self.path.len() as u32
    }

    pub fn current(&self) -> Loaded {
        self.path.last().copied()
    }

    /// Its place among the current path's loads.
    pub fn find(&self, occurrence: OccurrenceId) -> Option<u32> {
        let depth = self.depths[occurrence];
        (self.all[*self.path.get(depth)?].occurrence == occurrence).then_some(depth as u32)
    }

    pub fn add(&mut self, occurrence: OccurrenceId) {
        let depth = self.path.len();
        self.all.try_push(Load { occurrence, depth, earlier: self.current() });
        self.path.try_push(self.all.len() - 1);
        self.depths[occurrence] = depth;
    }

    /// What another path has in common with the current one.
    pub fn common(&self, other: Loaded) -> Loaded {
        std::iter::successors(other, |&load| self.all[load].earlier)
            .find(|&load| self.path.get(self.all[load].depth) == Some(&load))
    }

    pub fn switch_to(&mut self, other: Loaded) {
        let common = self.common(other);
        self.path.truncate(common.map_or(0, |load| self.all[load].depth + 1));
        let kept = self.path.len();
        let loads = std::iter::successors(other, |&load| self.all[load].earlier);
        for load in loads.take_while(|&load| Some(load) != common) {
            self.path.try_push(load);
            self.depths[self.all[load].occurrence] = self.all[load].depth;
        }
        self.path[kept..].reverse();
    }
}
