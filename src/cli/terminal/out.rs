//! Standard output that is both prompt and fast, and never keeps a stop from taking effect.
//!
//! The first lines go out one by one. A command that writes more gets a buffer, and a thread that
//! empties it many times a second, whatever the program goes on to do.

use crate::cli::terminal::stop::{self, Stream};
use ouro_compiler::neutralise;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

const UNBUFFERED_WRITES: u32 = 64;
const BUFFER_BYTES: usize = 64 << 10;
const FLUSH_PERIOD: Duration = Duration::from_millis(20);
/// A pipe that has room at all takes this much without blocking.
pub const PIPE_BYTES: usize = 4096;

static STATE: Mutex<State> = Mutex::new(State {
    pending: Vec::new(),
    writes: 0,
    buffered: false,
    stalled: false,
    lost: 0,
    broken: None,
});

struct State {
    pending: Vec<u8>,
    writes: u32,
    buffered: bool,
    /// A stop is requested and the reader lags, so the rest is kept for [`finish`] to wait on.
    stalled: bool,
    /// The bytes that could be neither written nor kept, and all after them.
    lost: usize,
    /// The first error, which every later write gives again.
    broken: Option<io::Error>,
}

/// Standard output. Commands write to this alone, and never use `print!`.
pub struct Out;

impl Out {
    /// Writes a line.
    pub fn line(text: &str) -> io::Result<()> {
        let mut state = state();
        state.add(text.as_bytes());
        state.add(b"\n");
        state.settle()
    }

    /// Writes a line with its control characters escaped as in a string, but for newline and tab.
    pub fn line_with_escapes(text: &str) -> io::Result<()> {
        let is_escaped = |it: char| it.is_control() && !matches!(it, '\n' | '\t');
        let escaped = fmt::from_fn(|out| {
            text.split_inclusive(is_escaped).try_for_each(|piece| {
                let plain = piece.strip_suffix(is_escaped).unwrap_or(piece);
                write!(out, "{plain}{}", piece[plain.len()..].escape_default())
            })
        });
        writeln!(Out, "{escaped}")
    }

    /// Writes a line that may hold names, so that a terminal obeys nothing in it.
    pub fn line_of_text(text: impl Display) -> io::Result<()> {
        let mut state = state();
        in_pieces(text, |piece| state.go_on_with(neutralise(piece).as_bytes()))?;
        state.add(b"\n");
        state.settle()
    }

    /// Writes whole lines that may hold names or source, so that a terminal obeys only their ends.
    pub fn lines_of_text(text: impl Display) -> io::Result<()> {
        let mut state = state();
        in_pieces(text, |piece| state.go_on_with(harmless(piece).as_bytes())).and(state.settle())
    }
}

impl Write for Out {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = state();
        state.add(bytes);
        state.settle().map(|()| bytes.len())
    }

    fn write_fmt(&mut self, text: fmt::Arguments) -> io::Result<()> {
        let mut state = state();
        in_pieces(text, |piece| state.go_on_with(piece.as_bytes())).and(state.settle())
    }

    fn flush(&mut self) -> io::Result<()> {
        state().drain(Duration::ZERO)
    }
}

/// Gives `take` the text in short pieces, so that a long one is never copied whole.
pub fn in_pieces(text: impl Display, take: impl FnMut(&str) -> io::Result<()>) -> io::Result<()> {
    struct Pieces<F>(F, io::Result<()>);
    impl<F: FnMut(&str) -> io::Result<()>> fmt::Write for Pieces<F> {
        fn write_str(&mut self, mut text: &str) -> fmt::Result {
            while !text.is_empty() && self.1.is_ok() {
                let (piece, rest) = text.split_at(text.floor_char_boundary(PIPE_BYTES));
                (self.1, text) = (self.0(piece), rest);
            }
            if self.1.is_ok() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut pieces = Pieces(take, Ok(()));
    _ = fmt::write(&mut pieces, format_args!("{text}"));
    pieces.1
}

/// The text with its line breaks, and nothing else that a terminal obeys.
pub fn harmless(text: &str) -> std::borrow::Cow<'_, str> {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n')) {
        return text.into();
    }
    text.split('\n').map(neutralise).collect::<Vec<_>>().join("\n").into()
}

/// Writes what is left. After a stop, a reader that takes nothing is not waited for.
pub fn finish() -> io::Result<()> {
    let mut state = state();
    if state.broken.is_some() && state.pending.is_empty() {
        // The command has met this error already.
        return Ok(());
    }
    state.drain(stop::GRACE)?;
    let lost = std::mem::take(&mut state.pending).len() + state.lost;
    if lost > 0 {
        to_stderr(&format!("warning: nothing reads the output; its last {lost} bytes are lost\n"));
    }
    Ok(())
}

/// Writes to standard output past the buffer, which must be empty, and without allocating.
pub fn to_stdout(text: &str) {
    let mut rest = text.as_bytes();
    while !rest.is_empty() && stop::wait_for(Stream::Output, stop::GRACE) {
        let Ok(count @ 1..) = write_directly(&rest[..rest.len().min(PIPE_BYTES)]) else { return };
        rest = &rest[count..];
    }
}

/// Writes to standard error as it is. There is nowhere to report a failure.
pub fn to_stderr(text: &str) {
    for piece in text.as_bytes().chunks(PIPE_BYTES) {
        if !stop::wait_for(Stream::Error, Duration::ZERO) || io::stderr().write_all(piece).is_err()
        {
            return;
        }
    }
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    /// Takes the next bytes of a write, and sends the buffer whenever it is full.
    fn add(&mut self, bytes: &[u8]) {
        for piece in bytes.chunks(BUFFER_BYTES) {
            if self.lost == 0 && self.pending.try_reserve(piece.len()).is_err() {
                self.send(stop::GRACE);
            }
            if self.lost > 0 || self.pending.try_reserve(piece.len()).is_err() {
                self.lost += piece.len();
                continue;
            }
            self.pending.extend_from_slice(piece);
            if self.broken.is_some() {
                return;
            }
            if self.pending.len() >= BUFFER_BYTES && !self.stalled {
                self.send(Duration::ZERO);
                self.stalled = !self.pending.is_empty();
            }
        }
    }

    /// As [`State::add`], but tells a long write that it is in vain.
    fn go_on_with(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.add(bytes);
        if self.broken.is_some() { self.drain(Duration::ZERO) } else { Ok(()) }
    }

    /// Ends a write.
    fn settle(&mut self) -> io::Result<()> {
        if !self.buffered {
            self.writes = self.writes.saturating_add(1);
            self.buffered = self.writes == UNBUFFERED_WRITES && stop::spawn(flush_for_ever).is_ok();
        }
        if (self.buffered || self.stalled) && self.broken.is_none() {
            return Ok(());
        }
        self.drain(Duration::ZERO)
    }

    /// Writes the pending bytes, and keeps them if it fails. An error that is returned to the
    /// command drops them.
    fn send(&mut self, patience: Duration) {
        let mut sent = 0;
        while self.broken.is_none()
            && sent < self.pending.len()
            && stop::wait_for(Stream::Output, patience)
        {
            let rest = &self.pending[sent..];
            match write_directly(&rest[..rest.len().min(PIPE_BYTES)]) {
                Ok(0) => self.broken = Some(io::ErrorKind::WriteZero.into()),
                Ok(count) => sent += count,
                Err(error) if is_transient(&error) => {}
                Err(error) => self.broken = Some(error),
            }
        }
        self.pending.drain(..sent);
    }

    fn drain(&mut self, patience: Duration) -> io::Result<()> {
        self.send(patience);
        let Some(error) = &self.broken else { return Ok(()) };
        self.pending.clear();
        Err(io::Error::new(error.kind(), error.to_string()))
    }
}

/// Writes what is pending, and leaves any error for the next write or for [`finish`].
pub fn catch_up() {
    let mut state = state();
    state.send(Duration::ZERO);
    if state.broken.is_some() {
        stop::request();
    }
}

/// Writes what is pending once a stop has been withdrawn, and waits for the reader again.
pub fn resume() -> io::Result<()> {
    let mut state = state();
    state.stalled = false;
    state.drain(Duration::ZERO)
}

/// Whether standard output has failed.
pub fn is_broken() -> bool {
    state().broken.is_some()
}

/// Whether a read or a write should just be tried again.
pub fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock)
}

fn flush_for_ever() {
    while !is_broken() {
        thread::sleep(FLUSH_PERIOD);
        catch_up();
    }
}

/// One system call: the standard library's line buffer would make a second, which could block.
#[cfg(unix)]
fn write_directly(bytes: &[u8]) -> io::Result<usize> {
    Ok(rustix::io::write(io::stdout(), bytes)?)
}

#[cfg(not(unix))]
fn write_directly(bytes: &[u8]) -> io::Result<usize> {
    io::stdout().write_all(bytes)?;
    io::stdout().flush().map(|()| bytes.len())
}
