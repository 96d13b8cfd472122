//! Constructors by their numbers, and their numbers by their names.

use hashbrown::{DefaultHashBuilder, HashTable};
use ouro_bytecode::Constructor;
use ouro_fallible::try_insert_unique;
use std::hash::BuildHasher;

/// An index into a list of distinct constructors.
#[derive(Clone, Default)]
pub(crate) struct ConstructorIndex {
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl ConstructorIndex {
    pub fn of(constructors: &[Constructor]) -> ConstructorIndex {
        let mut index = ConstructorIndex::default();
        (1..=constructors.len()).for_each(|known| index.add_last(&constructors[..known]));
        index
    }

    /// Adds the last of `constructors`, or unwinds if the system has no memory for it.
    pub fn add_last(&mut self, constructors: &[Constructor]) {
        let hash = |&place: &u32| {
            let Constructor { name, arity } = &constructors[place as usize];
            self.hasher.hash_one((name.as_str(), *arity))
        };
        try_insert_unique(&mut self.table, constructors.len() as u32 - 1, hash);
    }

    pub fn find(&self, constructors: &[Constructor], name: &str, arity: u32) -> Option<u32> {
        let is_it = |&place: &u32| {
            let found = &constructors[place as usize];
            found.name == name && found.arity == arity
        };
        self.table.find(self.hasher.hash_one((name, arity)), is_it).copied()
    }
}
