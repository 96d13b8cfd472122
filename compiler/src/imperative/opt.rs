//! Removes the branches that constant guards rule out.

use bumpalo::Bump;

use super::ast::{Block, GuardKind, Program, Statement, StatementKind};
use super::dialect::Dialect;
use super::fold::Folder;
use crate::arena::Keep;
use crate::cursor::seal;
use ouro_fallible::TryPush;

/// Folds constants and constant guards, and drops `skip`s, so blocks may come out empty.
///
/// Only the steps change: crashes, inputs, outputs, choices and endless loops all stay.
pub fn opt<'a>(arena: &'a Bump, program: &Program<'a>, dialect: Dialect) -> Program<'a> {
    let mut optimiser = Optimiser {
        folder: Folder { arena, dialect },
        tasks: vec![Task::Run(program.body)],
        output: Vec::new(),
    };
    while let Some(task) = optimiser.tasks.pop() {
        optimiser.perform(task);
    }
    Program { body: arena.keep_copy(&optimiser.output), names: program.names }
}

enum Task<'a> {
    /// Appends the optimised statements to the output.
    Run(Block<'a>),
    /// Moves the output from `base` on into the statement's first or second block.
    Fill { statement: Statement<'a>, base: usize, second: bool },
}

struct Optimiser<'a> {
    folder: Folder<'a>,
    tasks: Vec<Task<'a>>,
    /// The statements of the blocks being rebuilt.
    output: Vec<Statement<'a>>,
}

impl<'a> Optimiser<'a> {
    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Run([]) => {}
            Task::Run([statement, rest @ ..]) => {
                self.tasks.try_push(Task::Run(rest));
                self.statement(*statement);
            }
            Task::Fill { mut statement, base, second } => {
                if let Some(block) = block_of(&mut statement, second) {
                    *block = seal(self.folder.arena, &mut self.output, base);
                }
                if second { self.output.try_push(statement) } else { self.rebuild(statement, true) }
            }
        }
    }

    fn statement(&mut self, mut statement: Statement<'a>) {
        use StatementKind::*;
        let folder = self.folder;
        match &mut statement.kind {
            Assign(_, value) | Output(value) => *value = folder.arena.keep(folder.expr(value)),
            If { guard, .. } | While { guard, .. } | Repeat { guard, .. } => {
                *guard = folder.arena.keep(folder.guard(guard));
            }
            Skip | Input(_) | Choice(..) => {}
        }
        let is = |truth, kind| matches!(kind, GuardKind::Boolean(constant) if constant == truth);
        let replacement = match statement.kind {
            Skip => &[],
            If { guard, then, .. } if is(true, guard.kind) => then,
            If { guard, otherwise, .. } if is(false, guard.kind) => otherwise,
            While { guard, .. } if is(false, guard.kind) => &[],
            Repeat { body, guard } if is(true, guard.kind) => body,
            Assign(..)
            | Input(_)
            | Output(_)
            | If { .. }
            | While { .. }
            | Repeat { .. }
            | Choice(..) => return self.rebuild(statement, false),
        };
        self.tasks.try_push(Task::Run(replacement));
    }

    /// Optimises the statement's first or second block, or emits it if it has no such block.
    fn rebuild(&mut self, mut statement: Statement<'a>, second: bool) {
        let Some(&mut block) = block_of(&mut statement, second) else {
            return self.output.try_push(statement);
        };
        let base = self.output.len();
        self.tasks.try_extend([Task::Fill { statement, base, second }, Task::Run(block)]);
    }
}

fn block_of<'s, 'a>(statement: &'s mut Statement<'a>, second: bool) -> Option<&'s mut Block<'a>> {
    use StatementKind::*;
    match &mut statement.kind {
        If { then: one, otherwise: two, .. } | Choice(one, two) => {
            Some(if second { two } else { one })
        }
        While { body, .. } | Repeat { body, .. } if !second => Some(body),
        Skip | Assign(..) | Input(_) | Output(_) | While { .. } | Repeat { .. } => None,
    }
}
