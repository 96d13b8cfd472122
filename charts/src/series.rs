//! The data that is drawn.

/// A size at one step of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    /// The steps taken.
    pub step: u64,
    /// The size then.
    pub size: u64,
}

/// One program's line in a figure.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) name: String,
    pub(crate) note: String,
    pub(crate) points: Vec<Point>,
    pub(crate) peak: u64,
}

impl Series {
    /// A line through `points`, which are in the order of their steps.
    pub fn new(name: impl Into<String>, points: Vec<Point>) -> Series {
        let peak = points.iter().map(|point| point.size).max().unwrap_or(0);
        Series { name: name.into(), note: String::new(), points, peak }
    }

    /// Makes room for a peak that lies between the points.
    #[must_use]
    pub fn with_peak(self, peak: u64) -> Series {
        Series { peak: peak.max(self.peak), ..self }
    }

    /// Sets what the legend says after the name.
    #[must_use]
    pub fn with_note(self, note: impl Into<String>) -> Series {
        Series { note: note.into(), ..self }
    }
}
