//! Telling a user's interrupts from those that only look for signals.

use ouro::{Interrupter, Machine, Status, binding};
use pyo3::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Pauses a machine from any thread, without its lock.
#[pyclass(frozen, module = "ouro_vm._native")]
#[derive(Clone)]
pub struct Stopper {
    pub interrupter: Interrupter,
    /// What the interrupter sets.
    is_pending: Arc<AtomicBool>,
    is_wanted: Arc<AtomicBool>,
}

#[pymethods]
impl Stopper {
    fn stop(&self) {
        self.is_wanted.store(true, Ordering::SeqCst);
        self.interrupter.interrupt();
    }
}

impl Stopper {
    pub fn new(machine: &mut Machine) -> Stopper {
        let is_pending = binding::replace_interrupt_flag(machine);
        Stopper { interrupter: machine.interrupter(), is_pending, is_wanted: Arc::default() }
    }

    /// Whether a run that has this status is to return to the user.
    pub fn ends_run(&self, status: Status) -> bool {
        status != Status::Interrupted || self.is_wanted.swap(false, Ordering::SeqCst)
    }

    /// Takes back a look for signals that came too late for its run. It would cut a proof short.
    pub fn withdraw_unwanted(&self) {
        self.is_pending.store(false, Ordering::SeqCst);
        if self.is_wanted.load(Ordering::SeqCst) {
            self.interrupter.interrupt();
        }
    }

    /// Takes back the user's interrupt.
    pub fn withdraw(&self) {
        self.is_wanted.store(false, Ordering::SeqCst);
    }
}
