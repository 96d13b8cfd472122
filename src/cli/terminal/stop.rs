//! Ctrl-C, SIGTERM and `--timeout`, which all ask the process's runs to pause.

use ouro::Machine;
use ouro_runtime::front;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::ffi::c_int;
use std::fs::File;
use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::thread;
use std::time::Duration;

/// Stays set, unless it is withdrawn.
static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Stays set too, and only a signal sets it.
static SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Shared by the attached machines, the first of which to see it clears it.
static PAUSE: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static WATCHING: AtomicBool = AtomicBool::new(false);

/// How long the last words may take once a stop is requested.
pub const GRACE: Duration = Duration::from_secs(1);
/// How long a wait goes without looking for a request.
pub const NAP: Duration = Duration::from_millis(10);

/// From now on, the signals and the end of `timeout` are a request to stop.
pub fn watch(timeout: Option<Duration>) -> io::Result<()> {
    catch_signals()?;
    match timeout {
        Some(Duration::ZERO) => request(),
        Some(timeout) => spawn(move || {
            thread::sleep(timeout);
            request();
        })?,
        None => {}
    }
    WATCHING.store(true, Ordering::Relaxed);
    Ok(())
}

/// Whether the programs are loaded, and so may have run.
pub fn is_watching() -> bool {
    WATCHING.load(Ordering::Relaxed)
}

/// Turns the signals into a request to stop. Until then, they end the process. One that the
/// parent left ignored stays so: that is how a shell keeps Ctrl-C from a background job.
pub fn catch_signals() -> io::Result<()> {
    catch(&[SIGINT, SIGTERM])
}

/// [Catches](catch_signals) Ctrl-C alone, for a command that goes on after a stop.
pub fn catch_ctrl_c() -> io::Result<()> {
    catch(&[SIGINT])
}

fn catch(signals: &[c_int]) -> io::Result<()> {
    static CAUGHT: AtomicBool = AtomicBool::new(false);
    if !CAUGHT.swap(true, Ordering::Relaxed) {
        let ignored = ignored_signals().unwrap_or(0);
        for &signal in signals.iter().filter(|&it| ignored >> (it - 1) & 1 == 0) {
            for flag in [&SIGNALLED, &REQUESTED, &PAUSE] {
                signal_hook::flag::register(signal, Arc::clone(flag))?;
            }
        }
    }
    Ok(())
}

/// The signals that the process ignores, with signal 1 as the lowest bit, where `/proc` tells.
/// `sigaction` would tell everywhere, but has no safe binding.
fn ignored_signals() -> Option<u128> {
    // The file has no length, so without room for it, it would be read in many small pieces.
    let mut status = Vec::with_capacity(4096);
    File::open("/proc/self/status").ok()?.read_to_end(&mut status).ok()?;
    let mask =
        status.split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(b"SigIgn:"))?;
    u128::from_str_radix(str::from_utf8(mask).ok()?.trim(), 16).ok()
}

/// Starts a thread, which must not allocate: the allocator maps 32 MiB for each thread that does,
/// and the process aborts if the system refuses them.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    thread::Builder::new().stack_size(256 << 10).spawn(work).map(drop)
}

/// Makes a request to stop interrupt this machine, also if it has already been made.
pub fn attach(machine: &mut Machine) {
    front::set_interrupt_flag(machine, pause_flag());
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

/// Forgets any request to stop, so that other runs can follow. Tells whether a signal made one.
pub fn withdraw() -> bool {
    PAUSE.store(false, Ordering::SeqCst);
    REQUESTED.store(false, Ordering::SeqCst);
    SIGNALLED.swap(false, Ordering::SeqCst)
}

/// Whether a stop has been asked for.
pub fn requested() -> bool {
    flag().load(Ordering::Relaxed)
}

/// Whether a signal has asked for it.
pub fn signalled() -> bool {
    SIGNALLED.load(Ordering::Relaxed)
}

/// The flag behind [`requested`].
pub fn flag() -> &'static AtomicBool {
    &REQUESTED
}

/// Something that may keep its user waiting.
#[derive(Clone, Copy)]
pub enum Stream<'a> {
    /// Standard input.
    Input,
    /// Standard output.
    Output,
    /// Standard error.
    Error,
    /// A pipe or a device that is written to.
    Target(&'a File),
}

/// How long a wait goes on once something has happened.
#[derive(Clone, Copy)]
pub struct Patience {
    /// Whether it has happened.
    pub after: fn() -> bool,
    /// The time from then on.
    pub left: Duration,
}

impl Patience {
    /// For a wait that loses data if it is given up. It outlasts a timeout, and a signal by a while.
    pub const PRECIOUS: Patience = Patience { after: signalled, left: GRACE.saturating_mul(3) };

    /// Notes that a [`NAP`] has passed, and tells whether to go on.
    pub fn lasts(&mut self) -> bool {
        !(self.after)() || self.left.checked_sub(NAP).map(|left| self.left = left).is_some()
    }
}

/// So long after a request to stop.
impl From<Duration> for Patience {
    fn from(left: Duration) -> Patience {
        Patience { after: requested, left }
    }
}

/// Waits until using the stream would not block, or patience runs out. Tells whether it is ready.
#[cfg(unix)]
pub fn wait_for(stream: Stream, patience: impl Into<Patience>) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use std::os::fd::AsFd;
    let (input, output, error) = (io::stdin(), io::stdout(), io::stderr());
    let (descriptor, event) = match stream {
        Stream::Input => (input.as_fd(), PollFlags::IN),
        Stream::Output => (output.as_fd(), PollFlags::OUT),
        Stream::Error => (error.as_fd(), PollFlags::OUT),
        Stream::Target(file) => (file.as_fd(), PollFlags::OUT),
    };
    let nap = Timespec { tv_sec: 0, tv_nsec: NAP.subsec_nanos().into() };
    let mut patience = patience.into();
    loop {
        match poll(&mut [PollFd::new(&descriptor, event)], Some(&nap)) {
            Ok(0) | Err(rustix::io::Errno::INTR) if patience.lasts() => {}
            Ok(0) | Err(rustix::io::Errno::INTR) => return false,
            // Reading or writing tells what is wrong.
            _ => return true,
        }
    }
}

/// Without `poll`, a stop is noticed once the read or the write returns.
#[cfg(not(unix))]
pub fn wait_for(_: Stream, _: impl Into<Patience>) -> bool {
    true
}
