//! Patterns of a given type, with holes for their variables.

use super::super::entropy::Entropy;
use super::super::literal;
use super::super::types::Type;
use super::declared::Declarations;

/// Stands for a hole in a pattern's text. No generated string holds it.
const HOLE: char = '@';

/// A pattern that needs no more brackets to be a field.
#[derive(Clone, Default)]
pub(super) struct Pattern {
    text: String,
    /// The type of each place where a variable may stand.
    pub holes: Vec<Type>,
}

impl Pattern {
    pub fn exactly(text: String) -> Pattern {
        Pattern { text, holes: Vec::new() }
    }

    pub fn hole(ty: &Type) -> Pattern {
        Pattern { text: HOLE.into(), holes: vec![ty.clone()] }
    }

    /// A pattern that some values of the type fit, nested up to `depth` below its outermost form.
    pub fn of(ty: &Type, depth: usize, types: &Declarations, entropy: &mut Entropy<'_>) -> Pattern {
        let parts =
            |parts: &[Type], entropy: &mut Entropy<'_>| Self::parts(parts, depth, types, entropy);
        match ty {
            Type::Int if entropy.one_in(2) => Self::exactly(entropy.below(4).to_string()),
            Type::Int => Self::exactly(literal::operand(literal::any(entropy))),
            Type::Bool => Self::exactly(entropy.one_in(2).to_string()),
            Type::String => Self::exactly(literal::string(entropy)),
            Type::Function(..) => Self::hole(ty),
            Type::List(item) if entropy.one_in(2) => Self::join(
                "[",
                ", ",
                "]",
                parts(&vec![(**item).clone(); entropy.below(4)], entropy),
            ),
            Type::List(item) => {
                Self::join("(", " :: ", ")", parts(&[(**item).clone(), ty.clone()], entropy))
            }
            Type::Pair(a, b) => {
                Self::join("(", ", ", ")", parts(&[(**a).clone(), (**b).clone()], entropy))
            }
            Type::Tuple(components) => Self::join("(", ", ", ")", parts(components, entropy)),
            Type::Data(number, argument) => {
                let constructor = entropy.pick(&types.constructors(*number, argument));
                Self::of_constructor(&constructor, depth, types, entropy)
            }
        }
    }

    pub fn of_constructor(
        (name, fields): &(String, Vec<Type>),
        depth: usize,
        types: &Declarations,
        entropy: &mut Entropy<'_>,
    ) -> Pattern {
        if fields.is_empty() {
            return Self::exactly(name.clone());
        }
        Self::join(&format!("({name} "), " ", ")", Self::parts(fields, depth, types, entropy))
    }

    /// Only one or two of many parts are tested, or hardly any value would fit.
    fn parts(
        parts: &[Type],
        depth: usize,
        types: &Declarations,
        entropy: &mut Entropy<'_>,
    ) -> Vec<Pattern> {
        let part = |ty| match depth > 0 && entropy.below(parts.len().max(3) + 1) < 2 {
            true => Self::of(ty, depth - 1, types, entropy),
            false => Self::hole(ty),
        };
        parts.iter().map(part).collect()
    }

    fn join(open: &str, separator: &str, close: &str, parts: Vec<Pattern>) -> Pattern {
        let texts: Vec<_> = parts.iter().map(|part| part.text.as_str()).collect();
        let text = format!("{open}{}{close}", texts.join(separator));
        Pattern { text, holes: parts.into_iter().flat_map(|part| part.holes).collect() }
    }

    /// The text with each of `variables` in some hole of its type, and `_` in the others.
    pub fn fill(&self, variables: &[(String, Type)], entropy: &mut Entropy<'_>) -> String {
        let mut names = vec!["_"; self.holes.len()];
        for (name, ty) in variables {
            let is_free = |&hole: &usize| names[hole] == "_" && self.holes[hole] == *ty;
            let free: Vec<_> = (0..names.len()).filter(is_free).collect();
            names[entropy.pick(&free)] = name;
        }
        self.text.split(HOLE).zip(names.into_iter().chain([""])).flat_map(<[_; 2]>::from).collect()
    }
}

/// The types of the most variables that every one of `alternatives` can bind.
pub(super) fn common_holes(alternatives: &[Pattern]) -> Vec<Type> {
    let count = |types: &[Type], ty: &Type| types.iter().filter(|other| *other == ty).count();
    let mut common = Vec::new();
    for ty in &alternatives[0].holes {
        if alternatives.iter().all(|pattern| count(&pattern.holes, ty) > count(&common, ty)) {
            common.push(ty.clone());
        }
    }
    common
}
