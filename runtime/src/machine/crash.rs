//! What a crashed machine can tell: its message and its backtrace.
//!
//! A crash keeps the value that it is about as the machine's last one, and folds its stack. Words,
//! names and lines are found only for a host that asks.

use super::calls::{Entry, sites};
use super::complaint::Demand;
use super::run::Machine;
use crate::error::Error;
use crate::memory::{Ref, View, Word};
use crate::state::Printer;
use crate::status::{Crash, Status};
use ouro_fallible::{self as fallible, OutOfMemory, try_collect, try_write};
use std::borrow::Cow;
use std::iter;
use std::ops::Range;

/// A message shows so many bytes of a value.
const SHOWN_BYTES: usize = 80;

/// The place of a crash, or of a call that was waiting.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BacktraceFrame<'m> {
    /// The function that the place is in: its name, `main`, or `<anonymous>`.
    pub function: &'m str,
    /// The line and the column, from 1. The prelude and stripped bytecode have none.
    pub position: Option<(usize, usize)>,
    /// The bytes of [`Module::source`](crate::Module::source); empty without a position.
    pub span: Range<usize>,
    /// How many frames, from this one on, make a cycle that was folded; 0 if none starts here.
    pub cycle: usize,
    /// How often that cycle stood on the stack in a row; 1 if none starts here.
    pub repeats: u64,
    /// How many calls are left out between this frame and the next.
    pub omitted: u64,
}

impl Machine {
    /// After a crash, what went wrong: the string of `fail`, the host's reason, or a sentence for
    /// people, which may change in any release.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for it.
    pub fn crash_message(&self) -> Result<Option<Cow<'_, str>>, Error> {
        self.describe_crash(None)
    }

    /// After a crash, its place and then each waiting call of the model, whatever was inlined; else
    /// nothing. A tail call leaves no frame. Repeats are folded, and past 100 frames the middle is
    /// left out.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`](crate::ErrorKind::Memory) if the system has no room for it.
    pub fn backtrace(&self) -> Result<Vec<BacktraceFrame<'_>>, Error> {
        let Some(Status::Crashed(_)) = self.ending() else { return Ok(Vec::new()) };
        let program = self.state.code.program();
        let name = |function: u32| match program.functions[function as usize].name.as_str() {
            "" if function == 0 => "main",
            name => name,
        };
        // An old snapshot, or a crash that found no memory, has only the place where it stands.
        let unrecorded = sites(&self.state).take(self.calls.is_empty().into()).map(Entry::single);
        Ok(frames(self.calls.iter().copied().chain(unrecorded), name, &program.source)?)
    }

    /// The value that the machine crashed on, if that is known.
    pub(super) fn culprit(&self) -> Option<Ref<'_>> {
        let is_crash = matches!(self.ending(), Some(Status::Crashed(_)));
        (is_crash && self.state.last != Word::UNSET).then(|| self.state.live(self.state.last))
    }

    /// The message of a crash, with a front end's own name for the `operation`.
    pub(super) fn describe_crash(
        &self,
        operation: Option<&str>,
    ) -> Result<Option<Cow<'_, str>>, Error> {
        let Some(Status::Crashed(crash)) = self.ending() else { return Ok(None) };
        let (Some(found), Some(demand)) = (self.culprit(), Demand::of(*self.state.instruction()))
        else {
            return Ok(Some(self.failure().unwrap_or(crash.description()).into()));
        };
        if let (Crash::Failed, View::String(message)) = (crash, found.view()) {
            return Ok(Some(message.into()));
        }
        let misfit =
            demand.wanted.item().and_then(|kind| items(found).find(|&it| !kind.admits(it)));
        let shown = misfit.unwrap_or(found);
        let text = Printer::new(&self.state, SHOWN_BYTES, || false).print(shown)?.text;
        let text = if shown.callable().is_some() { "a function" } else { &text };
        let (operation, wanted) = (operation.unwrap_or(demand.operation), demand.wanted.words());
        let item = if misfit.is_some() { "the item " } else { "" };
        let mut message = String::new();
        fallible::catch(|| match crash {
            Crash::NoMatch => try_write(&mut message, format_args!("no pattern fits {text}")),
            _ => try_write(
                &mut message,
                format_args!("{operation} needs {wanted}, but found {item}{text}"),
            ),
        })?;
        Ok(Some(message.into()))
    }
}

/// The frames of `entries`, given each function's name, which may be empty.
pub(super) fn frames<'m>(
    entries: impl Iterator<Item = Entry>,
    name: impl Fn(u32) -> &'m str,
    source: &str,
) -> Result<Vec<BacktraceFrame<'m>>, OutOfMemory> {
    let frame = |Entry { site, cycle, repeats, omitted }| BacktraceFrame {
        function: Some(name(site.function))
            .filter(|name| !name.is_empty())
            .unwrap_or("<anonymous>"),
        position: None,
        span: site.span.range(),
        cycle: cycle as usize,
        repeats,
        omitted,
    };
    fallible::catch(|| {
        let mut frames = try_collect(entries.map(frame));
        locate(&mut frames, source);
        frames
    })
}

fn items(mut list: Ref<'_>) -> impl Iterator<Item = Ref<'_>> {
    iter::from_fn(move || {
        let View::Cons(&[head, tail]) = list.view() else { return None };
        list = tail;
        Some(head)
    })
}

/// Finds the frames' lines and columns, in one pass over the source.
fn locate(frames: &mut [BacktraceFrame], source: &str) {
    let mut placed = try_collect(frames.iter_mut().filter(|frame| !frame.span.is_empty()));
    placed.sort_unstable_by_key(|frame| frame.span.start);
    let (mut offset, mut line, mut column) = (0, 1, 1);
    for frame in placed {
        for character in source[offset..frame.span.start].chars() {
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        (offset, frame.position) = (frame.span.start, Some((line, column)));
    }
}
