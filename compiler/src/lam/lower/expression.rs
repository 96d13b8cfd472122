//! Lowering an expression, by its form.

use super::destination::{Condition, Context, Destination};
use super::state::{Alternative, KnownFunction, Lowering};
use crate::ir::{self, Label};
use crate::lam::ast::{Expr, ExprKind, Name};
use crate::{descend, interrupt};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

/// The parts of an expression that share its destination, and are still to be lowered.
enum Rest<'a> {
    Nothing,
    /// The body of a `let`.
    Body(&'a Expr<'a>),
    /// The two sides of an `if` or a choice. Control falls into `first`, or jumps to `label`.
    Sides {
        first: &'a Expr<'a>,
        second: &'a Expr<'a>,
        label: Label,
        pops_condition: bool,
    },
}

impl<'a> Lowering<'a> {
    /// Lowers an expression. `let`, `if` and `|` chain without limit, so this loops over them.
    pub(super) fn lower_expression(&mut self, mut expr: &Expr<'a>, context: Context) {
        let outer_alternatives = self.alternatives.len();
        let (mut top, mut end) = (self.ir.top(), None);
        loop {
            interrupt::poll();
            match self.lower_outermost(expr, context) {
                Rest::Body(body) => expr = body,
                Rest::Sides { first, second, label, pops_condition } => {
                    let end = end.take().unwrap_or_else(|| self.ir.label());
                    self.alternatives.try_push(Alternative {
                        expr: second,
                        label,
                        pops_condition,
                        top,
                        end,
                    });
                    self.pop_condition(pops_condition);
                    (expr, top) = (first, self.ir.top());
                }
                Rest::Nothing => {
                    end.into_iter().for_each(|end| self.ir.place(end));
                    self.ir.set_top(top);
                    let is_own = self.alternatives.len() > outer_alternatives;
                    let Some(next) = self.alternatives.pop_if(|_| is_own) else { return };
                    self.ir.jump(next.end);
                    self.ir.place(next.label);
                    self.pop_condition(next.pops_condition);
                    (expr, top, end) = (next.expr, next.top, Some(next.end));
                }
            }
        }
    }

    /// Lowers all of an expression but the parts that share its destination.
    #[inline]
    fn lower_outermost(&mut self, expr: &Expr<'a>, context: Context) -> Rest<'a> {
        let (destination, span) = (context.destination, expr.span);
        match expr.kind {
            ExprKind::Let { variable, value, body } => {
                let (value, known) = self.lower_known_operand(value);
                self.bind(variable, value, known);
                self.ir.trace_change(-1);
                return Rest::Body(body);
            }
            ExprKind::If { test, then, otherwise } => {
                let (yes, no) = (self.ir.label(), self.ir.label());
                descend(|| {
                    self.lower_expression(
                        test,
                        Context::not_tail(Destination::Condition(Condition::new(yes, no))),
                    )
                });
                self.ir.place(yes);
                return Rest::Sides {
                    first: then,
                    second: otherwise,
                    label: no,
                    pops_condition: true,
                };
            }
            ExprKind::Choice(first, second) => {
                let label = self.ir.label();
                self.ir.branch(Instruction::Choose { target: 0 }, label, &[], span);
                return Rest::Sides { first, second, label, pops_condition: false };
            }
            ExprKind::Integer(_)
            | ExprKind::Boolean(_)
            | ExprKind::Name(_)
            | ExprKind::Function(_)
            | ExprKind::List([])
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
                let branch = ir::branch_unless(
                    self.lower_operand(left),
                    comparison,
                    self.lower_operand(right),
                );
                self.deliver_unless(branch, -1, destination, span);
            }
            ExprKind::Pair(left, right) => {
                let top = self.ir.top();
                let (left, right) = (self.lower_operand(left), self.lower_operand(right));
                self.ir.set_top(top);
                self.deliver_result(
                    |dst| Instruction::Pair { dst, left, right },
                    -1,
                    destination,
                    span,
                );
            }
            ExprKind::Arithmetic { first, rest } => self.lower_arithmetic(first, rest, destination),
            ExprKind::Negate(operand) => self.lower_negation(operand, destination, span),
            ExprKind::Cons(..) | ExprKind::List([_, ..]) => self.lower_list(expr, destination),
            _ => todo!(),
        }
        Rest::Nothing
    }

    /// Records that the model pops the condition, on entering a side of an `if`.
    fn pop_condition(&mut self, pops_condition: bool) {
        if pops_condition {
            self.ir.trace_change(-1);
        }
    }

    /// Evaluates to a constant, or to a register that later expressions do not overwrite.
    pub(super) fn lower_operand(&mut self, expr: &Expr<'a>) -> Arg {
        self.lower_known_operand(expr).0
    }

    /// As [`Self::lower_operand`], and also tells which function the value is, if that is known.
    pub(super) fn lower_known_operand(&mut self, expr: &Expr<'a>) -> (Arg, Option<KnownFunction>) {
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
    fn lower_atom(&mut self, expr: &Expr<'a>, dst: u32) -> Option<(Arg, Option<KnownFunction>)> {
        let atom = match expr.kind {
            ExprKind::Integer(integer) => (self.ir.integer(integer), None),
            ExprKind::Boolean(truth) => (Arg::Bool(truth), None),
            ExprKind::List([]) => (Arg::Nil, None),
            ExprKind::Name(Name::Local(id)) => {
                let variable = self.variables[id.index()];
                (self.ir.read(id.0, variable.binding), variable.known)
            }
            ExprKind::Name(name @ (Name::Def(_) | Name::Operator(_))) => {
                let known = self.curried(name, expr.span);
                (Arg::Function(known.function), Some(known))
            }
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
            | ExprKind::List([_, ..]) => return None,
            _ => todo!(),
        };
        self.ir.trace_change(1);
        Some(atom)
    }
}
