//! What lowering keeps track of as it walks the tree.

use super::literals::Literals;
use super::matching::progress::Matching;
use super::usage::Usage;
use super::value::Value;
use crate::ir::{Binding, Builder, Label};
use crate::lam::ast::{Expr, Name, Program, VarId};
use crate::lam::tail_calls::TailCalls;
use bumpalo::Bump;
use hashbrown::HashMap;
use ouro_bytecode::Arg;
use ouro_fallible::try_repeat;

/// A closure whose function is known.
#[derive(Clone, Copy)]
pub(super) struct KnownFunction {
    pub function: u32,
    pub arity: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Variable<'a> {
    pub binding: Binding,
    pub known: Option<KnownFunction>,
    /// Its value, if that was never built.
    pub parts: Option<&'a Value<'a>>,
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
    pub variables: Vec<Variable<'a>>,
    pub usage: Vec<Usage>,
    pub literals: Literals<'a>,
    /// For each `def` its function, and for each `extern` its index among them.
    pub indices: Vec<u32>,
    /// The curried function that a `def`, an `extern` or a constructor means when it is short of
    /// arguments.
    pub curried: HashMap<Name, KnownFunction>,
    pub inliner: Inliner,
    pub activations: Vec<Activation>,
    /// What is left of the `if`s, choices and `match`es of which one side is being lowered.
    pub alternatives: Vec<Alternative<'a>>,
    /// The `match`es among them.
    pub matches: Vec<Matching<'a>>,
}

/// What waits while one side of an expression is lowered.
#[derive(Clone, Copy)]
pub(super) enum OtherSide<'a> {
    Expr {
        expr: &'a Expr<'a>,
        label: Label,
        /// Whether it starts by taking a test off the model's stack.
        pops_condition: bool,
    },
    /// The remaining arms of the innermost `match`.
    Arms,
}

pub(super) struct Alternative<'a> {
    pub side: OtherSide<'a>,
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
}

impl Inliner {
    pub fn new(defs: usize) -> Inliner {
        Inliner { decisions: try_repeat(Inlining::Unknown, defs), budget: INLINING_BUDGET }
    }
}

impl Lowering<'_> {
    pub fn bind(&mut self, variable: VarId, value: Arg, known: Option<KnownFunction>) {
        self.variables[variable.index()] =
            Variable { binding: self.ir.bind(value), known, parts: None };
    }

    /// The number of arguments that make a call of `name`, or an operation.
    pub fn arity(&self, name: Name) -> Option<usize> {
        match name {
            Name::Local(_) => None,
            Name::Def(index) => Some(self.program.defs[index as usize].arity()),
            Name::Constructor(index) => {
                Some(self.program.constructors[index as usize].fields.len())
            }
            Name::Operator(operator) => Some(operator.arity()),
        }
    }
}
