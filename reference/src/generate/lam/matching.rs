//! `match`, and patterns in the place of a variable.

use dashu_int::IBig;

use super::super::literal;
use super::pattern::{Pattern, common_holes};
use super::{Generator, LamMode, Type};

/// The patterns of one arm.
type Alternatives = Vec<Pattern>;

impl Generator<'_, '_> {
    /// A `match` whose arms `body` makes, given their depth.
    pub(super) fn matching(
        &mut self,
        depth: usize,
        body: &dyn Fn(&mut Self, usize) -> String,
    ) -> String {
        let (mut value, mut arms) = match self.entropy.below(6) {
            0 => self.on_dense_integers(depth),
            1 | 2 => self.on_constructors(depth),
            3 => {
                let ty = self.types.tuple(self.entropy, 1);
                (self.build(&ty, depth.min(1)), self.any_arms(&ty))
            }
            _ => {
                let ty = self.type_in_scope(|ty| !matches!(ty, Type::Function(..)));
                let ty = ty.unwrap_or_else(|| self.types.any_type(self.entropy, 2));
                (self.expr(&ty, depth.min(2)), self.any_arms(&ty))
            }
        };
        if self.mode == LamMode::Faulty && self.entropy.one_in(5) {
            let wrong = self.any_type();
            if self.entropy.one_in(2) {
                value = self.leaf(&wrong);
            }
            let place = self.entropy.below(arms.len() + 1);
            arms.insert(place, vec![Pattern::of(&wrong, 1, &self.types, self.entropy)]);
        }
        let depth = if arms.len() > 3 { depth.min(1) } else { depth };
        let mut arms: Vec<_> = arms.iter().map(|arm| self.arm(arm, depth, body)).collect();
        if !self.entropy.one_in(30) {
            arms.push(format!("_ -> {}", body(self, depth)));
        }
        let bar = self.entropy.pick(&["", "| "]);
        format!("(match {value} with {bar}{})", arms.join("\n  | "))
    }

    /// Enough cases for a jump table, with gaps, which may cross an edge of the representation.
    fn on_dense_integers(&mut self, depth: usize) -> (String, Vec<Alternatives>) {
        let count = self.entropy.between(4, 10);
        let least = match self.entropy.below(4) {
            0 | 1 => IBig::ZERO,
            2 => literal::any(self.entropy) - 3,
            _ => literal::wide(self.entropy) - 3,
        };
        let (mut arms, mut case) = (Vec::<Alternatives>::new(), least.clone());
        for _ in 0..count {
            let pattern = Pattern::exactly(literal::operand(case.clone()));
            match arms.last_mut() {
                Some(arm) if self.entropy.one_in(4) => arm.push(pattern),
                _ => arms.push(vec![pattern]),
            }
            case += self.entropy.pick(&[1, 1, 1, 1, 2, 0]);
        }
        let mut value = self.expr(&Type::Int, depth.min(1));
        if !least.is_zero() || self.entropy.one_in(2) {
            value = format!("{} + {value} % {}", literal::operand(least - 1), count + 3);
        }
        (value, arms)
    }

    /// An arm or two for nearly every constructor of a type.
    fn on_constructors(&mut self, depth: usize) -> (String, Vec<Alternatives>) {
        let ty = self.type_in_scope(|ty| matches!(ty, Type::Data(..)));
        let ty = ty.unwrap_or_else(|| self.types.data(self.entropy, 1));
        let Type::Data(number, argument) = &ty else { unreachable!("it is a declared type") };
        let mut constructors = self.types.constructors(*number, argument);
        let first = self.entropy.below(constructors.len());
        constructors.rotate_left(first);
        let mut arms = Vec::<Alternatives>::new();
        for (index, constructor) in constructors.iter().enumerate() {
            let nestings: &[usize] = self.entropy.pick(&[&[0][..], &[0], &[0], &[2, 0], &[1]]);
            for &nesting in nestings {
                let pattern =
                    Pattern::of_constructor(constructor, nesting, &self.types, self.entropy);
                match (arms.last_mut(), self.entropy.below(10)) {
                    (Some(arm), 8) => arm.push(pattern),
                    (_, 9) if index > 0 => {}
                    _ => arms.push(vec![pattern]),
                }
            }
        }
        (self.expr(&ty, depth.min(2)), arms)
    }

    fn any_arms(&mut self, ty: &Type) -> Vec<Alternatives> {
        let arm = |this: &mut Self| match this.entropy.pick(&[1, 1, 1, 1, 1, 2, 2, 3, 0]) {
            0 => vec![Pattern::hole(ty)],
            count => (0..count).map(|_| Pattern::of(ty, 2, &this.types, this.entropy)).collect(),
        };
        (0..self.entropy.between(1, 5)).map(|_| arm(self)).collect()
    }

    fn arm(
        &mut self,
        alternatives: &[Pattern],
        depth: usize,
        body: &dyn Fn(&mut Self, usize) -> String,
    ) -> String {
        let outer = self.scope.len();
        let mut text = self.bind_patterns(alternatives, outer);
        if self.entropy.one_in(4) {
            let test = self.expr(&Type::Bool, 1);
            text += &match self.entropy.below(5) {
                0 => format!(" when (output {}; {test})", self.leaf(&Type::Int)),
                1 => format!(" when (output {test})"),
                2 if self.entropy.one_in(2) => " when input > 3".to_owned(),
                _ => format!(" when {test}"),
            };
        }
        let body = body(self, depth);
        self.scope.truncate(outer);
        format!("{text} -> {body}")
    }

    /// A pattern for a parameter or a `let`, which seldom fails; or none, for a plain name.
    pub(super) fn binding_pattern(&mut self, ty: &Type, outer: usize) -> Option<String> {
        let always_fits = match ty {
            Type::Pair(..) | Type::Tuple(_) => true,
            Type::Data(number, argument) => self.types.constructors(*number, argument).len() == 1,
            Type::Int | Type::Bool | Type::String | Type::List(_) | Type::Function(..) => false,
        };
        if !self.has_data || !self.entropy.one_in(if always_fits { 2 } else { 400 }) {
            return None;
        }
        let depth = usize::from(self.entropy.one_in(30));
        let pattern = Pattern::of(ty, depth, &self.types, self.entropy);
        let text = self.bind_patterns(&[pattern], outer);
        Some(if text.starts_with('(') { text } else { format!("({text})") })
    }

    /// Brings variables of `alternatives` into scope, named apart from those bound since `outer`.
    fn bind_patterns(&mut self, alternatives: &[Pattern], outer: usize) -> String {
        let mut variables = Vec::new();
        for ty in common_holes(alternatives) {
            if !self.entropy.one_in(4) {
                variables.push((self.bind_new(&ty, outer), ty));
            }
        }
        let texts: Vec<_> =
            alternatives.iter().map(|pattern| pattern.fill(&variables, self.entropy)).collect();
        texts.join(" | ")
    }

    /// Most often the type of a variable, so that the value is not known to the compiler.
    fn type_in_scope(&mut self, is_wanted: fn(&Type) -> bool) -> Option<Type> {
        let mut variables = self.visible();
        variables.retain(|binding| binding.count.is_none() && is_wanted(&binding.ty));
        (!variables.is_empty() && !self.entropy.one_in(5)).then(|| self.entropy.pick(&variables).ty)
    }
}
