//! The wording of `.lam`'s type errors.

use crate::lam::ast::Operator;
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
    Field,
    Operand(Operator),
    Number,
    Added,
    Ordered,
    Joined,
    Pattern,
    Binder,
    Guard,
    Arm,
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
            Role::Argument | Role::Operand(_) => {
                "an argument must have the type its function takes; a parameter has one type throughout its function, and only `let` and `def` are polymorphic"
            }
            Role::HostArgument => "an `extern` is not polymorphic: all its uses share one type",
            Role::Field => "a constructor's field must have the type that its `data` declares",
            Role::Number | Role::Added | Role::Ordered => {
                "arithmetic and `<`, `<=`, `>`, `>=` work on integers"
            }
            Role::Joined => "`++` joins strings; `show` makes a string of any value",
            Role::Pattern => "a pattern must have the type of the value that it is matched against",
            Role::Binder => "a name has one type in all the patterns of its arm",
            Role::Guard => "a guard is a boolean; compare a number, as in `n != 0`",
            Role::Arm => "all arms of a `match` have one type",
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

    /// The hint for a clash between these parts of the two types, if it is a well-known one.
    fn hint_for(self, expected: Constructor, found: Constructor) -> Option<&'static str> {
        use Constructor::{Int, List, Pair, String, Tuple};
        Some(match (self, expected, found) {
            (Role::Joined, String, List(_)) => "`++` joins strings; join lists with `append xs ys`",
            (Role::Added, Int, List(_)) => "`+` adds integers; join lists with `append xs ys`",
            (Role::Added, Int, String) => "`+` adds integers; join strings with `++`",
            (Role::Ordered, Int, String) => {
                "`<`, `<=`, `>` and `>=` order integers; order strings with `compare`, as in `compare a b < 0`"
            }
            (Role::Operand(Operator::Compare), String, _) => {
                "`compare` orders only strings; order integers with `<`, `==` and `>`"
            }
            (Role::Operand(Operator::Concat), String, List(_)) => {
                "`concat` joins a list of strings; join a list of lists with `foldr append [] lists`"
            }
            (Role::Operand(Operator::Fst | Operator::Snd), Pair(..), Tuple(..)) => {
                "`fst` and `snd` take only pairs; take a longer tuple apart with a pattern, as in `let (a, b, c) = t in a`"
            }
            (_, String, List(_)) | (_, List(_), String) => {
                "a string is not a list: `explode` and `implode` convert, `++` joins strings and `append` joins lists"
            }
            _ => return None,
        })
    }
}

impl Use {
    fn hint(self, conflict: Conflict, printer: &mut Printer<'_>) -> &'static str {
        let Reason::Clash(expected, found) = conflict.reason else { return TRY_RECURSIVE_TYPES };
        if printer.hides(expected, found) || printer.hides(found, expected) {
            return "a declared type is a new one, whatever names it reuses; literals, operators and the prelude keep to the old one, so remove the declaration or convert";
        }
        let mut is_function = |ty| matches!(printer.constructor(ty), Constructor::Function(..));
        if is_function(conflict.found)
            && !is_function(conflict.expected)
            && !matches!(self.role, Role::Binder)
        {
            return "this is a function; is an argument missing?";
        }
        let known = self.role.hint_for(printer.constructor(expected), printer.constructor(found));
        known.unwrap_or(self.role.hint())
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
        let hint = self.hint(conflict, printer);
        Diagnostic::new(DiagnosticKind::Type, self.span, message).with_hint(hint)
    }
}
