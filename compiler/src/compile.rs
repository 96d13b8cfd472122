//! From source text to verified bytecode.

use crate::imperative::{self, Dialect};
use crate::ir::Builder;
use crate::lam::{self, TailCalls};
use crate::native_stack::with_stack_for;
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
    compile_with_warnings(language, name, text, tail_calls).map(|(program, _)| program)
}

/// Like [`compile`], and also gives the likely mistakes that parsing came across.
///
/// # Errors
/// Those of [`compile`].
pub fn compile_with_warnings(
    language: Language,
    name: &str,
    text: &str,
    tail_calls: TailCalls,
) -> Result<(Verified, Vec<Diagnostic>), Diagnostic> {
    let mut warnings = Vec::new();
    let builder =
        with_stack_for(text.len(), || to_ir(language, name, text, tail_calls, &mut warnings))?;
    Ok((builder.finish()?, warnings))
}

/// Parses, checks and lowers. The syntax tree is freed on return, before assembling begins.
fn to_ir(
    language: Language,
    name: &str,
    text: &str,
    tail_calls: TailCalls,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Builder, Diagnostic> {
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
    let lower_imperative = |shape, dialect| -> Result<Builder, Diagnostic> {
        let program = imperative::parse(&arena, text)?;
        Ok(imperative::lower(start(shape, program.names), program, dialect))
    };
    Ok(match language {
        Language::Lam => {
            let program;
            (program, *warnings) = lam::parse_with_warnings(&arena, text)?;
            lam::lower(start(Shape::Value, &[]), &arena, program, tail_calls)
        }
        Language::Secd => {
            let program = secd::parse(&arena, text)?;
            secd::check(&program)?;
            secd::lower(start(Shape::Value, &[]), program)
        }
        Language::While => lower_imperative(Shape::TotalStore, Dialect::While)?,
        Language::Imp => lower_imperative(Shape::PartialStore, Dialect::Imp)?,
        Language::Alloc => alloc::lower(start(Shape::Heap, &[]), alloc::parse(&arena, text)?),
    })
}
