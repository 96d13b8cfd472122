//! The constructs that the parser has begun and not yet finished.

use super::precedence::{Infix, Next};
use crate::lam::ast::{Expr, Pattern, VarId};
use crate::lam::scope::{Mark, Symbol};
use crate::{Arithmetic, Span};

/// A construct that waits for an expression.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    /// Its opening token, or its left operand.
    pub start: Span,
    pub form: Form<'a>,
    /// Whether a `|` here starts the next arm of a `match`, and is no choice.
    pub in_arm: bool,
}

/// A `base` is where the construct's own entries start on a scratch stack.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Paren,
    Pair { first: &'a Expr<'a> },
    Tuple { base: usize },
    List { base: usize },
    LetValue { name: Symbol, span: Span },
    LetBody { variable: VarId, value: &'a Expr<'a>, mark: Mark },
    LetPattern { head: &'a ArmHead<'a> },
    MatchValue,
    // These three work on the innermost `OpenMatch`.
    Guard,
    Arm,
    OnlyArm,
    IfTest,
    IfThen { test: &'a Expr<'a> },
    IfElse { test: &'a Expr<'a>, then: &'a Expr<'a> },
    Function { rec: Option<VarId>, parameters: &'a [VarId], mark: Mark },
    Infix { infix: Infix, span: Span, left: &'a Expr<'a> },
    Chain { operator: Arithmetic, span: Span, first: &'a Expr<'a>, base: usize },
    Negate,
    Apply { function: &'a Expr<'a>, base: usize },
}

/// The patterns of an arm, and what they bind.
#[derive(Clone, Copy)]
pub(super) struct ArmHead<'a> {
    pub patterns: &'a [Pattern<'a>],
    pub variables: &'a [VarId],
}

/// A `match` in one of whose arms the parser is. A pattern in a `let` or a parameter makes one too.
#[derive(Clone, Copy)]
pub(super) struct OpenMatch<'a> {
    pub value: &'a Expr<'a>,
    /// Where its earlier arms start on their scratch stack.
    pub base: usize,
    /// The scope around it.
    pub mark: Mark,
    pub head: ArmHead<'a>,
    pub guard: Option<&'a Expr<'a>>,
}

impl Form<'_> {
    /// [`Pending::in_arm`], given that of the construct around it.
    #[inline]
    pub fn in_arm(&self, outer: bool) -> bool {
        match self {
            Form::Guard | Form::Arm => true,
            // A token must close these, so no arm can end inside them.
            Form::Paren
            | Form::Pair { .. }
            | Form::Tuple { .. }
            | Form::List { .. }
            | Form::LetValue { .. }
            | Form::LetPattern { .. }
            | Form::MatchValue
            | Form::IfTest
            | Form::IfThen { .. } => false,
            Form::LetBody { .. }
            | Form::OnlyArm
            | Form::IfElse { .. }
            | Form::Function { .. }
            | Form::Infix { .. }
            | Form::Chain { .. }
            | Form::Negate
            | Form::Apply { .. } => outer,
        }
    }

    /// Whether `next` takes the operand that this construct would otherwise get.
    pub fn yields_to(&self, next: Next) -> bool {
        let held = match *self {
            Form::Infix { infix: infix @ Infix::Compare(_), .. } => Next::Infix(infix).precedence(),
            // Associating to the right means yielding to one's own kind.
            Form::Infix { infix, .. } => Next::Infix(infix).precedence() - 1,
            Form::Chain { operator, .. } => Next::Arithmetic(operator).precedence(),
            Form::Negate => Next::Argument.precedence() - 1,
            Form::Apply { .. } => Next::Argument.precedence(),
            Form::Paren
            | Form::Pair { .. }
            | Form::Tuple { .. }
            | Form::List { .. }
            | Form::LetPattern { .. }
            | Form::MatchValue
            | Form::Guard
            | Form::Arm
            | Form::OnlyArm
            | Form::LetValue { .. }
            | Form::LetBody { .. }
            | Form::IfTest
            | Form::IfThen { .. }
            | Form::IfElse { .. }
            | Form::Function { .. } => Next::Ends.precedence(),
        };
        next.precedence() > held
    }
}
