//! A program that is joined from pieces, and the way back from its places to the user's.

use super::text::Piece;
use crate::cli::failure::{Failure, Result, warn};
use bumpalo::Bump;
use ouro::{Module, TailCalls};
use ouro_compiler::{self as compiler, Diagnostic, DiagnosticKind, Span, TypeSystem, lam};
use ouro_fallible::{TryGrow, TryPush};
use ouro_runtime::front;

/// The text that the compiler sees. Each piece starts a line of it.
#[derive(Default)]
pub struct Draft {
    text: String,
    /// Each with its offset in the text. There is at least one, and the last is the newest.
    pieces: Vec<(usize, Piece)>,
}

impl Draft {
    /// The program of these declarations, of which there must be one if there is no `main`.
    pub fn new<'p>(declarations: impl Iterator<Item = &'p Piece>, main: Option<&Piece>) -> Draft {
        let mut draft = Draft::default();
        declarations.for_each(|piece| draft.push("", piece));
        main.into_iter().for_each(|piece| draft.push("main =\n", piece));
        draft
    }

    /// Refuses a piece that is not well formed by itself, whatever its names mean.
    pub fn check_syntax(piece: &Piece) -> Result<()> {
        let mut draft = Draft::default();
        // Hints about syntax name columns.
        draft.push(&" ".repeat(piece.position().1 - 1), piece);
        match lam::parse(&Bump::new(), &draft.text) {
            Err(fault) if fault.kind != DiagnosticKind::Scope => Err(draft.refusal(fault)),
            _ => Ok(()),
        }
    }

    fn push(&mut self, before: &str, piece: &Piece) {
        self.pieces.try_push((self.text.len() + before.len(), piece.clone()));
        for text in [before, piece.text(), "\n"] {
            self.text.try_grow(text.len()).push_str(text);
        }
    }

    /// Checks its names, and gives the likely mistakes.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Diagnostic> {
        lam::parse_with_warnings(&Bump::new(), &self.text).map(|(_, warnings)| warnings)
    }

    /// Its module, and the likely mistakes.
    pub fn compile(&self, policy: TailCalls) -> Result<(Module, Vec<Diagnostic>)> {
        let policy = ouro::internal::compiler_tail_calls(policy);
        compiler::compile_with_warnings(compiler::Language::Lam, self.name(), &self.text, policy)
            .map(|(program, warnings)| (front::module(program), warnings))
            .map_err(|fault| self.refusal(fault))
    }

    /// The type of its `main`, and the plainest system that has one.
    pub fn infer(&self) -> Result<(String, TypeSystem)> {
        let arena = Bump::new();
        let found = lam::parse(&arena, &self.text).and_then(|program| {
            let infer = |system| Ok((lam::session::infer_main_alone(&program, system)?, system));
            infer(TypeSystem::Simple).or_else(|_: Diagnostic| infer(TypeSystem::Recursive))
        });
        found.map_err(|fault| self.refusal(fault))
    }

    /// What its newest piece is called.
    pub fn name(&self) -> &str {
        &self.newest().origin.name
    }

    fn newest(&self) -> &Piece {
        &self.pieces[self.pieces.len() - 1].1
    }

    /// The piece that holds an offset, and where that piece starts.
    pub fn piece_at(&self, offset: usize) -> (usize, &Piece) {
        let after = self.pieces.partition_point(|&(start, _)| start <= offset);
        let (start, piece) = &self.pieces[after.saturating_sub(1)];
        (*start, piece)
    }

    /// What the user wrote at a span. The newest piece stands for the prelude, which has no place.
    pub fn place(&self, span: Span) -> Piece {
        if span == Span::default() {
            return self.newest().clone();
        }
        let (start, piece) = self.piece_at(span.start as usize);
        let [from, to] = [span.start, span.end].map(|at| (at as usize).saturating_sub(start));
        piece.part(from..to)
    }

    pub fn refusal(&self, fault: Diagnostic) -> Failure {
        let place = self.place(fault.span);
        let hint = fault.hint.as_deref().map(|hint| self.with_users_lines(hint, &place));
        place.refusal(Diagnostic { hint, ..fault })
    }

    /// Shows the warnings about the places that are `new`; the others have been shown before.
    pub fn warn(&self, warnings: Vec<Diagnostic>, new: impl Fn(&Piece) -> bool) {
        let placed = warnings.into_iter().map(|warning| (self.place(warning.span), warning));
        let placed: Vec<_> = placed.filter(|(place, _)| new(place)).collect();
        warn(self.name(), placed.into_iter().map(|(place, warning)| place.warning(warning)));
    }

    /// Rewrites each `line 7` of a message about the draft as the line that the user knows. It is
    /// named with its file or entry, unless `subject` has the same. Quoted source stays as it is.
    pub fn with_users_lines(&self, message: &str, subject: &Piece) -> String {
        let (mut rewritten, mut rest) = (String::new(), message);
        while let Some(at) = rest.find(" line ") {
            let (before, after) = rest.split_at(at + " line ".len());
            rewritten += before;
            rest = after.trim_start_matches(|it: char| it.is_ascii_digit());
            let digits = &after[..after.len() - rest.len()];
            let is_quoted =
                rewritten.rsplit('\n').take(1).any(|it| it.matches('`').count() % 2 == 1);
            let Some(place) =
                digits.parse().ok().filter(|_| !is_quoted).and_then(|it| self.line(it))
            else {
                rewritten += digits;
                continue;
            };
            rewritten += &place.position().0.to_string();
            if place.origin.name != subject.origin.name {
                rewritten += &format!(" of {}", compiler::neutralise(&place.origin.name));
            }
        }
        rewritten + rest
    }

    /// The end of one of its lines, counted from 1.
    fn line(&self, number: usize) -> Option<Piece> {
        let (end, _) = self.text.match_indices('\n').nth(number.checked_sub(1)?)?;
        let (start, piece) = self.piece_at(end);
        let at = end.saturating_sub(start);
        Some(piece.part(at..at))
    }
}
