//! The definite-initialisation analysis.
//!
//! One set of variables is kept, with a trail to undo it. Where two branches join, the work is in
//! proportion to their trails and at most half of those survives, so the total is linear.

use hashbrown::HashSet;

use super::ast::{Block, Expr, ExprKind, Guard, GuardKind, Program, StatementKind, VarId};
use crate::names::did_you_mean;
use crate::source::quote;
use crate::{Diagnostic, DiagnosticKind, Span, descend, interrupt};
use ouro_fallible::{self as fallible, TryGrow, TryPush, try_collect};

/// For each variable that may be read before it is set, the first such read, in source order.
///
/// `text` is the program's source, and `preset` names the variables of the initial store. Guards
/// are not evaluated: every branch counts as possible.
pub fn uninitialised_reads(program: &Program<'_>, text: &str, preset: &[&str]) -> Vec<Diagnostic> {
    let mut is_preset = HashSet::<&str>::new();
    is_preset.try_grow(preset.len()).extend(preset);
    let state = |name| State { is_set: is_preset.contains(name), ..State::default() };
    let mut analysis = Analysis {
        variables: try_collect(program.names.iter().map(state)),
        trail: Vec::new(),
        bypassed: Vec::new(),
        tasks: vec![Task::Run(program.body)],
        findings: Vec::new(),
    };
    while let Some(task) = analysis.tasks.pop() {
        interrupt::poll();
        analysis.perform(task);
    }
    analysis.diagnostics(program, text)
}

/// A way that a run can go at a branch, with the place of its guard or choice.
#[derive(Clone, Copy)]
enum Decision {
    If { guard: Span, holds: bool },
    LoopSkipped { guard: Span },
    Choice { place: Span, left: bool },
}

impl Decision {
    fn place(self) -> Span {
        match self {
            Decision::If { guard: place, .. }
            | Decision::LoopSkipped { guard: place }
            | Decision::Choice { place, .. } => place,
        }
    }

    fn describe(self, text: &str, line: usize) -> String {
        let Span { start, end } = self.place();
        let guard = quote(text.get(start as usize..end as usize).unwrap_or_default());
        match self {
            Decision::If { holds, .. } => format!("{guard} on line {line} is {holds}"),
            Decision::LoopSkipped { .. } => {
                format!("{guard} on line {line} is false at once, so that the loop never runs")
            }
            Decision::Choice { left, .. } => {
                let side = if left { "left" } else { "right" };
                format!("the choice on line {line} takes its {side} side")
            }
        }
    }
}

#[derive(Clone, Copy, Default)]
struct State {
    is_set: bool,
    is_reported: bool,
    /// The latest statement to have set it, and the decision that misses that statement.
    last_set: Option<Span>,
    missed_by: Option<Decision>,
}

enum Task<'a> {
    Run(Block<'a>),
    Test(&'a Guard<'a>),
    /// Undoes a loop body: the trail from `mark` on.
    LeaveLoop {
        mark: usize,
        skipped: Decision,
    },
    /// Undoes the first of two branches, and starts the second.
    Switch {
        mark: usize,
        branches: [Block<'a>; 2],
        decisions: [Decision; 2],
    },
    /// Keeps what both branches set.
    Join {
        mark: usize,
        set_by_first: Vec<VarId>,
        first: Decision,
    },
}

struct Analysis<'a> {
    variables: Vec<State>,
    /// The variables that became set on the way here.
    trail: Vec<VarId>,
    /// The first branches whose second is being analysed, in source order, with the decision taken.
    bypassed: Vec<(Span, Decision)>,
    tasks: Vec<Task<'a>>,
    findings: Vec<(VarId, Span, Option<Decision>)>,
}

impl<'a> Analysis<'a> {
    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Run([]) => {}
            Task::Run([statement, rest @ ..]) => {
                self.tasks.try_push(Task::Run(rest));
                self.statement(statement.kind, statement.span);
            }
            Task::Test(guard) => self.test(guard),
            Task::LeaveLoop { mark, skipped } => drop(self.undo(mark, skipped)),
            Task::Switch { mark, branches: [first, second], decisions } => {
                let set_by_first = self.undo(mark, decisions[1]);
                let ends = first.first().zip(first.last());
                let place = ends.map_or(decisions[1].place(), |(from, to)| from.span.to(to.span));
                self.bypassed.try_push((place, decisions[1]));
                self.tasks.try_push(Task::Join { mark, set_by_first, first: decisions[0] });
                self.tasks.try_push(Task::Run(second));
            }
            Task::Join { mark, mut set_by_first, first } => {
                self.bypassed.pop();
                set_by_first.retain(|variable| self.variables[variable.index()].is_set);
                self.undo(mark, first);
                set_by_first.into_iter().for_each(|variable| self.set(variable));
            }
        }
    }

    fn statement(&mut self, kind: StatementKind<'a>, span: Span) {
        let mark = self.trail.len();
        match kind {
            StatementKind::Skip => {}
            StatementKind::Output(value) => self.read(value),
            StatementKind::Input(variable) => self.assign(variable, span),
            StatementKind::Assign(variable, value) => {
                self.read(value);
                self.assign(variable, span);
            }
            StatementKind::If { guard, then, otherwise } => {
                self.test(guard);
                let decisions =
                    [true, false].map(|holds| Decision::If { guard: guard.span, holds });
                let switch = Task::Switch { mark, branches: [then, otherwise], decisions };
                self.tasks.try_extend([switch, Task::Run(then)]);
            }
            StatementKind::Choice(left, right) => {
                let decisions = [true, false].map(|left| Decision::Choice { place: span, left });
                let switch = Task::Switch { mark, branches: [left, right], decisions };
                self.tasks.try_extend([switch, Task::Run(left)]);
            }
            StatementKind::While { guard, body } => {
                self.test(guard);
                let skipped = Decision::LoopSkipped { guard: guard.span };
                self.tasks.try_extend([Task::LeaveLoop { mark, skipped }, Task::Run(body)]);
            }
            StatementKind::Repeat { body, guard } => {
                self.tasks.try_extend([Task::Test(guard), Task::Run(body)]);
            }
        }
    }

    fn assign(&mut self, variable: VarId, statement: Span) {
        self.variables[variable.index()].last_set = Some(statement);
        self.set(variable);
    }

    fn set(&mut self, variable: VarId) {
        if !std::mem::replace(&mut self.variables[variable.index()].is_set, true) {
            self.trail.try_push(variable);
        }
    }

    /// Unsets and returns the variables set since `mark`, which `decision` misses.
    fn undo(&mut self, mark: usize, decision: Decision) -> Vec<VarId> {
        let undone = try_collect(self.trail.drain(mark..));
        for variable in &undone {
            let state = &mut self.variables[variable.index()];
            (state.is_set, state.missed_by) = (false, Some(decision));
        }
        undone
    }

    fn test(&mut self, mut guard: &Guard<'_>) {
        loop {
            match guard.kind {
                GuardKind::Boolean(_) => return,
                GuardKind::Not(operand) => guard = operand,
                GuardKind::Compare(_, left, right) => {
                    self.read(left);
                    return self.read(right);
                }
                GuardKind::And(operands) | GuardKind::Or(operands) => {
                    return descend(|| operands.iter().for_each(|operand| self.test(operand)));
                }
            }
        }
    }

    fn read(&mut self, mut expr: &Expr<'_>) {
        loop {
            match expr.kind {
                ExprKind::Integer(_) => return,
                ExprKind::Variable(variable) => return self.read_variable(variable, expr.span),
                ExprKind::Negate(operand) => expr = operand,
                ExprKind::Arithmetic { first, rest } => {
                    return descend(|| {
                        self.read(first);
                        rest.iter().for_each(|operation| self.read(&operation.operand));
                    });
                }
            }
        }
    }

    fn read_variable(&mut self, variable: VarId, span: Span) {
        let state = &mut self.variables[variable.index()];
        if state.is_set || std::mem::replace(&mut state.is_reported, true) {
            return;
        }
        // If it is set in a branch that was not taken, blame the decision that skips that branch.
        let bypass = state.last_set.and_then(|set| {
            let after = self.bypassed.partition_point(|(branch, _)| branch.end <= set.start);
            self.bypassed.get(after).filter(|(branch, _)| branch.start <= set.start)
        });
        self.findings.try_push((
            variable,
            span,
            bypass.map(|&(_, decision)| decision).or(state.missed_by),
        ));
    }

    fn diagnostics(&self, program: &Program<'_>, text: &str) -> Vec<Diagnostic> {
        // Each guess reads every name, so only the first findings get one.
        const GUESSES: usize = 3;
        // Formatting aborts if it is out of memory; names and guards are quoted in part only.
        const DIAGNOSTIC_BYTES: usize = 512;
        let newlines = try_collect(text.match_indices('\n').map(|(offset, _)| offset));
        let line = |span: Span| 1 + newlines.partition_point(|&at| at < span.start as usize);
        let diagnostic =
            |(number, &(variable, span, decision)): (usize, &(_, _, Option<Decision>))| {
                let name = quote(program.name(variable));
                let hint = match decision {
                    Some(decision) => {
                        format!(
                            "{name} stays unset when {}",
                            decision.describe(text, line(decision.place()))
                        )
                    }
                    None => {
                        let is_typo = self.variables[variable.index()].last_set.is_none();
                        let known = program.names.iter().zip(&self.variables);
                        let known = known.filter(|(_, it)| it.is_set || it.last_set.is_some());
                        let advice = (is_typo && number < GUESSES)
                            .then(|| did_you_mean(program.name(variable), known.map(|(&it, _)| it)))
                            .flatten();
                        let advice = advice.as_deref().unwrap_or("assign it first, or use `--set`");
                        format!("no path sets {name} before it is first read here; {advice}")
                    }
                };
                let message = format!("{name} may be read before it is set");
                Diagnostic::new(DiagnosticKind::Uninitialised, span, message).with_hint(hint)
            };
        fallible::require(self.findings.len() * DIAGNOSTIC_BYTES);
        try_collect(self.findings.iter().enumerate().map(diagnostic))
    }
}
