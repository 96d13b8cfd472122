//! Unification, the work budget, and finding the equation to blame.

use super::graph::{Graph, Shape, Time, Type};
use super::{Printer, TypeSystem};
use crate::interrupt;
use crate::{Diagnostic, DiagnosticKind, Span};
use ouro_fallible::TryPush;

/// The nodes that any program may copy or revisit.
const BASE_WORK: usize = 1 << 21;
/// What each expression adds to that once it is reached, so an early explosion ends early.
const WORK_PER_EXPRESSION: usize = 64;
/// The most for any program, which bounds memory.
const MAX_WORK: usize = 1 << 26;

/// Where and why two types must be equal.
pub(crate) trait Site: Copy {
    /// Says what went wrong here.
    fn explain(self, conflict: Conflict, printer: &mut Printer<'_>) -> Diagnostic;
}

/// An equation that has no solution.
#[derive(Clone, Copy)]
pub(crate) struct Conflict {
    pub(crate) expected: Type,
    pub(crate) found: Type,
    pub(crate) reason: Reason,
}

/// Why an equation has no solution.
#[derive(Clone, Copy)]
pub(crate) enum Reason {
    /// These parts of the expected and the found type have different constructors.
    Clash(Type, Type),
    /// Only an infinite type solves it.
    Infinite,
}

/// Why inference ended early. Boxed, since it passes through every level of a deep recursion.
pub(crate) type Stop = Box<Diagnostic>;

#[derive(Clone, Copy)]
struct Equation<S> {
    site: S,
    expected: Type,
    found: Type,
    /// The graph's time before the equation was solved.
    time: Time,
}

/// Solves the equations of one program, in order.
pub(crate) struct Solver<S> {
    pub(super) graph: Graph,
    /// The number of `let` values being inferred.
    pub(super) level: u32,
    system: TypeSystem,
    work_done: usize,
    work_allowed: usize,
    /// The equations that may have closed a cycle; kept for simple types only.
    solved: Vec<Equation<S>>,
    /// The pairs that [`Self::unify`] has yet to compare; kept for its allocation.
    pending: Vec<(Type, Type)>,
}

impl<S: Site> Solver<S> {
    pub(crate) fn new(system: TypeSystem) -> Self {
        Solver {
            graph: Graph::new(),
            level: 0,
            system,
            work_done: 0,
            work_allowed: BASE_WORK,
            solved: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// A type that is not known yet.
    pub(crate) fn variable(&mut self) -> Type {
        self.graph.add(Shape::Variable, self.level)
    }

    /// A list, pair, function or stack type.
    pub(crate) fn build(&mut self, shape: Shape) -> Type {
        let level = self.level_of_parts(shape);
        self.graph.add(shape, level)
    }

    /// What is known of `ty` so far.
    pub(crate) fn shape(&mut self, ty: Type) -> Shape {
        self.graph.node(ty).shape
    }

    /// A printer for a message about the types as they are now.
    pub(crate) fn printer(&mut self) -> Printer<'_> {
        Printer::brief(&mut self.graph)
    }

    /// Makes two types equal, or explains why they cannot be.
    pub(crate) fn unify(&mut self, expected: Type, found: Type, site: S) -> Result<(), Stop> {
        let equation = Equation { site, expected, found, time: self.graph.now() };
        let mut may_close_cycle = false;
        self.pending.try_push((expected, found));
        while let Some((left, right)) = self.pending.pop() {
            interrupt::poll();
            let (left, right) = (self.graph.root(left), self.graph.root(right));
            if left == right {
                continue;
            }
            let shapes = (self.shape(left), self.shape(right));
            let level = self.graph.node(left).level.min(self.graph.node(right).level);
            may_close_cycle |= shapes.0.parts().chain(shapes.1.parts()).next().is_some();
            match shapes {
                (_, Shape::Variable) => self.bind(right, left, level),
                (Shape::Variable, _) => self.bind(left, right, level),
                // Merging before the parts are compared is what ends the walk round a cycle.
                (a, b) if std::mem::discriminant(&a) == std::mem::discriminant(&b) => {
                    self.graph.merge(right, left);
                    self.graph.node(left).level = level;
                    self.pending.try_extend(a.parts().rev().zip(b.parts().rev()));
                }
                _ => return Err(self.blame(equation, Reason::Clash(left, right))),
            }
        }
        if may_close_cycle && self.system == TypeSystem::Simple {
            self.solved.try_push(equation);
        }
        Ok(())
    }

    /// Ends inference with the printed `result`, or with the program's first fault.
    pub(crate) fn finish(mut self, result: Result<Type, Stop>) -> Result<String, Diagnostic> {
        self.conclude(result).map(|ty| Printer::full(&mut self.graph).show(ty))
    }

    /// Ends inference with `result`, or with the program's first fault.
    pub(crate) fn conclude(&mut self, result: Result<Type, Stop>) -> Result<Type, Diagnostic> {
        if let Some(equation) = self.first_infinite() {
            return Err(*self.blame(equation, Reason::Infinite));
        }
        result.map_err(|stop| *stop)
    }

    /// Adds the expression at `span` to the budget, and refuses it if the types have outgrown that.
    pub(crate) fn account_for(&mut self, span: Span) -> Result<(), Stop> {
        interrupt::poll();
        self.work_allowed = MAX_WORK.min(self.work_allowed + WORK_PER_EXPRESSION);
        if self.work_done <= self.work_allowed {
            return Ok(());
        }
        let message = "the types here are too large to infer";
        let hint = "a polymorphic `let` or `def` has its type copied at every use, so a chain of \
                    them can grow very fast; a function's parameter is never copied";
        Err(Diagnostic::new(DiagnosticKind::TooLarge, span, message).with_hint(hint).into())
    }

    /// Counts the copying or revisiting of one node. All other work is paid for by making a node.
    pub(super) fn spend(&mut self) {
        interrupt::poll();
        self.work_done += 1;
    }

    pub(super) fn level_of_parts(&mut self, shape: Shape) -> u32 {
        shape.parts().map(|part| self.graph.node(part).level).max().unwrap_or(0)
    }

    /// Gives `variable` its meaning, which is from now on in scope at `level`.
    fn bind(&mut self, variable: Type, ty: Type, level: u32) {
        self.graph.merge(variable, ty);
        let mut pending = Vec::new();
        let mut next = Some(ty);
        while let Some(ty) = next {
            let node = self.graph.node(ty);
            if node.level > level {
                node.level = level;
                pending.try_extend(node.shape.parts());
                self.spend();
            }
            next = pending.pop();
        }
    }

    fn blame(&mut self, equation: Equation<S>, reason: Reason) -> Stop {
        let Equation { site, expected, found, time } = equation;
        self.graph.wind_to(time);
        site.explain(Conflict { expected, found, reason }, &mut self.printer()).into()
    }

    /// The equation that an eager occurs check would have stopped at. A cycle never goes away,
    /// so bisection finds it.
    fn first_infinite(&mut self) -> Option<Equation<S>> {
        if self.solved.is_empty() || !self.graph.has_cycle(self.graph.now().nodes) {
            return None;
        }
        let begun_while_finite = self.solved.partition_point(|equation| {
            self.graph.wind_to(equation.time);
            !self.graph.has_cycle(equation.time.nodes)
        });
        self.solved[..begun_while_finite].last().copied()
    }
}
