//! The operators, which take no step.

use ouro_compiler::lam::ast::Operator;
use ouro_compiler::{Arithmetic, Comparison, Span};

use super::data::Value;
use crate::delay::{Delay, attempt, output};
use crate::integer::compare;
use crate::limits::Limits;
use crate::outcome::{Fault, Outcome};

#[derive(Clone, Copy)]
pub(crate) enum Primitive {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Pair,
    Cons,
    Negate,
    Named(Operator),
}

impl Primitive {
    pub fn arity(self) -> usize {
        match self {
            Primitive::Negate | Primitive::Named(_) => 1,
            Primitive::Arithmetic(_)
            | Primitive::Compare(_)
            | Primitive::Pair
            | Primitive::Cons => 2,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Primitive::Arithmetic(operator) => operator.symbol(),
            Primitive::Compare(comparison) => comparison.symbol(),
            Primitive::Pair => "pair",
            Primitive::Cons => "::",
            Primitive::Negate => "negate",
            Primitive::Named(operator) => operator.name(),
        }
    }

    /// Applies the operator to `operands`, leftmost first, and gives `rest` the result.
    pub fn perform<'p, C: Clone + 'p>(
        self,
        limits: &Limits<'_>,
        operands: &[Value<C>],
        span: Span,
        rest: impl FnOnce(Value<C>) -> Delay<'p, Value<C>> + 'p,
    ) -> Delay<'p, Value<C>> {
        attempt(self.result(limits, operands, span), |result| {
            if matches!(self, Primitive::Named(Operator::Output)) {
                attempt(result.print(limits), |printed| output(printed, || rest(result)))
            } else {
                rest(result)
            }
        })
    }

    fn result<C: Clone>(
        self,
        limits: &Limits<'_>,
        operands: &[Value<C>],
        span: Span,
    ) -> Result<Value<C>, Outcome> {
        use Operator::{Fst, Head, Not, Null, Output, Snd, Tail};
        use Primitive::{Compare, Named};
        use Value::{Bool, Cons, Int, Nil, Pair};
        Ok(match (self, operands) {
            (Primitive::Arithmetic(operator), [Int(a), Int(b)]) => {
                Int(limits.arithmetic(operator, a, b, span)?)
            }
            (Primitive::Negate, [Int(a)]) => Int(limits.negate(a, span)?),
            (Compare(comparison), [Int(a), Int(b)]) => Bool(compare(comparison, a, b)),
            (Compare(Comparison::Equal), [a, b]) => Bool(a.equals(b, limits)?),
            (Compare(Comparison::NotEqual), [a, b]) => Bool(!a.equals(b, limits)?),
            (Primitive::Pair, [a, b]) => Value::pair(limits, a.clone(), b.clone()),
            (Primitive::Cons, [a, b @ (Nil | Cons(_))]) => {
                Value::cons(limits, a.clone(), b.clone())
            }
            (Named(Not), [Bool(truth)]) => Bool(!truth),
            (Named(Fst), [Pair(cell)]) | (Named(Head), [Cons(cell)]) => cell.first.clone(),
            (Named(Snd), [Pair(cell)]) | (Named(Tail), [Cons(cell)]) => cell.second.clone(),
            (Named(Head | Tail), [Nil]) => return Err(Fault::EmptyList.at(span)),
            (Named(Null), [Nil]) => Bool(true),
            (Named(Null), [Cons(_)]) => Bool(false),
            (Named(Output), [value]) => value.clone(),
            (Primitive::Arithmetic(_) | Primitive::Negate | Compare(_), _)
            | (Primitive::Pair | Primitive::Cons, _)
            | (Named(Not | Fst | Snd | Head | Tail | Null | Output), _) => {
                return Err(Fault::Type.at(span));
            }
            _ => todo!(),
        })
    }
}
