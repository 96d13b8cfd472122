//! The translation from the syntax tree to the paper's terms.

use std::sync::Arc;

use ouro_compiler::lam::ast::{self, Expr, ExprKind, Name, VarId};
use ouro_compiler::{Diagnostic, DiagnosticKind, Span};
use ouro_fallible::{try_collect, try_repeat};

use super::term::{Arm, Def, Lambda, Term, TermId, Terms, Value};
use crate::calls::FunctionName;
use crate::limits::Limits;
use crate::value::{Primitive, Shape};

/// The terms that any program may have, and how many more for each byte of its source.
const MAX_TERMS: (usize, usize) = (1 << 20, 4);

impl<'p> Terms<'p> {
    /// A `def` without its arguments is written out at each mention, which could take quadratic
    /// space. Such a program is refused.
    pub fn new(
        limits: &'p Limits<'p>,
        program: &ast::Program<'p>,
        source: &str,
    ) -> Result<Self, Diagnostic> {
        let levels = try_repeat(0, program.variables.len());
        let shapes = try_collect(program.constructors.iter().map(|constructor| Shape {
            name: Some(shared(limits, constructor.name)),
            fields: constructor.fields.len(),
        }));
        let mut translator =
            Translator { limits, program, shapes, levels, terms: Vec::new(), holes: Vec::new() };
        let defs = program.defs.iter().map(|def| {
            for (level, parameter) in def.parameters.iter().enumerate() {
                translator.levels[parameter.index()] = level;
            }
            let body = def.body.map(|body| translator.hole(body, def.arity()));
            Def { name: shared(limits, def.name), arity: def.arity(), body }
        });
        let defs = try_collect(defs);
        let main = translator.hole(program.main, 0);
        while let Some((hole, expr, depth, name)) = translator.holes.pop() {
            translator.terms[hole] = translator.translate(expr, depth, name);
            if translator.terms.len() > MAX_TERMS.0 + MAX_TERMS.1 * source.len() {
                let message = "the paper's terms would be too large: they spell out a `def`'s \
                               parameters wherever it is used without all its arguments";
                return Err(Diagnostic::new(DiagnosticKind::TooLarge, expr.span, message));
            }
        }
        let (Translator { terms, levels, .. }, &ast::Program { constructors, variables, .. }) =
            (translator, program);
        Ok(Terms { limits, terms, defs, constructors, levels, variables, main })
    }
}

/// Translates from the root down, leaving a hole for each subexpression instead of recursing.
struct Translator<'t, 'p> {
    limits: &'p Limits<'p>,
    program: &'t ast::Program<'p>,
    /// Those of the program's constructors.
    shapes: Vec<Shape>,
    /// For each binder, the number of variables in scope before it.
    levels: Vec<usize>,
    terms: Vec<Term<'p>>,
    /// Terms still to fill in, each with its expression, the number of variables in scope, and the
    /// name that backtraces give it if it is a function.
    holes: Vec<(TermId, &'p Expr<'p>, usize, FunctionName)>,
}

impl<'p> Translator<'_, 'p> {
    fn add(&mut self, term: Term<'p>) -> TermId {
        // It may be an operand, in a small vector of its own.
        self.limits.expect(Limits::PER_ALLOCATION);
        self.limits.push(&mut self.terms, term);
        self.terms.len() - 1
    }

    fn hole(&mut self, expr: &'p Expr<'p>, depth: usize) -> TermId {
        self.named_hole(expr, depth, None)
    }

    fn named_hole(&mut self, expr: &'p Expr<'p>, depth: usize, name: FunctionName) -> TermId {
        let hole = self.add(Term::Con(Value::Nil));
        self.limits.push(&mut self.holes, (hole, expr, depth, name));
        hole
    }

    fn translate(&mut self, expr: &'p Expr<'p>, depth: usize, name: FunctionName) -> Term<'p> {
        let span = expr.span;
        let mut operator = |primitive, operands: &[&'p Expr<'p>]| {
            let operands = operands.iter().map(|operand| self.hole(operand, depth)).collect();
            Term::Op { primitive, operands, span }
        };
        match expr.kind {
            ExprKind::Compare(comparison, a, b) => {
                operator(Primitive::Compare(comparison), &[a, b])
            }
            ExprKind::Cons(head, tail) => operator(Primitive::Cons, &[head, tail]),
            ExprKind::Pair(first, second) => operator(Primitive::Pair, &[first, second]),
            ExprKind::Append(left, right) => operator(Primitive::Append, &[left, right]),
            ExprKind::Negate(operand) => operator(Primitive::Negate, &[operand]),
            ExprKind::Integer(number) => {
                Term::Con(Value::Int(self.limits.integer(number.to_ibig())))
            }
            ExprKind::Boolean(truth) => Term::Con(Value::Bool(truth)),
            ExprKind::Input => Term::Input,
            ExprKind::Name(Name::Local(id)) => Term::Var(depth - 1 - self.levels[id.index()]),
            ExprKind::Name(name) if self.arity(name) == 0 => self.saturated(name, Vec::new(), span),
            ExprKind::Name(name) => self.as_function(name, span),
            ExprKind::Function(function) => {
                let mut depth = depth;
                for binder in function.rec.iter().chain(function.parameters) {
                    self.levels[binder.index()] = depth;
                    depth += 1;
                }
                let name = function.rec.and_then(|id| self.name_of(id)).or(name);
                let body = self.named_hole(&function.body, depth, name.clone());
                self.curried(name, function.rec.is_some(), function.parameters.len(), body)
            }
            ExprKind::Apply { function, arguments } => self.apply(function, arguments, depth, span),
            ExprKind::Let { variable, value, body } => {
                self.levels[variable.index()] = depth;
                let value = self.named_hole(value, depth, self.name_of(variable));
                Term::Let { value, body: self.hole(body, depth + 1) }
            }
            ExprKind::If { test, then, otherwise } => Term::If {
                span: test.span,
                test: self.hole(test, depth),
                then: self.hole(then, depth),
                otherwise: self.hole(otherwise, depth),
            },
            ExprKind::Choice(left, right) => {
                Term::Choice(self.hole(left, depth), self.hole(right, depth))
            }
            ExprKind::Arithmetic { first, rest } => {
                let first = self.hole(first, depth);
                self.left_chain(first, rest, |this, left, link| Term::Op {
                    primitive: Primitive::Arithmetic(link.operator),
                    operands: vec![left, this.hole(&link.operand, depth)],
                    span: link.span,
                })
            }
            ExprKind::List(items) => items.iter().rfold(Term::Con(Value::Nil), |tail, item| {
                let operands = vec![self.hole(item, depth), self.add(tail)];
                Term::Op { primitive: Primitive::Cons, operands, span }
            }),
            ExprKind::String(literal) => Term::Con(Value::String(self.limits.text(literal))),
            ExprKind::Tuple(items) => Term::Op {
                primitive: Primitive::Construct(Shape { name: None, fields: items.len() }),
                operands: try_collect(items.iter().map(|item| self.hole(item, depth))),
                span,
            },
            ExprKind::Match { value, arms } => {
                let no_match = self.add(Term::NoMatch(span));
                let body = arms.iter().rfold(no_match, |rest, arm| self.arm(arm, rest, depth + 1));
                Term::Let { value: self.hole(value, depth), body }
            }
        }
    }

    fn arm(&mut self, arm: &'p ast::Arm<'p>, otherwise: TermId, depth: usize) -> TermId {
        for (level, variable) in (depth..).zip(arm.variables) {
            self.levels[variable.index()] = level;
        }
        let (patterns, variables) = (arm.patterns, arm.variables.len());
        let guard = arm.guard.map(|guard| (self.hole(guard, depth + variables), guard.span));
        let body = self.hole(&arm.body, depth + variables);
        self.add(Term::Arm(Arm { patterns, variables, guard, body, otherwise }))
    }

    /// Every call and application in `f a … z` has the place of the whole.
    fn apply(
        &mut self,
        head: &'p Expr<'p>,
        arguments: &'p [Expr<'p>],
        depth: usize,
        span: Span,
    ) -> Term<'p> {
        let (function, further) = if let Some(name) = head.as_name()
            && !matches!(name, Name::Local(_))
            && arguments.len() >= self.arity(name)
        {
            let (given, further) = arguments.split_at(self.arity(name));
            let given = try_collect(given.iter().map(|argument| self.hole(argument, depth)));
            let call = self.saturated(name, given, span);
            if further.is_empty() {
                return call;
            }
            (self.add(call), further)
        } else {
            (self.hole(head, depth), arguments)
        };
        let of_rec =
            matches!(head.kind, ExprKind::Name(Name::Local(id)) if self.program.is_rec(id));
        self.left_chain(function, further, |this, function, argument| Term::App {
            function,
            argument: this.hole(argument, depth),
            of_rec,
            span,
        })
    }

    /// Joins `first` and at least one link from the left.
    fn left_chain<T>(
        &mut self,
        first: TermId,
        links: &'p [T],
        join: impl Fn(&mut Self, TermId, &'p T) -> Term<'p>,
    ) -> Term<'p> {
        let start = join(self, first, &links[0]);
        links[1..].iter().fold(start, |left, link| {
            let left = self.add(left);
            join(self, left, link)
        })
    }

    /// `\x1. … \xn. body`. Only the outermost function can be recursive.
    fn curried(
        &mut self,
        name: FunctionName,
        recursive: bool,
        arity: usize,
        mut body: TermId,
    ) -> Term<'p> {
        for _ in 1..arity {
            body = self.add(Term::Lam(Lambda { name: name.clone(), recursive: false, body }));
        }
        Term::Lam(Lambda { recursive, name, body })
    }

    /// `\x1. … \xn. name x1 … xn`. A `def` has this function once, at its declaration.
    fn as_function(&mut self, name: Name, mention: Span) -> Term<'p> {
        let (text, span) = match name {
            Name::Def(def) => {
                let def = &self.program.defs[def as usize];
                (def.name, def.span)
            }
            Name::Constructor(index) => (self.program.constructors[index as usize].name, mention),
            Name::Operator(operator) => (operator.name(), mention),
            Name::Local(_) => unreachable!("a variable is a value already"),
        };
        let arity = self.arity(name);
        let arguments = try_collect((0..arity).rev().map(|index| self.add(Term::Var(index))));
        let body = self.add(self.saturated(name, arguments, span));
        self.curried(Some(shared(self.limits, text)), false, arity, body)
    }

    fn name_of(&self, variable: VarId) -> FunctionName {
        let name = self.program.variable(variable).name;
        (name != "_").then(|| shared(self.limits, name))
    }

    fn arity(&self, name: Name) -> usize {
        match name {
            Name::Def(def) => self.program.defs[def as usize].arity(),
            Name::Constructor(constructor) => self.shapes[constructor as usize].fields,
            Name::Operator(operator) => operator.arity(),
            Name::Local(_) => unreachable!("a variable is applied, never called"),
        }
    }

    /// A `def`, a constructor or an operator with exactly its arguments.
    fn saturated(&self, name: Name, arguments: Vec<TermId>, span: Span) -> Term<'p> {
        let primitive = match name {
            Name::Def(def) => return Term::Call { def: def as usize, arguments, span },
            Name::Constructor(index) => Primitive::Construct(self.shapes[index as usize].clone()),
            Name::Operator(operator) => Primitive::Named(operator),
            Name::Local(_) => unreachable!("a variable is applied, never called"),
        };
        Term::Op { primitive, operands: arguments, span }
    }
}

fn shared(limits: &Limits<'_>, name: &str) -> Arc<str> {
    limits.expect(name.len() + Limits::PER_ALLOCATION);
    name.into()
}
