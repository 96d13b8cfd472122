//! Slips of notation that parse, and show only as type errors.

use crate::lam::ast::{Expr, ExprKind, Name, Operation, Program};
use crate::names::shortened;
use crate::{Arithmetic, Integer, Span};

/// Whether `operation`, which follows `left`, is spaced as in `f -3`.
pub(super) fn looks_like_a_sign(left: &Expr<'_>, operation: &Operation<'_>) -> bool {
    operation.operator == Arithmetic::Subtract
        && left.span.end < operation.span.start
        && operation.span.end == operation.operand.span.start
}

/// The hint for `function -operand`.
pub(super) fn negative_argument(
    program: &Program<'_>,
    function: &Expr<'_>,
    operand: &Expr<'_>,
) -> String {
    let name_of = |expr: &Expr<'_>| Some(shortened(describe(program, expr.as_name()?).0));
    let (function, earlier) = if let ExprKind::Apply { function, .. } = function.kind {
        (function, " …")
    } else {
        (function, "")
    };
    let function = name_of(function).unwrap_or("f".into());
    let mut operand = operand;
    while let ExprKind::Apply { function: first, .. } | ExprKind::Arithmetic { first, .. } =
        operand.kind
    {
        operand = first;
    }
    let operand = if let ExprKind::Integer(Integer::Small(number)) = operand.kind {
        number.to_string().into()
    } else {
        name_of(operand).unwrap_or("…".into())
    };
    format!(
        "this is a function, and the `-` after it subtracts; a negative argument needs brackets: `{function}{earlier} (-{operand})`"
    )
}

/// `f (a, b)`, where `f` takes as many arguments as the tuple has parts. It may be meant, so it is
/// brought up only by an error in the same place.
pub(super) struct TupledCall {
    callee: Name,
    /// The tuple, and the whole application.
    pub(super) places: [Span; 2],
}

impl TupledCall {
    /// Recognises the application at `span`.
    pub(super) fn at(
        program: &Program<'_>,
        span: Span,
        callee: Name,
        arguments: &[Expr<'_>],
    ) -> Option<Self> {
        let [argument] = arguments else { return None };
        let arity = describe(program, callee).1;
        let is_tupled = matches!(argument.kind, ExprKind::Pair(..) if arity == 2)
            || matches!(argument.kind, ExprKind::Tuple(parts) if arity > 2 && parts.len() == arity);
        is_tupled.then_some(TupledCall { callee, places: [argument.span, span] })
    }

    pub(super) fn hint(&self, program: &Program<'_>) -> String {
        let (name, arity) = describe(program, self.callee);
        let name = shortened(name);
        let what = if let Name::Constructor(_) = self.callee { "fields" } else { "arguments" };
        let example = ["a b", "a b c", "a b c d"].get(arity - 2).unwrap_or(&"a b c …");
        format!(
            "`{name}` takes its {arity} {what} one after another, not as a tuple: `{name} {example}`"
        )
    }
}

/// How `name` is written, and how many arguments it is declared with.
fn describe<'a>(program: &Program<'a>, name: Name) -> (&'a str, usize) {
    match name {
        Name::Local(variable) => (program.variable(variable).name, 0),
        Name::Def(def) => {
            let def = &program.defs[def as usize];
            (def.name, def.arity())
        }
        Name::Constructor(constructor) => {
            let constructor = &program.constructors[constructor as usize];
            (constructor.name, constructor.fields.len())
        }
        Name::Operator(operator) => (operator.name(), operator.arity()),
    }
}
