//! Writes a program as source.

use super::ast::{Program, Statement, StatementKind};
use ouro_fallible::TryGrow;

/// The program as text that parses again, one statement to a line.
pub fn print(program: &Program<'_>) -> String {
    let mut text = String::new();
    let statements = program.prefix.len() + program.cycle.len();
    text.try_grow("  deallocate\n".len() * (statements + 1)).extend(lines(program.prefix, ""));
    if !program.cycle.is_empty() {
        text.extend(["loop {\n"].into_iter().chain(lines(program.cycle, "  ")).chain(["}\n"]));
    }
    text
}

fn lines<'a>(statements: &'a [Statement], indent: &'a str) -> impl Iterator<Item = &'a str> {
    statements.iter().flat_map(move |statement| match statement.kind {
        StatementKind::Allocate => [indent, "allocate\n"],
        StatementKind::Deallocate => [indent, "deallocate\n"],
    })
}
