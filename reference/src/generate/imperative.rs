//! Programs in the grammar of `.while` and `.imp`.

use super::entropy::Entropy;
use super::literal::{self, ARITHMETIC, COMPARISONS};

struct Generator<'g, 'e> {
    entropy: &'g mut Entropy<'e>,
    /// The variables that statements may set.
    variables: Vec<String>,
    /// The counters of the enclosing loops, which only those loops set.
    counters: Vec<String>,
}

/// A program for `.while` or `.imp`. Most set every variable before they read it.
pub fn imperative(entropy: &mut Entropy<'_>) -> String {
    let mut variables: Vec<_> = ["x", "y", "z", "w"].map(String::from).into();
    if entropy.one_in(12) {
        variables.extend((0..entropy.between(60, 80)).map(|index| format!("v{index}")));
    }
    let (careless, mut statements) = (entropy.one_in(3), Vec::new());
    for variable in &variables {
        if !(careless && entropy.one_in(variables.len())) {
            statements.push(format!("{variable} := {}", literal::any(entropy)));
        }
    }
    let mut generator = Generator { entropy, variables, counters: Vec::new() };
    statements.extend([generator.block(2), generator.counted_loop(2), generator.block(3)]);
    statements.join(";\n")
}

impl Generator<'_, '_> {
    fn block(&mut self, depth: usize) -> String {
        let count = self.entropy.between(1, 3);
        (0..count).map(|_| self.statement(depth)).collect::<Vec<_>>().join("; ")
    }

    fn statement(&mut self, depth: usize) -> String {
        let (variable, less) = (self.entropy.pick(&self.variables), depth.saturating_sub(1));
        match self.entropy.below(if depth == 0 { 12 } else { 23 }) {
            0..=5 => format!("{variable} := {}", self.expr(2)),
            6 | 7 => {
                let operand = self.expr(1);
                let value = literal::infix(self.entropy, &variable, ARITHMETIC, &operand);
                format!("{variable} := {value}")
            }
            8 | 9 => format!("output {}", self.expr(2)),
            10 if self.entropy.one_in(2) => format!("input {variable}"),
            10 | 11 => "skip".to_owned(),
            12..=14 => {
                let guard = self.guard(2);
                format!("if {guard} then {} else {} end", self.block(less), self.block(less))
            }
            15 | 16 => format!("if {} then {} end", self.guard(2), self.block(less)),
            17 | 18 => format!("({} ||| {})", self.block(less), self.block(less)),
            19 if self.entropy.one_in(2) => match self.entropy.one_in(2) {
                true => format!("while {} do {} end", self.guard(1), self.block(less)),
                false => format!("repeat {} until {} end", self.block(less), self.guard(1)),
            },
            _ => self.counted_loop(less),
        }
    }

    fn counted_loop(&mut self, depth: usize) -> String {
        let most = if self.counters.is_empty() { 24 } else { 6 };
        let (i, rounds) = (format!("i{}", self.counters.len()), self.entropy.below(most));
        self.counters.push(i.clone());
        let body = self.block(depth);
        let also =
            if self.entropy.one_in(5) { format!(" && {}", self.guard(1)) } else { "".into() };
        self.counters.pop();
        let (up, down) = (format!("{i} := {i} + 1"), format!("{i} := {i} - 1"));
        match self.entropy.below(6) {
            0 => format!("{i} := {rounds}; while {i} > 0{also} do {body}; {down} end"),
            1 => format!("{i} := {rounds}; while 0 <> {i}{also} do {down}; {body} end"),
            2 => format!("{i} := 0; while {i} < {rounds}{also} do {body}; {up} end"),
            3 => format!("{i} := -2; while ~({rounds} <= {i}){also} do {up}; {body}; end"),
            4 => format!("{i} := 0; repeat {body}; {up} until {i} >= {rounds} end"),
            _ => format!("{i} := {rounds} * 99; repeat {i} := {i} / 2; {body} until {i} = 0 end"),
        }
    }

    fn expr(&mut self, depth: usize) -> String {
        match self.entropy.below(if depth == 0 { 6 } else { 16 }) {
            0 => literal::operand(literal::any(self.entropy)),
            1 | 2 if !self.counters.is_empty() => self.entropy.pick(&self.counters),
            1..=5 => self.entropy.pick(&self.variables),
            6 => format!("(-{})", self.expr(depth - 1)),
            _ => {
                let mut text = self.expr(depth - 1);
                for _ in 0..self.entropy.pick(&[1, 1, 1, 2, 3]) {
                    let right = self.expr(depth - 1);
                    text = literal::infix(self.entropy, &text, ARITHMETIC, &right);
                }
                format!("({text})")
            }
        }
    }

    fn guard(&mut self, depth: usize) -> String {
        match self.entropy.below(if depth == 0 { 8 } else { 13 }) {
            0..=6 => {
                let (left, right) = (self.expr(1), self.expr(1));
                literal::infix(self.entropy, &left, COMPARISONS, &right)
            }
            7 => self.entropy.one_in(2).to_string(),
            8 => format!("{} {}", self.entropy.pick(&["~", "not"]), self.guard(depth - 1)),
            _ => {
                let mut text = self.guard(depth - 1);
                for _ in 0..self.entropy.between(1, 2) {
                    let operator = self.entropy.pick(&["&&", "||", "and", "or"]);
                    text += &format!(" {operator} {}", self.guard(depth - 1));
                }
                format!("({text})")
            }
        }
    }
}
