//! What parses, and yet is likely a mistake.

use crate::lam::ast::{Program, TypeExpr};
use crate::source::quote;
use crate::{Diagnostic, DiagnosticKind, Span};
use ouro_fallible::{self as fallible, TryPush, try_collect};

/// A warning takes far more memory than its cause does, so their number is bounded.
const MOST: usize = 1000;
/// More than the words of one warning take. They are allocated in ways that abort on failure.
const WARNING_BYTES: usize = 1024;

#[derive(Clone, Copy)]
pub(super) enum Slip {
    /// `[1; 2]`.
    SemicolonInList,
    /// `def size Leaf = 0`.
    HidesConstructor,
    /// `Node (l, x, r)`: a constructor applied to nothing but a tuple of this length.
    TupleForFields { constructor: u32, length: usize },
}

#[derive(Default)]
pub(super) struct Slips(Vec<(Slip, Span)>);

impl Slips {
    #[cold]
    pub fn note(&mut self, slip: Slip, span: Span) {
        if self.0.len() < MOST {
            self.0.try_push((slip, span));
        }
    }

    pub fn into_warnings(mut self, program: &Program<'_>, text: &str) -> Vec<Diagnostic> {
        self.0.sort_unstable_by_key(|(_, span)| span.start);
        try_collect(self.0.iter().filter_map(|&(slip, span)| warning(slip, span, program, text)))
    }
}

fn warning(slip: Slip, span: Span, program: &Program<'_>, text: &str) -> Option<Diagnostic> {
    fallible::require(WARNING_BYTES);
    let (kind, message, hint) = match slip {
        Slip::SemicolonInList => (
            DiagnosticKind::Syntax,
            "this `;` drops the value before it, and does not separate items".to_owned(),
            "commas separate a list's items: `[1, 2, 3]`; for a sequence, write `[(a; b)]`",
        ),
        Slip::HidesConstructor => (
            DiagnosticKind::Scope,
            format!(
                "{} is a new variable here, and hides the constructor",
                quote(&text[span.start as usize..span.end as usize])
            ),
            "to tell cases apart use `match`; a pattern in a parameter or a `let` needs parentheses",
        ),
        Slip::TupleForFields { constructor, length } => {
            let constructor = program.constructors[constructor as usize];
            if matches!(constructor.fields[0], TypeExpr::Tuple(_)) {
                return None;
            }
            let name = quote(constructor.name);
            let message = format!("{name} has {length} fields, and this tuple is only the first");
            (DiagnosticKind::Type, message, FIELDS_HINT)
        }
    };
    Some(Diagnostic::new(kind, span, message).with_hint(hint))
}

pub(super) const FIELDS_HINT: &str =
    "fields follow their constructor one by one, with no commas: `Node l x r`";
