//! From source text to verified bytecode.

use crate::imperative::{self, Dialect};
use crate::ir::Builder;
use crate::lam::{self, TailCalls};
use crate::{Diagnostic, Language, alloc, secd};
use bumpalo::Bump;
use ouro_bytecode::{Program, Shape, Verified};
use ouro_fallible::{try_collect, try_to_owned};

/// Compiles `text`, which must come from [`source`](crate::source), under the file name `name`.
///
/// # Errors
/// The first syntax or scope error, a type error in `.secd`, or a program past a limit.
pub fn compile(
    language: Language,
    name: &str,
    text: &str,
    tail_calls: TailCalls,
) -> Result<Verified, Diagnostic> {
    let arena = Bump::new();
    let start = |shape, store: &[&str]| {
        let program = Program {
            language: try_to_owned(language.name()),
            shape,
            name: try_to_owned(name),
            source: try_to_owned(text),
            store: try_collect(store.iter().map(|name| try_to_owned(name))),
            ..Program::default()
        };
        Builder::new(program)
    };
    let builder = match language {
        Language::Lam => {
            lam::lower(start(Shape::Value, &[]), &arena, lam::parse(&arena, text)?, tail_calls)
        }
        Language::Secd => {
            let program = secd::parse(&arena, text)?;
            secd::check(&program)?;
            secd::lower(start(Shape::Value, &[]), program)
        }
        Language::While | Language::Imp => {
            let program = imperative::parse(&arena, text)?;
            let (shape, dialect) = match language {
                Language::While => (Shape::TotalStore, Dialect::While),
                _ => (Shape::PartialStore, Dialect::Imp),
            };
            imperative::lower(start(shape, program.names), program, dialect)
        }
        Language::Alloc => alloc::lower(start(Shape::Heap, &[]), alloc::parse(&arena, text)?),
    };
    drop(arena);
    builder.finish()
}
