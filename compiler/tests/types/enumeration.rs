//! The warnings about random `match`es, against trying every value on every arm.

use ouro_compiler::Integer;
use ouro_compiler::lam::ast::{Arm, ExprKind, Pattern, PatternKind, Program};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::{warnings, with_lam};

const DATA: &str = "data t = A | B bool | C int t";

#[derive(Clone, Copy)]
enum Type {
    Bool,
    Int,
    String,
    Data,
    List(&'static Type),
    Tuple(&'static [Type]),
}

/// A value, or with `_` a pattern.
#[derive(Clone, Debug)]
struct Term(&'static str, Vec<Term>);

impl Type {
    /// Its heads with their parts' types. Patterns leave out the last integer and the last string,
    /// which stand for all the rest.
    fn heads(self) -> Vec<(&'static str, Vec<Type>)> {
        let leaves = |heads: &[&'static str]| heads.iter().map(|&head| (head, vec![])).collect();
        match self {
            Type::Bool => leaves(&["false", "true"]),
            Type::Int => leaves(&["0", "-1", "1"]),
            Type::String => leaves(&[r#""""#, r#""a""#]),
            Type::Data => {
                vec![("A", vec![]), ("B", vec![Type::Bool]), ("C", vec![Type::Int, self])]
            }
            Type::List(&item) => vec![("[]", vec![]), ("::", vec![item, self])],
            Type::Tuple(parts) => vec![(",", parts.to_vec())],
        }
    }

    /// Every value, as far as a pattern of this depth can see. Deeper parts are `_`.
    fn values(self, depth: usize) -> Vec<Term> {
        if depth == 0 {
            return vec![Term("_", vec![])];
        }
        let of_head = |(head, parts): (_, Vec<Type>)| {
            parts.iter().fold(vec![Term(head, vec![])], |starts, part| {
                let values = part.values(depth - 1);
                let extended = |start: &Term, value: &Term| {
                    Term(head, [&start.1[..], std::slice::from_ref(value)].concat())
                };
                starts
                    .iter()
                    .flat_map(|start| values.iter().map(|value| extended(start, value)))
                    .collect()
            })
        };
        self.heads().into_iter().flat_map(of_head).collect()
    }

    fn pattern(
        self,
        depth: usize,
        wildcard_in: usize,
        below: &mut impl FnMut(usize) -> usize,
    ) -> Term {
        if depth == 0 || below(wildcard_in) == 0 {
            return Term("_", vec![]);
        }
        let mut heads = self.heads();
        let named = heads.len() - usize::from(matches!(self, Type::Int | Type::String));
        let (head, parts) = heads.swap_remove(below(named));
        Term(head, parts.iter().map(|part| part.pattern(depth - 1, 2, below)).collect())
    }
}

impl Term {
    fn text(&self) -> String {
        let parts: Vec<_> = self.1.iter().map(Term::text).collect();
        match self.0 {
            "," | "::" => format!("({})", parts.join(&format!(" {} ", self.0))),
            head => format!("({head} {})", parts.join(" ")),
        }
    }

    fn fits(&self, value: &Term) -> bool {
        self.0 == "_" || self.0 == value.0 && self.1.iter().zip(&value.1).all(|(a, b)| a.fits(b))
    }

    /// Reads a parsed example back. An integer or a string that no pattern may name is the last one.
    fn of(program: &Program<'_>, pattern: &Pattern<'_>) -> Term {
        let (head, parts): (_, &[_]) = match pattern.kind {
            PatternKind::Wildcard | PatternKind::Variable(_) => ("_", &[]),
            PatternKind::Integer { magnitude: Integer::Small(0), .. } => ("0", &[]),
            PatternKind::Integer { negative: true, magnitude: Integer::Small(1) } => ("-1", &[]),
            PatternKind::Integer { .. } => ("1", &[]),
            PatternKind::Boolean(boolean) => (if boolean { "true" } else { "false" }, &[]),
            PatternKind::String(text) => (if text.is_empty() { r#""""# } else { r#""a""# }, &[]),
            PatternKind::Nil => ("[]", &[]),
            PatternKind::Cons(parts) => ("::", parts),
            PatternKind::Tuple(parts) => (",", parts),
            PatternKind::Constructor(id, fields) => {
                let name = program.constructors[id as usize].name;
                (["A", "B", "C"].into_iter().find(|&it| it == name).unwrap(), fields)
            }
        };
        Term(head, parts.iter().map(|part| Term::of(program, part)).collect())
    }
}

fn parse_example(message: &str) -> Term {
    let example = message.split('`').nth_back(1).unwrap();
    with_lam(&format!("{DATA} main = match 0 with {example} -> 0"), |program| {
        let ExprKind::Match { arms: [Arm { patterns: [pattern], .. }], .. } = program.main.kind
        else {
            panic!("`{example}` is not one pattern")
        };
        Term::of(program, pattern)
    })
}

#[test]
fn warnings_agree_with_enumeration() {
    use Type::{Bool, Data, Int, List, String, Tuple};
    const DEPTH: usize = 3;
    let types = [
        Data,
        List(&Bool),
        List(&Data),
        Tuple(&[Bool, Bool, Bool, Bool, Bool]),
        Tuple(&[Int, String, Bool]),
        Tuple(&[List(&Bool), Data]),
        Tuple(&[Tuple(&[Bool, Int]), Tuple(&[]), List(&String)]),
    ];
    let mut runner = TestRunner::deterministic();
    let below = &mut |bound: usize| (0..bound).new_tree(&mut runner).unwrap().current();
    let (mut complete, mut incomplete, mut unreachable) = (0, 0, 0);
    for ty in types {
        let values = ty.values(DEPTH);
        for _ in 0..400 {
            let mut source = format!("{DATA} def f v = match v with\n");
            let mut left: Vec<_> = values.iter().collect();
            let mut expected_lines = Vec::new();
            for line in 1..=1 + below(8) {
                let patterns: Vec<_> =
                    (0..=below(3) / 2).map(|_| ty.pattern(DEPTH, 30, below)).collect();
                let takes = |value: &Term| patterns.iter().any(|pattern| pattern.fits(value));
                if !left.iter().any(|value| takes(value)) {
                    expected_lines.push(line);
                }
                let guard = if below(5) == 0 { "when true" } else { "" };
                left.retain(|value| !guard.is_empty() || !takes(value));
                let patterns: Vec<_> = patterns.iter().map(Term::text).collect();
                source += &format!("| {} {guard} -> 0\n", patterns.join(" | "));
            }
            let (missed, arms): (Vec<_>, Vec<_>) =
                warnings(&source).into_iter().partition(|it| it.message.contains("misses"));
            let line_of = |start: u32| source[..start as usize].matches('\n').count();
            let lines: Vec<_> = arms.iter().map(|it| line_of(it.span.start)).collect();
            assert_eq!(lines, expected_lines, "{source}");
            assert_eq!(missed.len(), usize::from(!left.is_empty()), "{source}");
            if let Some(warning) = missed.first() {
                // Some value fits the example, and every one that does is missed.
                let example = parse_example(&warning.message);
                let fitting = values.iter().filter(|value| example.fits(value)).count();
                let fitting_and_missed = left.iter().filter(|value| example.fits(value)).count();
                assert!(
                    fitting > 0 && fitting == fitting_and_missed,
                    "{source}{}",
                    warning.message
                );
            }
            *(if left.is_empty() { &mut complete } else { &mut incomplete }) += 1;
            unreachable += lines.len();
        }
    }
    assert!(
        complete > 500 && incomplete > 500 && unreachable > 500,
        "{complete} {incomplete} {unreachable}"
    );
}
