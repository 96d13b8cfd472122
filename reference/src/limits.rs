//! The settings of a run, with its estimate of live memory.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::Ordering;

use crate::outcome::Outcome;
use crate::settings::Settings;

/// What every interpreter of one run shares.
pub(crate) struct Limits<'p> {
    pub settings: &'p Settings<'p>,
    live_bytes: Rc<Cell<usize>>,
}

impl<'p> Limits<'p> {
    /// A guess at the bytes that reference counts and the allocator add to one object.
    pub const PER_ALLOCATION: usize = 32;

    pub fn new(settings: &'p Settings<'p>) -> Self {
        Limits { settings, live_bytes: Rc::default() }
    }

    /// Counts `bytes` as live until the charge is dropped.
    pub fn charge(&self, bytes: usize) -> Charge {
        let mut charge = Charge { live_bytes: Rc::clone(&self.live_bytes), bytes: 0 };
        charge.resize(bytes);
        charge
    }

    /// Stops a run that is interrupted or out of memory.
    pub fn poll(&self) -> Result<(), Outcome> {
        if self.settings.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Outcome::Interrupted)
        } else if self.live_bytes.get() > self.settings.max_memory {
            Err(Outcome::MemoryLimit)
        } else {
            Ok(())
        }
    }
}

/// One object's share of the live memory.
pub(crate) struct Charge {
    live_bytes: Rc<Cell<usize>>,
    bytes: usize,
}

impl Charge {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn resize(&mut self, bytes: usize) {
        self.live_bytes.set(self.live_bytes.get() - self.bytes + bytes);
        self.bytes = bytes;
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.resize(0);
    }
}
