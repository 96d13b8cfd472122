//! The file that `--plot` names.

use crate::cli::failure::{Failure, Result, shown};
use crate::cli::target::Target;
use ouro::ErrorKind;
use ouro_charts::{Axes, Format, Series};
use std::path::Path;

/// A figure that is still to be drawn.
pub struct Plot {
    format: Format,
    target: Target,
}

impl Plot {
    /// Finds out, before any long work, whether a figure can go to `path`.
    pub fn new(path: &Path, target: impl FnOnce(&Path) -> Result<Target>) -> Result<Plot> {
        let format = Format::of(path).ok_or_else(|| {
            let name = shown(path);
            Failure::usage(format!("--plot needs a name that ends in .svg or .png, not {name}"))
        })?;
        Ok(Plot { format, target: target(path)? })
    }

    pub fn draw(self, series: &[Series], axes: Axes) -> Result<()> {
        let figure = ouro_charts::plot(series, axes, self.format).map_err(|error| match error {
            ouro_charts::Error::OutOfMemory => Failure::new(ErrorKind::Memory, error),
            _ => Failure::new(ErrorKind::Io, error),
        })?;
        self.target.write(&figure)
    }
}
