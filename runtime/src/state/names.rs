//! The values that a host keeps under names.

use crate::memory::{WORD, Word};
use hashbrown::HashMap;
use ouro_fallible::{self as fallible, OutOfMemory, TryGrow, try_collect, try_to_owned};

/// About what an entry takes besides its name, in a table that may be mostly empty.
const ENTRY_WORDS: usize = 16;

#[derive(Default)]
pub(crate) struct NamedValues {
    table: HashMap<String, Word>,
    /// What they count against the memory limit.
    pub(super) words: usize,
}

impl NamedValues {
    /// What keeping a value under `name` would add to the count.
    pub fn words_to_add(&self, name: &str) -> usize {
        if self.table.contains_key(name) { 0 } else { entry_words(name) }
    }

    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<Word> {
        self.table.get(name).copied()
    }

    /// Keeps a value whatever the limit.
    pub fn insert(&mut self, name: &str, word: Word) -> Result<(), OutOfMemory> {
        if let Some(kept) = self.table.get_mut(name) {
            *kept = word;
        } else {
            fallible::catch(|| self.table.try_grow(1).insert(try_to_owned(name), word))?;
            self.words += entry_words(name);
        }
        Ok(())
    }

    /// Whether there was such a name.
    pub fn remove(&mut self, name: &str) -> bool {
        let was_kept = self.table.remove(name).is_some();
        self.words -= if was_kept { entry_words(name) } else { 0 };
        if self.table.len() < self.table.capacity() / 4 {
            // `shrink_to_fit` would abort if the system refused.
            let mut smaller = HashMap::new();
            if smaller.try_reserve(self.table.len()).is_ok() {
                self.table.drain().for_each(|(name, word)| _ = smaller.insert(name, word));
                self.table = smaller;
            }
        }
        was_kept
    }

    /// In the order of their names.
    pub fn sorted(&self) -> Result<Vec<(&str, Word)>, OutOfMemory> {
        let entries = self.table.iter().map(|(name, &word)| (name.as_str(), word));
        let mut entries = fallible::catch(|| try_collect(entries))?;
        entries.sort_unstable_by_key(|&(name, _)| name);
        Ok(entries)
    }

    pub(super) fn words_mut(&mut self) -> impl Iterator<Item = &mut Word> {
        self.table.values_mut()
    }

    pub(super) fn try_clone(&self) -> Result<NamedValues, OutOfMemory> {
        let mut copy = NamedValues::default();
        self.table.iter().try_for_each(|(name, &word)| copy.insert(name, word))?;
        Ok(copy)
    }
}

fn entry_words(name: &str) -> usize {
    ENTRY_WORDS + name.len() / WORD
}
