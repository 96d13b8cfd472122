//! The values that a host holds.

use crate::error::Error;
use crate::memory::{WORD, Word};
use ouro_fallible::OutOfMemory;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

/// So many handles do not count against the limit, so that a machine that has reached it can still
/// give its results.
const UNCOUNTED_SLOTS: usize = 64;
const SLOT_WORDS: usize = size_of::<Slot>() / WORD;
/// A table of up to this many slots is kept when it is empty.
const KEPT_SLOTS: usize = 1 << 12;
/// Widening this to cover a slot gives just that slot.
const NO_SLOTS: Range<u32> = Range { start: u32::MAX, end: 0 };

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
    /// For a handle, the low half of its serial number and then the index of its slot.
    bits: u64,
}

impl Value {
    /// The empty list.
    pub const NIL: Value = Value { owner: 0, bits: Word::NIL.0 };
    /// `()`.
    pub const UNIT: Value = Value { owner: 0, bits: Word::UNIT.0 };

    /// The value of a word that needs no handle.
    #[inline(always)]
    pub(crate) fn portable(word: Word) -> Option<Value> {
        word.is_portable().then_some(Value { owner: 0, bits: word.0 })
    }

    /// Its word, unless it is a handle.
    #[inline(always)]
    pub(crate) fn portable_word(self) -> Option<Word> {
        (self.owner == 0 && Word(self.bits).is_portable()).then_some(Word(self.bits))
    }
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

/// A moment in one machine's giving of values, for
/// [`Machine::release_since`](crate::Machine::release_since).
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Mark {
    owner: u64,
    serial: u64,
}

#[derive(Debug)]
struct Slot {
    /// The value; in a free slot, the index of the next free one, as a small integer.
    word: Word,
    /// How many handles were given before this one.
    serial: u64,
}

#[derive(Debug)]
pub(crate) struct Handles {
    owner: u64,
    slots: Vec<Slot>,
    /// The first free slot; the number of slots if there is none.
    free: u32,
    in_use: usize,
    next_serial: u64,
    /// The slots that have every handle from the serial number `recent_from` on. They spare a
    /// release since the latest mark a search of the whole table.
    recent: Range<u32>,
    recent_from: u64,
}

impl Handles {
    pub fn new() -> Handles {
        // Random, because a counter would be global state, and addresses are reused.
        let owner = RandomState::new().hash_one(()) | 1;
        Handles {
            owner,
            slots: Vec::new(),
            free: 0,
            in_use: 0,
            next_serial: 0,
            recent: NO_SLOTS,
            recent_from: 0,
        }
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
        self.slots.truncate(kept);
        self.slots.shrink_to(UNCOUNTED_SLOTS.max(2 * kept));
        self.free = kept as u32;
        for (index, slot) in (0..).zip(&mut self.slots).filter(|(_, slot)| slot.word.is_small()) {
            slot.word = Word::count(std::mem::replace(&mut self.free, index));
        }
    }

    /// Holds a value whatever the limit.
    #[inline]
    pub fn hold(&mut self, word: Word) -> Result<Value, OutOfMemory> {
        if let Some(value) = Value::portable(word) {
            return Ok(value);
        }
        let index = self.free;
        if index as usize == self.slots.len() {
            let next = index.checked_add(1).ok_or(OutOfMemory::Limit)?;
            self.slots.try_reserve(1)?;
            self.slots.push(Slot { word: Word::count(next), serial: 0 });
        }
        let slot = &mut self.slots[index as usize];
        self.free = std::mem::replace(&mut slot.word, word).as_count();
        slot.serial = self.next_serial;
        self.next_serial += 1;
        self.in_use += 1;
        self.recent = self.recent.start.min(index)..self.recent.end.max(index + 1);
        Ok(Value { owner: self.owner, bits: slot.serial << 32 | u64::from(index) })
    }

    #[inline]
    pub fn get(&self, value: Value) -> Result<Word, Error> {
        if let Some(word) = value.portable_word() {
            return Ok(word);
        }
        if value.owner != self.owner {
            return Err(Error::usage("the value does not belong to this machine"));
        }
        match self.slots.get(value.bits as u32 as usize) {
            Some(slot)
                if slot.serial as u32 == (value.bits >> 32) as u32 && !slot.word.is_small() =>
            {
                Ok(slot.word)
            }
            _ => Err(Error::usage("the value was released")),
        }
    }

    #[inline]
    pub fn release(&mut self, value: Value) -> Result<(), Error> {
        if !self.get(value)?.is_portable() {
            self.free_slot(value.bits as u32);
            self.trim_if_empty();
        }
        Ok(())
    }

    pub fn mark(&mut self) -> Mark {
        (self.recent, self.recent_from) = (NO_SLOTS, self.next_serial);
        Mark { owner: self.owner, serial: self.next_serial }
    }

    pub fn release_since(&mut self, mark: Mark) -> Result<(), Error> {
        if mark.owner != self.owner {
            return Err(Error::usage("the mark does not belong to this machine"));
        }
        self.release_from(mark.serial.min(self.next_serial));
        Ok(())
    }

    /// Releases every handle with this serial number or a later one.
    pub fn release_from(&mut self, serial: u64) {
        let Range { start, end } =
            if serial >= self.recent_from { self.recent.clone() } else { 0..u32::MAX };
        // From the top, so that the lowest slots are used again first.
        for index in (start..end.min(self.slots.len() as u32)).rev() {
            let slot = &self.slots[index as usize];
            if !slot.word.is_small() && slot.serial >= serial {
                self.free_slot(index);
            }
        }
        (self.recent, self.recent_from) = (NO_SLOTS, serial);
        self.trim_if_empty();
    }

    #[inline]
    fn free_slot(&mut self, index: u32) {
        self.slots[index as usize].word = Word::count(std::mem::replace(&mut self.free, index));
        self.in_use -= 1;
    }

    #[inline]
    fn trim_if_empty(&mut self) {
        if self.in_use == 0 && self.slots.capacity() > KEPT_SLOTS {
            self.trim();
        }
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Word> {
        self.slots.iter_mut().map(|slot| &mut slot.word)
    }
}
