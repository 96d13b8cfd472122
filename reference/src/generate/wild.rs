//! Untyped `.lam` programs. Most of their values are functions, so that they run for a while.

use super::entropy::Entropy;
use super::literal::{self, ARITHMETIC, COMPARISONS};

const VARIABLES: &[&str] = &["x", "y", "z", "f", "g", "head", "d0"];
/// None can double a string, which would soon pass any limit on memory without taking a step.
const OPERATORS: &[&str] = &[
    "output", "not", "fst", "snd", "head", "tail", "null", "explode", "implode", "compare", "fail",
    "Some", "Box", "Two", "map", "foldr", "length",
];
/// The program's own `Some` or `None` hides the prelude's, and yet is the same at run time.
const DECLARATIONS: &[&str] = &[
    "data t a = Dot | Box a | Two a a",
    "data t a = Dot | Box a | Two a a | Some a",
    "data t a = Two a a | Box a data u = None | Dot",
];
const CONSTANTS: &[&str] = &["true", "false", "[]", "()", "None", "Dot"];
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
    let mut text = format!("{}\n", generator.entropy.pick(DECLARATIONS));
    for name in defs {
        let (parameters, body) = match generator.entropy.one_in(6) {
            true => (String::new(), generator.expr(2)),
            false => generator.function(3),
        };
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
        let kind = self.entropy.below(if depth == 0 { 4 } else { 22 });
        let mut part = || self.expr(depth - 1);
        match kind {
            0..=2 => match self.entropy.one_in(12) {
                true => "input".to_owned(),
                false => self.constant(),
            },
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
            10 => format!("({}, {}, {})", part(), part(), part()),
            11 => format!("(Two {} (Some {}))", part(), part()),
            12 => format!("(concat [{}, \"!\"])", part()),
            13 => format!("({} ++ show (Box {}))", part(), self.constant()),
            14..=18 => self.matching(depth - 1),
            _ => {
                let (left, right) = (part(), part());
                let operators = self.entropy.pick(&[ARITHMETIC, COMPARISONS, &["::", "&&", "||"]]);
                format!("({})", literal::infix(self.entropy, &left, operators, &right))
            }
        }
    }

    /// An expression that is a pattern too.
    fn constant(&mut self) -> String {
        match self.entropy.below(4) {
            0 | 1 => literal::operand(literal::any(self.entropy)),
            2 => self.entropy.pick(CONSTANTS).to_owned(),
            _ => literal::string(self.entropy),
        }
    }

    /// Arms for values of any kinds. The value is often made in the shape of one of them.
    fn matching(&mut self, depth: usize) -> String {
        let (mut value, mut arms) = (self.expr(depth), Vec::new());
        for _ in 0..self.entropy.between(1, 6) {
            let shapes: Vec<_> =
                (0..self.entropy.pick(&[1, 1, 2])).map(|_| self.shape(2)).collect();
            if self.entropy.one_in(4) {
                value = shapes[0].replace('@', &self.expr(0));
            }
            let name = self.entropy.pick(VARIABLES);
            self.scope.push(name);
            let guard = match self.entropy.below(12) {
                9 => format!(" when output {name} == {}", self.constant()),
                10 => format!(" when {name} != {}", self.expr(0)),
                11 if self.entropy.one_in(4) => format!(" when {name}"),
                _ => String::new(),
            };
            let patterns = shapes.join(" | ").replace('@', name);
            arms.push(format!("{patterns}{guard} -> {}", self.expr(depth.min(1))));
            self.scope.pop();
            if self.entropy.one_in(3) {
                arms.push(format!("{} -> {}", self.constant(), self.expr(0)));
            }
        }
        if !self.entropy.one_in(6) {
            arms.push(format!("_ -> {}", self.expr(depth)));
        }
        format!("(match {value} with {})", arms.join(" | "))
    }

    /// A pattern or an expression, once its one `@` is replaced.
    fn shape(&mut self, depth: usize) -> String {
        let inner = if depth > 1 && self.entropy.one_in(3) {
            self.shape(depth - 1)
        } else {
            "@".to_owned()
        };
        let other = self.constant();
        match self.entropy.below(8) {
            0 => format!("(Box {inner})"),
            1 => format!("(Some {inner})"),
            2 => format!("(Two {other} {inner})"),
            3 => format!("({inner}, {other})"),
            4 => format!("({other}, {inner}, {other})"),
            5 => format!("[{inner}]"),
            6 => format!("({other} :: {inner})"),
            _ => inner,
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
