//! Lowering tuples and constructors, which are built only if they are needed whole.

use super::destination::{Context, Destination};
use super::state::{Inlining, Lowering};
use super::subexpressions::for_each_subexpression;
use super::value::{MAX_PARTS, Value};
use crate::arena::Keep;
use crate::lam::ast::{Expr, ExprKind, Name, Operator};
use crate::{Span, descend};
use ouro_bytecode::{Arg, Form, Instruction};
use ouro_fallible::{TryPush, try_collect};

/// The most expressions that are looked at to learn that a result is always a tuple.
const MAX_RESULTS: usize = 48;
/// The longest list in brackets that is kept in parts.
const MAX_UNBUILT_ITEMS: usize = 4;

impl<'a> Lowering<'a> {
    pub(super) fn constructor(&mut self, index: u32) -> u32 {
        self.literals.constructor(index, &mut self.ir.program)
    }

    pub(super) fn tuple(&mut self, fields: usize) -> Form {
        self.literals.tuple(fields, &mut self.ir.program)
    }

    pub(super) fn lower_construction<'e>(
        &mut self,
        form: Form,
        fields: impl IntoIterator<Item = &'e Expr<'a>>,
        destination: Destination,
        span: Span,
    ) where
        'a: 'e,
    {
        let (top, mut values, mut origins) = (self.ir.top(), Vec::new(), Vec::new());
        for field in fields {
            let value = self.lower_operand(field);
            values.try_push(value);
            origins.try_push(self.ir.origin(value, top));
        }
        let change = 1 - values.len() as i32;
        if let Destination::Fields { first, .. } = destination {
            self.ir.pass_arguments(first, &mut values, &origins, top, span);
            return self.ir.trace_change(change);
        }
        self.ir.set_top(top);
        let construction = self.construction(self.result_register(destination), form, &values);
        self.deliver_result(|_| construction, change, destination, span);
    }

    fn construction(&mut self, dst: u32, form: Form, fields: &[Arg]) -> Instruction {
        match form {
            Form::Pair => Instruction::Pair { dst, left: fields[0], right: fields[1] },
            Form::Cons => Instruction::Cons { dst, left: fields[0], right: fields[1] },
            Form::Data(constructor) => {
                Instruction::Construct { dst, constructor, fields: self.ir.list(fields) }
            }
        }
    }

    /// Builds a value in the first free register, unless it is whole already.
    pub(super) fn build(&mut self, value: Value, span: Span) -> Arg {
        let (form, parts) = match value {
            Value::Whole(whole) => return whole,
            Value::Parts(form, parts) => (form, parts),
        };
        let dst = self.ir.top();
        let fields = try_collect(parts.iter().map(|&part| self.build(part, span)));
        let construction = self.construction(dst, form, &fields);
        self.ir.emit(construction, span);
        self.ir.set_top(dst + 1);
        Arg::Register(dst)
    }

    /// As [`Self::lower_operand`], for a value that is only taken apart or compared.
    pub(super) fn lower_value(&mut self, expr: &Expr<'a>) -> Value<'a> {
        self.lower_value_within(expr, &mut { MAX_PARTS })
    }

    fn lower_value_within(&mut self, expr: &Expr<'a>, room: &mut usize) -> Value<'a> {
        let parts = descend(|| self.lower_in_parts(expr, room));
        parts.unwrap_or_else(|| Value::Whole(self.lower_operand(expr)))
    }

    /// Evaluates to at most `room` parts, if it can. If not, it emits nothing.
    pub(super) fn lower_in_parts(
        &mut self,
        expr: &Expr<'a>,
        room: &mut usize,
    ) -> Option<Value<'a>> {
        if let Some(Name::Local(id)) = expr.as_name() {
            let parts = self.variables[id.index()].parts?;
            self.ir.trace_change(1);
            return Some(*parts);
        }
        if let ExprKind::List(items) = expr.kind
            && (1..=MAX_UNBUILT_ITEMS).contains(&items.len())
        {
            *room = room.checked_sub(2 * items.len())?;
            let items = try_collect(items.iter().map(|item| self.lower_value_within(item, room)));
            self.ir.trace_change(1);
            return Some(items.iter().rfold(Value::Whole(Arg::Nil), |rest, &item| {
                self.ir.trace_change(-1);
                Value::Parts(Form::Cons, self.arena.keep_copy(&[item, rest]))
            }));
        }
        if let Some((form, count)) = self.written_form(expr) {
            *room = room.checked_sub(count)?;
            // An application's first subexpression is the constructor.
            let (mut parts, mut skip) = (Vec::new(), matches!(expr.kind, ExprKind::Apply { .. }));
            for_each_subexpression(expr, |field, _| {
                if !std::mem::take(&mut skip) {
                    parts.try_push(self.lower_value_within(field, room));
                }
            });
            self.ir.trace_change(1 - count as i32);
            return Some(Value::Parts(form, self.arena.keep_copy(&parts)));
        }
        let (form, count) = self.form_of_every_result(expr)?;
        *room = room.checked_sub(count)?;
        let (first, count) = (self.ir.top(), count as u32);
        self.lower_expression(expr, Context::not_tail(Destination::Fields { first, count, form }));
        self.ir.set_top(first + count);
        let parts = (first..first + count).map(|register| Value::Whole(Arg::Register(register)));
        Some(Value::Parts(form, self.arena.keep_each(parts)))
    }

    /// The form and the number of fields of a tuple, or of a constructor that is given its fields.
    fn written_form(&mut self, expr: &Expr<'a>) -> Option<(Form, usize)> {
        if let ExprKind::Pair(..) = expr.kind {
            Some((Form::Pair, 2))
        } else if let ExprKind::Tuple(fields @ [_, ..]) = expr.kind {
            Some((self.tuple(fields.len()), fields.len()))
        } else if let ExprKind::Apply { function, arguments } = expr.kind
            && let Some(name @ Name::Constructor(index)) = function.as_name()
            && self.arity(name) == Some(arguments.len())
        {
            Some((Form::Data(self.constructor(index)), arguments.len()))
        } else {
            None
        }
    }

    /// The [written form](Self::written_form) that every way through `expr` ends in, following
    /// the `def`s that are inlined.
    fn form_of_every_result(&mut self, mut expr: &Expr<'a>) -> Option<(Form, usize)> {
        let (mut found, mut waiting, mut followed) = (None, Vec::new(), Vec::new());
        for _ in 0..MAX_RESULTS {
            if let Some(form) = self.written_form(expr) {
                found.replace(form).is_none_or(|earlier| earlier == form).then_some(())?;
            } else if let ExprKind::Apply { function, arguments } = expr.kind {
                let name = function.as_name()?;
                (self.arity(name)? == arguments.len()).then_some(())?;
                if let Name::Def(index) = name
                    && let Inlining::Inline { .. } = self.decide_inlining(index)
                {
                    if !followed.contains(&index) {
                        followed.try_push(index);
                        waiting.try_push(self.program.defs[index as usize].body?);
                    }
                } else if name != Name::Operator(Operator::Fail) {
                    return None;
                }
            } else {
                let before = waiting.len();
                for_each_subexpression(expr, |part, is_result| {
                    waiting.try_extend(is_result.then_some(part));
                });
                (waiting.len() > before && waiting.len() <= MAX_RESULTS).then_some(())?;
            }
            let Some(next) = waiting.pop() else { return found };
            expr = next;
        }
        None
    }
}
