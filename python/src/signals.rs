//! Long work without the GIL, which Ctrl-C still stops.
//!
//! Python runs a signal's handler only on its main thread, and only when asked. So long work moves
//! to a helper thread, and the caller keeps asking. To pause the work for each question instead
//! would starve a long step, which starts again after an interrupt.

use ouro::Interrupter;
use pyo3::prelude::*;
use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{panic, process, thread};

/// How often signals are looked for.
const TICK: Duration = Duration::from_millis(20);

/// Does `work` on a helper thread. If a signal's handler raises meanwhile, it sets the flag that
/// `work` is given, interrupts it, and gives the exception along with the result.
pub fn on_helper<T: Send>(
    py: Python,
    interrupter: &Interrupter,
    work: impl FnOnce(&AtomicBool) -> T + Send,
) -> PyResult<(T, PyResult<()>)> {
    let is_cancelled = &AtomicBool::new(false);
    py.detach(|| {
        thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let helper = thread::Builder::new().spawn_scoped(scope, move || {
                let _running = running;
                work(is_cancelled)
            })?;
            let mut signalled = Ok(());
            while signalled.is_ok() && finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout)
            {
                signalled = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
            }
            if signalled.is_err() {
                is_cancelled.store(true, Ordering::SeqCst);
                interrupter.interrupt();
            }
            Ok((helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause)), signalled))
        })
    })
}

/// Calls `attempt`, which gives `None` when it is interrupted, until it gives a result or a
/// signal's handler raises. Most runs end within a tick, and those need no helper thread.
pub fn resumably<T: Send>(
    py: Python,
    interrupter: &Interrupter,
    mut attempt: impl FnMut() -> Option<T> + Send,
) -> PyResult<(Option<T>, PyResult<()>)> {
    let alarm = Alarm::set(interrupter)?;
    let quick = py.detach(&mut attempt);
    drop(alarm);
    if quick.is_some() {
        return Ok((quick, Ok(())));
    }
    on_helper(py, interrupter, |is_cancelled| {
        loop {
            let result = attempt();
            if result.is_some() || is_cancelled.load(Ordering::SeqCst) {
                return result;
            }
        }
    })
}

/// What one calling thread shares with its ticking thread.
#[derive(Default)]
struct Clock {
    target: Option<Interrupter>,
    /// Whether the alarm was set since the last tick.
    is_fresh: bool,
    is_ticking: bool,
}

thread_local! {
    /// With the process that made it, since a forked child has no ticking thread.
    static CLOCK: RefCell<(u32, Arc<Mutex<Clock>>)> = RefCell::default();
}

/// Interrupts its target after one or two ticks, unless it is dropped first.
struct Alarm(Arc<Mutex<Clock>>);

impl Alarm {
    fn set(target: &Interrupter) -> std::io::Result<Alarm> {
        let shared = CLOCK.with_borrow_mut(|(owner, clock)| {
            let process = process::id();
            if *owner != process {
                (*owner, *clock) = (process, Arc::default());
            }
            clock.clone()
        });
        let mut clock = lock(&shared);
        if !clock.is_ticking {
            let shared = shared.clone();
            thread::Builder::new().spawn(move || tick_until_idle(&shared))?;
        }
        *clock = Clock { target: Some(target.clone()), is_fresh: true, is_ticking: true };
        drop(clock);
        Ok(Alarm(shared))
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        lock(&self.0).target = None;
    }
}

fn tick_until_idle(shared: &Mutex<Clock>) {
    loop {
        thread::sleep(TICK);
        let mut clock = lock(shared);
        if !std::mem::take(&mut clock.is_fresh) {
            clock.target.take().inspect(|target| target.interrupt());
            clock.is_ticking = false;
            return;
        }
    }
}

fn lock(clock: &Mutex<Clock>) -> MutexGuard<'_, Clock> {
    clock.lock().unwrap_or_else(PoisonError::into_inner)
}
