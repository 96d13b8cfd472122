//! Marangoni's `ceval` for Imp: a step after each completed loop body.

use ouro_compiler::imperative::ast::{Block, Statement, StatementKind};

use super::{Computation, Store, delay};
use crate::delay::{choose, now};

pub(crate) fn run<'p>(store: &'p Store<'p>, block: Block<'p>) -> Computation<'p> {
    store.sequence(block, ceval)
}

fn ceval<'p>(store: &'p Store<'p>, command: &'p Statement<'p>) -> Computation<'p> {
    let again = move || ceval(store, command);
    match command.kind {
        StatementKind::Skip => now(()),
        StatementKind::Assign(variable, expr) => store.assign(variable, expr),
        StatementKind::Input(variable) => store.input(variable),
        StatementKind::Output(expr) => store.output(expr),
        StatementKind::If { guard, then, otherwise } => {
            store.test(guard, |holds| run(store, if holds { then } else { otherwise }))
        }
        StatementKind::While { guard, body } => store.test(guard, |holds| {
            if holds { run(store, body).bind(move |()| delay(again)) } else { now(()) }
        }),
        StatementKind::Repeat { body, guard } => run(store, body).bind(move |()| {
            delay(move || store.test(guard, |holds| if holds { now(()) } else { again() }))
        }),
        StatementKind::Choice(left, right) => choose(left, right, |side| run(store, side)),
    }
}
