//! Figures, drawn by `ouro-charts`.

use ouro_charts::{Axes, Error, Format, Point, Series};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError};
use pyo3::prelude::*;

/// The step, the lowest size and the highest.
type Window = (u64, u64, u64);

/// An SVG or PNG figure of lines, each with its name, its note and its windows.
#[pyfunction]
pub fn plot(
    py: Python,
    lines: Vec<(String, String, Vec<Window>)>,
    quantity: &str,
    log: bool,
    log_steps: bool,
    is_png: bool,
) -> PyResult<Vec<u8>> {
    let series = Vec::from_iter(lines.into_iter().map(|(name, note, windows)| {
        let highs = windows.iter().map(|&(step, _, size)| Point { step, size }).collect();
        let lows = windows.iter().map(|&(_, low, _)| low).collect();
        Series::new(neutralise(&name), highs).with_lows(lows).with_note(note)
    }));
    let axes = Axes { quantity, input: None, log, log_across: log_steps };
    let format = if is_png { Format::Png } else { Format::Svg };
    py.detach(|| ouro_charts::plot(&series, axes, format)).map_err(exception)
}

/// An SVG flame graph of stacks, each with its functions and its steps.
#[pyfunction]
pub fn flame_graph(py: Python, title: &str, stacks: Vec<(Vec<String>, u64)>) -> PyResult<Vec<u8>> {
    let borrowed =
        stacks.iter().map(|(names, steps)| (names.iter().map(String::as_str).collect(), *steps));
    let mut borrowed = Vec::from_iter(borrowed);
    py.detach(|| ouro_charts::flame_graph(title, &mut borrowed)).map_err(exception)
}

/// The text with visible characters for those that a terminal would obey, or XML forbids.
#[pyfunction]
pub fn neutralise(text: &str) -> String {
    ouro::binding::neutralise(text)
}

fn exception(error: Error) -> PyErr {
    match error {
        Error::OutOfMemory => PyMemoryError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}
