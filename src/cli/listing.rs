//! Where the text or the bytecode that a command makes of a program goes.

use crate::cli::exit::Exit;
use crate::cli::failure::Result;
use crate::cli::json;
use crate::cli::program::{Program, is_dash};
use crate::cli::target::Target;
use crate::cli::terminal::out::Out;
use std::fmt::Display;
use std::path::Path;

/// The file that `-o` names for what is made from `program`, unless that is standard output.
pub fn output_file(output: Option<&Path>, program: &Program) -> Result<Option<Target>> {
    let path = output.filter(|path| !is_dash(path));
    path.map(|path| Target::new(path, program.path.as_deref())).transpose()
}

/// Sends text to the file, or else to standard output.
pub fn deliver(text: &str, file: Option<Target>, json: bool) -> Result<Exit> {
    match file {
        Some(file) => write_file(text.as_bytes(), file, json),
        None => print(text, json),
    }
}

/// Prints lines of text, or an object that holds them.
pub fn print(text: impl Display, json: bool) -> Result<Exit> {
    if json {
        json::object(|object| {
            object.field("ok", true)?;
            Ok(object.name("text")?.text(text)?)
        })?;
    } else {
        Out::lines_of_text(text)?;
    }
    Ok(Exit::Done)
}

/// Writes the file, and under `--json` its length.
pub fn write_file(bytes: &[u8], file: Target, json: bool) -> Result<Exit> {
    file.write(bytes)?;
    if json {
        json::object(|object| {
            Ok(object.field("ok", true).and(object.field("bytes", bytes.len()))?)
        })?;
    }
    Ok(Exit::Done)
}
