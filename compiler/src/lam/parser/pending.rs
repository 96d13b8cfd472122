//! The constructs that the parser has begun and not yet finished.

use super::precedence::{Infix, Next};
use crate::lam::ast::{Expr, VarId};
use crate::{Arithmetic, Span};

/// A construct that waits for an expression.
#[derive(Clone, Copy)]
pub(super) struct Pending<'a> {
    /// Its opening token, or its left operand.
    pub start: Span,
    pub form: Form<'a>,
}

/// A `base` is where the construct's own entries start on a scratch stack.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Paren,
    Pair { first: &'a Expr<'a> },
    List { base: usize },
    LetValue { name: Span },
    LetBody { variable: VarId, value: &'a Expr<'a> },
    IfTest,
    IfThen { test: &'a Expr<'a> },
    IfElse { test: &'a Expr<'a>, then: &'a Expr<'a> },
    Function { rec: Option<VarId>, parameters: &'a [VarId] },
    Infix { infix: Infix, span: Span, left: &'a Expr<'a> },
    Chain { operator: Arithmetic, span: Span, first: &'a Expr<'a>, base: usize },
    Negate,
    Apply { function: &'a Expr<'a>, base: usize },
}

impl Form<'_> {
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
            | Form::List { .. }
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
