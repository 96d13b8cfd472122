//! The declarations of a session. Together they are always a valid program.

use super::draft::Draft;
use super::text::Piece;
use crate::cli::failure::{Failure, Result};
use ouro_compiler::lam::session::{self, Defined};
use ouro_compiler::{Diagnostic, neutralise};
use std::collections::HashSet;

/// A declaration, or an expression to run.
#[derive(Clone)]
pub struct Part {
    pub defined: Defined,
    pub piece: Piece,
}

impl Part {
    /// The parts of an entry or a file.
    pub fn all_of(whole: &Piece) -> Result<Vec<Part>> {
        Draft::check_syntax(whole)?;
        let parts = session::parts(whole.text()).into_iter();
        let parts: Vec<_> =
            parts.map(|(defined, range)| Part { defined, piece: whole.part(range) }).collect();
        if parts.iter().filter(|part| part.name().is_none()).count() > 1 {
            // A draft has one `main`, so only the whole text shows this fault.
            let draft = Draft::new([whole].into_iter(), None);
            draft.check().map_err(|fault| draft.refusal(fault))?;
        }
        Ok(parts)
    }

    /// A declaration's name.
    pub fn name(&self) -> Option<&str> {
        match &self.defined {
            Defined::Function(name) | Defined::Type(name) => Some(name),
            Defined::Main => None,
        }
    }
}

/// The expression among some parts.
pub fn main_of(parts: &[Part]) -> Option<&Piece> {
    parts.iter().find(|part| part.defined == Defined::Main).map(|part| &part.piece)
}

/// Why the declarations stay as they were.
pub struct Objection {
    /// Where the fault shows.
    pub place: Piece,
    pub failure: Failure,
}

#[derive(Default)]
pub struct Definitions(Vec<Part>);

impl Definitions {
    /// The program that runs `main`.
    pub fn draft(&self, main: &Piece) -> Draft {
        Draft::new(self.0.iter().map(|part| &part.piece), Some(main))
    }

    /// The functions and constructors.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|part| session::declared_names(part.piece.text()))
    }

    /// Adds the `new` declarations in place of those of the same names.
    pub fn define(&mut self, new: &[Part]) -> Result<(), Objection> {
        self.replace(|_| false, new)
    }

    /// Also drops all that came from the same file before.
    pub fn load(&mut self, file: &str, new: &[Part]) -> Result<()> {
        self.replace(|old| old.piece.origin.name == file, new).map_err(|it| it.failure)
    }

    /// Drops the functions and types with these names.
    pub fn forget(&mut self, names: &[&str]) -> Result<()> {
        let known = || self.0.iter().filter_map(Part::name);
        if let Some(unknown) = names.iter().find(|&&name| !known().any(|it| it == name)) {
            let guess = session::did_you_mean(unknown, known()).map(|it| format!("; {it}"));
            return Err(Failure::usage(format!(
                "the session has no function or type `{}`{}",
                neutralise(unknown),
                guess.unwrap_or_default()
            )));
        }
        let is_named = |old: &Part| old.name().is_some_and(|name| names.contains(&name));
        self.replace(is_named, &[]).map_err(|it| it.failure)
    }

    fn replace(&mut self, goes: impl Fn(&Part) -> bool, new: &[Part]) -> Result<(), Objection> {
        let redefined: HashSet<_> = new.iter().map(|part| &part.defined).collect();
        let stays = |old: &Part| !goes(old) && !redefined.contains(&old.defined);
        let is_declaration = |part: &&Part| part.name().is_some();
        let added = new.iter().filter(is_declaration);
        let all: Vec<_> = self.0.iter().filter(|old| stays(old)).chain(added).collect();
        if !all.is_empty() || !new.is_empty() {
            let draft = Draft::new(all.iter().map(|part| &part.piece), main_of(new));
            let is_new = |place: &Piece| new.iter().any(|part| part.piece.shares_origin(place));
            match draft.check() {
                Ok(warnings) => draft.warn(warnings, is_new),
                Err(fault) => {
                    let place = draft.place(fault.span);
                    let user = all.iter().filter(|_| !is_new(&place)).find(|part| {
                        part.piece.shares_origin(&place)
                            && part.piece.range.contains(&place.range.start)
                    });
                    let fault = match user.and_then(|part| part.name()) {
                        Some(name) => would_break(name, fault),
                        None => fault,
                    };
                    return Err(Objection { place, failure: draft.refusal(fault) });
                }
            }
        }
        self.0.retain(stays);
        self.0.extend(new.iter().filter(is_declaration).cloned());
        Ok(())
    }
}

fn would_break(name: &str, fault: Diagnostic) -> Diagnostic {
    let message = format!("this change would break `{name}`: {}", fault.message);
    let hint = format!("nothing has changed; redefine `{name}` with it, or first `:forget {name}`");
    Diagnostic { message, ..fault }.with_hint(hint)
}
