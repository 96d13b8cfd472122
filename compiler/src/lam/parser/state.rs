//! What the parser keeps track of.

use super::pending::{Form, Pending};
use crate::cursor::Cursor;
use crate::lam::ast::{Expr, Operation};
use crate::lam::scope::Scope;
use crate::{Diagnostic, Span};
use bumpalo::Bump;
use ouro_fallible::TryPush;

pub(super) struct Parser<'a, 't> {
    pub arena: &'a Bump,
    pub text: &'t str,
    pub cursor: Cursor<'t>,
    pub scope: Scope<'a>,
    /// Held back, since a syntax error further on often explains an unknown name.
    pub scope_error: Option<Diagnostic>,
    /// The constructs begun and not yet finished, innermost last.
    pub pending: Vec<Pending<'a>>,
    /// The arguments and list items of the pending constructs.
    pub items: Vec<Expr<'a>>,
    /// The links of the pending arithmetic chains.
    pub operations: Vec<Operation<'a>>,
}

impl<'a> Parser<'a, '_> {
    /// Pushes a construct that needs the next expression.
    pub fn push_pending(&mut self, start: Span, form: Form<'a>) {
        self.pending.try_push(Pending { start, form });
    }
}
