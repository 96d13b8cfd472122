//! Ctrl-C, SIGTERM and `--timeout`, which all ask the process's runs to pause.

use super::failure::{Failure, Result};
use ouro::{ErrorKind, Machine};
use ouro_runtime::inspect;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

/// Stays set.
static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Shared by the attached machines, the first of which to see it clears it.
static PAUSE: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// How long the last words may take once a stop is requested.
pub const GRACE: Duration = Duration::from_secs(1);

/// From now on, turns the signals and the timeout into a request to stop. Until then a signal ends
/// the process, so call this once the programs are loaded.
pub fn watch(timeout: Option<Duration>) -> Result<()> {
    let start = || -> io::Result<()> {
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, REQUESTED.clone())?;
            signal_hook::flag::register(signal, PAUSE.clone())?;
        }
        match timeout {
            Some(Duration::ZERO) => request(),
            Some(timeout) => {
                thread::Builder::new().spawn(move || {
                    thread::sleep(timeout);
                    request();
                })?;
            }
            None => {}
        }
        Ok(())
    };
    start().map_err(|cause| {
        Failure::new(ErrorKind::Io, format_args!("cannot watch for interrupts: {cause}"))
    })
}

/// Makes a request to stop interrupt this machine, also if it has already been made.
pub fn attach(machine: &mut Machine) {
    inspect::set_interrupt_flag(machine, pause_flag());
}

/// A flag that a request to stop sets, also if it has already been made, and that its reader clears.
pub fn pause_flag() -> Arc<AtomicBool> {
    if requested() {
        request();
    }
    PAUSE.clone()
}

/// Asks for a stop.
pub fn request() {
    REQUESTED.store(true, Ordering::SeqCst);
    PAUSE.store(true, Ordering::SeqCst);
}

/// Whether a stop has been asked for.
pub fn requested() -> bool {
    flag().load(Ordering::Relaxed)
}

/// The flag behind [`requested`].
pub fn flag() -> &'static AtomicBool {
    &REQUESTED
}

/// A standard stream.
#[derive(Clone, Copy)]
pub enum Stream {
    /// Standard input.
    Input,
    /// Standard output.
    Output,
    /// Standard error.
    Error,
}

/// Waits until using the stream would not block, or until a stop is requested and `patience` has
/// passed as well. Tells whether the stream is ready.
#[cfg(unix)]
pub fn wait_for(stream: Stream, mut patience: Duration) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::os::fd::AsFd;
    const NAP: Duration = Duration::from_millis(10);
    let (input, output, error) = (io::stdin(), io::stdout(), io::stderr());
    let (descriptor, event) = match stream {
        Stream::Input => (input.as_fd(), PollFlags::IN),
        Stream::Output => (output.as_fd(), PollFlags::OUT),
        Stream::Error => (error.as_fd(), PollFlags::OUT),
    };
    let nap = Timespec { tv_sec: 0, tv_nsec: NAP.subsec_nanos().into() };
    loop {
        match poll(&mut [PollFd::new(&descriptor, event)], Some(&nap)) {
            Ok(0) | Err(rustix::io::Errno::INTR) => {}
            // Reading or writing tells what is wrong.
            _ => return true,
        }
        if requested() {
            let Some(left) = patience.checked_sub(NAP) else { return false };
            patience = left;
        }
    }
}

/// Without `poll`, a stop is noticed once the read or the write returns.
#[cfg(not(unix))]
pub fn wait_for(_: Stream, _: Duration) -> bool {
    true
}
