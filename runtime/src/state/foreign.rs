//! Constructors that a host has used and the program does not have.

use crate::code::ConstructorIndex;
use crate::memory::WORD;
use ouro_bytecode::{Constructor, MAX_CONSTRUCTORS};
use ouro_fallible::{self as fallible, OutOfMemory, TryPush, try_collect, try_to_owned};

/// About what a constructor takes besides its name, in a list and a table that may be half empty.
const ENTRY_WORDS: usize = 12;

#[derive(Default)]
pub(crate) struct ForeignConstructors {
    pub list: Vec<Constructor>,
    index: ConstructorIndex,
    /// What they count against the memory limit, for as long as the machine lives.
    pub(super) words: usize,
}

impl ForeignConstructors {
    /// Where a constructor is in the list, after adding it if need be.
    pub fn place(&mut self, name: &str, arity: u32, max_bytes: u64) -> Result<u32, OutOfMemory> {
        if let Some(place) = self.index.find(&self.list, name, arity) {
            return Ok(place);
        }
        let (place, words) = (self.list.len(), self.words + ENTRY_WORDS + name.len() / WORD);
        if place >= MAX_CONSTRUCTORS as usize || (words * WORD) as u64 > max_bytes / 2 {
            return Err(OutOfMemory::Limit);
        }
        let added = fallible::catch(|| {
            self.list.try_push(Constructor { name: try_to_owned(name), arity });
            self.index.add_last(&self.list);
        });
        added.inspect_err(|_| self.list.truncate(place))?;
        self.words = words;
        Ok(place as u32)
    }

    pub fn try_clone(&self) -> Result<ForeignConstructors, OutOfMemory> {
        if self.list.is_empty() {
            return Ok(ForeignConstructors::default());
        }
        fallible::catch(|| {
            let copy = |from: &Constructor| Constructor { name: try_to_owned(&from.name), ..*from };
            let list = try_collect(self.list.iter().map(copy));
            ForeignConstructors { index: ConstructorIndex::of(&list), list, words: self.words }
        })
    }
}
