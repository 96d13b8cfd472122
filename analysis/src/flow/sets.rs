//! Sets of objects, each stored once, so that a number names it.

use hashbrown::{DefaultHashBuilder, HashTable};
use ouro_fallible::{TryGrow, TryPush, try_collect, try_insert_unique};
use std::hash::BuildHasher;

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

#[derive(Default)]
pub(super) struct Sets {
    /// The members of all the sets, each set's in order.
    members: Vec<ObjectId>,
    /// Where each set's members start, and where the last one's end.
    starts: Vec<usize>,
    numbers: HashTable<(u64, Set)>,
    hasher: DefaultHashBuilder,
    /// For each object, the [`Sets::work`] at the latest union that had it.
    seen: Vec<usize>,
    /// The members read so far.
    pub work: usize,
}

impl Sets {
    pub fn new() -> Sets {
        let mut sets = Sets { starts: try_collect([0]), ..Sets::default() };
        sets.of(Vec::new());
        sets.of(try_collect([ObjectId(0)]));
        sets
    }

    pub fn of(&mut self, mut members: Vec<ObjectId>) -> Set {
        self.work += members.len();
        members.sort_unstable();
        members.dedup();
        self.number(&members)
    }

    fn number(&mut self, members: &[ObjectId]) -> Set {
        let hash = self.hasher.hash_one(members);
        let is_same = |&(own, set): &(u64, Set)| own == hash && self.members(set) == members;
        if let Some(&(_, known)) = self.numbers.find(hash, is_same) {
            return known;
        }
        let set = Set(self.numbers.len() as u32);
        let objects = members.last().map_or(0, |last| last.0 as usize + 1);
        self.seen.try_extend((self.seen.len()..objects).map(|_| 0));
        self.members.try_extend_from_slice(members);
        self.starts.try_push(self.members.len());
        try_insert_unique(&mut self.numbers, (hash, set), |entry| entry.0);
        set
    }

    fn range(&self, set: Set) -> std::ops::Range<usize> {
        self.starts[set.0 as usize]..self.starts[set.0 as usize + 1]
    }

    pub fn members(&self, set: Set) -> &[ObjectId] {
        &self.members[self.range(set)]
    }

    /// A copy of the members, for a loop that changes the tables.
    pub fn list(&mut self, set: Set) -> Vec<ObjectId> {
        self.work += self.members(set).len();
        try_collect(self.members(set).iter().copied())
    }

    pub fn filter(&mut self, set: Set, is_kept: impl Fn(ObjectId) -> bool) -> Set {
        let kept = || self.members(set).iter().copied().filter(|&id| is_kept(id));
        let (all, count) = (self.members(set).len(), kept().count());
        let some = (0 < count && count < all).then(|| try_collect(kept()));
        self.work += if all == 1 { 0 } else { all + count };
        match some {
            Some(members) => self.number(&members),
            None if count == 0 => Set::EMPTY,
            None => set,
        }
    }

    pub fn union(&mut self, left: Set, right: Set) -> Set {
        match (left, right) {
            (Set::EMPTY, only) | (only, Set::EMPTY) => only,
            _ if left == right => left,
            _ => self.join(&[left, right]),
        }
    }

    pub fn union_of(&mut self, mut sets: Vec<Set>) -> Set {
        sets.sort_unstable();
        sets.dedup();
        if let [only] = sets[..] { only } else { self.join(&sets) }
    }

    /// As a search settles, the largest set mostly has all the members already.
    fn join(&mut self, sets: &[Set]) -> Set {
        let size = |set: &Set| self.range(*set).len();
        let largest = sets.iter().copied().max_by_key(size).unwrap_or(Set::EMPTY);
        self.work += sets.iter().map(size).sum::<usize>();
        for id in &self.members[self.range(largest)] {
            self.seen[id.0 as usize] = self.work;
        }
        let mut added = Vec::new();
        for &set in sets.iter().filter(|&&set| set != largest) {
            for &id in &self.members[self.range(set)] {
                if std::mem::replace(&mut self.seen[id.0 as usize], self.work) != self.work {
                    added.try_push(id);
                }
            }
        }
        if added.is_empty() {
            return largest;
        }
        added.sort_unstable();
        let joined = merged(self.members(largest), &added);
        self.number(&joined)
    }
}

/// Two ordered lists as one.
fn merged(mut many: &[ObjectId], few: &[ObjectId]) -> Vec<ObjectId> {
    let mut all = Vec::new();
    all.try_grow(many.len() + few.len());
    for &id in few {
        let (before, after) = many.split_at(many.partition_point(|&own| own < id));
        all.extend_from_slice(before);
        all.push(id);
        many = after;
    }
    all.extend_from_slice(many);
    all
}
