//! Writes a program as source, with only the parentheses it needs.

use super::ast::{Block, Expr, ExprKind, Guard, GuardKind, Program, Statement, StatementKind};
use crate::{Comparison, descend};
use ouro_fallible::{self as fallible, TryGrow, TryPush};

/// Deeper blocks are indented no further, which keeps the output linear in the program's size.
const MAX_INDENT: usize = 20;

/// The program as text that parses again, one statement to a line.
pub fn print(program: &Program<'_>) -> String {
    let mut printer = Printer { program, text: String::new(), tasks: Vec::new() };
    printer.tasks.try_push(Task::Block(program.body, 0));
    while let Some(task) = printer.tasks.pop() {
        printer.perform(task);
    }
    printer.text + "\n"
}

/// Something still to be written; a number is a depth of indentation.
enum Task<'a> {
    Text(&'static str),
    Line(usize),
    Guard(&'a Guard<'a>),
    Block(Block<'a>, usize),
    /// Part of a block of several statements, in which a choice needs parentheses.
    Sequence(Block<'a>, usize),
}

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Or,
    And,
    Sum,
    Product,
    Prefix,
}

struct Printer<'p, 'a> {
    program: &'p Program<'a>,
    text: String,
    tasks: Vec<Task<'a>>,
}

impl<'a> Printer<'_, 'a> {
    fn write<const N: usize>(&mut self, pieces: [&str; N]) {
        for piece in pieces {
            self.text.try_grow(piece.len()).push_str(piece);
        }
    }

    /// Schedules `tasks` in order, ahead of all that is already scheduled.
    fn next<const N: usize>(&mut self, tasks: [Task<'a>; N]) {
        self.tasks.try_extend(tasks.into_iter().rev());
    }

    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Text(text) => self.write([text]),
            Task::Line(depth) => {
                self.write(["\n"]);
                (0..depth.min(MAX_INDENT)).for_each(|_| self.write(["  "]));
            }
            Task::Guard(guard) => self.guard(guard, Precedence::Or),
            Task::Block([], _) | Task::Sequence([], _) => self.write(["skip"]),
            Task::Block([only], depth) => self.statement(only, depth),
            Task::Block(all @ [first, rest @ ..], depth)
            | Task::Sequence(all @ [first, rest @ ..], depth) => {
                if !rest.is_empty() {
                    self.next([Task::Text(";"), Task::Line(depth), Task::Sequence(rest, depth)]);
                }
                if let StatementKind::Choice(..) = first.kind {
                    self.write(["("]);
                    self.indented(&all[..1], depth, ")");
                } else {
                    self.statement(first, depth);
                }
            }
        }
    }

    /// Schedules a block one level in, and then `closer` on a line of its own.
    fn indented(&mut self, block: Block<'a>, depth: usize, closer: &'static str) {
        use Task::{Block, Line, Text};
        self.next([Line(depth + 1), Block(block, depth + 1), Line(depth), Text(closer)]);
    }

    fn statement(&mut self, statement: &Statement<'a>, depth: usize) {
        use Task::{Block, Guard, Line, Sequence, Text};
        match statement.kind {
            StatementKind::Skip => self.write(["skip"]),
            StatementKind::Input(variable) => self.write(["input ", self.program.name(variable)]),
            StatementKind::Assign(variable, value) => {
                self.write([self.program.name(variable), " := "]);
                self.expr(value, Precedence::Sum);
            }
            StatementKind::Output(value) => {
                self.write(["output "]);
                self.expr(value, Precedence::Sum);
            }
            StatementKind::If { guard, then, otherwise } => {
                match otherwise {
                    [] => {}
                    [Statement { kind: StatementKind::If { .. }, .. }] => {
                        self.next([Text(" "), Block(otherwise, depth), Text(" end")]);
                    }
                    _ => self.indented(otherwise, depth, "end"),
                }
                self.indented(then, depth, if otherwise.is_empty() { "end" } else { "else" });
                self.next([Text("if "), Guard(guard), Text(" then")]);
            }
            StatementKind::While { guard, body } => {
                self.indented(body, depth, "end");
                self.next([Text("while "), Guard(guard), Text(" do")]);
            }
            StatementKind::Repeat { body, guard } => {
                self.write(["repeat"]);
                self.next([Guard(guard), Text(" end")]);
                self.indented(body, depth, "until ");
            }
            StatementKind::Choice(left, right) => {
                self.next([Line(depth), Text("|||"), Line(depth), Block(right, depth)]);
                self.next([Sequence(left, depth)]);
            }
        }
    }

    /// Writes a form that binds as `own`, in a place that needs at least `needed`.
    fn grouped(&mut self, own: Precedence, needed: Precedence, write: impl FnOnce(&mut Self)) {
        let (opener, closer) = if own < needed { ("(", ")") } else { ("", "") };
        self.write([opener]);
        descend(|| write(self));
        self.write([closer]);
    }

    fn expr(&mut self, mut expr: &Expr<'_>, mut needed: Precedence) {
        loop {
            match expr.kind {
                ExprKind::Variable(variable) => return self.write([self.program.name(variable)]),
                ExprKind::Integer(literal) => {
                    let mut digits = String::new();
                    fallible::try_write(&mut digits, literal);
                    return self.signed(&digits);
                }
                ExprKind::Negate(operand) => {
                    self.signed("-");
                    (expr, needed) = (operand, Precedence::Prefix);
                }
                ExprKind::Arithmetic { first, rest } => {
                    let (own, tighter) = if rest.iter().any(|link| link.operator.is_additive()) {
                        (Precedence::Sum, Precedence::Product)
                    } else {
                        (Precedence::Product, Precedence::Prefix)
                    };
                    return self.grouped(own, needed, |printer| {
                        printer.expr(first, own);
                        for link in rest {
                            printer.write([" ", link.operator.symbol(), " "]);
                            printer.expr(&link.operand, tighter);
                        }
                    });
                }
            }
        }
    }

    /// Writes text that may start with a minus sign, never making `--`.
    fn signed(&mut self, text: &str) {
        let gap = if self.text.ends_with('-') && text.starts_with('-') { " " } else { "" };
        self.write([gap, text]);
    }

    fn guard(&mut self, mut guard: &Guard<'_>, mut needed: Precedence) {
        let (own, symbol, operands) = loop {
            match guard.kind {
                GuardKind::Boolean(truth) => {
                    return self.write([if truth { "true" } else { "false" }]);
                }
                GuardKind::Not(operand) => {
                    // `~x < 1` would mean the same, but look as if it did not.
                    self.write(["not "]);
                    (guard, needed) = (operand, Precedence::Prefix);
                }
                GuardKind::Compare(comparison, left, right) => {
                    let symbol = match comparison {
                        Comparison::Equal => "=",
                        Comparison::NotEqual => "<>",
                        Comparison::Less
                        | Comparison::LessOrEqual
                        | Comparison::Greater
                        | Comparison::GreaterOrEqual => comparison.symbol(),
                    };
                    self.expr(left, Precedence::Sum);
                    self.write([" ", symbol, " "]);
                    return self.expr(right, Precedence::Sum);
                }
                GuardKind::And(operands) => break (Precedence::And, " && ", operands),
                GuardKind::Or(operands) => break (Precedence::Or, " || ", operands),
            }
        };
        self.grouped(own, needed, |printer| {
            for (index, operand) in operands.iter().enumerate() {
                printer.write([if index == 0 { "" } else { symbol }]);
                printer.guard(operand, own);
            }
        });
    }
}
