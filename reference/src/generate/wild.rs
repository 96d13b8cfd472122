//! Untyped `.lam` programs. Most of their values are functions, so that they run for a while.

use super::entropy::Entropy;
use super::literal::{self, ARITHMETIC, COMPARISONS};

const VARIABLES: &[&str] = &["x", "y", "z", "f", "g", "head", "d0"];
const OPERATORS: &[&str] = &["output", "not", "fst", "snd", "head", "tail", "null"];
const COMBINATORS: &[&str] = &[
    r"(\x. x)",
    r"(\x. x x)",
    r"(\x y. x)",
    r"(\f x. f (f x))",
    r"(\f x. f (f (f x)))",
    r"(\x y z. x z (y z))",
    r"(\f. (\g. f (\x. g g x)) (\g. f (\x. g g x)))",
];

struct Generator<'g, 'e> {
    entropy: &'g mut Entropy<'e>,
    scope: Vec<&'static str>,
    /// One expression in about this many has to do with data.
    data_rarity: usize,
}

pub(super) fn program(entropy: &mut Entropy<'_>) -> String {
    let defs = &["d0", "d1", "d2"][..entropy.below(4)];
    let data_rarity = entropy.pick(&[40, 200, 100, 15, 5]);
    let mut generator = Generator { entropy, scope: defs.to_vec(), data_rarity };
    let mut text = String::new();
    for name in defs {
        let (parameters, body) = generator.function(3);
        text += &format!("def {name} {parameters} = {body}\n");
    }
    format!("{text}main = {} {}", generator.application(4), generator.expr(2))
}

impl Generator<'_, '_> {
    fn expr(&mut self, depth: usize) -> String {
        if self.entropy.one_in(self.data_rarity) {
            return self.data(depth);
        }
        match self.entropy.below(if depth == 0 { 4 } else { 14 }) {
            0..=2 if !self.scope.is_empty() => self.entropy.pick(&self.scope).to_owned(),
            0..=3 => self.entropy.pick(COMBINATORS).to_owned(),
            4..=8 => self.application(depth - 1),
            9 | 10 => {
                let (parameters, body) = self.function(depth - 1);
                format!("(\\{parameters}. {body})")
            }
            11 => {
                self.scope.push("r");
                let (parameters, body) = self.function(depth - 1);
                self.scope.pop();
                format!("(rec r {parameters}. {body})")
            }
            12 => {
                let (name, value) = (self.entropy.pick(VARIABLES), self.expr(depth - 1));
                self.scope.push(name);
                let body = self.expr(depth - 1);
                self.scope.pop();
                format!("(let {name} = {value} in {body})")
            }
            _ => format!("({} | {})", self.expr(depth - 1), self.expr(depth - 1)),
        }
    }

    fn data(&mut self, depth: usize) -> String {
        let kind = self.entropy.below(if depth == 0 { 4 } else { 13 });
        let mut part = || self.expr(depth - 1);
        match kind {
            0 | 1 => literal::operand(literal::any(self.entropy)),
            2 => self.entropy.pick(&["true", "false", "[]", "input"]).to_owned(),
            3 => self.entropy.pick(OPERATORS).to_owned(),
            4 => format!("({}, {})", part(), part()),
            5 => format!("[{}, {}]", part(), part()),
            6 => format!("(if {} == {} then {} else {})", part(), part(), part(), part()),
            7 => format!("(if {} then {} else -{})", part(), part(), part()),
            8 => format!("(output {}; {})", part(), part()),
            9 => {
                let operand = part();
                format!("({} {operand})", self.entropy.pick(OPERATORS))
            }
            _ => {
                let (left, right) = (part(), part());
                let operators = self.entropy.pick(&[ARITHMETIC, COMPARISONS, &["::", "&&", "||"]]);
                format!("({})", literal::infix(self.entropy, &left, operators, &right))
            }
        }
    }

    fn application(&mut self, depth: usize) -> String {
        let words: Vec<_> = (0..self.entropy.between(2, 4)).map(|_| self.expr(depth)).collect();
        format!("({})", words.join(" "))
    }

    fn function(&mut self, depth: usize) -> (String, String) {
        let first = self.entropy.below(VARIABLES.len() - 2);
        let parameters = &VARIABLES[first..first + self.entropy.between(1, 3)];
        let outer = self.scope.len();
        self.scope.extend(parameters);
        let body = self.expr(depth);
        self.scope.truncate(outer);
        (parameters.join(" "), body)
    }
}
