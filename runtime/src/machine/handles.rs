//! The values that a host holds.

use crate::Error;
use crate::memory::{OutOfMemory, Word};
use std::hash::{BuildHasher, RandomState};

/// A value in the hands of the host.
///
/// Booleans, `[]` and integers of up to 63 bits are held in the `Value` itself, and work on any
/// machine. Any other value is a handle that belongs to one machine, and keeps its object alive
/// until [`Machine::release`](crate::Machine::release). Using it on another machine, or after
/// its release, is an error.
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
pub(super) struct Handles {
    owner: u64,
    slots: Vec<Slot>,
    /// The first free slot; the number of slots if there is none.
    free: u32,
}

impl Handles {
    pub fn new() -> Handles {
        // Random, because a counter would be global state, and addresses are reused.
        Handles { owner: RandomState::new().hash_one(()) | 1, slots: Vec::new(), free: 0 }
    }

    #[inline]
    pub fn hold(&mut self, word: Word) -> Result<Value, OutOfMemory> {
        if word.is_immediate() {
            return Ok(Value { owner: 0, bits: word.0 });
        }
        let index = self.free;
        if index as usize == self.slots.len() {
            let next = index.checked_add(1).ok_or(OutOfMemory::Limit)?;
            self.slots.try_reserve(1)?;
            self.slots.push(Slot { word: Word::count(next), generation: 0 });
        }
        let slot = &mut self.slots[index as usize];
        self.free = (std::mem::replace(&mut slot.word, word).0 >> 1) as u32;
        Ok(Value { owner: self.owner, bits: u64::from(slot.generation) << 32 | u64::from(index) })
    }

    #[inline]
    pub fn get(&self, value: Value) -> Result<Word, Error> {
        if value.owner == 0 && Word(value.bits).is_immediate() {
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
        if !self.get(value)?.is_immediate() {
            let index = value.bits as u32;
            let slot = &mut self.slots[index as usize];
            slot.generation = slot.generation.wrapping_add(1);
            slot.word = Word::count(std::mem::replace(&mut self.free, index));
        }
        Ok(())
    }

    pub fn words_mut(&mut self) -> impl Iterator<Item = &mut Word> {
        self.slots.iter_mut().map(|slot| &mut slot.word)
    }
}
