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
    Triple(Box<[Term; 3]>),
    Show(Box<Term>),
    /// `L` or `R`, of [`SUM`].
    Constructor(&'static str),
    /// `match a with L x -> b | R x -> c`.
    Case(Box<[Term; 3]>),
    /// `let (x, _, ()) = a in b`.
    First(Box<[Term; 2]>),
}

#[derive(Clone, PartialEq)]
enum Type {
    Variable(usize),
    Built(&'static str, Vec<Type>),
}

const INT: Type = Type::Built("int", Vec::new());
const SUM: &str = "data sum a b = L a | R b";

/// Terms of the forms that SECD code has, with `let`; or of all forms.
fn terms(has_data: bool) -> impl Strategy<Value = Term> {
    let data = u32::from(has_data);
    let leaf = prop_oneof![
        6 => (0..4usize).prop_map(Term::Variable),
        data => prop::sample::select(&["L", "R"][..]).prop_map(Term::Constructor),
    ];
    leaf.prop_recursive(7, 40, 2, move |term| {
        let two = [term.clone(), term.clone()].prop_map(Box::new);
        let three = [term.clone(), term.clone(), term.clone()].prop_map(Box::new);
        let plain = prop_oneof![
            5 => term.clone().prop_map(|body| Term::Function(body.into())),
            3 => two.clone().prop_map(Term::Apply),
            3 => two.clone().prop_map(Term::Let),
            1 => two.clone().prop_map(Term::Pair),
            1 => two.clone().prop_map(Term::Either),
        ];
        let with_data = prop_oneof![
            term.prop_map(|shown| Term::Show(shown.into())),
            three.clone().prop_map(Term::Triple),
            three.prop_map(Term::Case),
            two.prop_map(Term::First),
        ];
        prop_oneof![2 => plain, data => with_data]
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
        Term::Triple(t) => format!("({}, {}, {})", at(&t[0]), at(&t[1]), at(&t[2])),
        Term::Show(shown) => format!("(show {})", at(shown)),
        Term::Constructor(name) => (*name).to_owned(),
        Term::Case(t) => {
            let [left, right] = [&t[1], &t[2]].map(|body| source(body, depth + 1));
            format!("(match {} with L x{depth} -> {left} | R x{depth} -> {right})", at(&t[0]))
        }
        Term::First(t) => {
            format!("(let (x{depth}, _, ()) = {} in {})", at(&t[0]), source(&t[1], depth + 1))
        }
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
            Type::Built(op, t) => Type::Built(op, t.iter().map(|t| self.resolve(t)).collect()),
        }
    }

    fn unify(&mut self, a: &Type, b: &Type) -> Option<()> {
        fn occurs(v: usize, ty: &Type) -> bool {
            matches!(ty, Type::Built(_, t) if t.iter().any(|t| occurs(v, t)))
                || *ty == Type::Variable(v)
        }
        match (self.resolve(a), self.resolve(b)) {
            (a, b) if a == b => Some(()),
            (Type::Variable(v), ty) | (ty, Type::Variable(v)) => {
                (!occurs(v, &ty)).then(|| self.solutions[v] = Some(ty))
            }
            (Type::Built(x, a), Type::Built(y, b)) if x == y && a.len() == b.len() => {
                a.iter().zip(&b).try_for_each(|(a, b)| self.unify(a, b))
            }
            _ => None,
        }
    }

    fn infer<'t>(&mut self, term: &'t Term, scope: &[Binding<'t>]) -> Option<Type> {
        let with = |binding| [scope, &[binding]].concat();
        match term {
            Term::Variable(_) if scope.is_empty() => Some(INT),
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
                Some(Type::Built("->", [parameter, result].into()))
            }
            Term::Let(t) => {
                self.infer(&t[0], scope)?;
                self.infer(&t[1], &with(Binding::Value(&t[0])))
            }
            Term::Triple(t) => Some(Type::Built(
                "*",
                t.iter().map(|t| self.infer(t, scope)).collect::<Option<_>>()?,
            )),
            Term::Show(shown) => self.infer(shown, scope).map(|_| Type::Built("string", vec![])),
            Term::Constructor(name) => {
                let sides = vec![self.fresh(), self.fresh()];
                let field = sides[usize::from(*name == "R")].clone();
                Some(Type::Built("->", vec![field, Type::Built("sum", sides)]))
            }
            Term::Case(t) => {
                let (matched, a, b) = (self.infer(&t[0], scope)?, self.fresh(), self.fresh());
                self.unify(&matched, &Type::Built("sum", vec![a.clone(), b.clone()]))?;
                let left = self.infer(&t[1], &with(Binding::Parameter(a)))?;
                let right = self.infer(&t[2], &with(Binding::Parameter(b)))?;
                self.unify(&left, &right).map(|()| left)
            }
            Term::First(t) => {
                let (matched, first) = (self.infer(&t[0], scope)?, self.fresh());
                let parts = vec![first.clone(), self.fresh(), Type::Built("unit", vec![])];
                self.unify(&matched, &Type::Built("*", parts))?;
                self.infer(&t[1], &with(Binding::Parameter(first)))
            }
            Term::Apply(t) | Term::Pair(t) | Term::Either(t) => {
                let (a, b) = (self.infer(&t[0], scope)?, self.infer(&t[1], scope)?);
                match term {
                    Term::Pair(_) => Some(Type::Built("*", [a, b].into())),
                    Term::Either(_) => self.unify(&a, &b).map(|()| a),
                    _ => {
                        let result = self.fresh();
                        self.unify(&a, &Type::Built("->", [b, result.clone()].into()))?;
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
        Type::Built(name, parts) if parts.is_empty() => (*name).to_owned(),
        Type::Variable(v) => {
            if !names.contains(v) {
                names.push(*v);
            }
            let number = names.iter().position(|name| name == v).unwrap();
            let suffix = if number < 26 { String::new() } else { (number / 26).to_string() };
            format!("{}{suffix}", char::from(b'a' + (number % 26) as u8))
        }
        Type::Built(op, t) => {
            let mut each =
                |bracketed| t.iter().map(|t| show(t, bracketed, names)).collect::<Vec<_>>();
            let text = match *op {
                "*" => each(&["*", "->"]).join(" * "),
                "sum" => format!("sum {}", each(&["*", "->", "sum"]).join(" ")),
                _ => format!("{} -> {}", show(&t[0], &["->"], names), show(&t[1], &[], names)),
            };
            if bracketed.contains(op) { format!("({text})") } else { text }
        }
    }
}

fn textbook_type(term: &Term) -> Option<String> {
    let mut oracle = Oracle::default();
    oracle.infer(term, &[]).map(|ty| show(&oracle.resolve(&ty), &[], &mut Vec::new()))
}

#[test]
fn inference_of_data_agrees_with_the_textbook() {
    let (mut runner, terms) = (TestRunner::deterministic(), terms(true));
    let (mut typed_with_patterns, mut untyped) = (0, 0);
    for _ in 0..2500 {
        let term = terms.new_tree(&mut runner).unwrap().current();
        let source = format!("{SUM} main = {}", source(&Term::Function(term.clone().into()), 0));
        let expected = textbook_type(&Term::Function(term.into()));
        assert_eq!(simple(&source).ok(), expected, "{source}");
        if expected.is_some() {
            assert_eq!(recursive(&source).ok(), expected, "{source}");
            typed_with_patterns += usize::from(source.contains("match") || source.contains("()"));
        }
        untyped += usize::from(expected.is_none());
    }
    assert!(typed_with_patterns > 50 && untyped > 250, "{typed_with_patterns} {untyped}");
}

#[test]
fn inference_agrees_with_the_textbook_and_with_the_secd_checker() {
    let (mut runner, terms) = (TestRunner::deterministic(), terms(false));
    let (mut typed, mut only_recursive, mut translated) = (0, 0, 0);
    for _ in 0..5000 {
        let term = terms.new_tree(&mut runner).unwrap().current();
        let source = source(&term, 0);
        let expected = textbook_type(&term);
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
