//! A timeout for one run among many.

use crate::cli::failure::{Failure, Result};
use crate::cli::terminal::stop;
use ouro::ErrorKind;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

/// Requests a stop when its time is up, and never once it has been dropped.
pub struct Alarm(Arc<(Mutex<bool>, Condvar)>);

impl Alarm {
    pub fn after(timeout: Duration) -> Result<Alarm> {
        if timeout.is_zero() {
            stop::request();
        }
        let shared = Arc::new((Mutex::new(true), Condvar::new()));
        let alarm = Alarm(Arc::clone(&shared));
        let waiting = stop::spawn(move || {
            let (is_set, changed) = &*shared;
            let is_set = is_set.lock().unwrap_or_else(PoisonError::into_inner);
            let woken = changed.wait_timeout_while(is_set, timeout, |is_set| *is_set);
            let (is_set, _) = woken.unwrap_or_else(PoisonError::into_inner);
            if *is_set {
                stop::request();
            }
        });
        waiting.map(|()| alarm).map_err(|cause| {
            Failure::new(ErrorKind::Io, format_args!("cannot watch the time: {cause}"))
        })
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        let (is_set, changed) = &*self.0;
        *is_set.lock().unwrap_or_else(PoisonError::into_inner) = false;
        changed.notify_one();
    }
}
