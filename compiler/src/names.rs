//! Interning names, and guessing which one was meant.

use bumpalo::Bump;
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::BuildHasher;

use crate::arena::Keep;
use crate::interrupt;
use crate::source::quote;
use ouro_fallible::{TryPush, try_insert_unique};

/// Numbers names densely, in order of first mention.
pub(crate) struct Interner<'a> {
    arena: &'a Bump,
    /// Each name's hash and number. A table this small stays in the cache, and grows without
    /// reading the names.
    numbers: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
    pub names: Vec<&'a str>,
}

impl<'a> Interner<'a> {
    pub fn new(arena: &'a Bump) -> Self {
        Interner {
            arena,
            numbers: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            names: Vec::new(),
        }
    }

    #[inline]
    pub fn intern(&mut self, name: &str) -> u32 {
        let hash = self.hasher.hash_one(name) as u32;
        let is_same =
            |&(own, number): &(u32, u32)| own == hash && self.names[number as usize] == name;
        if let Some(&(_, number)) = self.numbers.find(widened(hash), is_same) {
            return number;
        }
        let (name, number) = (self.arena.keep_text(name), self.names.len() as u32);
        try_insert_unique(&mut self.numbers, (hash, number), |entry| widened(entry.0));
        self.names.try_push(name);
        number
    }
}

/// The table takes a place from the low bits of a hash, and a tag from the high ones.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// A hint naming the candidate that `name` is most likely a typo for, if any is close.
pub fn did_you_mean<'c>(
    name: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<String> {
    // Edit distance takes quadratic time.
    const LONGEST: usize = 64;
    if name.len() > LONGEST {
        return None;
    }
    let tolerance = ((name.chars().count() + 1) / 3).min(3);
    let folded = name.to_lowercase();
    let (_, nearest) = candidates
        .into_iter()
        .filter(|&other| other != name && other.len().abs_diff(name.len()) <= 2 * tolerance)
        .inspect(|_| interrupt::poll())
        .map(|other| (strsim::osa_distance(&folded, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)?;
    Some(format!("did you mean {}?", quote(nearest)))
}

/// `name`, cut short if need be, for a message that may show it many times.
pub(crate) fn shortened(name: &str) -> std::borrow::Cow<'_, str> {
    const MAX_SHOWN: usize = 80;
    match name.char_indices().nth(MAX_SHOWN) {
        Some((end, _)) => format!("{}…", &name[..end]).into(),
        None => name.into(),
    }
}
