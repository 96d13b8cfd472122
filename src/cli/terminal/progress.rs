//! A line on a terminal that shows how far a long run has come.

use crate::cli::numbers;
use indicatif::ProgressBar;
use ouro_compiler::neutralise;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

/// A run is long once it has left the terminal alone for this time.
const DELAY: Duration = Duration::from_secs(1);

/// The progress of one run. It shows nothing unless standard error is a terminal and the run is
/// long, and leaves nothing behind.
pub struct Progress {
    enabled: bool,
    output_is_terminal: bool,
    label: String,
    fuel: Option<u64>,
    started: Instant,
    quiet_since: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    /// Progress towards `fuel` steps, if there is such a bound.
    pub fn new(label: &str, fuel: Option<u64>) -> Progress {
        let (enabled, now) = (io::stderr().is_terminal(), Instant::now());
        Progress {
            enabled,
            output_is_terminal: enabled && io::stdout().is_terminal(),
            label: neutralise(label),
            fuel,
            started: now,
            quiet_since: now,
            bar: None,
        }
    }

    /// Progress for a command whose answer streams, and so shows the progress itself when it goes
    /// to a terminal.
    pub fn beside_stream(label: &str, fuel: Option<u64>) -> Progress {
        let mut progress = Progress::new(label, fuel);
        progress.enabled &= !progress.output_is_terminal;
        progress
    }

    /// How many steps to take between updates.
    pub fn slice(&self) -> u64 {
        if self.enabled { 1 << 16 } else { u64::MAX }
    }

    /// Notes that `spent` steps have been taken so far.
    pub fn update(&mut self, spent: u64) {
        let (fuel, started) = (self.fuel, self.started);
        self.show(|| {
            let rate = spent as f64 / started.elapsed().as_secs_f64() / 1e6;
            let share = fuel.map(|fuel| format!(" ({:.0}%)", 100.0 * spent as f64 / fuel as f64));
            format!("{}{}, {rate:.1} M/s", numbers::steps(spent), share.unwrap_or_default())
        });
    }

    /// Shows a state of the caller's own, if it is time to draw.
    pub fn show(&mut self, state: impl FnOnce() -> String) {
        const REDRAW: Duration = Duration::from_millis(100);
        if self.enabled
            && self.quiet_since.elapsed() >= if self.bar.is_some() { REDRAW } else { DELAY }
        {
            self.quiet_since = Instant::now();
            let bar = self.bar.get_or_insert_with(ProgressBar::new_spinner);
            bar.set_message(format!("{}: {}", self.label, state()));
            bar.tick();
        }
    }

    /// Makes way for a line of standard output.
    pub fn hide_for_output(&mut self) {
        if self.output_is_terminal {
            self.hide();
        }
    }

    /// Makes way for other text on the terminal.
    pub fn hide(&mut self) {
        if self.enabled {
            self.quiet_since = Instant::now();
            self.bar.take().inspect(|bar| bar.finish_and_clear());
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.hide();
    }
}
