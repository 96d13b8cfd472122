//! Unification, the work budget, and finding the equation to blame.

use super::conflict::{Conflict, Reason};
use super::declared::DeclaredTypes;
use super::graph::{Constructor, Graph, Time, Type};
use super::print::Printer;
use super::system::TypeSystem;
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
pub(crate) trait Provenance: Copy {
    /// Says what went wrong here.
    fn explain(self, conflict: Conflict, printer: &mut Printer<'_>) -> Diagnostic;
}

/// Why inference ended early. Boxed, since it passes through every level of a deep recursion.
pub(crate) type TypeError = Box<Diagnostic>;

#[derive(Clone, Copy)]
struct Equation<S> {
    provenance: S,
    expected: Type,
    found: Type,
    /// The graph's time before the equation was solved.
    time: Time,
}

/// Solves the equations of one program, in order.
pub(crate) struct Solver<S> {
    pub(super) graph: Graph,
    pub(crate) declared: DeclaredTypes,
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

impl<S: Provenance> Solver<S> {
    pub(crate) fn new(system: TypeSystem) -> Self {
        Solver {
            graph: Graph::new(),
            declared: DeclaredTypes::default(),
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
        self.graph.add(Constructor::Variable, self.level)
    }

    /// A type made of others.
    pub(crate) fn build(&mut self, constructor: Constructor) -> Type {
        let level = self.level_of_parts(constructor);
        self.graph.add(constructor, level)
    }

    /// The type of a tuple of any length but one.
    pub(crate) fn tuple(&mut self, parts: &[Type]) -> Type {
        match *parts {
            [] => Type::UNIT,
            [first, second] => self.build(Constructor::Pair(first, second)),
            _ => {
                let stack = self.stack(parts);
                self.build(Constructor::Tuple(parts.len() as u32, stack))
            }
        }
    }

    /// A declared type with all its arguments.
    pub(crate) fn data(&mut self, id: u32, arguments: &[Type]) -> Type {
        let stack = self.stack(arguments);
        self.build(Constructor::Data(id, stack))
    }

    /// The type of a function that takes its parameters one at a time.
    pub(crate) fn curried(&mut self, parameters: &[Type], result: Type) -> Type {
        parameters
            .iter()
            .rfold(result, |rest, &first| self.build(Constructor::Function(first, rest)))
    }

    fn stack(&mut self, items: &[Type]) -> Type {
        items
            .iter()
            .rfold(Type::EMPTY_STACK, |rest, &top| self.build(Constructor::Stack(top, rest)))
    }

    /// What is known of `ty` so far.
    pub(crate) fn constructor(&mut self, ty: Type) -> Constructor {
        self.graph.node(ty).constructor
    }

    /// A printer for a message about the types as they are now.
    pub(crate) fn printer(&mut self) -> Printer<'_> {
        Printer::brief(&mut self.graph, &self.declared)
    }

    /// Makes two types equal, or explains why they cannot be.
    pub(crate) fn unify(
        &mut self,
        expected: Type,
        found: Type,
        provenance: S,
    ) -> Result<(), TypeError> {
        let equation = Equation { provenance, expected, found, time: self.graph.now() };
        let mut may_close_cycle = false;
        self.pending.try_push((expected, found));
        while let Some((left, right)) = self.pending.pop() {
            interrupt::poll();
            let (left, right) = (self.graph.root(left), self.graph.root(right));
            if left == right {
                continue;
            }
            let constructors = (self.constructor(left), self.constructor(right));
            let level = self.graph.node(left).level.min(self.graph.node(right).level);
            may_close_cycle |=
                constructors.0.parts().chain(constructors.1.parts()).next().is_some();
            match constructors {
                (_, Constructor::Variable) => self.bind(right, left, level),
                (Constructor::Variable, _) => self.bind(left, right, level),
                // Merging before the parts are compared is what ends the walk round a cycle.
                (a, b) if a.is_like(b) => {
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
    pub(crate) fn finish(mut self, result: Result<Type, TypeError>) -> Result<String, Diagnostic> {
        self.conclude(result).map(|ty| Printer::full(&mut self.graph, &self.declared).show(ty))
    }

    /// Ends inference with `result`, or with the program's first fault.
    pub(crate) fn conclude(&mut self, result: Result<Type, TypeError>) -> Result<Type, Diagnostic> {
        if let Some(equation) = self.first_infinite() {
            return Err(*self.blame(equation, Reason::Infinite));
        }
        result.map_err(|error| *error)
    }

    /// Adds the expression at `span` to the budget, and refuses it if the types have outgrown that.
    pub(crate) fn account_for(&mut self, span: Span) -> Result<(), TypeError> {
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

    pub(super) fn level_of_parts(&mut self, constructor: Constructor) -> u32 {
        constructor.parts().map(|part| self.graph.node(part).level).max().unwrap_or(0)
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
                pending.try_extend(node.constructor.parts());
                self.spend();
            }
            next = pending.pop();
        }
    }

    fn blame(&mut self, equation: Equation<S>, reason: Reason) -> TypeError {
        let Equation { provenance, expected, found, time } = equation;
        self.graph.wind_to(time);
        provenance.explain(Conflict { expected, found, reason }, &mut self.printer()).into()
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
