//! The speed of programs, as a table and as JSON.

use super::table;
use super::timing::Measurement;
use crate::cli::failure::Result;
use crate::cli::{json, numbers};
use indicatif::BinaryBytes;
use ouro_compiler::neutralise;
use std::time::Duration;

/// Steps per second: the median, the lowest and the highest.
fn rates(runs: &Measurement) -> [f64; 3] {
    let slowest = runs.seconds[runs.seconds.len() - 1];
    [runs.median_seconds(), slowest, runs.seconds[0]].map(|time| runs.work.steps as f64 / time)
}

/// Half the range of the times, as a share of their median.
fn spread(runs: &Measurement) -> f64 {
    (runs.seconds[runs.seconds.len() - 1] - runs.seconds[0]) / 2.0 / runs.median_seconds()
}

pub fn write_json(name: &str, runs: &Measurement) -> Result<()> {
    let [median, lowest, highest] = rates(runs);
    json::object(|object| {
        object.field("file", name)?;
        object.field("outcome", runs.work.status.outcome())?;
        object.optional("error", runs.work.status.error())?;
        object.field("steps", runs.work.steps)?;
        object.field("repeats", runs.seconds.len())?;
        object.field("seconds", runs.median_seconds())?;
        object.field("steps_per_second", median)?;
        object.field("min_steps_per_second", lowest)?;
        object.field("max_steps_per_second", highest)?;
        object.field("spread", spread(runs))?;
        object.field("peak_memory", runs.work.peak_memory)?;
        Ok(object.field("collections", runs.work.collections)?)
    })
}

fn row(name: &str, runs: &Measurement) -> [String; 8] {
    [
        neutralise(name),
        runs.work.status.outcome().into(),
        numbers::grouped(runs.work.steps),
        format!("{:.2?}", Duration::from_secs_f64(runs.median_seconds())),
        numbers::grouped(rates(runs)[0] as u64),
        format!("±{:.1}%", 100.0 * spread(runs)),
        BinaryBytes(runs.work.peak_memory).to_string(),
        numbers::grouped(runs.work.collections),
    ]
}

pub fn write_table(measurements: &[(&str, Measurement)]) -> Result<()> {
    let headings =
        ["file", "outcome", "steps", "time", "steps/s", "spread", "peak memory", "collections"];
    table::write(headings, measurements.iter().map(|(name, runs)| row(name, runs)))
}
