//! A crash's backtrace, in words and in JSON.

use crate::cli::failure::Result;
use crate::cli::json::Object;
use ouro::BacktraceFrame;
use ouro_compiler::neutralise;
use std::borrow::Cow;
use std::fmt::Write;

/// Bytecode can hold names of any length, and a backtrace repeats them.
const MAX_NAME_BYTES: usize = 1024;

/// The text, cut short with `…` after so many `bytes`.
pub fn abridged(text: &str, bytes: usize) -> Cow<'_, str> {
    if text.len() <= bytes {
        return text.into();
    }
    format!("{}…", &text[..text.floor_char_boundary(bytes)]).into()
}

/// Adds the field `backtrace`.
pub fn write(object: &mut Object, frames: &[BacktraceFrame]) -> Result<()> {
    object.name("backtrace")?.begin_array();
    for frame in frames {
        object.begin_object();
        object.name("function")?.text(abridged(frame.function, MAX_NAME_BYTES))?;
        object.optional("line", frame.position.map(|(line, _)| line))?;
        object.optional("column", frame.position.map(|(_, column)| column))?;
        if frame.cycle > 0 {
            object.field("cycle", frame.cycle)?;
            object.field("repeats", frame.repeats)?;
        }
        object.optional("omitted", Some(frame.omitted).filter(|&calls| calls > 0))?;
        object.end();
    }
    object.end();
    Ok(())
}

/// Whether it says more than the source line has, which a lone frame with a place does not.
pub fn is_telling(frames: &[BacktraceFrame]) -> bool {
    !matches!(frames, [] | [BacktraceFrame { position: Some(_), .. }])
}

/// A heading, and a line for each frame, fold and gap.
pub fn text(file: &str, frames: &[BacktraceFrame]) -> String {
    text_with(frames, |frame| frame.position.map(|position| (file, position)))
}

/// The [`text`] of a program from several files. `locate` gives a frame's file, line and column.
pub fn text_with<'f>(
    frames: &[BacktraceFrame],
    locate: impl Fn(&BacktraceFrame) -> Option<(&'f str, (usize, usize))>,
) -> String {
    let shown = |name: &str| neutralise(&abridged(name, MAX_NAME_BYTES));
    let (mut text, mut fold) = (String::from("backtrace, innermost first:"), None);
    for (index, frame) in frames.iter().enumerate() {
        _ = write!(text, "\n  in {}", shown(frame.function));
        if let Some((file, (line, column))) = locate(frame) {
            _ = write!(text, ", at {}:{line}:{column}", shown(file));
        }
        if frame.cycle > 0 {
            fold = Some((index + frame.cycle - 1, frame.cycle, frame.repeats));
        }
        match fold.take_if(|&mut (last, ..)| last == index) {
            Some((_, 1, repeats)) => _ = write!(text, " ({repeats} times)"),
            Some((_, cycle, repeats)) => {
                _ = write!(text, "\n  (these {cycle} calls, {repeats} times)")
            }
            None => {}
        }
        if frame.omitted > 0 {
            _ = write!(text, "\n  (and {} more)", frame.omitted);
        }
    }
    text
}
