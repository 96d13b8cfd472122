//! Stopping a command while it still reads, compiles or links its programs.
//!
//! None of those look for a request to stop. So where they may take long, a thread watches them,
//! and ends the process in the command's name. Nothing has run or been written by then.

use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, shown};
use crate::cli::terminal::out;
use crate::cli::terminal::stop;
use ouro::ErrorKind;
use serde_json::Value;
use std::io;
use std::path::Path;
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
    last_words: LastWords,
}

/// What a command has to say if it is stopped. The thread that says it must not allocate.
pub struct LastWords {
    json: bool,
    lines: String,
    exit: Exit,
}

impl LastWords {
    /// An interruption, of which the command has these lines of JSON.
    pub fn interrupted(json: bool, lines: impl IntoIterator<Item = impl AsRef<str>>) -> LastWords {
        let lines = match json {
            true => lines.into_iter().map(|line| format!("{}\n", line.as_ref())).collect(),
            false => "interrupted while loading; nothing ran\n".into(),
        };
        LastWords { json, lines, exit: Exit::Suspended }
    }

    /// A refusal to write a file.
    pub fn unwritten(json: bool, path: &Path) -> LastWords {
        let message = format!(
            "cannot write {}: interrupted while loading; nothing ran, and the file is as it was",
            shown(path)
        );
        let lines = match json {
            true => format!(r#"{{"ok":false,"error":"io","message":{}}}"#, Value::from(message)),
            false => format!("error: {message}"),
        };
        LastWords { json, lines: lines + "\n", exit: Exit::Refused }
    }
}

fn loading() -> MutexGuard<'static, Option<Loading>> {
    LOADING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From here to [`end`], a signal or the timeout ends the process with these last words.
pub fn begin(timeout: Option<Duration>, last_words: LastWords) {
    *loading() = Some(Loading { started: Instant::now(), timeout, bytes: 0, last_words });
}

/// Notes that so many bytes are about to be loaded, or a stream that may stall. A small program
/// goes without the thread, which would lengthen every short run.
pub fn expect(bytes: Option<u64>) {
    let is_first_slow = loading().as_mut().is_some_and(|loading| {
        let before = loading.bytes;
        loading.bytes = before.saturating_add(bytes.unwrap_or(u64::MAX));
        before <= QUICK_BYTES && loading.bytes > QUICK_BYTES
    });
    if is_first_slow {
        // What the thread uses is made on first use, which has to be here.
        _ = (stop::pause_flag(), io::stdin(), io::stdout());
        // Without the thread, a signal still ends the process.
        _ = stop::spawn(watch).and_then(|()| stop::catch_signals());
    }
}

/// Loading is over, and the programs are about to run. From now on, the signals and what is left of
/// the timeout are a request to stop.
pub fn finish(timeout: Option<Duration>) -> Result<()> {
    let watching = stop::catch_signals().and_then(|()| {
        let spent = end();
        stop::watch(timeout.map(|timeout| timeout.saturating_sub(spent)))
    });
    watching.map_err(|cause| {
        // `WouldBlock` is how a thread is refused its stack.
        let is_memory =
            matches!(cause.kind(), io::ErrorKind::OutOfMemory | io::ErrorKind::WouldBlock);
        let kind = if is_memory { ErrorKind::Memory } else { ErrorKind::Io };
        Failure::new(kind, format_args!("cannot watch for interrupts: {cause}"))
    })
}

/// Loading is over. Gives the time that it took of the timeout.
pub fn end() -> Duration {
    let counted = loading().take().filter(|loading| loading.timeout.is_some());
    counted.map_or(Duration::ZERO, |loading| loading.started.elapsed().saturating_sub(MOMENT))
}

impl Loading {
    fn is_stopped(&self) -> bool {
        let is_late = |overtime| self.timeout.is_some_and(|timeout| overtime >= timeout);
        let overtime = self.started.elapsed().checked_sub(MOMENT);
        overtime.is_some_and(|overtime| stop::requested() || is_late(overtime))
    }
}

fn watch() {
    while loading().is_some() {
        thread::sleep(stop::NAP);
        // The lock is kept to the last, so the command cannot go on to write anything.
        let held = loading();
        if let Some(Loading { last_words, .. }) = held.as_ref().filter(|it| it.is_stopped()) {
            stop::request();
            let say = if last_words.json { out::to_stdout } else { out::to_stderr };
            say(&last_words.lines);
            signal_hook::low_level::exit(last_words.exit as i32);
        }
    }
}
