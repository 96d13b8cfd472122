//! The types of patterns.

use super::explain::{Role, Use};
use crate::lam::ast::{Pattern, PatternKind};
use crate::types::{Constructor, Solver, Type, TypeError};
use ouro_fallible::TryPush;

/// Makes `pattern` fit values of type `matched`, from the outside in and from left to right.
/// `constructors` holds schemes, and `variables` the types that the arm's names have so far.
pub(super) fn check(
    solver: &mut Solver<Use>,
    constructors: &[Type],
    variables: &[Type],
    pattern: &Pattern<'_>,
    matched: Type,
) -> Result<(), TypeError> {
    let mut pending = vec![(pattern, matched)];
    let mut part_types = Vec::new();
    while let Some((&Pattern { kind, span }, expected)) = pending.pop() {
        let (found, parts): (Type, &[Pattern<'_>]) = match kind {
            PatternKind::Wildcard => (expected, &[]),
            PatternKind::Variable(variable) => {
                solver.unify(
                    variables[variable.index()],
                    expected,
                    Use { span, role: Role::Binder },
                )?;
                (expected, &[])
            }
            PatternKind::Integer { .. } => (Type::INT, &[]),
            PatternKind::Boolean(_) => (Type::BOOL, &[]),
            PatternKind::String(_) => (Type::STRING, &[]),
            PatternKind::Nil => {
                let item = solver.variable();
                (solver.build(Constructor::List(item)), &[])
            }
            PatternKind::Cons(parts) => {
                let item = solver.variable();
                let list = solver.build(Constructor::List(item));
                part_types.try_extend([item, list]);
                (list, parts)
            }
            PatternKind::Tuple(parts) => {
                part_types.try_extend(parts.iter().map(|_| solver.variable()));
                (solver.tuple(&part_types), parts)
            }
            PatternKind::Constructor(constructor, fields) => {
                let mut ty = solver.instantiate(constructors[constructor as usize]);
                while let Constructor::Function(field, rest) = solver.constructor(ty) {
                    part_types.try_push(field);
                    ty = rest;
                }
                (ty, fields)
            }
        };
        solver.account_for(span)?;
        solver.unify(expected, found, Use { span, role: Role::Pattern })?;
        pending.try_extend(parts.iter().zip(part_types.drain(..)).rev());
    }
    Ok(())
}
