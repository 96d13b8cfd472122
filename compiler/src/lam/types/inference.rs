//! Type inference for `.lam`, after Hindley and Milner.
//!
//! Values never change and an `extern` has one type, so every `let` and `def` can be generalised.
//! The names in a pattern are not. At run time two types' constructors may be one and the same, but
//! a value only ever meets the patterns of its own type, so nothing can tell.

use super::explain::{Role, Use};
use super::slips::{self, TupledCall};
use super::{groups, patterns, signatures};
use crate::lam::ast::{Arm, Expr, ExprKind, Function, Name, Operation, Program, VarId};
use crate::native_stack::with_stack_for;
use crate::types::{Constructor, Solver, Type, TypeError, TypeSystem};
use crate::{Arithmetic, Comparison, Diagnostic, DiagnosticKind, Span, descend};
use ouro_fallible::{TryPush, try_collect, try_repeat};

/// The type of `main`, printed; a very large one is cut short with `…`. A library's is `unit`.
///
/// A program that has a type never crashes with `type` or `not-a-function`, as long as the host
/// honours the types of its `extern`s.
///
/// # Errors
///
/// `Type` at the first expression that does not fit, or `TooLarge` if the types grow out of
/// proportion to the program.
pub fn infer(program: &Program<'_>, system: TypeSystem) -> Result<String, Diagnostic> {
    let mut solver = Solver::new(system);
    let mut inference = Inference {
        program,
        constructors: signatures::of_constructors(&mut solver, program),
        solver,
        variables: try_repeat(Type::INT, program.variables.len()),
        defs: try_repeat(Type::INT, program.defs.len()),
        tupled_calls: Vec::new(),
    };
    let bodies = program.defs.iter().filter_map(|def| def.body);
    let source_bytes = bodies.fold(program.main.span.end, |end, body| end.max(body.span.end));
    let main = with_stack_for(source_bytes as usize, || inference.program());
    inference.solver.finish(main).map_err(|error| {
        match inference.tupled_calls.iter().find(|call| call.places.contains(&error.span)) {
            Some(call) if error.kind == DiagnosticKind::Type => error.with_hint(call.hint(program)),
            _ => error,
        }
    })
}

struct Inference<'p, 'a> {
    program: &'p Program<'a>,
    solver: Solver<Use>,
    /// The type of each variable, set at its binder and so before any use.
    variables: Vec<Type>,
    /// The type of each `def` and `extern`, set as its group begins.
    defs: Vec<Type>,
    constructors: Vec<Type>,
    tupled_calls: Vec<TupledCall>,
}

impl Inference<'_, '_> {
    fn program(&mut self) -> Result<Type, TypeError> {
        for group in groups::in_dependency_order(self.program.defs) {
            self.group(&group)?;
        }
        if self.program.is_library { Ok(Type::UNIT) } else { self.infer(self.program.main) }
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
            self.bind(defs[def].parameters);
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
                ExprKind::Match { value, arms } => {
                    expr = self.all_but_last_body(value, arms, &mut known)?;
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
                ExprKind::Append(left, right) => {
                    self.check(left, Type::STRING, Role::Joined)?;
                    (Type::STRING, expr.span, Some((right, Role::Joined)))
                }
                ExprKind::Negate(operand) => (Type::INT, expr.span, Some((operand, Role::Number))),
                ExprKind::Integer(_) | ExprKind::Input => (Type::INT, expr.span, None),
                ExprKind::Boolean(_) => (Type::BOOL, expr.span, None),
                ExprKind::String(_) => (Type::STRING, expr.span, None),
                ExprKind::Name(name) => (self.name(name), expr.span, None),
                ExprKind::Function(function) => (self.function(function)?, expr.span, None),
                ExprKind::Apply { function, arguments } => {
                    (self.apply(expr.span, function, arguments)?, expr.span, None)
                }
                ExprKind::Compare(comparison, left, right) => {
                    self.compare(comparison, left, right)?;
                    (Type::BOOL, expr.span, None)
                }
                ExprKind::Arithmetic { first, rest } => {
                    self.arithmetic(first, rest, None)?;
                    (Type::INT, expr.span, None)
                }
                ExprKind::Pair(first, second) => {
                    let pair = Constructor::Pair(self.infer(first)?, self.infer(second)?);
                    (self.solver.build(pair), expr.span, None)
                }
                ExprKind::List(items) => (self.list(items)?, expr.span, None),
                ExprKind::Tuple(parts) => (self.tuple(parts)?, expr.span, None),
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

    /// Infers a `match` up to the body of its last arm, which goes on with the chain.
    fn all_but_last_body<'e>(
        &mut self,
        value: &Expr<'_>,
        arms: &'e [Arm<'e>],
        known: &mut Option<(Type, Role)>,
    ) -> Result<&'e Expr<'e>, TypeError> {
        let matched = self.infer(value)?;
        let (last, others) = arms.split_last().expect("a `match` has an arm");
        for arm in others {
            self.patterns_and_guard(arm, matched)?;
            let found = self.infer(&arm.body)?;
            if let Some((expected, role)) = known.replace((found, Role::Arm)) {
                self.solver.unify(expected, found, Use { span: arm.body.span, role })?;
            }
        }
        self.patterns_and_guard(last, matched)?;
        Ok(&last.body)
    }

    fn patterns_and_guard(&mut self, arm: &Arm<'_>, matched: Type) -> Result<(), TypeError> {
        self.bind(arm.variables);
        for pattern in arm.patterns {
            patterns::check(
                &mut self.solver,
                &self.constructors,
                &self.variables,
                pattern,
                matched,
            )?;
        }
        arm.guard.map_or(Ok(()), |guard| self.check(guard, Type::BOOL, Role::Guard))
    }

    /// Checks the operands of a chain, which the operation `after` of a looser chain may follow.
    fn arithmetic(
        &mut self,
        first: &Expr<'_>,
        rest: &[Operation<'_>],
        after: Option<&Operation<'_>>,
    ) -> Result<(), TypeError> {
        let mut operand = (first, rest[0].operator);
        for operation in rest {
            self.operand(operand.0, operand.1, Some(operation))?;
            operand = (&operation.operand, operation.operator);
        }
        self.operand(operand.0, operand.1, after)
    }

    fn operand(
        &mut self,
        operand: &Expr<'_>,
        operator: Arithmetic,
        after: Option<&Operation<'_>>,
    ) -> Result<(), TypeError> {
        if let ExprKind::Arithmetic { first, rest } = operand.kind {
            let is_bracketed = first.span.start > operand.span.start;
            let after = after.filter(|_| !is_bracketed);
            return descend(|| self.arithmetic(first, rest, after));
        }
        let found = self.infer(operand)?;
        let role = if operator == Arithmetic::Add { Role::Added } else { Role::Number };
        self.solver.unify(Type::INT, found, Use { span: operand.span, role }).map_err(
            |mut error| {
                let is_function =
                    matches!(self.solver.constructor(found), Constructor::Function(..));
                if let Some(sign) =
                    after.filter(|it| is_function && slips::looks_like_a_sign(operand, it))
                {
                    error.hint =
                        Some(slips::negative_argument(self.program, operand, &sign.operand));
                }
                error
            },
        )
    }

    fn name(&mut self, name: Name) -> Type {
        match name {
            Name::Local(variable) => self.solver.instantiate(self.variables[variable.index()]),
            Name::Def(def) => self.solver.instantiate(self.defs[def as usize]),
            Name::Constructor(id) => self.solver.instantiate(self.constructors[id as usize]),
            Name::Operator(operator) => signatures::of_operator(&mut self.solver, operator),
        }
    }

    fn function(&mut self, function: &Function<'_>) -> Result<Type, TypeError> {
        self.bind(function.parameters);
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

    fn bind(&mut self, variables: &[VarId]) {
        for variable in variables {
            self.variables[variable.index()] = self.solver.variable();
        }
    }

    fn curried(&mut self, parameters: &[VarId], result: Type) -> Type {
        let parameters = try_collect(parameters.iter().map(|it| self.variables[it.index()]));
        self.solver.curried(&parameters, result)
    }

    fn apply(
        &mut self,
        whole: Span,
        function: &Expr<'_>,
        arguments: &[Expr<'_>],
    ) -> Result<Type, TypeError> {
        let callee = function.as_name();
        let role = match callee {
            Some(Name::Def(def)) if self.program.defs[def as usize].body.is_none() => {
                Role::HostArgument
            }
            Some(Name::Def(_) | Name::Local(_)) | None => Role::Argument,
            Some(Name::Constructor(_)) => Role::Field,
            Some(Name::Operator(operator)) => Role::Operand(operator),
        };
        let mut ty = self.infer(function)?;
        let call = callee.and_then(|callee| TupledCall::at(self.program, whole, callee, arguments));
        if let Some(call) = call.filter(|_| !self.takes_a_tuple(ty)) {
            self.tupled_calls.try_push(call);
        }
        let mut span = function.span;
        for argument in arguments {
            let (parameter, result) = self.as_function(ty, span)?;
            self.check(argument, parameter, role)?;
            ty = result;
            span = span.to(argument.span);
        }
        Ok(ty)
    }

    fn takes_a_tuple(&mut self, function: Type) -> bool {
        let Constructor::Function(parameter, _) = self.solver.constructor(function) else {
            return false;
        };
        matches!(self.solver.constructor(parameter), Constructor::Pair(..) | Constructor::Tuple(..))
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
                self.check(left, Type::INT, Role::Ordered)?;
                self.check(right, Type::INT, Role::Ordered)
            }
        }
    }

    fn tuple(&mut self, parts: &[Expr<'_>]) -> Result<Type, TypeError> {
        let mut types = Vec::new();
        for part in parts {
            types.try_push(self.infer(part)?);
        }
        Ok(self.solver.tuple(&types))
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
