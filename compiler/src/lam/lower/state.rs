//! What lowering keeps track of as it walks the tree.

use super::literals::Literals;
use super::matching::progress::Matching;
use super::usage::Usage;
use super::value::Value;
use crate::ir::{Binding, Builder, Label};
use crate::lam::ast::{Expr, Function, Name, Program, VarId};
use crate::lam::tail_calls::TailCalls;
use bumpalo::Bump;
use hashbrown::HashMap;
use ouro_bytecode::Arg;
use ouro_fallible::try_repeat;

/// A closure whose function is known.
#[derive(Clone, Copy)]
pub(super) struct KnownFunction<'a> {
    pub function: u32,
    /// With all the parameters that the code takes.
    pub source: &'a Function<'a>,
}

impl KnownFunction<'_> {
    pub fn arity(self) -> usize {
        self.source.parameters.len()
    }
}

/// Some of a function's first 64 parameters.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Parameters(u64);

impl Parameters {
    pub const ALL: Parameters = Parameters(u64::MAX);

    pub fn contains(self, position: usize) -> bool {
        position < u64::BITS as usize && self.0 >> position & 1 == 1
    }

    /// Those for which `kept` has `true`.
    pub fn keeping(self, kept: impl Iterator<Item = bool>) -> Parameters {
        let bits = (0..u64::BITS).zip(kept).map(|(position, kept)| u64::from(kept) << position);
        Parameters(self.0 & bits.sum::<u64>())
    }
}

#[derive(Clone, Copy)]
pub(super) struct Variable<'a> {
    pub binding: Binding,
    pub known: Option<KnownFunction<'a>>,
    /// Its value, if that was never built.
    pub parts: Option<&'a Value<'a>>,
    /// For a parameter with a register of its own, the index of its activation and its position.
    pub parameter: Option<(u32, u32)>,
}

impl Variable<'_> {
    pub fn new(binding: Binding) -> Self {
        Variable { binding, known: None, parts: None, parameter: None }
    }
}

/// A function whose body is being lowered, as itself or inlined. A tail call of it is a loop.
#[derive(Clone, Copy)]
pub(super) struct Activation {
    pub function: u32,
    pub start: Label,
    /// The register of the first parameter that a loop writes; the others follow it.
    pub first_parameter: u32,
    /// The parameters that a loop does not write.
    pub invariant: Parameters,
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
    pub curried: HashMap<Name, KnownFunction<'a>>,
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
        /// If it loops, the parameters that never change.
        invariant: Option<Parameters>,
    },
}

/// What has been decided about inlining so far.
pub(super) struct Inliner {
    pub decisions: Vec<Inlining>,
    pub budget: u32,
    /// The functions of which a copy is being lowered.
    pub open: Vec<u32>,
}

impl Inliner {
    pub fn new(defs: usize) -> Inliner {
        Inliner {
            decisions: try_repeat(Inlining::Unknown, defs),
            budget: INLINING_BUDGET,
            open: Vec::new(),
        }
    }
}

impl<'a> Lowering<'a> {
    pub fn bind(&mut self, variable: VarId, value: Arg, known: Option<KnownFunction<'a>>) {
        self.variables[variable.index()] = Variable { known, ..Variable::new(self.ir.bind(value)) };
    }

    /// A parameter of the activation that is about to start.
    pub fn parameter(&self, register: u32, position: usize) -> Variable<'a> {
        let parameter = Some((self.activations.len() as u32, position as u32));
        Variable { parameter, ..Variable::new(self.ir.bind(Arg::Register(register))) }
    }

    /// Whether the policy makes `function`, with so many arguments, a tail call in tail position.
    pub fn is_tail_call(&self, function: &Expr, arguments: usize) -> bool {
        match (self.tail_calls, function.as_name()) {
            (TailCalls::All, _) => true,
            (TailCalls::None, _) | (TailCalls::Named, None) => false,
            (TailCalls::Named, Some(Name::Local(id))) => {
                id.index() < self.program.variables.len() && self.program.is_rec(id)
            }
            (TailCalls::Named, Some(name)) => self.arity(name) == Some(arguments),
        }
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
