//! Replacing calls of small `def`s with their bodies. The steps and the trace stay as they are.

use super::calls::CallSite;
use super::destination::{Context, Destination};
use super::state::{Activation, Inlining, Lowering};
use crate::descend;
use crate::lam::ast::{Expr, ExprKind, Name};
use crate::lam::tail_calls::TailCalls;
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::TryPush;

/// The most expressions in a body that is inlined, counting those inlined into it.
const MAX_INLINED_SIZE: u32 = 56;
/// The running measure of one `def`'s body.
struct Cost {
    def: u32,
    /// Its expressions, with those of the `def`s inlined into it.
    size: u32,
    /// Whether it calls itself in tail position.
    loops: bool,
}

impl<'a> Lowering<'a> {
    fn decide_inlining(&mut self, def: u32) -> Inlining {
        let index = def as usize;
        match (self.inliner.decisions[index], self.program.defs[index].body) {
            (Inlining::Unknown, Some(body)) => {
                self.inliner.decisions[index] = Inlining::Pending;
                let mut cost = Cost { def, size: 0, loops: false };
                let fits = descend(|| self.measure(body, true, &mut cost)).is_some();
                let inlined = fits && self.inliner.decisions[index] == Inlining::Pending;
                let Cost { size, loops, .. } = cost;
                self.inliner.decisions[index] =
                    if inlined { Inlining::Inline { size, loops } } else { Inlining::Never };
            }
            // A `def` met again while it is measured is recursive. Keeping it as a function
            // breaks the cycle, so that inlining ends.
            (Inlining::Unknown | Inlining::Pending, _) => {
                self.inliner.decisions[index] = Inlining::Never
            }
            (Inlining::Never | Inlining::Inline { .. }, _) => {}
        }
        self.inliner.decisions[index]
    }

    /// Adds up a body's size. It fails on a large one, and on one that holds a function, whose
    /// code would be copied and whose closures would then no longer compare as one state.
    fn measure(&mut self, expr: &Expr<'a>, tail: bool, cost: &mut Cost) -> Option<()> {
        cost.size += 1;
        if cost.size > MAX_INLINED_SIZE {
            return None;
        }
        let mut visit = |parts: &[(&Expr<'a>, bool)]| {
            parts.iter().try_for_each(|&(part, tail)| descend(|| self.measure(part, tail, cost)))
        };
        match expr.kind {
            ExprKind::Integer(_)
            | ExprKind::Boolean(_)
            | ExprKind::Input
            | ExprKind::Name(Name::Local(_)) => Some(()),
            ExprKind::Name(Name::Def(_) | Name::Operator(_)) | ExprKind::Function(_) => None,
            ExprKind::Let { value, body, .. } => visit(&[(value, false), (body, tail)]),
            ExprKind::If { test, then, otherwise } => {
                visit(&[(test, false), (then, tail), (otherwise, tail)])
            }
            ExprKind::Choice(left, right) => visit(&[(left, tail), (right, tail)]),
            ExprKind::Compare(_, left, right)
            | ExprKind::Cons(left, right)
            | ExprKind::Pair(left, right) => visit(&[(left, false), (right, false)]),
            ExprKind::Negate(operand) => visit(&[(operand, false)]),
            ExprKind::List(items) => items.iter().try_for_each(|item| visit(&[(item, false)])),
            ExprKind::Arithmetic { first, rest } => {
                visit(&[(first, false)])?;
                rest.iter().try_for_each(|link| visit(&[(&link.operand, false)]))
            }
            ExprKind::Apply { function, arguments } => {
                arguments.iter().try_for_each(|argument| visit(&[(argument, false)]))?;
                match function.as_name() {
                    Some(Name::Operator(_)) => Some(()),
                    Some(Name::Def(callee)) => {
                        self.measure_call(callee, arguments.len(), tail, cost)
                    }
                    Some(Name::Local(_)) | None => visit(&[(function, false)]),
                    Some(Name::Constructor(_)) => todo!(),
                }
            }
            _ => todo!(),
        }
    }

    fn measure_call(
        &mut self,
        callee: u32,
        given: usize,
        tail: bool,
        cost: &mut Cost,
    ) -> Option<()> {
        let arity = self.program.defs[callee as usize].arity();
        if callee == cost.def && tail && given == arity && self.tail_calls != TailCalls::None {
            cost.loops = true;
        } else if let Inlining::Inline { size, .. } = self.decide_inlining(callee) {
            cost.size += size;
        }
        (given >= arity && cost.size <= MAX_INLINED_SIZE).then_some(())
    }

    /// Lowers a call as the callee's body, if that is worthwhile.
    pub(super) fn try_inline(
        &mut self,
        index: u32,
        arguments: &'a [Expr<'a>],
        site: CallSite,
    ) -> bool {
        // `main` runs once.
        if self.activations.is_empty() || self.inliner.budget < MAX_INLINED_SIZE {
            return false;
        }
        let def = self.program.defs[index as usize];
        let (Inlining::Inline { size, loops }, Some(body)) =
            (self.decide_inlining(index), def.body)
        else {
            return false;
        };
        self.inliner.budget -= size;

        let mut values = Vec::new();
        for argument in arguments {
            let register = self.ir.top();
            let mut value = self.lower_known_operand(argument);
            // A loop overwrites its parameters, so they must be its own.
            if loops {
                self.ir.emit(Instruction::Move { dst: register, value: value.0 }, site.span);
                self.ir.set_top(register + 1);
                value = (Arg::Register(register), None);
            }
            values.try_push(value);
        }
        for (&parameter, (value, known)) in def.parameters.iter().zip(values) {
            self.bind(parameter, value, known);
        }
        self.ir.emit(Instruction::Step, site.span);

        let own = self.activations.len();
        let (function, start) = (self.indices[index as usize], self.ir.start_loop(body.span));
        self.activations.try_push(Activation { function, start, first_parameter: site.top });
        self.ir.trace_size(site.held());
        if site.context.tail_of.is_some() {
            descend(|| self.lower_expression(body, site.context));
        } else {
            let outer_site = self.inliner.site.replace(site.span);
            self.lower_returning(body, own, site);
            self.inliner.site = outer_site;
        }
        self.activations.pop();
        true
    }

    /// Lowers an inlined body, and then the model's return from it.
    fn lower_returning(&mut self, body: &Expr<'a>, activation: usize, site: CallSite) {
        let tail_of = Some(activation);
        if let Destination::Condition(test) = site.context.destination
            && let Some(test) = test.before_return()
        {
            return descend(|| {
                self.lower_expression(
                    body,
                    Context { destination: Destination::Condition(test), tail_of },
                )
            });
        }
        let dst =
            if let Destination::Register(dst) = site.context.destination { dst } else { site.top };
        descend(|| {
            self.lower_expression(
                body,
                Context { destination: Destination::Register(dst), tail_of },
            )
        });
        self.ir.trace_change(-1);
        self.deliver(Arg::Register(dst), site.context.destination, site.span);
    }
}
