//! The values that a host holds.

use crate::error::Error;
use crate::memory::{WORD, Word};
use ouro_fallible::OutOfMemory;
use std::hash::{BuildHasher, RandomState};

/// So many handles do not count against the limit, so that a machine that has reached it can still
/// give its results.
const UNCOUNTED_SLOTS: usize = 64;
const SLOT_WORDS: usize = size_of::<Slot>() / WORD;
/// A table of up to this many slots is kept when it is empty.
const KEPT_SLOTS: usize = 1 << 12;

/// A value in the hands of the host.
///
/// Booleans, `[]`, `()` and integers of up to 63 bits are held in the `Value` itself, and work on any
/// machine. Any other value is a handle that belongs to one machine, and keeps its object alive
/// until [`Machine::release`](crate::Machine::release). Using it on another machine, or after
/// its release, is an error. Handles count against the machine's memory limit.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Value {
    /// The machine, or 0 for a value that is whole in `bits`.
    owner: u64,
    /// For a handle, the generation and then the index of its slot.
    bits: u64,
}

impl Value {
    /// The empty list.
    pub const NIL: Value = Value { owner: 0, bits: Word::NIL.0 };
    /// `()`.
    pub const UNIT: Value = Value { owner: 0, bits: Word::UNIT.0 };
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value { owner: 0, bits: Word::bool(truth).0 }
    }
}

impl From<i32> for Value {
    fn from(integer: i32) -> Value {
        Value { owner: 0, bits: (i64::from(integer) << 1) as u64 }
    }
}

#[derive(Debug)]
struct Slot {
    /// The value; in a free slot, the index of the next free one, as a small integer.
    word: Word,
    generation: u32,
}

#[derive(Debug)]
pub(crate) struct Handles {
    owner: u64,
    slots: Vec<Slot>,
    /// The first free slot; the number of slots if there is none.
    free: u32,
    in_use: usize,
    /// Above that of every slot that was dropped, so that its old handles stay invalid.
    first_generation: u32,
}

impl Handles {
    pub fn new() -> Handles {
        // Random, because a counter would be global state, and addresses are reused.
        let owner = RandomState::new().hash_one(()) | 1;
        Handles { owner, slots: Vec::new(), free: 0, in_use: 0, first_generation: 0 }
    }

    /// How many more values fit in the table.
    #[inline]
    pub fn spare(&self) -> usize {
        self.slots.capacity() - self.in_use
    }

    #[inline]
    pub fn counted_words(&self) -> usize {
        self.slots.capacity().saturating_sub(UNCOUNTED_SLOTS) * SLOT_WORDS
    }

    /// How many slots to add, if a worthwhile number fit in so many `words`.
    pub fn growth_within(&self, words: usize) -> Option<usize> {
        let slots = self.slots.capacity();
        let room = words / SLOT_WORDS + UNCOUNTED_SLOTS.saturating_sub(slots);
        (room >= 2 + slots / 16).then(|| room.min(slots.max(4)))
    }

    pub fn grow(&mut self, slots: usize) -> Result<(), OutOfMemory> {
        Ok(self.slots.try_reserve_exact(self.slots.capacity() - self.slots.len() + slots)?)
    }

    /// Gives back the free slots at the end of the table, if they are most of it.
    #[cold]
    pub fn trim(&mut self) {
        let kept =
            self.slots.iter().rposition(|slot| !slot.word.is_small()).map_or(0, |last| last + 1);
        if kept.max(UNCOUNTED_SLOTS) > self.slots.capacity() / 4 {
            return;
        }
        let generations = self.slots.drain(kept..).map(|slot| slot.generation);
        self.first_generation = generations.fold(self.first_generation, u32::max);
        self.slots.shrink_to(UNCOUNTED_SLOTS.max(2 * kept));
        self.free = kept as u32;
        for (index, slot) in (0..).zip(&mut self.slots).filter(|(_, slot)| slot.word.is_small()) {
            slot.word = Word::count(std::mem::replace(&mut self.free, index));
        }
    }

    /// Holds a value whatever the limit.
    #[inline]
    pub fn hold(&mut self, word: Word) -> Result<Value, OutOfMemory> {
        if word.is_portable() {
            return Ok(Value { owner: 0, bits: word.0 });
        }
        let index = self.free;
        if index as usize == self.slots.len() {
            let next = index.checked_add(1).ok_or(OutOfMemory::Limit)?;
            self.slots.try_reserve(1)?;
            self.slots.push(Slot { word: Word::count(next), generation: self.first_generation });
        }
        let slot = &mut self.slots[index as usize];
        self.free = std::mem::replace(&mut slot.word, word).as_count();
        self.in_use += 1;
        Ok(Value { owner: self.owner, bits: u64::from(slot.generation) << 32 | u64::from(index) })
    }

    #[inline]
    pub fn get(&self, value: Value) -> Result<Word, Error> {
        if value.owner == 0 && Word(value.bits).is_portable() {
            return Ok(Word(value.bits));
        }
        if value.owner != self.owner {
            return Err(Error::usage("the value does not belong to this machine"));
        }
        match self.slots.get(value.bits as u32 as usize) {
            Some(slot)
                if u64::from(slot.generation) == value.bits >> 32 && !slot.word.is_small() =>
            {
                Ok(slot.word)
            }
            _ => Err(Error::usage("the value was released")),
        }
    }

    #[inline]
    pub fn release(&mut self, value: Value) -> Result<(), Error> {
        if !self.get(value)?.is_portable() {
            let index = value.bits as u32;
            let slot = &mut self.slots[index as usize];
            slot.generation = slot.generation.wrapping_add(1);
            slot.word = Word::count(std::mem::replace(&mut self.free, index));
            self.in_use -= 1;
            if self.in_use == 0 && self.slots.capacity() > KEPT_SLOTS {
                self.trim();
            }
        }
        Ok(())
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Word> {
        self.slots.iter_mut().map(|slot| &mut slot.word)
    }
}
