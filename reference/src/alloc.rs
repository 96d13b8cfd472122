//! `.alloc`, after sections 4 and 5 of Danielsson's *Total Definitional Interpreters for Looping
//! Programs*.

use ouro_compiler::alloc::ast::{Program, Statement, StatementKind};
use ouro_compiler::{Diagnostic, DiagnosticKind, Span};

use crate::delay::{Delay, Event, crash, later, now, tell};
use crate::outcome::Fault;
use crate::settings::Settings;

/// Runs on the bounded heap if the presets give a `limit`, else on the unbounded one.
pub(crate) fn run<'p>(
    program: &Program<'p>,
    settings: &Settings<'_>,
) -> Result<Delay<'p, u64>, Diagnostic> {
    let refuse = |message| Diagnostic::new(DiagnosticKind::Usage, Span::default(), message);
    let (mut heap, mut limit) = (0, None);
    for (name, number) in &settings.presets {
        // The top bit is left free for the heap to grow into.
        let size = i64::try_from(number).ok().and_then(|size| u64::try_from(size).ok());
        let size = size.ok_or_else(|| refuse(format!("`{name}` must be from 0 to 2^63 - 1")));
        match name.as_str() {
            "heap" => heap = size?,
            "limit" => limit = Some(size?),
            _ => return Err(refuse(format!("`.alloc` has `heap` and `limit`, but no `{name}`"))),
        }
    }
    let program = *program;
    Ok(tell(Event::Size(heap), move || eval(program, heap, limit)))
}

fn eval(program: Program<'_>, heap: u64, limit: Option<u64>) -> Delay<'_, u64> {
    let next = program.prefix.split_first().or(program.cycle.split_first());
    let Some((statement, prefix)) = next else { return now(heap) };
    let rest = Program { prefix, ..program };
    match limit.map_or(Some(modify(statement, heap)), |limit| step(statement, heap, limit)) {
        Some(heap) => tell(Event::Size(heap), move || later(move || eval(rest, heap, limit))),
        None => crash(Fault::HeapFull, statement.span),
    }
}

/// A statement on the unbounded heap.
fn modify(statement: &Statement, heap: u64) -> u64 {
    match statement.kind {
        StatementKind::Allocate => heap + 1,
        StatementKind::Deallocate => heap.saturating_sub(1),
    }
}

/// A statement on the bounded heap.
fn step(statement: &Statement, heap: u64, limit: u64) -> Option<u64> {
    let full = statement.kind == StatementKind::Allocate && heap >= limit;
    (!full).then(|| modify(statement, heap))
}
