//! The types of the named operators and of declared constructors.

use super::explain::Use;
use crate::lam::ast::{DataType, Operator, Program, TypeExpr};
use crate::types::{Constructor, Origin, Solver, Type};
use crate::{Span, interrupt};
use ouro_fallible::{TryPush, try_collect, try_repeat};

/// The type of one use of `operator`.
pub(super) fn of_operator(solver: &mut Solver<Use>, operator: Operator) -> Type {
    let a = solver.variable();
    let (operand, result) = match operator {
        Operator::Not => (Type::BOOL, Type::BOOL),
        Operator::Output => (a, a),
        Operator::Fst | Operator::Snd => {
            let b = solver.variable();
            (solver.tuple(&[a, b]), if operator == Operator::Fst { a } else { b })
        }
        Operator::Head => (solver.build(Constructor::List(a)), a),
        Operator::Null => (solver.build(Constructor::List(a)), Type::BOOL),
        Operator::Tail => {
            let list = solver.build(Constructor::List(a));
            (list, list)
        }
        Operator::Concat => (solver.build(Constructor::List(Type::STRING)), Type::STRING),
        Operator::Show => (a, Type::STRING),
        Operator::Explode => (Type::STRING, solver.build(Constructor::List(Type::INT))),
        Operator::Implode => (solver.build(Constructor::List(Type::INT)), Type::STRING),
        Operator::Compare => (Type::STRING, solver.curried(&[Type::STRING], Type::INT)),
        Operator::Fail => (Type::STRING, a),
    };
    solver.curried(&[operand], result)
}

/// Declares the program's types, and gives each constructor's scheme, as a curried function.
pub(super) fn of_constructors(solver: &mut Solver<Use>, program: &Program<'_>) -> Vec<Type> {
    let of_prelude = program.constructors.iter().filter(|it| it.span == Span::default());
    let prelude_names = try_collect(of_prelude.map(|constructor| constructor.name));
    let mut schemes = try_repeat(Type::INT, program.constructors.len());
    for (id, declaration) in (0..).zip(program.types) {
        let DataType { name, span, parameters, first_constructor, constructors } = *declaration;
        let own = first_constructor as usize..(first_constructor + constructors) as usize;
        let constructors = &program.constructors[own.clone()];
        let hides_a_constructor = constructors.iter().any(|it| prelude_names.contains(&it.name));
        let in_prelude = span == Span::default();
        let origin =
            if in_prelude { Origin::Prelude } else { Origin::Program { hides_a_constructor } };
        solver.declared.add(name, origin);

        solver.enter();
        let parameters = try_collect((0..parameters).map(|_| solver.variable()));
        let result = solver.data(id, &parameters);
        for (constructor, scheme) in constructors.iter().zip(&mut schemes[own.clone()]) {
            let fields = translate(solver, constructor.fields, &parameters);
            *scheme = solver.curried(&fields, result);
        }
        solver.generalise(schemes[own].iter().copied());
    }
    schemes
}

/// The types of `fields`, where the declaration's variables stand for `parameters`.
fn translate(solver: &mut Solver<Use>, fields: &[TypeExpr<'_>], parameters: &[Type]) -> Vec<Type> {
    // Read backwards, this has each type after its parts, and those from left to right.
    let mut outermost_first = Vec::new();
    let mut pending = try_collect(fields);
    while let Some(written) = pending.pop() {
        interrupt::poll();
        let others = pending.len();
        match *written {
            TypeExpr::Int
            | TypeExpr::Bool
            | TypeExpr::String
            | TypeExpr::Unit
            | TypeExpr::Parameter(_) => {}
            TypeExpr::List(item) => pending.try_push(item),
            TypeExpr::Function(parameter, result) => pending.try_extend([parameter, result]),
            TypeExpr::Tuple(parts) | TypeExpr::Data(_, parts) => pending.try_extend(parts),
        }
        outermost_first.try_push((written, pending.len() - others));
    }
    let mut types = Vec::new();
    for (written, part_count) in outermost_first.into_iter().rev() {
        let others = types.len() - part_count;
        let parts = &types[others..];
        let ty = match *written {
            TypeExpr::Int => Type::INT,
            TypeExpr::Bool => Type::BOOL,
            TypeExpr::String => Type::STRING,
            TypeExpr::Unit => Type::UNIT,
            TypeExpr::Parameter(index) => parameters[index as usize],
            TypeExpr::List(_) => solver.build(Constructor::List(parts[0])),
            TypeExpr::Function(..) => solver.build(Constructor::Function(parts[0], parts[1])),
            TypeExpr::Tuple(_) => solver.tuple(parts),
            TypeExpr::Data(id, _) => solver.data(id, parts),
        };
        types.truncate(others);
        types.try_push(ty);
    }
    types
}
