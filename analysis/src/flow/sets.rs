//! Sets of objects, each stored once, so that a number names it.

use hashbrown::HashMap;
use ouro_fallible::{TryGrow, TryPush, try_collect};

/// Stands for any number of values of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ObjectId(pub u32);

/// What a register, a field or a result may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set(u32);

impl Set {
    pub const EMPTY: Set = Set(0);
    /// Object 0 alone, which most registers hold.
    pub const USUAL: Set = Set(1);
}

pub(super) struct Sets {
    members: Vec<Vec<ObjectId>>,
    numbers: HashMap<Vec<ObjectId>, Set>,
    /// The members read so far.
    pub work: usize,
}

impl Sets {
    pub fn new() -> Sets {
        let mut sets = Sets { members: Vec::new(), numbers: HashMap::new(), work: 0 };
        sets.of(Vec::new());
        sets.of(try_collect([ObjectId(0)]));
        sets
    }

    pub fn of(&mut self, mut members: Vec<ObjectId>) -> Set {
        self.work += members.len();
        members.sort_unstable();
        members.dedup();
        if let Some(&known) = self.numbers.get(&members) {
            return known;
        }
        let set = Set(self.members.len() as u32);
        self.members.try_push(try_collect(members.iter().copied()));
        self.numbers.try_grow(1).insert(members, set);
        set
    }

    pub fn members(&self, set: Set) -> &[ObjectId] {
        &self.members[set.0 as usize]
    }

    /// A copy of the members, for a loop that changes the tables.
    pub fn list(&mut self, set: Set) -> Vec<ObjectId> {
        self.work += self.members(set).len();
        try_collect(self.members(set).iter().copied())
    }

    pub fn union(&mut self, left: Set, right: Set) -> Set {
        match (left, right) {
            (Set::EMPTY, only) | (only, Set::EMPTY) => only,
            _ if left == right => left,
            _ => self.union_of(try_collect([left, right])),
        }
    }

    pub fn union_of(&mut self, mut sets: Vec<Set>) -> Set {
        sets.sort_unstable();
        sets.dedup();
        if let [only] = sets[..] {
            return only;
        }
        self.of(try_collect(sets.iter().flat_map(|&set| self.members(set)).copied()))
    }
}
