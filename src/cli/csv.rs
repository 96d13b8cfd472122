//! The table that `--csv` names, whose first column is a program's name.

use crate::cli::failure::{Failure, Result, shown};
use crate::cli::program::is_dash;
use crate::cli::target::Target;
use ouro::Language;
use ouro_compiler::neutralise;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

/// Whether the table goes to standard output.
pub fn is_printed(csv: Option<&Path>, json: bool) -> Result<bool> {
    match csv.is_some_and(is_dash) {
        true if json => Err(Failure::usage("--json and --csv - both print; give one")),
        is_printed => Ok(is_printed),
    }
}

/// The file that the table goes to. It is easy to give the flag a program by leaving its own out.
pub fn file<'p>(csv: Option<&'p Path>, plot: Option<&Path>) -> Result<Option<&'p Path>> {
    let Some(path) = csv.filter(|path| !is_dash(path)) else { return Ok(None) };
    let name = shown(path);
    if Language::from_path(path).is_some() {
        return Err(Failure::usage(format!("--csv would write over {name}, a program's name")));
    }
    if plot == Some(path) {
        return Err(Failure::usage(format!("--csv and --plot both name {name}")));
    }
    Ok(Some(path))
}

/// A table that is being written.
pub struct Csv<'w> {
    writer: &'w mut dyn Write,
    /// None for standard output.
    path: Option<&'w Path>,
    /// The first cell of the rows to come.
    file: String,
    /// The rows of one write.
    text: String,
}

impl<'w> Csv<'w> {
    pub fn new(
        writer: &'w mut dyn Write,
        path: Option<&'w Path>,
        headings: &str,
    ) -> Result<Csv<'w>> {
        write(writer, path, &format!("{headings}\n"))?;
        Ok(Csv { writer, path, file: String::new(), text: String::new() })
    }

    /// Starts a program's rows.
    pub fn start(&mut self, name: &str) {
        self.file = cell(name);
    }

    /// Writes rows, given without their first cell.
    pub fn rows(&mut self, rows: impl Iterator<Item = impl Display>) -> Result<()> {
        self.text.clear();
        for row in rows {
            ouro_fallible::try_write(&mut self.text, format_args!("{},{row}\n", self.file));
        }
        write(self.writer, self.path, &self.text)
    }
}

fn write(writer: &mut dyn Write, path: Option<&Path>, lines: &str) -> Result<()> {
    writer.write_all(lines.as_bytes()).map_err(|cause| match path {
        Some(path) => Failure::io("write", path, cause),
        None => cause.into(),
    })
}

/// Makes the rows that `fill` writes the target's contents, unless it fails.
pub fn to_file<T>(
    target: Target,
    headings: &str,
    fill: impl FnOnce(&mut Csv) -> Result<T>,
) -> Result<T> {
    let (path, mut failure) = (target.path().to_owned(), None);
    let written = target.write_with(|file| {
        Csv::new(file, Some(&path), headings).and_then(|mut csv| fill(&mut csv)).map_err(|own| {
            failure = Some(own);
            io::ErrorKind::Other.into()
        })
    });
    failure.map_or(written, Err)
}

/// Text as a cell that a spreadsheet neither splits nor takes for a formula.
fn cell(text: &str) -> String {
    let text = neutralise(text);
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with('\t');
    let text = if is_formula { format!("'{text}") } else { text };
    // Some locales' spreadsheets split at semicolons or tabs.
    match text.contains([',', '"', ';', '\t']) {
        true => format!("\"{}\"", text.replace('"', "\"\"")),
        false => text,
    }
}
