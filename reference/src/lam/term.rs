//! The paper's terms, with de Bruijn indices.

use std::sync::Arc;

use ouro_compiler::Span;
use ouro_compiler::lam::ast::{self, Pattern};

use crate::calls::FunctionName;
use crate::limits::Limits;
use crate::value::Primitive;

pub(crate) type Value = crate::value::Value<Lambda>;

/// A place in [`Terms::terms`].
pub(crate) type TermId = usize;

pub(crate) enum Term<'p> {
    Var(usize),
    Con(Value),
    Input,
    Lam(Lambda),
    App {
        function: TermId,
        argument: TermId,
        of_rec: bool,
        span: Span,
    },
    /// A call of a `def` or an `extern`, with all its arguments.
    Call {
        def: usize,
        arguments: Vec<TermId>,
        span: Span,
    },
    Op {
        primitive: Primitive,
        operands: Vec<TermId>,
        span: Span,
    },
    Let {
        value: TermId,
        body: TermId,
    },
    If {
        test: TermId,
        then: TermId,
        otherwise: TermId,
        span: Span,
    },
    Choice(TermId, TermId),
    /// A `match` is a `let` of its value around its arms, so each arm tries the newest variable.
    Arm(Arm<'p>),
    /// What follows the last arm.
    NoMatch(Span),
}

#[derive(Clone, Copy)]
pub(crate) struct Arm<'p> {
    pub patterns: &'p [Pattern<'p>],
    /// How many variables each pattern binds, for the guard and the body.
    pub variables: usize,
    pub guard: Option<(TermId, Span)>,
    pub body: TermId,
    /// The arms that follow.
    pub otherwise: TermId,
}

/// A function of one parameter. A recursive one sees itself just behind that parameter.
#[derive(Clone)]
pub(crate) struct Lambda {
    pub name: FunctionName,
    pub recursive: bool,
    /// A term for the interpreters, an address for the machine.
    pub body: usize,
}

pub(crate) struct Def {
    pub name: Arc<str>,
    pub arity: usize,
    /// An `extern` has none.
    pub body: Option<TermId>,
}

/// A whole program.
pub(crate) struct Terms<'p> {
    pub limits: &'p Limits<'p>,
    pub terms: Vec<Term<'p>>,
    pub defs: Vec<Def>,
    pub constructors: &'p [ast::Constructor<'p>],
    /// For each binder, the number of variables in scope before it.
    pub levels: Vec<usize>,
    pub variables: &'p [ast::Variable<'p>],
    pub main: TermId,
}
