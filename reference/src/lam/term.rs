//! The paper's terms, with de Bruijn indices, and the translation to them from the syntax tree.

use ouro_compiler::lam::ast::{self, Expr, ExprKind, Name};
use ouro_compiler::{Diagnostic, DiagnosticKind, Span};
use ouro_fallible::{try_collect, try_repeat};

use crate::limits::Limits;
use crate::value::Primitive;

/// The terms that any program may have, and how many more for each byte of its source.
const MAX_TERMS: (usize, usize) = (1 << 20, 4);

pub(crate) type Value = crate::value::Value<Lambda>;

/// A place in [`Terms::terms`].
pub(crate) type TermId = usize;

pub(crate) enum Term {
    Var(usize),
    Con(Value),
    Input,
    Lam(Lambda),
    App {
        function: TermId,
        argument: TermId,
        of_rec: bool,
        span: Span,
    },
    /// A call of a `def` or an `extern`, with all its arguments.
    Call {
        def: usize,
        arguments: Vec<TermId>,
        span: Span,
    },
    Op {
        primitive: Primitive,
        operands: Vec<TermId>,
        span: Span,
    },
    Let {
        value: TermId,
        body: TermId,
    },
    If {
        test: TermId,
        then: TermId,
        otherwise: TermId,
        span: Span,
    },
    Choice(TermId, TermId),
}

/// A function of one parameter. A recursive one sees itself just behind that parameter.
#[derive(Clone, Copy)]
pub(crate) struct Lambda {
    pub recursive: bool,
    /// A term for the interpreters, an address for the machine.
    pub body: usize,
}

pub(crate) struct Def<'p> {
    pub name: &'p str,
    pub arity: usize,
    /// An `extern` has none.
    pub body: Option<TermId>,
}

/// A whole program.
pub(crate) struct Terms<'p> {
    pub limits: &'p Limits<'p>,
    pub terms: Vec<Term>,
    pub defs: Vec<Def<'p>>,
    pub main: TermId,
}

impl<'p> Terms<'p> {
    /// A `def` without its arguments is written out at each mention, which could take quadratic
    /// space. Such a program is refused.
    pub fn new(
        limits: &'p Limits<'p>,
        program: &ast::Program<'p>,
        source: &str,
    ) -> Result<Self, Diagnostic> {
        let levels = try_repeat(0, program.variables.len());
        let mut translator =
            Translator { limits, program, levels, terms: Vec::new(), holes: Vec::new() };
        let defs = program.defs.iter().map(|def| {
            for (level, parameter) in def.parameters.iter().enumerate() {
                translator.levels[parameter.index()] = level;
            }
            let body = def.body.map(|body| translator.hole(body, def.arity()));
            Def { name: def.name, arity: def.arity(), body }
        });
        let defs = try_collect(defs);
        let main = translator.hole(program.main, 0);
        while let Some((hole, expr, depth)) = translator.holes.pop() {
            translator.terms[hole] = translator.translate(expr, depth);
            if translator.terms.len() > MAX_TERMS.0 + MAX_TERMS.1 * source.len() {
                let message = "the paper's terms would be too large: they spell out a `def`'s \
                               parameters wherever it is used without all its arguments";
                return Err(Diagnostic::new(DiagnosticKind::TooLarge, expr.span, message));
            }
        }
        Ok(Terms { limits, terms: translator.terms, defs, main })
    }
}

/// Translates from the root down, leaving a hole for each subexpression instead of recursing.
struct Translator<'t, 'p> {
    limits: &'p Limits<'p>,
    program: &'t ast::Program<'p>,
    /// For each binder, the number of variables in scope before it.
    levels: Vec<usize>,
    terms: Vec<Term>,
    /// Terms still to fill in, each with its expression and the number of variables in scope.
    holes: Vec<(TermId, &'p Expr<'p>, usize)>,
}

impl<'p> Translator<'_, 'p> {
    fn add(&mut self, term: Term) -> TermId {
        // It may be an operand, in a small vector of its own.
        self.limits.expect(Limits::PER_ALLOCATION);
        self.limits.push(&mut self.terms, term);
        self.terms.len() - 1
    }

    fn hole(&mut self, expr: &'p Expr<'p>, depth: usize) -> TermId {
        let hole = self.add(Term::Con(Value::Nil));
        self.limits.push(&mut self.holes, (hole, expr, depth));
        hole
    }

    fn translate(&mut self, expr: &'p Expr<'p>, depth: usize) -> Term {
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
            ExprKind::Negate(operand) => operator(Primitive::Negate, &[operand]),
            ExprKind::Integer(number) => {
                Term::Con(Value::Int(self.limits.integer(number.to_ibig())))
            }
            ExprKind::Boolean(truth) => Term::Con(Value::Bool(truth)),
            ExprKind::Input => Term::Input,
            ExprKind::Name(Name::Local(id)) => Term::Var(depth - 1 - self.levels[id.index()]),
            ExprKind::Name(name) => {
                let arity = self.arity(name);
                let arguments =
                    try_collect((0..arity).rev().map(|index| self.add(Term::Var(index))));
                let call = saturated(name, arguments, span);
                let body = self.add(call);
                self.curried(false, arity, body)
            }
            ExprKind::Function(function) => {
                let mut depth = depth;
                for binder in function.rec.iter().chain(function.parameters) {
                    self.levels[binder.index()] = depth;
                    depth += 1;
                }
                let body = self.hole(&function.body, depth);
                self.curried(function.rec.is_some(), function.parameters.len(), body)
            }
            ExprKind::Apply { function, arguments } => self.apply(function, arguments, depth),
            ExprKind::Let { variable, value, body } => {
                self.levels[variable.index()] = depth;
                Term::Let { value: self.hole(value, depth), body: self.hole(body, depth + 1) }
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
            _ => todo!(),
        }
    }

    fn apply(&mut self, head: &'p Expr<'p>, arguments: &'p [Expr<'p>], depth: usize) -> Term {
        let (function, further) = if let ExprKind::Name(name @ (Name::Def(_) | Name::Operator(_))) =
            head.kind
            && arguments.len() >= self.arity(name)
        {
            let (given, further) = arguments.split_at(self.arity(name));
            let span = head.span.to(given[given.len() - 1].span);
            let given = try_collect(given.iter().map(|argument| self.hole(argument, depth)));
            let call = saturated(name, given, span);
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
            span: head.span.to(argument.span),
        })
    }

    /// Joins `first` and at least one link from the left.
    fn left_chain<T>(
        &mut self,
        first: TermId,
        links: &'p [T],
        join: impl Fn(&mut Self, TermId, &'p T) -> Term,
    ) -> Term {
        let start = join(self, first, &links[0]);
        links[1..].iter().fold(start, |left, link| {
            let left = self.add(left);
            join(self, left, link)
        })
    }

    /// `\x1. … \xn. body`, of which only the outermost function can be recursive.
    fn curried(&mut self, recursive: bool, arity: usize, mut body: TermId) -> Term {
        for _ in 1..arity {
            body = self.add(Term::Lam(Lambda { recursive: false, body }));
        }
        Term::Lam(Lambda { recursive, body })
    }

    fn arity(&self, name: Name) -> usize {
        match name {
            Name::Def(def) => self.program.defs[def as usize].arity(),
            Name::Local(_) | Name::Operator(_) => 1,
            ouro_compiler::lam::ast::Name::Constructor(_) => todo!(),
        }
    }
}

/// A `def` or an operator with exactly its arguments.
fn saturated(name: Name, arguments: Vec<TermId>, span: Span) -> Term {
    match name {
        Name::Def(def) => Term::Call { def: def as usize, arguments, span },
        Name::Operator(operator) => {
            Term::Op { primitive: Primitive::Named(operator), operands: arguments, span }
        }
        Name::Local(_) => unreachable!("a variable is applied, never called"),
        ouro_compiler::lam::ast::Name::Constructor(_) => todo!(),
    }
}
