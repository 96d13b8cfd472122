//! The verifier's checks of everything but the instructions.

use crate::{Constructor, Inlined, List, Program};
use hashbrown::HashSet;
use ouro_fallible::TryGrow;
use std::hash::Hash;

/// The most registers in one function.
pub const MAX_REGISTERS: u32 = 1 << 26;

/// The largest size in a note or a call.
pub const MAX_SIZE: u32 = 1 << 28;

/// The most constructors in one program.
pub const MAX_CONSTRUCTORS: u32 = 1 << 26;

pub(crate) type Checked<T = ()> = Result<T, String>;

macro_rules! ensure {
    ($holds:expr, $($cause:tt)*) => {
        if $holds {
        } else {
            return Err(format!($($cause)*));
        }
    };
}
pub(crate) use ensure;

pub(crate) fn check_tables(program: &Program) -> Checked {
    let Some(entry) = program.functions.first() else {
        return Err("functions: there must be at least one".into());
    };
    ensure!(
        entry.parameters as usize == program.store.len() && entry.captures == 0 && !entry.exported,
        "function 0: it must take the store's variables, capture nothing and not be exported"
    );
    ensure!(
        program.shape.has_store() || program.store.is_empty(),
        "store: this shape of program has none"
    );
    check_distinct("store", program.store.iter())?;
    check_distinct("externs", program.externs.iter().map(|import| &import.name))?;
    let exports = program.functions.iter().filter(|function| function.exported);
    check_distinct("exports", exports.map(|function| &function.name))?;

    let mut end = 0;
    for (index, function) in program.functions.iter().enumerate() {
        ensure!(
            function.code.range().start == end && function.code.length > 0,
            "function {index}: its code must follow the previous function's, and not be empty"
        );
        end = function.code.range().end;
        ensure!(function.parameters <= MAX_REGISTERS, "function {index}: too many parameters");
        ensure!(
            function.captures == 0 || (function.parameters >= 2 && !function.exported),
            "function {index}: one that captures takes its closure and an argument, and is not \
             exported"
        );
        ensure!(function.captures <= MAX_REGISTERS, "function {index}: too many captures");
        ensure!(
            !function.exported || !program.shape.has_store(),
            "function {index}: a program with a store exports nothing"
        );
    }
    ensure!(
        end == program.code.len() && end == program.notes.len(),
        "code: every instruction needs one function and one note"
    );
    ensure!(program.entries.iter().all(|&entry| entry <= MAX_SIZE), "notes: an entry is too large");
    check_constructors(program)?;
    check_inlined(program)
}

fn check_constructors(program: &Program) -> Checked {
    ensure!(program.constructors.len() <= MAX_CONSTRUCTORS as usize, "constructors: too many");
    for (index, Constructor { name, arity }) in program.constructors.iter().enumerate() {
        ensure!(*arity <= MAX_REGISTERS, "constructor {index}: too many fields");
        ensure!(
            !name.is_empty() || *arity >= 3,
            "constructor {index}: a tuple has three fields or more"
        );
    }
    check_distinct("constructors", program.constructors.iter())
}

fn check_inlined(program: &Program) -> Checked {
    for (index, &Inlined { function, caller }) in program.inlined.iter().enumerate() {
        ensure!(
            (function as usize) < program.functions.len(),
            "inlined call {index}: there is no function {function}"
        );
        let (outer, span) = caller.unwrap_or_default();
        ensure!(outer as usize <= index, "inlined call {index}: its caller is not an earlier one");
        ensure!(is_in_source(program, span), "inlined call {index}: its span is not in the source");
    }
    Ok(())
}

pub(crate) fn is_in_source(program: &Program, span: List) -> bool {
    program.source.get(span.range()).is_some()
}

fn check_distinct(table: &str, mut names: impl Iterator<Item: Hash + Eq>) -> Checked {
    let mut seen = HashSet::new();
    match names.position(|name| !seen.try_grow(1).insert(name)) {
        Some(index) => Err(format!("{table}: name {index} repeats an earlier one")),
        None => Ok(()),
    }
}
