//! The operators, which take no step.

use ouro_compiler::lam::ast::Operator;
use ouro_compiler::{Arithmetic, Comparison, Span};
use ouro_fallible::try_collect;

use super::data::{Shape, Value};
use crate::delay::{Delay, attempt, output};
use crate::integer::compare;
use crate::limits::Limits;
use crate::outcome::{Fault, Outcome};

#[derive(Clone)]
pub(crate) enum Primitive {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Pair,
    Cons,
    Negate,
    Append,
    Construct(Shape),
    Named(Operator),
}

impl Primitive {
    pub fn arity(&self) -> usize {
        match self {
            Primitive::Negate => 1,
            Primitive::Named(operator) => operator.arity(),
            Primitive::Construct(shape) => shape.fields,
            Primitive::Arithmetic(_)
            | Primitive::Compare(_)
            | Primitive::Pair
            | Primitive::Cons
            | Primitive::Append => 2,
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Primitive::Arithmetic(operator) => operator.symbol(),
            Primitive::Compare(comparison) => comparison.symbol(),
            Primitive::Pair => "pair",
            Primitive::Cons => "::",
            Primitive::Negate => "negate",
            Primitive::Append => "++",
            Primitive::Construct(shape) => shape.name.as_deref().unwrap_or("tuple"),
            Primitive::Named(operator) => operator.name(),
        }
    }

    /// Applies the operator to `operands`, leftmost first, and gives `rest` the result.
    pub fn perform<'p, C: Clone + 'p>(
        &self,
        limits: &Limits<'_>,
        operands: &[Value<C>],
        span: Span,
        rest: impl FnOnce(Value<C>) -> Delay<'p, Value<C>> + 'p,
    ) -> Delay<'p, Value<C>> {
        if let (Primitive::Named(Operator::Fail), [message @ Value::String(_)]) = (self, operands) {
            return attempt(message.print_bare(limits), |message| Delay::Fail(message, span));
        }
        attempt(self.result(limits, operands, span), |result| {
            if matches!(self, Primitive::Named(Operator::Output)) {
                attempt(result.print_bare(limits), |printed| output(printed, || rest(result)))
            } else {
                rest(result)
            }
        })
    }

    fn result<C: Clone>(
        &self,
        limits: &Limits<'_>,
        operands: &[Value<C>],
        span: Span,
    ) -> Result<Value<C>, Outcome> {
        use Operator::{
            Concat, Explode, Fail, Fst, Head, Implode, Not, Null, Output, Show, Snd, Tail,
        };
        use Primitive::{Compare, Named};
        use Value::{Bool, Cons, Int, Nil, Pair};
        Ok(match (self, operands) {
            (Primitive::Arithmetic(operator), [Int(a), Int(b)]) => {
                Int(limits.arithmetic(*operator, a, b, span)?)
            }
            (Primitive::Negate, [Int(a)]) => Int(limits.negate(a, span)?),
            (Compare(comparison), [Int(a), Int(b)]) => Bool(compare(*comparison, a, b)),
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
            (Primitive::Construct(shape), fields) => {
                Value::data(limits, shape.clone(), try_collect(fields.iter().cloned()))
            }
            (Primitive::Append, [Value::String(a), Value::String(b)]) => {
                Value::String(limits.join(&[a, b])?)
            }
            (Named(Concat), [list]) => {
                let parts = items(limits, list, span, |item| {
                    if let Value::String(text) = item { Some(&**text) } else { None }
                })?;
                Value::String(limits.join(&parts)?)
            }
            (Named(Implode), [list]) => {
                let numbers = items(limits, list, span, |item| {
                    if let Int(number) = item { Some(&**number) } else { None }
                })?;
                Value::String(limits.implode(&numbers)?)
            }
            (Named(Explode), [Value::String(text)]) => {
                text.chars().try_rfold(Nil, |tail, character| {
                    let code_point = Int(limits.integer(u32::from(character).into()));
                    limits.poll().map(|()| Value::cons(limits, code_point, tail))
                })?
            }
            (Named(Operator::Compare), [Value::String(a), Value::String(b)]) => {
                // UTF-8 sorts as its code points do.
                Int(limits.integer((a.as_bytes().cmp(b.as_bytes()) as i8).into()))
            }
            (Named(Show), [value]) => Value::String(value.show(limits)?),
            (Primitive::Arithmetic(_) | Primitive::Negate | Compare(_), _)
            | (Primitive::Pair | Primitive::Cons | Primitive::Append, _)
            | (Named(Not | Fst | Snd | Head | Tail | Null | Output), _)
            | (Named(Concat | Show | Explode | Implode | Operator::Compare | Fail), _) => {
                return Err(Fault::Type.at(span));
            }
        })
    }
}

/// What `take` finds in each item of `list`. Anything but a list of such items is a `type` crash.
fn items<'v, C, T>(
    limits: &Limits<'_>,
    mut list: &'v Value<C>,
    span: Span,
    take: impl Fn(&'v Value<C>) -> Option<T>,
) -> Result<Vec<T>, Outcome> {
    let mut items = Vec::new();
    while let Value::Cons(cell) = list {
        limits.poll()?;
        limits.push(&mut items, take(&cell.first).ok_or(Fault::Type.at(span))?);
        list = &cell.second;
    }
    if matches!(list, Value::Nil) { Ok(items) } else { Err(Fault::Type.at(span)) }
}
