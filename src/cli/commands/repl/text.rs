//! Text that remembers where the user wrote it.

use crate::cli::failure::Failure;
use ouro_compiler::source::line_and_column;
use ouro_compiler::{Diagnostic, Level, Span};
use std::ops::Range;
use std::rc::Rc;

/// An entry, or a file that was loaded.
pub struct Origin {
    /// What messages call it.
    pub name: String,
    /// How many lines of a pipe came before it.
    pub lines_before: usize,
    pub text: String,
}

/// A part of an entry or a file.
#[derive(Clone)]
pub struct Piece {
    pub origin: Rc<Origin>,
    pub range: Range<usize>,
}

impl Piece {
    pub fn whole(origin: Origin) -> Piece {
        Piece { range: 0..origin.text.len(), origin: Rc::new(origin) }
    }

    pub fn text(&self) -> &str {
        &self.origin.text[self.range.clone()]
    }

    /// These bytes of its text, or as many of them as it has.
    pub fn part(&self, range: Range<usize>) -> Piece {
        let [start, end] =
            [range.start, range.end].map(|at| self.range.end.min(self.range.start + at));
        Piece { origin: Rc::clone(&self.origin), range: start..end }
    }

    pub fn shares_origin(&self, other: &Piece) -> bool {
        Rc::ptr_eq(&self.origin, &other.origin)
    }

    /// The line and the column of its start.
    pub fn position(&self) -> (usize, usize) {
        let (line, column) = line_and_column(&self.origin.text, self.range.start as u32);
        (self.origin.lines_before + line, column)
    }

    /// A text in which it stands at its own line and column, and its span there.
    pub fn in_context(&self) -> (String, Span) {
        let Origin { lines_before, text, .. } = &*self.origin;
        let [start, end] = [self.range.start, self.range.end].map(|at| (lines_before + at) as u32);
        ("\n".repeat(*lines_before) + text, Span { start, end })
    }

    /// The refusal of this piece, whatever span `fault` has.
    pub fn refusal(&self, fault: Diagnostic) -> Failure {
        let (text, span) = self.in_context();
        ouro::internal::refusal(&Diagnostic { span, ..fault }, &self.origin.name, &text).into()
    }

    /// Likewise a warning.
    pub fn warning(&self, fault: Diagnostic) -> String {
        let (text, span) = self.in_context();
        Diagnostic { span, ..fault }.render(&self.origin.name, &text, Level::Warning)
    }
}
