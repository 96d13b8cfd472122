//! Danielsson's optimiser, which lowers a program's peak heap size.

use bumpalo::Bump;

use super::ast::Program;
use super::ast::StatementKind::{Allocate, Deallocate};
use crate::arena::Keep;
use ouro_fallible::{TryPush, try_collect, try_repeat};

/// Rewrites `allocate allocate deallocate` to `allocate`, in one pass from the left over the
/// endless program.
///
/// What the pass emits next depends only on its position in the source. So its output repeats
/// from the first position that it visits twice, and is no longer than the input.
pub fn opt<'a>(arena: &'a Bump, program: &Program<'_>) -> Program<'a> {
    let Program { prefix, cycle } = *program;
    let source = try_collect(prefix.iter().chain(cycle).copied());
    let wrap = |position: usize| match position.checked_sub(prefix.len()) {
        Some(into_cycle) if !cycle.is_empty() => prefix.len() + into_cycle % cycle.len(),
        _ => position,
    };
    let mut output = Vec::new();
    let mut output_at_first_visit = try_repeat(None, source.len());
    let mut position = 0;
    let cycle_start = loop {
        let Some(&statement) = source.get(position) else { break output.len() };
        if let Some(start) = output_at_first_visit[position].replace(output.len()) {
            break start;
        }
        output.try_push(statement);
        let ahead = [0, 1, 2].map(|offset| source.get(wrap(position + offset)).map(|it| it.kind));
        let rewrites = ahead == [Allocate, Allocate, Deallocate].map(Some);
        position = wrap(position + if rewrites { 3 } else { 1 });
    };
    let (prefix, cycle) = arena.keep_copy(&output).split_at(cycle_start);
    Program { prefix, cycle }
}
