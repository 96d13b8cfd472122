//! Type inference for `.lam`, after Hindley and Milner.
//!
//! Values never change and an `extern` has one type, so every `let` can be generalised.

mod explain;
mod groups;

pub(super) use explain::TRY_RECURSIVE_TYPES;
use explain::{Role, Use};

use super::ast::{Expr, ExprKind, Function, Name, Operator, Program, VarId};
use crate::native_stack::with_stack_for;
use crate::types::{Constructor, Solver, Type, TypeError, TypeSystem};
use crate::{Comparison, Diagnostic, Span, descend};
use ouro_fallible::{TryPush, try_repeat};

/// The type of `main`, printed; a very large one is cut short with `…`.
///
/// A program that has a type never crashes with `type` or `not-a-function`, as long as the host
/// honours the types of its `extern`s.
///
/// # Errors
///
/// `Type` at the first expression that does not fit, or `TooLarge` if the types grow out of
/// proportion to the program.
pub fn infer(program: &Program<'_>, system: TypeSystem) -> Result<String, Diagnostic> {
    let mut inference = Inference {
        program,
        solver: Solver::new(system),
        variables: try_repeat(Type::INT, program.variables.len()),
        defs: try_repeat(Type::INT, program.defs.len()),
    };
    let last_def = program.defs.iter().rev().find_map(|def| def.body);
    let source_bytes = program.main.span.end.max(last_def.map_or(0, |body| body.span.end));
    let main = with_stack_for(source_bytes as usize, || inference.program());
    inference.solver.finish(main)
}

struct Inference<'p, 'a> {
    program: &'p Program<'a>,
    solver: Solver<Use>,
    /// The type of each variable, set at its binder and so before any use.
    variables: Vec<Type>,
    /// The type of each `def` and `extern`, set as its group begins.
    defs: Vec<Type>,
}

impl Inference<'_, '_> {
    fn program(&mut self) -> Result<Type, TypeError> {
        for group in groups::in_dependency_order(self.program.defs) {
            self.group(&group)?;
        }
        self.infer(self.program.main)
    }

    /// Infers `def`s that call each other, and so are not polymorphic among themselves.
    fn group(&mut self, group: &[usize]) -> Result<(), TypeError> {
        let defs = self.program.defs;
        // An `extern` uses nothing, so it is a group of its own.
        let is_polymorphic = group.iter().all(|&def| defs[def].body.is_some());
        if is_polymorphic {
            self.solver.enter();
        }
        let mut results = Vec::new();
        for &def in group {
            let result = self.solver.variable();
            self.bind_parameters(defs[def].parameters);
            self.defs[def] = self.curried(defs[def].parameters, result);
            results.try_push(result);
        }
        for (&def, result) in group.iter().zip(results) {
            if let Some(body) = defs[def].body {
                self.check(body, result, Role::Body)?;
            }
        }
        if is_polymorphic {
            self.solver.generalise(group.iter().map(|&def| self.defs[def]));
        }
        Ok(())
    }

    fn check(&mut self, expr: &Expr<'_>, expected: Type, role: Role) -> Result<(), TypeError> {
        let found = self.infer(expr)?;
        self.solver.unify(expected, found, Use { span: expr.span, role })
    }

    fn infer(&mut self, expr: &Expr<'_>) -> Result<Type, TypeError> {
        descend(|| self.chain(expr))
    }

    /// Loops over the forms whose last part has the type of the whole, as they make long chains.
    fn chain(&mut self, mut expr: &Expr<'_>) -> Result<Type, TypeError> {
        // The chain's type once a link has given it, and why the rest must have it too.
        let mut known: Option<(Type, Role)> = None;
        loop {
            let (found, span, rest) = match expr.kind {
                ExprKind::Let { variable, value, body } => {
                    self.solver.enter();
                    let ty = self.infer(value)?;
                    self.solver.generalise([ty]);
                    self.variables[variable.index()] = ty;
                    expr = body;
                    continue;
                }
                ExprKind::If { test, then, otherwise } => {
                    self.check(test, Type::BOOL, Role::Test)?;
                    // `a && b` ends in `false`, which is not in the source and so never at fault.
                    let is_conjunction = matches!(otherwise.kind, ExprKind::Boolean(_))
                        && otherwise.span.start < then.span.end;
                    let (first, second) =
                        if is_conjunction { (otherwise, then) } else { (then, otherwise) };
                    (self.infer(first)?, first.span, Some((second, Role::Branch)))
                }
                ExprKind::Choice(left, right) => {
                    (self.infer(left)?, left.span, Some((right, Role::Side)))
                }
                ExprKind::Cons(head, tail) => {
                    let item = self.infer(head)?;
                    (
                        self.solver.build(Constructor::List(item)),
                        expr.span,
                        Some((tail, Role::Tail)),
                    )
                }
                ExprKind::Negate(operand) => (Type::INT, expr.span, Some((operand, Role::Number))),
                ExprKind::Integer(_) | ExprKind::Input => (Type::INT, expr.span, None),
                ExprKind::Boolean(_) => (Type::BOOL, expr.span, None),
                ExprKind::Name(name) => (self.name(name), expr.span, None),
                ExprKind::Function(function) => (self.function(function)?, expr.span, None),
                ExprKind::Apply { function, arguments } => {
                    (self.apply(function, arguments)?, expr.span, None)
                }
                ExprKind::Compare(comparison, left, right) => {
                    self.compare(comparison, left, right)?;
                    (Type::BOOL, expr.span, None)
                }
                ExprKind::Arithmetic { first, rest } => {
                    self.check(first, Type::INT, Role::Number)?;
                    for operation in rest {
                        self.check(&operation.operand, Type::INT, Role::Number)?;
                    }
                    (Type::INT, expr.span, None)
                }
                ExprKind::Pair(first, second) => {
                    let pair = Constructor::Pair(self.infer(first)?, self.infer(second)?);
                    (self.solver.build(pair), expr.span, None)
                }
                ExprKind::List(items) => (self.list(items)?, expr.span, None),
                _ => todo!(),
            };
            self.solver.account_for(span)?;
            if let Some((expected, role)) = known {
                self.solver.unify(expected, found, Use { span, role })?;
            }
            let Some((next, role)) = rest else { return Ok(found) };
            known = Some((found, role));
            expr = next;
        }
    }

    fn name(&mut self, name: Name) -> Type {
        match name {
            Name::Local(variable) => self.solver.instantiate(self.variables[variable.index()]),
            Name::Def(def) => self.solver.instantiate(self.defs[def as usize]),
            Name::Operator(operator) => self.operator(operator),
            Name::Constructor(_) => todo!(),
        }
    }

    fn operator(&mut self, operator: Operator) -> Type {
        let solver = &mut self.solver;
        let a = solver.variable();
        let (operand, result) = match operator {
            Operator::Not => (Type::BOOL, Type::BOOL),
            Operator::Output => (a, a),
            Operator::Fst | Operator::Snd => {
                let b = solver.variable();
                (
                    solver.build(Constructor::Pair(a, b)),
                    if operator == Operator::Fst { a } else { b },
                )
            }
            Operator::Head => (solver.build(Constructor::List(a)), a),
            Operator::Null => (solver.build(Constructor::List(a)), Type::BOOL),
            Operator::Tail => {
                let list = solver.build(Constructor::List(a));
                (list, list)
            }
            _ => todo!(),
        };
        solver.build(Constructor::Function(operand, result))
    }

    fn function(&mut self, function: &Function<'_>) -> Result<Type, TypeError> {
        self.bind_parameters(function.parameters);
        let Some(itself) = function.rec else {
            let result = self.infer(&function.body)?;
            return Ok(self.curried(function.parameters, result));
        };
        let result = self.solver.variable();
        let ty = self.curried(function.parameters, result);
        self.variables[itself.index()] = ty;
        self.check(&function.body, result, Role::Body)?;
        Ok(ty)
    }

    fn bind_parameters(&mut self, parameters: &[VarId]) {
        for parameter in parameters {
            self.variables[parameter.index()] = self.solver.variable();
        }
    }

    fn curried(&mut self, parameters: &[VarId], result: Type) -> Type {
        parameters.iter().rfold(result, |result, parameter| {
            self.solver.build(Constructor::Function(self.variables[parameter.index()], result))
        })
    }

    fn apply(&mut self, function: &Expr<'_>, arguments: &[Expr<'_>]) -> Result<Type, TypeError> {
        let role = match function.as_name() {
            Some(Name::Def(def)) if self.program.defs[def as usize].body.is_none() => {
                Role::HostArgument
            }
            Some(Name::Def(_) | Name::Local(_) | Name::Operator(_)) | None => Role::Argument,
            Some(Name::Constructor(_)) => todo!(),
        };
        let mut ty = self.infer(function)?;
        let mut span = function.span;
        for argument in arguments {
            let (parameter, result) = self.as_function(ty, span)?;
            self.check(argument, parameter, role)?;
            ty = result;
            span = span.to(argument.span);
        }
        Ok(ty)
    }

    /// The parameter and result types of the expression at `span`, which is being applied.
    fn as_function(&mut self, ty: Type, span: Span) -> Result<(Type, Type), TypeError> {
        if let Constructor::Function(parameter, result) = self.solver.constructor(ty) {
            return Ok((parameter, result));
        }
        let (parameter, result) = (self.solver.variable(), self.solver.variable());
        let function = self.solver.build(Constructor::Function(parameter, result));
        self.solver.unify(function, ty, Use { span, role: Role::Applied })?;
        Ok((parameter, result))
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        left: &Expr<'_>,
        right: &Expr<'_>,
    ) -> Result<(), TypeError> {
        match comparison {
            Comparison::Equal | Comparison::NotEqual => {
                let ty = self.infer(left)?;
                self.check(right, ty, Role::Compared)
            }
            Comparison::Less
            | Comparison::LessOrEqual
            | Comparison::Greater
            | Comparison::GreaterOrEqual => {
                self.check(left, Type::INT, Role::Number)?;
                self.check(right, Type::INT, Role::Number)
            }
        }
    }

    fn list(&mut self, items: &[Expr<'_>]) -> Result<Type, TypeError> {
        let ty = match items.first() {
            Some(first) => self.infer(first)?,
            None => self.solver.variable(),
        };
        for item in items.iter().skip(1) {
            self.check(item, ty, Role::Item)?;
        }
        Ok(self.solver.build(Constructor::List(ty)))
    }
}
