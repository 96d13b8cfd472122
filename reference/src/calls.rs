//! The functions that have not returned, kept only to give a crash its backtrace.

use std::mem;
use std::sync::Arc;

use ouro_compiler::Span;

use crate::limits::{Charge, Limits};
use crate::outcome::Frame;

/// The name of a function, if it has one.
pub(crate) type FunctionName = Option<Arc<str>>;

/// A change of the running function.
pub(crate) enum Transfer {
    /// `main` starts.
    Start,
    /// The running function waits at this place for another.
    Call(FunctionName, Span),
    /// Another takes its place.
    TailCall(FunctionName),
    Return,
}

pub(crate) struct Calls {
    /// Outermost first. The last is running, and its place is not known yet.
    frames: Vec<Frame>,
    charge: Charge,
}

impl Calls {
    pub fn new(limits: &Limits<'_>) -> Self {
        Calls { frames: Vec::new(), charge: limits.charge(0) }
    }

    pub fn follow(&mut self, limits: &Limits<'_>, transfer: Transfer) {
        let entered = match transfer {
            Transfer::Start => Some("main".into()),
            Transfer::Call(function, span) => {
                self.stop_at(span);
                function
            }
            Transfer::TailCall(function) => {
                self.frames.pop();
                function
            }
            Transfer::Return => return drop(self.frames.pop()),
        };
        limits.push(&mut self.frames, Frame { function: entered, span: None });
        self.charge.resize(self.frames.capacity() * size_of::<Frame>());
    }

    /// The backtrace of a crash at `span`.
    pub fn unwind(&mut self, span: Span) -> Vec<Frame> {
        self.stop_at(span);
        self.frames.reverse();
        mem::take(&mut self.frames)
    }

    fn stop_at(&mut self, span: Span) {
        if let Some(running) = self.frames.last_mut() {
            running.span = Some(span).filter(|&span| span != Span::default());
        }
    }
}
