//! The simple types that steer the generators of `.lam` and `.secd`.

use std::rc::Rc;

use super::entropy::Entropy;

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Int,
    Bool,
    List(Rc<Type>),
    Pair(Rc<Type>, Rc<Type>),
    Function(Rc<Type>, Rc<Type>),
    String,
    /// `unit`, or a tuple of three or more.
    Tuple(Rc<[Type]>),
    /// The declared type of this number, with its argument: `int`, if it takes none.
    Data(usize, Rc<Type>),
}

impl Type {
    /// A type that `.secd` has too. Mostly `int`, so that variables often have the type that is wanted.
    pub fn any(entropy: &mut Entropy<'_>) -> Type {
        Type::within(entropy, 2)
    }

    fn within(entropy: &mut Entropy<'_>, depth: usize) -> Type {
        let kind = entropy.below(if depth == 0 { 8 } else { 13 });
        let mut part = || Rc::new(Type::within(entropy, depth - 1));
        match kind {
            0..=6 => Type::Int,
            7 => Type::Bool,
            8 | 9 => Type::List(part()),
            10 => Type::Pair(part(), part()),
            _ => Type::Function(part(), part()),
        }
    }

    pub fn list(&self) -> Type {
        Type::List(Rc::new(self.clone()))
    }

    pub fn and(&self, second: &Type) -> Type {
        Type::Pair(Rc::new(self.clone()), Rc::new(second.clone()))
    }

    pub fn to(&self, result: &Type) -> Type {
        Type::Function(Rc::new(self.clone()), Rc::new(result.clone()))
    }

    pub fn curried(parameters: &[Type], result: &Type) -> Type {
        parameters.iter().rfold(result.clone(), |result, parameter| parameter.to(&result))
    }

    /// The arguments to which a value of this type is applied to give `wanted`, if any do.
    pub fn arguments_for(&self, wanted: &Type) -> Option<Vec<Type>> {
        let (mut arguments, mut result) = (Vec::new(), self);
        while result != wanted {
            let Type::Function(parameter, rest) = result else { return None };
            arguments.push((**parameter).clone());
            result = rest;
        }
        Some(arguments)
    }

    /// What is left after every argument is given.
    pub fn last_result(&self) -> &Type {
        match self {
            Type::Function(_, result) => result.last_result(),
            Type::Int | Type::Bool | Type::List(_) | Type::Pair(..) => self,
            Type::String | Type::Tuple(_) | Type::Data(..) => self,
        }
    }
}
