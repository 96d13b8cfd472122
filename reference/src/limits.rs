//! The settings of a run, with its estimate of live memory.
//!
//! The interpreters allocate in many small pieces, and failing to get one would abort. So they say
//! what they are about to take, and the system is asked ahead. If it is out of memory, they unwind
//! to [`or_limit`].

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use ouro_fallible::{self as fallible, TryPush};

use crate::outcome::Outcome;
use crate::settings::Settings;

/// The bytes that may be allocated before the system is asked again.
const STRIDE: usize = 256 << 10;
/// What it is asked for, which also covers the pieces that are not counted and the allocator's own.
const HEADROOM: usize = 8 * STRIDE;

/// Does `work`, which ends at the memory limit if the system has no more.
pub(crate) fn or_limit<T>(work: impl FnOnce() -> Result<T, Outcome>) -> Result<T, Outcome> {
    fallible::catch(work).unwrap_or(Err(Outcome::MemoryLimit))
}

#[derive(Default)]
struct Account {
    live: Cell<usize>,
    /// What is left of the stride.
    assured: Cell<usize>,
}

impl Account {
    fn expect(&self, bytes: usize) {
        self.assured.set(self.assured.get().checked_sub(bytes).unwrap_or_else(|| {
            fallible::require(bytes.saturating_add(HEADROOM));
            STRIDE
        }));
    }
}

/// What every interpreter of one run shares.
pub(crate) struct Limits<'p> {
    pub settings: &'p Settings<'p>,
    account: Rc<Account>,
}

impl<'p> Limits<'p> {
    /// A guess at the bytes that reference counts and the allocator add to one object.
    pub const PER_ALLOCATION: usize = 32;

    pub fn new(settings: &'p Settings<'p>) -> Self {
        Limits { settings, account: Rc::default() }
    }

    /// Counts `bytes` as live until the charge is dropped.
    pub fn charge(&self, bytes: usize) -> Charge {
        let mut charge = Charge { account: Rc::clone(&self.account), bytes: 0 };
        charge.resize(bytes);
        charge
    }

    /// Gives up unless the system has about `bytes`, which the caller is going to allocate.
    pub fn expect(&self, bytes: usize) {
        self.account.expect(bytes);
    }

    /// Appends an item, and leaves the headroom free if the vector has to grow.
    pub fn push<T>(&self, items: &mut Vec<T>, item: T) {
        if items.len() == items.capacity() {
            self.expect(2 * size_of_val(&items[..]));
        }
        items.try_push(item);
    }

    /// The bytes that are left under the memory limit.
    pub fn free_memory(&self) -> usize {
        self.settings.max_memory.saturating_sub(self.account.live.get())
    }

    /// Stops a run that is interrupted or out of memory.
    pub fn poll(&self) -> Result<(), Outcome> {
        if self.settings.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Outcome::Interrupted)
        } else if self.account.live.get() > self.settings.max_memory {
            Err(Outcome::MemoryLimit)
        } else {
            Ok(())
        }
    }
}

/// One object's share of the live memory.
pub(crate) struct Charge {
    account: Rc<Account>,
    bytes: usize,
}

impl Charge {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn resize(&mut self, bytes: usize) {
        self.account.expect(bytes.saturating_sub(self.bytes));
        self.account.live.update(|live| live - self.bytes + bytes);
        self.bytes = bytes;
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.resize(0);
    }
}
