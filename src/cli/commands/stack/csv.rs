//! Samples as rows of `file,step,size`.

use crate::cli::failure::{Failure, Result};
use crate::cli::target::Target;
use ouro::analysis::Sample;
use ouro_compiler::neutralise;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;

/// A table that is being written.
pub struct Csv<'w> {
    writer: &'w mut dyn Write,
    /// None for standard output.
    path: Option<&'w Path>,
    /// The first cell of the rows to come.
    file: String,
}

impl<'w> Csv<'w> {
    pub fn new(writer: &'w mut dyn Write, path: Option<&'w Path>) -> Result<Csv<'w>> {
        write(writer, path, format_args!("file,step,size\n"))?;
        Ok(Csv { writer, path, file: String::new() })
    }

    /// Starts a program's rows.
    pub fn start(&mut self, name: &str) {
        self.file = cell(name);
    }

    pub fn row(&mut self, Sample { step, size }: Sample) -> Result<()> {
        write(self.writer, self.path, format_args!("{},{step},{size}\n", self.file))
    }
}

fn write(writer: &mut dyn Write, path: Option<&Path>, line: fmt::Arguments) -> Result<()> {
    writer.write_fmt(line).map_err(|cause| match path {
        Some(path) => Failure::io("write", path, cause),
        None => cause.into(),
    })
}

/// Makes the rows that `fill` writes the target's contents, unless it fails.
pub fn to_file<T>(target: Target, fill: impl FnOnce(&mut Csv) -> Result<T>) -> Result<T> {
    let (path, mut failure) = (target.path().to_owned(), None);
    let written = target.write_with(|file| {
        Csv::new(file, Some(&path)).and_then(|mut csv| fill(&mut csv)).map_err(|own| {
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
