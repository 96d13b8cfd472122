//! A profile's fields in JSON.

use super::stacks::MAX_NAME_BYTES;
use crate::cli::backtrace::abridged;
use crate::cli::failure::Result;
use crate::cli::json::Object;
use ouro::analysis::Profile;

/// The line for a program that was still loading when a stop came.
pub const UNLOADED: &str = concat!(
    r#"{"estimate":false,"truncated":false,"functions":[],"lines":[],"stacks":[],"peak":0,"#,
    r#""holders":[],"outcome":"interrupted","steps":0,"inputs_read":0}"#
);

pub fn write(object: &mut Object, profile: &Profile) -> Result<()> {
    let name = |function: usize| abridged(&profile.functions[function].name, MAX_NAME_BYTES);
    object.field("estimate", profile.is_estimate)?;
    object.field("truncated", profile.is_truncated)?;
    list(
        object,
        "functions",
        profile.functions.iter().enumerate(),
        |object, (index, function)| {
            object.name("function")?.text(name(index))?;
            object.optional("line", function.line)?;
            object.field("own", function.own)?;
            object.field("total", function.total)
        },
    )?;
    list(object, "lines", &profile.lines, |object, line| {
        object.optional("line", line.line)?;
        object.field("steps", line.steps)
    })?;
    list(object, "stacks", &profile.stacks, |object, stack| {
        object.field("functions", &stack.functions[..])?;
        object.field("steps", stack.steps)
    })?;
    object.field("peak", profile.peak)?;
    let Some(holders) = &profile.holders else { return Ok(object.field("holders", ())?) };
    list(object, "holders", holders, |object, holder| {
        object.name("function")?.text(name(holder.function))?;
        object.optional("line", holder.position.map(|(line, _)| line))?;
        object.optional("column", holder.position.map(|(_, column)| column))?;
        object.field("running", holder.is_running)?;
        object.field("frames", holder.frames)?;
        object.field("size", holder.size)
    })
}

/// Adds a field that is an array of objects.
fn list<T>(
    object: &mut Object,
    name: &str,
    items: impl IntoIterator<Item = T>,
    fill: impl Fn(&mut Object, T) -> std::io::Result<()>,
) -> Result<()> {
    object.name(name)?.begin_array();
    for item in items {
        object.begin_object();
        fill(object, item)?;
        object.end();
    }
    object.end();
    Ok(())
}
