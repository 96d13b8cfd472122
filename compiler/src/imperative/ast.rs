//! The syntax tree of `.while` and `.imp`.
//!
//! `else if`, `|||`, `~` and unary `-` nest as deeply as the file is long, so a pass must loop
//! over them or recurse inside [`descend`](crate::descend). The derived `Debug` does neither.

use crate::{Arithmetic, Comparison, Integer, Span};

/// Statements that run one after another. Parentheses leave no node.
pub type Block<'a> = &'a [Statement<'a>];

/// A whole file.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    /// The statements.
    pub body: Block<'a>,
    /// Every variable's name, in order of first mention, indexed by [`VarId`].
    pub names: &'a [&'a str],
}

impl<'a> Program<'a> {
    /// The name of `id`.
    pub fn name(&self, id: VarId) -> &'a str {
        self.names[id.index()]
    }
}

/// A variable's number. The numbers are dense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

impl VarId {
    /// Its place in [`Program::names`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A statement and its place.
#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    /// Its form.
    pub kind: StatementKind<'a>,
    /// Its place.
    pub span: Span,
}

/// The forms of statement.
#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'a> {
    /// `skip`.
    Skip,
    /// `x := a`.
    Assign(VarId, &'a Expr<'a>),
    /// `input x`.
    Input(VarId),
    /// `output a`.
    Output(&'a Expr<'a>),
    /// `if guard then then else otherwise end`.
    If {
        /// The condition.
        guard: &'a Guard<'a>,
        /// Runs when it holds.
        then: Block<'a>,
        /// Runs when it does not; empty when there is no `else`.
        otherwise: Block<'a>,
    },
    /// `while guard do body end`.
    While {
        /// Tested before each round; the loop goes on while it holds.
        guard: &'a Guard<'a>,
        /// The body.
        body: Block<'a>,
    },
    /// `repeat body until guard end`.
    Repeat {
        /// The body.
        body: Block<'a>,
        /// Tested after each round; the loop stops when it holds.
        guard: &'a Guard<'a>,
    },
    /// `left ||| right`; `a ||| b ||| c` is `a ||| (b ||| c)`.
    Choice(Block<'a>, Block<'a>),
}

/// An arithmetic expression and its place.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    /// Its form.
    pub kind: ExprKind<'a>,
    /// Its place.
    pub span: Span,
}

/// The forms of arithmetic expression.
#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    /// A literal. Only the optimiser makes negative ones.
    Integer(Integer<'a>),
    /// A read of a variable.
    Variable(VarId),
    /// `-a`.
    Negate(&'a Expr<'a>),
    /// `a + b - c` or `a * b / c`, applied from the left.
    Arithmetic {
        /// The leftmost operand.
        first: &'a Expr<'a>,
        /// At least one operation, all of one precedence.
        rest: &'a [Operation<'a>],
    },
}

/// One link of an arithmetic chain.
#[derive(Clone, Copy, Debug)]
pub struct Operation<'a> {
    /// What is done.
    pub operator: Arithmetic,
    /// The operator's own place.
    pub span: Span,
    /// The right operand.
    pub operand: Expr<'a>,
}

/// A boolean expression and its place.
#[derive(Clone, Copy, Debug)]
pub struct Guard<'a> {
    /// Its form.
    pub kind: GuardKind<'a>,
    /// Its place.
    pub span: Span,
}

/// The forms of boolean expression.
#[derive(Clone, Copy, Debug)]
pub enum GuardKind<'a> {
    /// `true` or `false`.
    Boolean(bool),
    /// `a = b` and the like.
    Compare(Comparison, &'a Expr<'a>, &'a Expr<'a>),
    /// `~b`.
    Not(&'a Guard<'a>),
    /// `a && b && c`: two or more operands, evaluated from the left.
    And(&'a [Guard<'a>]),
    /// `a || b || c`: two or more operands, evaluated from the left.
    Or(&'a [Guard<'a>]),
}
