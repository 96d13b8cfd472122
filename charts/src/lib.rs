//! Pictures of how sizes change over a run: as text for a terminal, and as an SVG or PNG figure.
//!
//! ```
//! use ouro_charts::{Axes, Format, Point, Series};
//!
//! let points = (0..=100).map(|step| Point { step, size: 2 + step }).collect();
//! let axes = Axes { quantity: "Stack size", input: None, log: false, log_across: false };
//! let svg = ouro_charts::plot(&[Series::new("Ω", points)], axes, Format::Svg)?;
//! assert!(svg.starts_with(b"<svg"));
//! # Ok::<(), ouro_charts::Error>(())
//! ```

#![forbid(unsafe_code)]

mod axis;
mod figure;
mod flame;
mod font;
mod png;
mod series;
mod svg;
mod terminal;

pub use axis::grouped;
pub use series::{Axes, Point, Series};
pub use terminal::terminal;

use ouro_fallible as fallible;
use std::path::Path;

/// The kind of file that a figure is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Lines and text, which scale.
    Svg,
    /// Pixels.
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

/// Why there is no figure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system refused the memory to draw it.
    #[error("the system has not enough memory")]
    OutOfMemory,
    /// The font or the encoder failed, with this message.
    #[error("{0}")]
    Drawing(String),
}

/// A file that shows every series on the same axes.
///
/// # Errors
///
/// [`Error::OutOfMemory`] if the system has no room for the work.
pub fn plot(series: &[Series], axes: Axes, format: Format) -> Result<Vec<u8>, Error> {
    let drawn = fallible::catch(|| {
        // Drawing aborts if an allocation fails, so its room is asked for first.
        let points: usize = series.iter().map(|line| line.points.len().min(1024)).sum();
        fallible::require((1 << 20) + 512 * points);
        let font = font::Font::new()?;
        let figure = figure::Figure::new(series, axes, &font);
        match format {
            Format::Svg => Ok(svg::write(&figure).into_bytes()),
            Format::Png => png::write(&figure, &font),
        }
    });
    drawn.map_err(|_| Error::OutOfMemory)?.map_err(Error::Drawing)
}

/// An SVG flame graph of `stacks`, which it sorts. Each is its functions, outermost first, and the
/// steps taken under them.
///
/// # Errors
///
/// [`Error::OutOfMemory`] if the system has no room for the work.
pub fn flame_graph(title: &str, stacks: &mut [(Vec<&str>, u64)]) -> Result<Vec<u8>, Error> {
    let drawn = fallible::catch(|| {
        fallible::require(1 << 20);
        Ok(flame::draw(title, stacks, &font::Font::new()?).into_bytes())
    });
    drawn.map_err(|_| Error::OutOfMemory)?.map_err(Error::Drawing)
}
