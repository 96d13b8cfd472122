//! The budget of a proof, and the ways in which one fails.

use std::cell::Cell;

/// Why an attempt proved nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    /// The lowest frame that is known may return.
    Returns,
    /// The instruction at this position may crash.
    Crashes(u32),
    /// The host is called at this position.
    Host(u32),
    /// The run does not fit the kind of proof that was tried.
    Unfit,
    /// The work is spent, or an interrupt is pending.
    Spent,
}

/// Work stands in for time, so that an answer is the same on every computer. A unit is about one
/// instruction, or one operation on a linear form.
#[derive(Default)]
pub(super) struct Work {
    spent: Cell<u64>,
    limit: Cell<u64>,
}

impl Work {
    pub fn spend(&self, units: usize) {
        self.spent.set(self.spent.get() + units as u64);
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Sets how much may be spent in all.
    pub fn set_limit(&self, limit: u64) {
        self.limit.set(limit);
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > self.limit.get()
    }

    pub fn charge(&self, units: usize) -> Result<(), Doubt> {
        self.spend(units);
        if self.is_spent() { Err(Doubt::Spent) } else { Ok(()) }
    }
}
