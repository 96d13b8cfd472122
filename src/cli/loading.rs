//! Stopping a command while it still reads, compiles or links its programs.
//!
//! None of those look for a request to stop. So where they may take long, a thread watches them,
//! and ends the process in the command's name. Nothing has run or been written by then.

use super::failure::Result;
use super::{Exit, stop};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// Loading is left alone for this long, and only the rest of it counts against a timeout.
const MOMENT: Duration = Duration::from_millis(500);
/// So many bytes of programs are loaded in a moment, whatever they hold.
const QUICK_BYTES: u64 = 16 << 10;

static LOADING: Mutex<Option<Loading>> = Mutex::new(None);

struct Loading {
    started: Instant,
    timeout: Option<Duration>,
    bytes: u64,
    json: bool,
    last_words: Box<dyn FnOnce() -> Result<Exit> + Send>,
}

fn loading() -> MutexGuard<'static, Option<Loading>> {
    LOADING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From here to [`end`], a signal or the timeout ends the process with these last words.
pub fn begin(
    timeout: Option<Duration>,
    json: bool,
    last_words: impl FnOnce() -> Result<Exit> + Send + 'static,
) {
    let (started, last_words) = (Instant::now(), Box::new(last_words));
    *loading() = Some(Loading { started, timeout, bytes: 0, json, last_words });
}

/// The last words of a command that prints these lines of JSON for a run of no steps.
pub fn nothing_ran(json: bool, lines: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Exit> {
    if json {
        lines.into_iter().try_for_each(|line| super::out::Out::line(line.as_ref()))?;
    } else {
        super::failure::say("interrupted while loading; nothing ran");
    }
    Ok(Exit::Suspended)
}

/// Notes that so many bytes are about to be loaded, or a stream that may stall. A small program
/// goes without the thread, which would lengthen every short run.
pub fn expect(bytes: Option<u64>) {
    let is_first_slow = loading().as_mut().is_some_and(|loading| {
        let before = loading.bytes;
        loading.bytes = before.saturating_add(bytes.unwrap_or(u64::MAX));
        before <= QUICK_BYTES && loading.bytes > QUICK_BYTES
    });
    // Without the thread, a signal still ends the process.
    if is_first_slow && stop::spawn(watch).is_ok() {
        _ = stop::catch_signals();
    }
}

/// Loading is over. Gives the time that it took of the timeout.
pub fn end() -> Duration {
    let counted = loading().take().filter(|loading| loading.timeout.is_some());
    counted.map_or(Duration::ZERO, |loading| loading.started.elapsed().saturating_sub(MOMENT))
}

impl Loading {
    fn is_stopped(&mut self) -> bool {
        let is_late = |overtime| self.timeout.is_some_and(|timeout| overtime >= timeout);
        let overtime = self.started.elapsed().checked_sub(MOMENT);
        overtime.is_some_and(|overtime| stop::requested() || is_late(overtime))
    }
}

fn watch() {
    while loading().is_some() {
        thread::sleep(stop::NAP);
        // The lock is kept to the last, so the command cannot go on to write anything.
        let mut held = loading();
        if let Some(Loading { json, last_words, .. }) = held.take_if(Loading::is_stopped) {
            stop::request();
            super::leave(last_words(), json);
        }
    }
}
