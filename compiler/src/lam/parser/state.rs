//! What the parser keeps track of.

use super::pending::{Form, OpenMatch, Pending};
use super::warnings::Slips;
use crate::cursor::Cursor;
use crate::lam::ast::{Arm, Constructor, DataType, Def, Expr, Operation, Pattern, VarId};
use crate::lam::outline::Outline;
use crate::lam::scope::Scope;
use crate::{Diagnostic, Span};
use bumpalo::Bump;
use ouro_fallible::TryPush;

pub(super) struct Parser<'a, 't> {
    pub arena: &'a Bump,
    pub text: &'t str,
    pub outline: &'t Outline<'t>,
    pub cursor: Cursor<'t>,
    pub scope: Scope<'a, 't>,
    /// Held back, since a syntax error further on often explains an unknown name.
    pub scope_error: Option<Diagnostic>,
    /// The first unknown name that is a keyword of another language. It often explains a syntax
    /// error further on.
    pub foreign_word: Option<Span>,
    /// Whether `match` or its like was read as a name, and meant nothing.
    pub missed_keyword: bool,
    pub slips: Slips,
    pub defs: Vec<Def<'a>>,
    pub types: Vec<DataType<'a>>,
    pub constructors: Vec<Constructor<'a>>,
    /// The constructs begun and not yet finished, innermost last.
    pub pending: Vec<Pending<'a>>,
    /// The arguments and items of the pending constructs.
    pub items: Vec<Expr<'a>>,
    /// The links of the pending arithmetic chains.
    pub operations: Vec<Operation<'a>>,
    pub matches: Vec<OpenMatch<'a>>,
    /// The finished arms of `matches`.
    pub arms: Vec<Arm<'a>>,
    /// The parts of the patterns that are being read.
    pub patterns: Vec<Pattern<'a>>,
    /// The parameters that are being read.
    pub parameters: Vec<VarId>,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(
        arena: &'a Bump,
        text: &'t str,
        outline: &'t Outline<'t>,
        cursor: Cursor<'t>,
    ) -> Self {
        Parser {
            arena,
            text,
            outline,
            cursor,
            scope: Scope::new(arena, outline),
            scope_error: None,
            foreign_word: None,
            missed_keyword: false,
            slips: Slips::default(),
            defs: Vec::new(),
            types: Vec::new(),
            constructors: Vec::new(),
            pending: Vec::new(),
            items: Vec::new(),
            operations: Vec::new(),
            matches: Vec::new(),
            arms: Vec::new(),
            patterns: Vec::new(),
            parameters: Vec::new(),
        }
    }

    /// Pushes a construct that needs the next expression.
    #[inline]
    pub fn push_pending(&mut self, start: Span, form: Form<'a>) {
        let in_arm = form.in_arm(self.in_arm());
        self.pending.try_push(Pending { start, form, in_arm });
    }

    #[inline]
    pub fn in_arm(&self) -> bool {
        self.pending.last().is_some_and(|innermost| innermost.in_arm)
    }
}
