//! A profile's stacks, as folded text and as a flame graph.

use crate::cli::backtrace::abridged;
use crate::cli::failure::{Failure, Result};
use crate::cli::numbers::steps;
use ouro::ErrorKind;
use ouro::analysis::{FunctionSteps, Profile};
use ouro_compiler::neutralise;
use ouro_fallible::{require, try_collect};
use std::io::{self, Write};

/// Bytecode can hold names of any length, and stacks repeat them.
pub const MAX_NAME_BYTES: usize = 200;

/// A function's name and its line, which tells anonymous ones apart. It has nothing that a
/// terminal would obey, or that would end a frame or a line of folded stacks.
pub fn label(function: &FunctionSteps) -> String {
    require(32 * MAX_NAME_BYTES);
    let name = neutralise(&abridged(&function.name, MAX_NAME_BYTES));
    let name = name.replace(|character: char| character == ';' || character.is_whitespace(), "_");
    match function.line {
        Some(line) => format!("{name}:{line}"),
        None => name,
    }
}

/// A line for each stack: its functions with `;` between them, a space, and its steps.
pub fn write_folded(file: &mut dyn Write, profile: &Profile) -> io::Result<()> {
    let labels = try_collect(profile.functions.iter().map(label));
    for stack in &profile.stacks {
        for (depth, &function) in stack.functions.iter().enumerate() {
            write!(file, "{}{}", if depth > 0 { ";" } else { "" }, labels[function])?;
        }
        writeln!(file, " {}", stack.steps)?;
    }
    Ok(())
}

pub fn flame_graph(name: &str, profile: &Profile) -> Result<Vec<u8>> {
    let labels = try_collect(profile.functions.iter().map(label));
    let mut stacks = try_collect(profile.stacks.iter().map(|stack| {
        (try_collect(stack.functions.iter().map(|&function| &*labels[function])), stack.steps)
    }));
    ouro_charts::flame_graph(&heading(name, profile), &mut stacks).map_err(|error| match error {
        ouro_charts::Error::OutOfMemory => Failure::new(ErrorKind::Memory, error),
        _ => Failure::new(ErrorKind::Io, error),
    })
}

/// The program, its steps, and how they were shared out.
pub fn heading(name: &str, profile: &Profile) -> String {
    let method = if profile.is_estimate { "shares estimated from samples" } else { "each counted" };
    format!("{}: {}, {method}", neutralise(name), steps(profile.steps))
}
