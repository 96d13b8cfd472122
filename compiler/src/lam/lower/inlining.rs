//! Replacing calls of small `def`s with their bodies. The steps and the trace stay as they are.

use super::calls::Site;
use super::goal::{Context, Goal};
use super::{Activation, Lowering};
use crate::lam::TailCalls;
use crate::lam::ast::{Expr, ExprKind, Name};
use crate::{Span, descend};
use ouro_bytecode::{Arg, Instruction};
use ouro_fallible::{TryPush, try_repeat};

/// The most expressions in a body that is inlined, counting those inlined into it.
const LARGEST_BODY: u32 = 56;
/// The most expressions inlined in all, which keeps large programs quick to compile.
const BUDGET: u32 = 30_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Unknown,
    /// Its body is being looked at.
    Pending,
    Never,
    Inline {
        size: u32,
        loops: bool,
    },
}

pub(super) struct Inliner {
    verdicts: Vec<Verdict>,
    budget: u32,
    /// The innermost inlined call that is no tail call.
    pub site: Option<Span>,
}

impl Inliner {
    pub fn new(defs: usize) -> Inliner {
        Inliner { verdicts: try_repeat(Verdict::Unknown, defs), budget: BUDGET, site: None }
    }
}

/// The look at one body.
struct Survey {
    def: u32,
    size: u32,
    loops: bool,
}

impl<'a> Lowering<'a> {
    fn verdict(&mut self, def: u32) -> Verdict {
        let index = def as usize;
        match (self.inliner.verdicts[index], self.program.defs[index].body) {
            (Verdict::Unknown, Some(body)) => {
                self.inliner.verdicts[index] = Verdict::Pending;
                let mut survey = Survey { def, size: 0, loops: false };
                let fits = descend(|| self.survey(body, true, &mut survey)).is_some();
                let inlined = fits && self.inliner.verdicts[index] == Verdict::Pending;
                let Survey { size, loops, .. } = survey;
                self.inliner.verdicts[index] =
                    if inlined { Verdict::Inline { size, loops } } else { Verdict::Never };
            }
            // Every cycle of calls keeps one function, which ends the inlining.
            (Verdict::Unknown | Verdict::Pending, _) => {
                self.inliner.verdicts[index] = Verdict::Never
            }
            _ => {}
        }
        self.inliner.verdicts[index]
    }

    /// Adds up a body's size. It fails on a large one, and on one that holds a function, whose
    /// code would be copied and whose closures would then no longer compare as one state.
    fn survey(&mut self, expr: &Expr<'a>, tail: bool, survey: &mut Survey) -> Option<()> {
        survey.size += 1;
        if survey.size > LARGEST_BODY {
            return None;
        }
        let mut visit = |parts: &[(&Expr<'a>, bool)]| {
            parts.iter().try_for_each(|&(part, tail)| descend(|| self.survey(part, tail, survey)))
        };
        match expr.kind {
            ExprKind::Integer(_)
            | ExprKind::Boolean(_)
            | ExprKind::Input
            | ExprKind::Name(Name::Local(_)) => Some(()),
            ExprKind::Name(_) | ExprKind::Function(_) => None,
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
                match function.kind {
                    ExprKind::Name(Name::Operator(_)) => Some(()),
                    ExprKind::Name(Name::Def(callee)) => {
                        self.survey_call(callee, arguments.len(), tail, survey)
                    }
                    _ => visit(&[(function, false)]),
                }
            }
        }
    }

    fn survey_call(
        &mut self,
        callee: u32,
        given: usize,
        tail: bool,
        survey: &mut Survey,
    ) -> Option<()> {
        let arity = self.program.defs[callee as usize].arity();
        if callee == survey.def && tail && given == arity && self.tail_calls != TailCalls::None {
            survey.loops = true;
        } else if let Verdict::Inline { size, .. } = self.verdict(callee) {
            survey.size += size;
        }
        (given >= arity && survey.size <= LARGEST_BODY).then_some(())
    }

    /// Lowers a call as the callee's body, if that is worthwhile.
    pub(super) fn try_inline(&mut self, index: u32, arguments: &'a [Expr<'a>], site: Site) -> bool {
        // `main` runs once.
        if self.activations.is_empty() || self.inliner.budget < LARGEST_BODY {
            return false;
        }
        let def = self.program.defs[index as usize];
        let (Verdict::Inline { size, loops }, Some(body)) = (self.verdict(index), def.body) else {
            return false;
        };
        self.inliner.budget -= size;

        let mut values = Vec::new();
        for argument in arguments {
            let register = self.ir.top();
            let mut value = self.known_operand(argument);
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
        self.ir.entry(site.held());
        if site.context.tail_of.is_some() {
            descend(|| self.lower(body, site.context));
        } else {
            let outer_site = self.inliner.site.replace(site.span);
            self.lower_returning(body, own, site);
            self.inliner.site = outer_site;
        }
        self.activations.pop();
        true
    }

    /// Lowers an inlined body, and then the model's return from it.
    fn lower_returning(&mut self, body: &Expr<'a>, activation: usize, site: Site) {
        let tail_of = Some(activation);
        if let Goal::Test(test) = site.context.goal
            && let Some(test) = test.before_return()
        {
            return descend(|| self.lower(body, Context { goal: Goal::Test(test), tail_of }));
        }
        let dst = if let Goal::Register(dst) = site.context.goal { dst } else { site.top };
        descend(|| self.lower(body, Context { goal: Goal::Register(dst), tail_of }));
        self.ir.change(-1);
        self.deliver(Arg::Register(dst), site.context.goal, site.span);
    }
}
