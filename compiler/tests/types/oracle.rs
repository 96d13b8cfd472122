//! Random terms, against textbook inference: type trees, an eager occurs check, and no levels.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::{recursive, secd_type, simple, translate};

#[derive(Clone, Debug)]
enum Term {
    /// Counts binders outwards, wrapping round; `1` if there are none.
    Variable(usize),
    Function(Box<Term>),
    Apply(Box<[Term; 2]>),
    Let(Box<[Term; 2]>),
    Pair(Box<[Term; 2]>),
    Either(Box<[Term; 2]>),
}

#[derive(Clone, PartialEq)]
enum Type {
    Variable(usize),
    Int,
    Binary(&'static str, Box<[Type; 2]>),
}

fn terms() -> impl Strategy<Value = Term> {
    (0..4usize).prop_map(Term::Variable).prop_recursive(7, 40, 2, |term| {
        let two = [term.clone(), term.clone()].prop_map(Box::new);
        prop_oneof![
            5 => term.prop_map(|body| Term::Function(body.into())),
            3 => two.clone().prop_map(Term::Apply),
            3 => two.clone().prop_map(Term::Let),
            1 => two.clone().prop_map(Term::Pair),
            1 => two.prop_map(Term::Either),
        ]
    })
}

fn source(term: &Term, depth: usize) -> String {
    let at = |term| source(term, depth);
    match term {
        Term::Variable(_) if depth == 0 => "1".to_owned(),
        Term::Variable(n) => format!("x{}", depth - 1 - n % depth),
        Term::Function(body) => format!(r"(\x{depth}. {})", source(body, depth + 1)),
        Term::Let(t) => format!("(let x{depth} = {} in {})", at(&t[0]), source(&t[1], depth + 1)),
        Term::Apply(t) => format!("({} {})", at(&t[0]), at(&t[1])),
        Term::Pair(t) => format!("({}, {})", at(&t[0]), at(&t[1])),
        Term::Either(t) => format!("(if true then {} else {})", at(&t[0]), at(&t[1])),
    }
}

/// A `let`'s value is inferred afresh at each use, which is what polymorphism means.
#[derive(Clone)]
enum Binding<'t> {
    Parameter(Type),
    Value(&'t Term),
}

#[derive(Default)]
struct Oracle {
    solutions: Vec<Option<Type>>,
}

impl Oracle {
    fn fresh(&mut self) -> Type {
        self.solutions.push(None);
        Type::Variable(self.solutions.len() - 1)
    }

    fn resolve(&self, ty: &Type) -> Type {
        match ty {
            Type::Variable(v) => {
                self.solutions[*v].as_ref().map_or(ty.clone(), |t| self.resolve(t))
            }
            Type::Int => Type::Int,
            Type::Binary(op, t) => Type::Binary(op, t.each_ref().map(|t| self.resolve(t)).into()),
        }
    }

    fn unify(&mut self, a: &Type, b: &Type) -> Option<()> {
        fn occurs(v: usize, ty: &Type) -> bool {
            matches!(ty, Type::Binary(_, t) if t.iter().any(|t| occurs(v, t)))
                || *ty == Type::Variable(v)
        }
        match (self.resolve(a), self.resolve(b)) {
            (a, b) if a == b => Some(()),
            (Type::Variable(v), ty) | (ty, Type::Variable(v)) => {
                (!occurs(v, &ty)).then(|| self.solutions[v] = Some(ty))
            }
            (Type::Binary(x, a), Type::Binary(y, b)) if x == y => {
                self.unify(&a[0], &b[0])?;
                self.unify(&a[1], &b[1])
            }
            _ => None,
        }
    }

    fn infer<'t>(&mut self, term: &'t Term, scope: &[Binding<'t>]) -> Option<Type> {
        let with = |binding| [scope, &[binding]].concat();
        match term {
            Term::Variable(_) if scope.is_empty() => Some(Type::Int),
            Term::Variable(n) => {
                let index = scope.len() - 1 - n % scope.len();
                match &scope[index] {
                    Binding::Parameter(ty) => Some(ty.clone()),
                    Binding::Value(value) => self.infer(value, &scope[..index]),
                }
            }
            Term::Function(body) => {
                let parameter = self.fresh();
                let result = self.infer(body, &with(Binding::Parameter(parameter.clone())))?;
                Some(Type::Binary("->", [parameter, result].into()))
            }
            Term::Let(t) => {
                self.infer(&t[0], scope)?;
                self.infer(&t[1], &with(Binding::Value(&t[0])))
            }
            Term::Apply(t) | Term::Pair(t) | Term::Either(t) => {
                let (a, b) = (self.infer(&t[0], scope)?, self.infer(&t[1], scope)?);
                match term {
                    Term::Pair(_) => Some(Type::Binary("*", [a, b].into())),
                    Term::Either(_) => self.unify(&a, &b).map(|()| a),
                    _ => {
                        let result = self.fresh();
                        self.unify(&a, &Type::Binary("->", [b, result.clone()].into()))?;
                        Some(result)
                    }
                }
            }
        }
    }
}

/// Prints `ty`, in brackets if its operator is among `bracketed`.
fn show(ty: &Type, bracketed: &[&str], names: &mut Vec<usize>) -> String {
    match ty {
        Type::Int => "int".to_owned(),
        Type::Variable(v) => {
            if !names.contains(v) {
                names.push(*v);
            }
            let number = names.iter().position(|name| name == v).unwrap();
            let suffix = if number < 26 { String::new() } else { (number / 26).to_string() };
            format!("{}{suffix}", char::from(b'a' + (number % 26) as u8))
        }
        Type::Binary(op, t) => {
            let (left, right): (&[_], &[_]) =
                if *op == "*" { (&["*", "->"], &["*", "->"]) } else { (&["->"], &[]) };
            let text = format!("{} {op} {}", show(&t[0], left, names), show(&t[1], right, names));
            if bracketed.contains(op) { format!("({text})") } else { text }
        }
    }
}

#[test]
fn inference_agrees_with_the_textbook_and_with_the_secd_checker() {
    let (mut runner, terms) = (TestRunner::deterministic(), terms());
    let (mut typed, mut only_recursive, mut translated) = (0, 0, 0);
    for _ in 0..5000 {
        let term = terms.new_tree(&mut runner).unwrap().current();
        let source = source(&term, 0);
        let mut oracle = Oracle::default();
        let expected =
            oracle.infer(&term, &[]).map(|ty| show(&oracle.resolve(&ty), &[], &mut Vec::new()));
        assert_eq!(simple(&source).ok(), expected, "{source}");
        if expected.is_none() {
            only_recursive += usize::from(recursive(&source).is_ok());
            continue;
        }
        typed += 1;
        assert_eq!(recursive(&source).ok(), expected, "{source}");
        if !source.contains("let") {
            translated += 1;
            assert_eq!(secd_type(&translate(&source).unwrap()).ok(), expected, "{source}");
        }
    }
    assert!(
        typed > 500 && only_recursive > 200 && translated > 200,
        "{typed} {only_recursive} {translated}"
    );
}
