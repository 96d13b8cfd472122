//! Nakata's big-step interpreter for While: a step before each assignment and each test.

use ouro_compiler::imperative::ast::{Block, Statement, StatementKind};

use super::{Computation, Store, delay};
use crate::delay::{choose, now};

pub(crate) fn run<'p>(store: &'p Store<'p>, block: Block<'p>) -> Computation<'p> {
    store.sequence(block, eval)
}

fn eval<'p>(store: &'p Store<'p>, statement: &'p Statement<'p>) -> Computation<'p> {
    match statement.kind {
        StatementKind::Skip => now(()),
        StatementKind::Assign(variable, expr) => delay(move || store.assign(variable, expr)),
        StatementKind::Input(variable) => store.input(variable),
        StatementKind::Output(expr) => store.output(expr),
        StatementKind::If { guard, then, otherwise } => delay(move || {
            store.test(guard, |holds| run(store, if holds { then } else { otherwise }))
        }),
        StatementKind::While { guard, body } => delay(move || {
            let round = || run(store, body).bind(move |()| eval(store, statement));
            store.test(guard, |holds| if holds { round() } else { now(()) })
        }),
        StatementKind::Repeat { body, guard } => run(store, body).bind(move |()| {
            delay(move || {
                store.test(guard, |holds| if holds { now(()) } else { eval(store, statement) })
            })
        }),
        StatementKind::Choice(left, right) => choose(left, right, |side| run(store, side)),
    }
}
