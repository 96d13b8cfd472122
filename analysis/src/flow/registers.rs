//! What a frame's registers may hold.

use super::sets::{Set, Sets};
use ouro_fallible::{TryGrow, TryPush, try_collect};
use std::ops::Range;

/// Only those that differ from [`Set::USUAL`] are listed, in order, so that a frame of a thousand
/// integers costs nothing to copy.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Registers(Vec<(u32, Set)>);

impl Registers {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn copy(&self) -> Registers {
        Registers(try_collect(self.0.iter().copied()))
    }

    fn find(&self, register: u32) -> Result<usize, usize> {
        self.0.binary_search_by_key(&register, |&(own, _)| own)
    }

    fn count_below(&self, register: u32) -> usize {
        self.0.partition_point(|&(own, _)| own < register)
    }

    pub fn get(&self, register: u32) -> Set {
        self.find(register).map_or(Set::USUAL, |index| self.0[index].1)
    }

    pub fn set(&mut self, register: u32, set: Set) {
        match (self.find(register), set == Set::USUAL) {
            (Ok(index), true) => _ = self.0.remove(index),
            (Ok(index), false) => self.0[index].1 = set,
            (Err(_), true) => {}
            (Err(index), false) => self.0.try_grow(1).insert(index, (register, set)),
        }
    }

    pub fn keep_below(&mut self, height: u32) {
        self.0.truncate(self.count_below(height));
    }

    pub fn keep(&mut self, is_kept: impl Fn(u32) -> bool) {
        self.0.retain(|&(register, _)| is_kept(register));
    }

    /// These registers, numbered from 0, as a callee has them.
    pub fn passed(&self, range: Range<u32>) -> Registers {
        let listed = &self.0[self.count_below(range.start)..self.count_below(range.end)];
        Registers(try_collect(listed.iter().map(|&(register, set)| (register - range.start, set))))
    }

    /// Adds what `other` may hold, and tells whether any of that is new.
    pub fn absorb(&mut self, other: &Registers, sets: &mut Sets) -> bool {
        if self == other {
            return false;
        }
        let mut joined = try_collect(self.0.iter().copied());
        joined.try_extend_from_slice(&other.0);
        joined.sort_unstable();
        joined.dedup_by_key(|(register, _)| *register);
        for (register, set) in &mut joined {
            *set = sets.union(self.get(*register), other.get(*register));
        }
        std::mem::replace(&mut self.0, joined) != self.0
    }
}

impl FromIterator<(u32, Set)> for Registers {
    /// The registers must come in order.
    fn from_iter<I: IntoIterator<Item = (u32, Set)>>(all: I) -> Registers {
        Registers(try_collect(all.into_iter().filter(|&(_, set)| set != Set::USUAL)))
    }
}
