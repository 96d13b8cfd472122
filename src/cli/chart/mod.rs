//! Pictures of how sizes change over a run: as text for a terminal, and as an SVG or PNG figure.

mod axis;
mod figure;
mod font;
mod png;
mod svg;
mod terminal;

pub use terminal::terminal;

use ouro::analysis::Sample;
use ouro_fallible as fallible;
use std::path::Path;

/// One program's line in a figure.
pub struct Series {
    /// The program's name, without control characters.
    pub name: String,
    /// What the legend says after the name.
    pub note: String,
    /// The samples, in order.
    pub points: Vec<Sample>,
    /// The highest size, which may lie between samples.
    pub peak: u64,
}

/// The kind of file that a figure is written as.
#[derive(Clone, Copy, Debug)]
pub enum Format {
    Svg,
    Png,
}

impl Format {
    /// The format that a file's extension names, in either case.
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "svg" => Some(Format::Svg),
            "png" => Some(Format::Png),
            _ => None,
        }
    }
}

/// A file that shows `quantity`, such as "stack size", against steps for every series.
pub fn plot(
    series: &[Series],
    quantity: &str,
    log: bool,
    format: Format,
) -> Result<Vec<u8>, String> {
    // Drawing cannot be refused memory.
    fallible::require((1 << 20) + series.iter().map(|line| 128 * line.points.len()).sum::<usize>());
    let font = font::Font::new()?;
    let figure = figure::Figure::new(series, quantity, log, &font);
    match format {
        Format::Svg => Ok(svg::write(&figure).into_bytes()),
        Format::Png => png::write(&figure, &font),
    }
}
