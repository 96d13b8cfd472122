//! A profile as tables for a terminal.

use super::stacks::{heading, label};
use crate::cli::backtrace::abridged;
use crate::cli::numbers::grouped;
use crate::cli::terminal::out::Out;
use ouro::Module;
use ouro::analysis::{FunctionSteps, Holder, LineSteps, Profile};
use ouro_bytecode::Shape;
use ouro_compiler::neutralise;
use ouro_fallible::{require, try_collect};
use ouro_runtime::front;
use std::io::{self, Write};

const EXCERPT_CHARACTERS: usize = 60;

/// Prints at most `top` rows of each table.
pub fn write(name: &str, module: &Module, profile: &Profile, top: usize) -> io::Result<()> {
    let source = try_collect(module.source().split('\n'));
    let percent = |part: u64, whole: u64| format!("{:.1}%", 100.0 * part as f64 / whole as f64);
    let share = |steps| percent(steps, profile.steps);
    writeln!(Out, "{}", heading(name, profile))?;
    if profile.is_truncated {
        writeln!(Out, "Some stacks were too long or too many to keep, so totals may be too low.")?;
    }

    let busy = profile.functions.partition_point(|function| function.total > 0);
    let row = |function: &FunctionSteps| {
        let (own, total) = (function.own, function.total);
        [grouped(own), share(own), grouped(total), share(total), label(function)]
    };
    table(["own", "", "total", "", "function"], &profile.functions[..busy], top, row)?;
    table(
        ["steps", "", "line", "source"],
        &profile.lines,
        top,
        |&LineSteps { line, steps, .. }| {
            let number = line.map_or("-".into(), |line| line.to_string());
            let text =
                line.map_or("(no place in the source)".into(), |line| excerpt(source[line - 1]));
            [grouped(steps), share(steps), number, text]
        },
    )?;

    if profile.peak == 0 {
        return Ok(());
    }
    let is_heap = front::verified(module).program().shape == Shape::Heap;
    let quantity = if is_heap { "heap" } else { "stack" };
    writeln!(Out, "\nThe {quantity} peaks at exactly {}.", grouped(profile.peak))?;
    let Some(holders) = &profile.holders else {
        return writeln!(Out, "The search for what holds it was interrupted, or found no memory.");
    };
    table(["size", "", "frames", "held by"], holders, top, |holder: &Holder| {
        let function = label(&profile.functions[holder.function]);
        let place = match (holder.position, holder.is_running) {
            (None, true) => "running".into(),
            (None, false) => "waiting".into(),
            (Some((line, column)), true) => format!("running at {line}:{column}"),
            (Some((line, column)), false) => {
                format!(
                    "waiting at {line}:{column} for {}",
                    excerpt(&module.source()[holder.span.clone()])
                )
            }
        };
        let Holder { size, frames, .. } = *holder;
        [
            grouped(size),
            percent(size, profile.peak),
            grouped(frames),
            format!("{function}, {place}"),
        ]
    })
}

/// The start of the text's first line.
fn excerpt(text: &str) -> String {
    let text = text.trim();
    let end = text.char_indices().nth(EXCERPT_CHARACTERS).map_or(text.len(), |(at, _)| at);
    let start = abridged(text, end);
    match start.split_once('\n') {
        Some((first, _)) => neutralise(first.trim_end()) + " …",
        None => neutralise(&start),
    }
}

/// Columns of numbers, and a last one of text. A table with no rows is left out.
fn table<T, const N: usize>(
    titles: [&str; N],
    items: &[T],
    top: usize,
    row: impl Fn(&T) -> [String; N],
) -> io::Result<()> {
    if items.is_empty() {
        return Ok(());
    }
    let (shown, others) = items.split_at(items.len().min(top));
    // The cells cannot be refused.
    require((1 << 16) + 1024 * shown.len());
    let rows = try_collect([titles.map(String::from)].into_iter().chain(shown.iter().map(row)));
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    writeln!(Out)?;
    for row in &rows {
        for (cell, width) in row[..N - 1].iter().zip(widths) {
            write!(Out, "{cell:>width$}  ")?;
        }
        writeln!(Out, "{}", row[N - 1])?;
    }
    match others.len() {
        0 => Ok(()),
        more => writeln!(Out, "and {} more, which --top shows", grouped(more as u64)),
    }
}
