//! One program's costs over a range of inputs, and their growth.

use super::table;
use super::timing::Measurement;
use crate::cli::csv::Csv;
use crate::cli::failure::Result;
use crate::cli::json;
use crate::cli::numbers::grouped;
use crate::cli::terminal::out::Out;
use clap::ValueEnum;
use ouro::Status;
use ouro::analysis::Complexity;
use ouro_charts::{Point, Series};
use ouro_compiler::neutralise;
use serde_json::{Value, json};
use std::time::Duration;

pub const CSV_HEADINGS: &str = "file,n,outcome,steps,peak,seconds";

#[derive(Clone, Copy, ValueEnum)]
pub enum Cost {
    Steps,
    Peak,
    Time,
}

impl Cost {
    const ALL: [Cost; 3] = [Cost::Steps, Cost::Peak, Cost::Time];

    fn name(self) -> &'static str {
        match self {
            Cost::Steps => "steps",
            Cost::Peak => "peak",
            Cost::Time => "time",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Cost::Steps => "Steps",
            Cost::Peak => "Peak size",
            Cost::Time => "Nanoseconds",
        }
    }

    fn of(self, run: &Measurement) -> f64 {
        match self {
            Cost::Steps => run.work.steps as f64,
            Cost::Peak => run.work.peak as f64,
            Cost::Time => 1e9 * run.median_seconds(),
        }
    }
}

pub struct Sweep<'a> {
    pub name: &'a str,
    /// What was varied.
    pub variable: &'a str,
    /// Each value with its runs, which were timed only if they finished.
    pub runs: Vec<(u64, Measurement)>,
    /// Whether a stop came before the last value.
    pub is_cut_short: bool,
}

fn seconds(run: &Measurement) -> Option<f64> {
    (run.work.status == Status::Done).then(|| run.median_seconds())
}

impl Sweep<'_> {
    /// The costs of the runs that finished.
    fn costs(&self, cost: Cost) -> Vec<(u64, f64)> {
        let finished = self.runs.iter().filter(|(_, run)| run.work.status == Status::Done);
        finished.map(|(n, run)| (*n, cost.of(run))).collect()
    }

    fn growth(&self, cost: Cost) -> Option<Complexity> {
        Complexity::fit(&self.costs(cost))
    }

    fn left_out(&self) -> usize {
        self.runs.len() - self.costs(Cost::Steps).len()
    }

    pub fn write_text(&self) -> Result<()> {
        Out::line(&format!("{}, with n as {}", neutralise(self.name), self.meaning_of_n()))?;
        let rows = self.runs.iter().map(|(n, run)| {
            let (work, time) = (&run.work, seconds(run).map(Duration::from_secs_f64));
            let error = work.status.error().map(|error| format!(": {error}"));
            let outcome = format!("{}{}", work.status.outcome(), error.unwrap_or_default());
            let time = time.map(|time| format!("{time:.2?}")).unwrap_or_default();
            [grouped(*n), outcome, grouped(work.steps), grouped(work.peak), time]
        });
        table::write(["n", "outcome", "steps", "peak", "time"], rows)?;
        let fit = |cost| Some(format!("{} ~ {}", Cost::name(cost), self.growth(cost)?));
        let fits: Vec<_> = Cost::ALL.into_iter().filter_map(fit).collect();
        Out::line(&match fits.is_empty() {
            true => "An estimate of growth takes three finished runs with n above 0.".into(),
            false => format!("Growth, an estimate: {}", fits.join(", ")),
        })?;
        if let count @ 1.. = self.left_out() {
            Out::line(&format!("Left out as unfinished: {count} of {} runs.", self.runs.len()))?;
        }
        if self.runs.iter().any(|(_, run)| run.work.status == Status::OutOfFuel) {
            Out::line("A run gets further with more --fuel, or without that, more --time.")?;
        }
        Ok(())
    }

    fn meaning_of_n(&self) -> String {
        match self.variable {
            "input" => "its first input".into(),
            name => format!("the initial value of `{name}`"),
        }
    }

    pub fn write_json(&self) -> Result<()> {
        json::object(|object| {
            object.field("file", self.name)?;
            object.field("sweep", self.variable)?;
            object.name("runs")?.begin_array();
            for (n, run) in &self.runs {
                object.begin_object();
                object.field("n", *n)?;
                object.field("outcome", run.work.status.outcome())?;
                object.optional("error", run.work.status.error())?;
                object.field("steps", run.work.steps)?;
                object.field("peak", run.work.peak)?;
                object.field("seconds", seconds(run))?;
                object.end();
            }
            object.end();
            object.name("estimated_growth")?.begin_object();
            for cost in Cost::ALL {
                object.field(cost.name(), self.growth(cost).map(growth_json))?;
            }
            object.end();
            Ok(object.optional("outcome", self.is_cut_short.then_some("interrupted"))?)
        })
    }

    pub fn write_csv(&self, csv: &mut Csv) -> Result<()> {
        csv.start(self.name);
        csv.rows(self.runs.iter().map(|(n, run)| {
            let (work, seconds) = (&run.work, seconds(run).map(|it| format!("{it:.9}")));
            let (outcome, seconds) = (work.status.outcome(), seconds.unwrap_or_default());
            format!("{n},{outcome},{},{},{seconds}", work.steps, work.peak)
        }))
    }

    pub fn series(&self, cost: Cost) -> Series {
        let point = |(step, size): (u64, f64)| Point { step, size: size.round() as u64 };
        let growth = self.growth(cost).map(|growth| format!("an estimate: {growth}"));
        let left_out = Some(self.left_out()).filter(|&count| count > 0);
        let left_out = left_out.map(|count| format!("{count} unfinished, and left out"));
        let note = growth.into_iter().chain(left_out).collect::<Vec<_>>().join("; ");
        let points = self.costs(cost).into_iter().map(point).collect();
        Series::new(neutralise(self.name), points).with_note(note)
    }
}

fn growth_json(growth: Complexity) -> Value {
    match growth {
        Complexity::Polynomial { exponent } => json!({"kind": growth.name(), "exponent": exponent}),
        Complexity::Exponential { base } => json!({"kind": growth.name(), "base": base}),
        _ => json!({"kind": growth.name()}),
    }
}
