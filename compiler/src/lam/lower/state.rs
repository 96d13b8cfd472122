//! What lowering keeps track of as it walks the tree.

use crate::Span;
use crate::ir::{Binding, Builder, Label};
use crate::lam::ast::{Expr, Program, VarId};
use crate::lam::tail_calls::TailCalls;
use bumpalo::Bump;
use ouro_bytecode::Arg;
use ouro_fallible::try_repeat;

/// A closure whose function is known.
#[derive(Clone, Copy)]
pub(super) struct KnownFunction {
    pub function: u32,
    pub arity: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub binding: Binding,
    pub known: Option<KnownFunction>,
}

/// A function whose body is being lowered, as itself or inlined. A tail call of it is a loop.
#[derive(Clone, Copy)]
pub(super) struct Activation {
    pub function: u32,
    pub start: Label,
    pub first_parameter: u32,
}

pub(super) struct Lowering<'a> {
    pub ir: Builder,
    pub arena: &'a Bump,
    pub program: Program<'a>,
    pub tail_calls: TailCalls,
    pub variables: Vec<Variable>,
    /// For each `def` its function, and for each `extern` its index among them.
    pub indices: Vec<u32>,
    /// The curried function that a `def` or an `extern` means when it is short of arguments.
    pub curried: Vec<Option<KnownFunction>>,
    pub inliner: Inliner,
    pub activations: Vec<Activation>,
    /// The second sides of the `if`s and choices whose first side is being lowered.
    pub alternatives: Vec<Alternative<'a>>,
}

/// The side of an `if` or a choice that waits for the other to be lowered.
pub(super) struct Alternative<'a> {
    pub expr: &'a Expr<'a>,
    pub label: Label,
    /// Whether it starts by taking a test off the model's stack.
    pub pops_condition: bool,
    /// The first free register where the enclosing chain of `let`s, `if`s and choices began.
    pub top: u32,
    /// Where all the sides of that chain meet.
    pub end: Label,
}

/// The most expressions inlined in all, which keeps large programs quick to compile.
const INLINING_BUDGET: u32 = 30_000;

/// Whether calls of a `def` are inlined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inlining {
    Unknown,
    /// Its body is being measured.
    Pending,
    Never,
    Inline {
        size: u32,
        loops: bool,
    },
}

/// What has been decided about inlining so far.
pub(super) struct Inliner {
    pub decisions: Vec<Inlining>,
    pub budget: u32,
    /// The innermost inlined call that is no tail call.
    pub site: Option<Span>,
}

impl Inliner {
    pub fn new(defs: usize) -> Inliner {
        Inliner {
            decisions: try_repeat(Inlining::Unknown, defs),
            budget: INLINING_BUDGET,
            site: None,
        }
    }
}

impl Lowering<'_> {
    pub fn bind(&mut self, variable: VarId, value: Arg, known: Option<KnownFunction>) {
        self.variables[variable.index()] = Variable { binding: self.ir.bind(value), known };
    }
}
