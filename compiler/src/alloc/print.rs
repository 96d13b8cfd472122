//! Writes a program as source.

use super::ast::{Program, Statement, StatementKind};

/// The program as text that parses again, one statement to a line.
pub fn print(program: &Program<'_>) -> String {
    let mut text = lines(program.prefix, "");
    if !program.cycle.is_empty() {
        text += &format!("loop {{\n{}}}\n", lines(program.cycle, "  "));
    }
    text
}

fn lines(statements: &[Statement], indent: &str) -> String {
    let line = |statement: &Statement| match statement.kind {
        StatementKind::Allocate => [indent, "allocate\n"],
        StatementKind::Deallocate => [indent, "deallocate\n"],
    };
    statements.iter().flat_map(line).collect()
}
