//! Lowering an expression, by its form.

use super::destination::{Condition, Context, Destination};
use super::state::{Alternative, KnownFunction, Lowering, OtherSide, Variable};
use super::value::MAX_PARTS;
use crate::arena::Keep;
use crate::ir::Label;
use crate::lam::ast::{Expr, ExprKind, Name, VarId};
use crate::{descend, interrupt};
use ouro_bytecode::{Arg, Form, Instruction};
use ouro_fallible::TryPush;

/// The parts of an expression that share its destination, and are still to be lowered.
enum Rest<'a> {
    Nothing,
    /// The body of a `let`.
    Body(&'a Expr<'a>),
    /// Control falls into `first`, or jumps to the other side.
    Sides {
        first: &'a Expr<'a>,
        other: OtherSide<'a>,
    },
}

impl<'a> Lowering<'a> {
    /// Lowers an expression. `let`, `if`, `match` and `|` chain without limit, so this loops.
    pub(super) fn lower_expression(&mut self, expr: &Expr<'a>, context: Context) {
        let outer_alternatives = self.alternatives.len();
        let (mut top, mut end) = (self.ir.top(), None);
        let mut rest = self.lower_outermost(expr, context);
        loop {
            interrupt::poll();
            rest = match rest {
                Rest::Body(body) => self.lower_outermost(body, context),
                Rest::Sides { first, other } => {
                    let end = end.take().unwrap_or_else(|| self.ir.label());
                    self.alternatives.try_push(Alternative { side: other, top, end });
                    top = self.ir.top();
                    Rest::Body(first)
                }
                Rest::Nothing => {
                    end.into_iter().for_each(|end| self.ir.place(end));
                    self.ir.set_top(top);
                    let is_own = self.alternatives.len() > outer_alternatives;
                    let Some(next) = self.alternatives.pop_if(|_| is_own) else { return };
                    self.ir.jump(next.end);
                    (top, end) = (next.top, Some(next.end));
                    self.enter(next.side)
                }
            };
        }
    }

    fn enter(&mut self, side: OtherSide<'a>) -> Rest<'a> {
        match side {
            OtherSide::Expr { expr, label, pops_condition } => {
                self.ir.place(label);
                if pops_condition {
                    self.ir.trace_change(-1);
                }
                Rest::Body(expr)
            }
            OtherSide::Arms => {
                self.next_arm().map_or(Rest::Nothing, |first| Rest::Sides { first, other: side })
            }
        }
    }

    /// Falls through if `test` holds, with the test taken off the model's stack.
    pub(super) fn lower_test(&mut self, test: &Expr<'a>, no: Label) {
        let yes = self.ir.label();
        let context = Context::not_tail(Destination::Condition(Condition::new(yes, no)));
        descend(|| self.lower_expression(test, context));
        self.ir.place(yes);
        self.ir.trace_change(-1);
    }

    /// Evaluates what `variable` is about to be bound to.
    pub(super) fn lower_binding(&mut self, variable: VarId, expr: &Expr<'a>) -> Variable<'a> {
        if !self.usage[variable.index()].needs_whole
            && let Some(parts) = descend(|| self.lower_in_parts(expr, &mut { MAX_PARTS }))
        {
            let parts = Some(self.arena.keep(parts));
            return Variable { parts, ..Variable::new(self.ir.bind(Arg::Nil)) };
        }
        let (value, known) = self.lower_known_operand(expr);
        Variable { known, ..Variable::new(self.ir.bind(value)) }
    }

    /// Lowers all of an expression but the parts that share its destination.
    #[inline]
    fn lower_outermost(&mut self, expr: &Expr<'a>, context: Context) -> Rest<'a> {
        let (destination, span) = (context.destination, expr.span);
        match expr.kind {
            ExprKind::Let { variable, value, body } => {
                let bound = self.lower_binding(variable, value);
                if let (ExprKind::Function(_), Some(known)) = (value.kind, bound.known) {
                    self.name_function(known.function, self.program.variable(variable).name);
                }
                self.variables[variable.index()] = bound;
                self.ir.trace_change(-1);
                return Rest::Body(body);
            }
            ExprKind::If { test, then, otherwise } => {
                let label = self.ir.label();
                self.lower_test(test, label);
                let other = OtherSide::Expr { expr: otherwise, label, pops_condition: true };
                return Rest::Sides { first: then, other };
            }
            ExprKind::Choice(first, expr) => {
                let label = self.ir.label();
                self.ir.branch(Instruction::Choose { target: 0 }, label, &[], span);
                let other = OtherSide::Expr { expr, label, pops_condition: false };
                return Rest::Sides { first, other };
            }
            ExprKind::Match { value, arms } => {
                self.start_match(value, arms, context.tail_of.is_some(), span);
                return self.enter(OtherSide::Arms);
            }
            ExprKind::Name(name @ Name::Def(_)) if self.arity(name) == Some(0) => {
                self.lower_application(expr, &[], context, span)
            }
            ExprKind::Integer(_)
            | ExprKind::Boolean(_)
            | ExprKind::Name(_)
            | ExprKind::Function(_)
            | ExprKind::List([])
            | ExprKind::Tuple([])
            | ExprKind::String(_)
            | ExprKind::Negate(Expr { kind: ExprKind::Integer(_), .. }) => {
                let (value, _) = self
                    .lower_atom(expr, self.result_register(destination))
                    .expect("these forms are the atoms");
                self.deliver(value, destination, span);
            }
            ExprKind::Input => {
                self.deliver_result(|dst| Instruction::Input { dst }, 1, destination, span)
            }
            ExprKind::Apply { function, arguments } => {
                self.lower_application(function, arguments, context, span)
            }
            ExprKind::Compare(comparison, left, right) => {
                self.lower_comparison(comparison, [left, right], destination, span)
            }
            ExprKind::Pair(left, right) => {
                self.lower_construction(Form::Pair, [left, right], destination, span)
            }
            ExprKind::Tuple(fields) => {
                let form = self.tuple(fields.len());
                self.lower_construction(form, fields, destination, span);
            }
            ExprKind::Append(..) => self.lower_append(expr, destination),
            ExprKind::Arithmetic { first, rest } => self.lower_arithmetic(first, rest, destination),
            ExprKind::Negate(operand) => self.lower_negation(operand, destination, span),
            ExprKind::Cons(..) | ExprKind::List([_, ..]) => self.lower_list(expr, destination),
        }
        Rest::Nothing
    }

    /// Evaluates to a constant, or to a register that later expressions do not overwrite.
    pub(super) fn lower_operand(&mut self, expr: &Expr<'a>) -> Arg {
        self.lower_known_operand(expr).0
    }

    /// As [`Self::lower_operand`], and also tells which function the value is, if that is known.
    pub(super) fn lower_known_operand(
        &mut self,
        expr: &Expr<'a>,
    ) -> (Arg, Option<KnownFunction<'a>>) {
        interrupt::poll();
        let temporary = self.ir.top();
        let (value, known) = self.lower_atom(expr, temporary).unwrap_or_else(|| {
            descend(|| {
                self.lower_expression(expr, Context::not_tail(Destination::Register(temporary)))
            });
            (Arg::Register(temporary), None)
        });
        self.ir.set_top(temporary + u32::from(value == Arg::Register(temporary)));
        (value, known)
    }

    /// Evaluates a literal, a name or a function. A closure that must be made goes to `dst`. For
    /// any other form it emits nothing, and gives `None`.
    fn lower_atom(
        &mut self,
        expr: &Expr<'a>,
        dst: u32,
    ) -> Option<(Arg, Option<KnownFunction<'a>>)> {
        let atom = match expr.kind {
            ExprKind::Integer(integer) => (self.ir.integer(integer), None),
            ExprKind::Boolean(truth) => (Arg::Bool(truth), None),
            ExprKind::List([]) => (Arg::Nil, None),
            ExprKind::Name(Name::Local(id)) => {
                let variable = self.variables[id.index()];
                (self.ir.read(id.0, variable.binding), variable.known)
            }
            ExprKind::Tuple([]) => (Arg::Unit, None),
            ExprKind::String(text) => (self.literals.string(text, &mut self.ir.program), None),
            ExprKind::Name(name) => match (name, self.arity(name)?) {
                (Name::Constructor(index), 0) => (Arg::Nullary(self.constructor(index)), None),
                (_, 0) => return None,
                (_, arity) => {
                    let known = self.curried(name, arity, expr.span);
                    (Arg::Function(known.function), Some(known))
                }
            },
            ExprKind::Function(function) => {
                let (closure, known) = descend(|| self.lower_closure(function, dst, expr.span));
                (closure, Some(known))
            }
            ExprKind::Negate(inner @ Expr { kind: ExprKind::Integer(_), .. }) => {
                let (literal, _) = self.lower_atom(inner, dst)?;
                return Some((
                    self.ir.negate(literal, 1, dst, expr.span, |ir| ir.trace_change(0)),
                    None,
                ));
            }
            ExprKind::Input
            | ExprKind::Apply { .. }
            | ExprKind::Let { .. }
            | ExprKind::If { .. }
            | ExprKind::Choice(..)
            | ExprKind::Compare(..)
            | ExprKind::Cons(..)
            | ExprKind::Arithmetic { .. }
            | ExprKind::Negate(_)
            | ExprKind::Pair(..)
            | ExprKind::Tuple([_, ..])
            | ExprKind::Append(..)
            | ExprKind::Match { .. }
            | ExprKind::List([_, ..]) => return None,
        };
        self.ir.trace_change(1);
        Some(atom)
    }
}
