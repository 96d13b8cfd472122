//! The wording of `.lam`'s type errors.

use crate::types::{Conflict, Constructor, Printer, Provenance, Reason};
use crate::{Diagnostic, DiagnosticKind, Span};

/// The hint for a program that only simple types refuse here.
pub(in crate::lam) const TRY_RECURSIVE_TYPES: &str =
    "`--types recursive` admits types that contain themselves, as self-application needs";

/// An expression, and why its type matters.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) span: Span,
    pub(super) role: Role,
}

/// What an expression is to the one around it.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Applied,
    Argument,
    HostArgument,
    Number,
    Compared,
    Test,
    Branch,
    Side,
    Item,
    Tail,
    Body,
}

impl Role {
    fn hint(self) -> &'static str {
        match self {
            Role::Applied => {
                "only a function takes an argument; is an operator or a `;` missing, or is there an argument too many?"
            }
            Role::Argument => {
                "an argument must have the type its function takes; a parameter has one type throughout its function, and only `let` and `def` are polymorphic"
            }
            Role::HostArgument => "an `extern` is not polymorphic: all its uses share one type",
            Role::Number => "arithmetic and `<`, `<=`, `>`, `>=` work on integers",
            Role::Compared => "`==` and `!=` compare two values of one type",
            Role::Test => "`if`, `&&` and `||` test a boolean; compare a number, as in `n != 0`",
            Role::Branch => {
                "both branches of an `if` have one type, and both sides of `&&` and `||` are booleans"
            }
            Role::Side => "both sides of a choice have one type",
            Role::Item => "all items of a list have one type; a pair can hold two different ones",
            Role::Tail => "the right side of `::` is a list of what is on its left",
            Role::Body => {
                "a recursive function's body must have the type that its own calls are used at"
            }
        }
    }
}

impl Provenance for Use {
    fn explain(self, conflict: Conflict, printer: &mut Printer<'_>) -> Diagnostic {
        let expected = if let Role::Applied = self.role {
            "a function".to_owned()
        } else {
            format!("`{}`", printer.show(conflict.expected))
        };
        let found = printer.show(conflict.found);
        let message =
            format!("expected {expected}, found `{found}`{}", printer.show_clash(conflict));
        let hint = match (
            conflict.reason,
            printer.constructor(conflict.expected),
            printer.constructor(conflict.found),
        ) {
            (Reason::Infinite, ..) => TRY_RECURSIVE_TYPES,
            (_, Constructor::Function(..), _) => self.role.hint(),
            (_, _, Constructor::Function(..)) => "this is a function; is an argument missing?",
            _ => self.role.hint(),
        };
        Diagnostic::new(DiagnosticKind::Type, self.span, message).with_hint(hint)
    }
}
