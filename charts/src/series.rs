//! The data that is drawn.

use crate::axis::Axis;

/// A size at one step of a run, or a cost at one input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    /// The steps taken.
    pub step: u64,
    /// The size then, or the highest since the point before.
    pub size: u64,
}

/// What a chart's axes show.
#[derive(Clone, Copy, Debug)]
pub struct Axes<'a> {
    /// What goes up, such as "Stack size".
    pub quantity: &'a str,
    /// What goes across, if it is not steps.
    pub input: Option<&'a str>,
    /// Whether the scale that goes up is logarithmic.
    pub log: bool,
    /// Whether the scale that goes across is.
    pub log_across: bool,
}

/// One program's line in a chart.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) name: String,
    pub(crate) note: String,
    pub(crate) points: Vec<Point>,
    lows: Vec<u64>,
}

/// The points that fall in one column of a chart: the last step, and the extremes.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub step: u64,
    pub low: u64,
    pub high: u64,
}

impl Series {
    /// A line through `points`, which are in the order of their steps.
    pub fn new(name: impl Into<String>, points: Vec<Point>) -> Series {
        Series { name: name.into(), note: String::new(), points, lows: Vec::new() }
    }

    /// Shades the chart from each point down to a lower size that was seen since the point before.
    #[must_use]
    pub fn with_lows(self, lows: Vec<u64>) -> Series {
        Series { lows, ..self }
    }

    /// Sets what the legend says after the name.
    #[must_use]
    pub fn with_note(self, note: impl Into<String>) -> Series {
        Series { note: note.into(), ..self }
    }

    pub(crate) fn peak(&self) -> u64 {
        self.points.iter().map(|point| point.size).max().unwrap_or(0)
    }

    pub(crate) fn last_step(&self) -> u64 {
        self.points.last().map_or(0, |last| last.step)
    }

    /// The columns that have any points, of `count` along the axis. No extreme is lost.
    pub(crate) fn columns(&self, across: Axis, count: usize) -> Vec<Column> {
        let index = |step| (across.place(step) * (count - 1) as f64).round() as usize;
        let mut columns: Vec<Column> = Vec::new();
        for (number, &Point { step, size: high }) in self.points.iter().enumerate() {
            let low = self.lows.get(number).map_or(high, |&low| low.min(high));
            match columns.last_mut() {
                Some(last) if index(last.step) == index(step) => {
                    *last = Column { step, low: low.min(last.low), high: high.max(last.high) };
                }
                _ => columns.push(Column { step, low, high }),
            }
        }
        columns
    }
}
