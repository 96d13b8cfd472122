//! How one program's sizes went, in charts and in JSON.

use crate::cli::failure::Result;
use crate::cli::json::Object;
use crate::cli::numbers::{grouped, steps};
use clap::Args;
use ouro::analysis::{Sample, Survey};
use ouro_charts::{Axes, Point, Series};
use ouro_fallible::try_collect;

/// A shorter run has no trend worth a sentence.
const STEPS_FOR_A_TREND: u64 = 100;

// What is charted, and how.
#[derive(Args, Clone, Copy, Default)]
pub struct View {
    /// Draw sizes on a logarithmic axis
    #[arg(long)]
    log: bool,
    /// Draw steps on a logarithmic axis
    #[arg(long)]
    log_steps: bool,
    /// Also count the live bytes of the heap; --csv and --plot then hold these
    #[arg(long)]
    pub live: bool,
}

impl View {
    /// The axes for a figure of `sizes`, or of the live bytes that take their place.
    pub fn axes(self, sizes: &str) -> Axes<'_> {
        let quantity = if self.live { "Live heap bytes" } else { sizes };
        Axes { quantity, input: None, log: self.log, log_across: self.log_steps }
    }
}

pub struct Sizes {
    pub survey: Survey,
    pub view: View,
    /// Whether JSON has the envelope.
    pub lists_envelope: bool,
}

pub fn pairs(samples: &[Sample]) -> impl Iterator<Item = [u64; 2]> {
    samples.iter().map(|sample| [sample.step, sample.size])
}

/// The fields of [`Sizes::write`] for a program that has not run.
pub fn unmeasured(view: View, lists_envelope: bool) -> String {
    let envelope = if lists_envelope { r#","envelope":[]"# } else { "" };
    format!(r#""trend":0.0{envelope}{}"#, if view.live { r#","live_bytes":[]"# } else { "" })
}

impl Sizes {
    pub fn write(&self, object: &mut Object) -> Result<()> {
        object.field("trend", self.survey.trend())?;
        let mut list = |name, samples: &[Sample]| {
            object.name(name)?.begin_array();
            object.pairs(pairs(samples)).map(|()| object.end())
        };
        if self.lists_envelope {
            list("envelope", &self.survey.envelope())?;
        }
        if self.view.live {
            list("live_bytes", self.survey.live_bytes())?;
        }
        Ok(())
    }

    /// The line in a figure. `note` tells of the size, and not of the live bytes.
    pub fn series(&self, name: &str, note: String) -> Series {
        match self.view.live {
            true => self.live_series(name).with_note(self.live_summary()),
            false => self.size_series(name).with_note(note),
        }
    }

    /// The chart of the size, and its trend.
    pub fn chart(&self) -> String {
        let chart = ouro_charts::terminal(&self.size_series(""), self.view.axes(""));
        if self.survey.windows().last().is_none_or(|last| last.step < STEPS_FOR_A_TREND) {
            return chart;
        }
        let trend = match self.survey.trend() {
            ..0.005 => "stays level".into(),
            exponent => format!("grows as steps^{exponent:.2}"),
        };
        format!("{chart}  Trend, an estimate: late in the run the peak {trend}.\n")
    }

    /// The chart of the live bytes under its heading, if they were counted more than once.
    pub fn live_chart(&self) -> String {
        if self.survey.live_bytes().len() < 2 {
            return String::new();
        }
        let chart = ouro_charts::terminal(&self.live_series(""), self.view.axes(""));
        format!("  Live heap bytes: {}\n{chart}", self.live_summary())
    }

    fn size_series(&self, name: &str) -> Series {
        let windows = self.survey.windows().iter();
        let highs = windows.clone().map(|window| Point { step: window.step, size: window.high });
        Series::new(name, try_collect(highs)).with_lows(try_collect(windows.map(|it| it.low)))
    }

    fn live_series(&self, name: &str) -> Series {
        let points = pairs(self.survey.live_bytes()).map(|[step, size]| Point { step, size });
        Series::new(name, try_collect(points))
    }

    fn live_summary(&self) -> String {
        let counts = self.survey.live_bytes();
        let last = counts.last().copied().unwrap_or_default();
        let most = grouped(counts.iter().map(|count| count.size).max().unwrap_or(0));
        format!("{} after {}; highest count {most}", grouped(last.size), steps(last.step))
    }
}
