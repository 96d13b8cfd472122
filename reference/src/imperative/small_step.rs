//! Nakata's small-step interpreter for While: `norm` iterates the one-step reduction `red`.

use std::slice;

use ouro_compiler::imperative::ast::{Block, Expr, Guard, Statement, StatementKind, VarId};
use ouro_fallible::TryPush;

use super::{Computation, Store, delay};
use crate::delay::{choose, defer, now};

/// The statement left to run, as a sequence with its first part last.
struct Rest<'p>(Vec<Part<'p>>);

enum Part<'p> {
    Block(Block<'p>),
    /// `if guard then skip else` the `repeat` loop.
    Until(&'p Guard<'p>, &'p Statement<'p>),
}

/// The label of a reduction.
enum Label<'p> {
    Ret,
    In(VarId),
    Out(&'p Expr<'p>),
    Choose(Block<'p>, Block<'p>),
    Assign(VarId, &'p Expr<'p>),
    /// A guard, the two blocks that run in turn if it holds, and the block that runs if not.
    Test(&'p Guard<'p>, [Block<'p>; 2], Block<'p>),
}

pub(crate) fn run<'p>(store: &'p Store<'p>, block: Block<'p>) -> Computation<'p> {
    norm(store, Rest(Vec::new()).after(block))
}

fn norm<'p>(store: &'p Store<'p>, mut rest: Rest<'p>) -> Computation<'p> {
    defer(move || match rest.red() {
        Label::Ret => now(()),
        Label::In(variable) => store.input(variable).bind(|()| norm(store, rest)),
        Label::Out(expr) => store.output(expr).bind(|()| norm(store, rest)),
        Label::Choose(left, right) => choose(left, right, |side| norm(store, rest.after(side))),
        Label::Assign(variable, expr) => {
            delay(move || store.assign(variable, expr).bind(|()| norm(store, rest)))
        }
        Label::Test(guard, [first, second], otherwise) => delay(move || {
            store.test(guard, |holds| match holds {
                true => norm(store, rest.after(second).after(first)),
                false => norm(store, rest.after(otherwise)),
            })
        }),
    })
}

impl<'p> Rest<'p> {
    /// `block; self`.
    fn after(mut self, block: Block<'p>) -> Self {
        self.prepend(block);
        self
    }

    fn prepend(&mut self, block: Block<'p>) {
        if !block.is_empty() {
            self.0.try_push(Part::Block(block));
        }
    }

    /// Takes off the first statement that does something, and says what.
    fn red(&mut self) -> Label<'p> {
        loop {
            let statement = match self.0.pop() {
                None => return Label::Ret,
                Some(Part::Until(guard, repeat)) => {
                    return Label::Test(guard, [&[], &[]], slice::from_ref(repeat));
                }
                Some(Part::Block(block)) => {
                    self.prepend(&block[1..]);
                    &block[0]
                }
            };
            match statement.kind {
                StatementKind::Skip => {}
                StatementKind::Assign(variable, expr) => return Label::Assign(variable, expr),
                StatementKind::Input(variable) => return Label::In(variable),
                StatementKind::Output(expr) => return Label::Out(expr),
                StatementKind::If { guard, then, otherwise } => {
                    return Label::Test(guard, [then, &[]], otherwise);
                }
                StatementKind::While { guard, body } => {
                    return Label::Test(guard, [body, slice::from_ref(statement)], &[]);
                }
                StatementKind::Repeat { body, guard } => {
                    self.0.try_push(Part::Until(guard, statement));
                    self.prepend(body);
                }
                StatementKind::Choice(left, right) => return Label::Choose(left, right),
            }
        }
    }
}
