//! The generators of `.lam` write every form of the language.

use std::collections::BTreeSet;

use bumpalo::Bump;
use ouro_compiler::lam::ast::{Arm, Expr, ExprKind, Name, Operator, Pattern, PatternKind, Program};
use ouro_compiler::{Comparison, lam};
use ouro_reference::generate::{self, Entropy, LamMode};

/// The forms met so far, by name.
#[derive(Default)]
struct Census(BTreeSet<String>);

impl Census {
    fn of(mode: LamMode) -> Census {
        let mut census = Census::default();
        for seed in 0..400 {
            let (source, arena) = (generate::lam(mode, &mut Entropy::from_seed(seed)), Bump::new());
            let program = &lam::parse(&arena, &source).unwrap();
            for def in program.defs {
                if def.in_prelude {
                    census.note(def.name);
                } else {
                    census.note_if(def.arity() == 0, "constant");
                    census.expr(program, def.body.unwrap());
                }
            }
            census.expr(program, program.main);
            for spelling in ["(fun ", "(fun (", "let (", "(\\(", "when (output"] {
                census.note_if(source.contains(spelling), spelling);
            }
        }
        census
    }

    fn note(&mut self, form: impl Into<String>) {
        self.0.insert(form.into());
    }

    fn note_if(&mut self, holds: bool, form: &str) {
        self.0.extend(holds.then(|| form.to_owned()));
    }

    fn expr(&mut self, program: &Program<'_>, expr: &Expr<'_>) {
        let parts = match expr.kind {
            ExprKind::Integer(number) => {
                let number = number.to_ibig();
                for power in [62, 63, 64, 127, 128] {
                    self.note_if(number == dashu_int::IBig::ONE << power, &format!("2^{power}"));
                }
                vec![]
            }
            ExprKind::Name(name) => {
                self.name(program, name, 0);
                vec![]
            }
            ExprKind::Apply { function, arguments } => match function.as_name() {
                Some(name) => {
                    self.name(program, name, arguments.len());
                    arguments.iter().collect()
                }
                None => arguments.iter().chain([function]).collect(),
            },
            ExprKind::String(_) => {
                self.note("string");
                vec![]
            }
            ExprKind::Tuple(items) => {
                self.note(format!("tuple of {}", items.len()));
                items.iter().collect()
            }
            ExprKind::Append(left, right) => {
                self.note("++");
                vec![left, right]
            }
            ExprKind::Compare(comparison, left, right) => {
                let is_equality = comparison == Comparison::Equal;
                self.note_if(is_equality && is_tuple(left) && is_tuple(right), "== of tuples");
                vec![left, right]
            }
            ExprKind::Match { value, arms } => {
                self.note_if(is_tuple(value), "match of a tuple");
                self.arms(arms);
                let inside = arms.iter().flat_map(|arm| arm.guard.into_iter().chain([&arm.body]));
                inside.chain([value]).collect()
            }
            ExprKind::Boolean(_) | ExprKind::Input => vec![],
            ExprKind::Function(function) => vec![&function.body],
            ExprKind::Let { value, body, .. } => vec![value, body],
            ExprKind::If { test, then, otherwise } => vec![test, then, otherwise],
            ExprKind::Choice(a, b) | ExprKind::Cons(a, b) | ExprKind::Pair(a, b) => vec![a, b],
            ExprKind::Arithmetic { first, rest } => {
                rest.iter().map(|link| &link.operand).chain([first]).collect()
            }
            ExprKind::Negate(operand) => vec![operand],
            ExprKind::List(items) => items.iter().collect(),
        };
        parts.into_iter().for_each(|part| self.expr(program, part));
    }

    fn name(&mut self, program: &Program<'_>, name: Name, arguments: usize) {
        match name {
            Name::Operator(operator) => {
                self.note(operator.name());
                self.note_if(arguments < operator.arity(), "operator as a function");
            }
            Name::Constructor(index) => {
                let fields = program.constructors[index as usize].fields.len();
                self.note(format!("constructor of {fields}"));
                self.note_if(arguments < fields, "constructor as a function");
            }
            Name::Local(_) | Name::Def(_) => {}
        }
    }

    fn arms(&mut self, arms: &[Arm<'_>]) {
        let mut kinds = Vec::new();
        for arm in arms {
            self.note_if(arm.guard.is_some(), "guard");
            self.note_if(arm.patterns.len() > 1 && !arm.variables.is_empty(), "alternatives");
            kinds.extend(arm.patterns.iter().map(|pattern| self.pattern(pattern, "")));
        }
        let count = |wanted| kinds.iter().filter(|&&kind| kind == wanted).count();
        self.note_if(count("integer") >= 6, "many integers");
        self.note_if(count("constructor") >= 6, "many constructors");
        self.note_if(count("string") > 0 && count("constructor") > 0, "patterns of two kinds");
    }

    fn pattern(&mut self, pattern: &Pattern<'_>, place: &str) -> &'static str {
        let (kind, parts) = match pattern.kind {
            PatternKind::Wildcard => ("wildcard", &[][..]),
            PatternKind::Variable(_) => ("variable", &[][..]),
            PatternKind::Integer { negative: false, .. } => ("integer", &[][..]),
            PatternKind::Integer { negative: true, .. } => ("negative", &[][..]),
            PatternKind::Boolean(_) => ("boolean", &[][..]),
            PatternKind::String(_) => ("string", &[][..]),
            PatternKind::Nil => ("nil", &[][..]),
            PatternKind::Cons(parts) => ("cons", &parts[..]),
            PatternKind::Tuple(parts) => ("tuple", parts),
            PatternKind::Constructor(_, parts) => ("constructor", parts),
        };
        self.note(format!("{place}{kind} pattern"));
        parts.iter().for_each(|part| _ = self.pattern(part, "nested "));
        kind
    }

    #[track_caller]
    fn assert_has(&self, forms: impl IntoIterator<Item = impl Into<String>>) {
        let forms = forms.into_iter().map(Into::into);
        let missing: Vec<String> = forms.filter(|form| !self.0.contains(form)).collect();
        assert!(missing.is_empty(), "no program has {missing:?}");
    }
}

fn is_tuple(expr: &Expr<'_>) -> bool {
    matches!(expr.kind, ExprKind::Pair(..) | ExprKind::Tuple(_))
}

fn assert_has_the_common_forms(census: &Census) {
    census.assert_has(Operator::ALL.map(Operator::name));
    census.assert_has(["string", "++", "tuple of 0", "tuple of 3", "constant", "map", "foldr"]);
    census.assert_has(["guard", "alternatives", "match of a tuple", "many constructors"]);
    census.assert_has(["operator as a function", "constructor as a function"]);
    let kinds = "variable integer negative boolean string nil cons tuple constructor".split(' ');
    census.assert_has(
        kinds.flat_map(|kind| [format!("{kind} pattern"), format!("nested {kind} pattern")]),
    );
}

fn assert_has_the_typed_forms(census: &Census) {
    assert_has_the_common_forms(census);
    census.assert_has((0..=20).map(|fields| format!("constructor of {fields}")));
    census.assert_has(["many integers", "== of tuples", "nested wildcard pattern"]);
    census.assert_has(["(fun ", "(fun (", "let (", "(\\(", "when (output"]);
    census.assert_has(["2^62", "2^63", "2^64", "2^127", "2^128"]);
    let prelude = "abs min max foldl filter find length sum reverse append take drop zip range";
    census.assert_has(prelude.split(' '));
}

#[test]
fn typed_programs_have_every_form() {
    assert_has_the_typed_forms(&Census::of(LamMode::Typed));
}

#[test]
fn faulty_programs_also_match_values_of_the_wrong_kind() {
    let census = Census::of(LamMode::Faulty);
    assert_has_the_typed_forms(&census);
    census.assert_has(["patterns of two kinds"]);
}

#[test]
fn wild_programs_have_data_too() {
    let census = Census::of(LamMode::Wild);
    assert_has_the_common_forms(&census);
    census.assert_has(["patterns of two kinds"]);
}
