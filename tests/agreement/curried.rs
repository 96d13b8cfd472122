//! `.secd` programs of curried functions, whose partial applications lowering does not make.

use ouro::analysis::{Verdict, judge};
use ouro::{Language, Machine, Source};
use ouro_bytecode::{Instruction, Program};
use ouro_reference::generate::Entropy;
use ouro_runtime::testing::{self, Dispatch};
use ouro_runtime::{front, stepping};
use ouro_test_support::case::{Case, Driver};

const FUEL: u64 = 400;

/// Follows each load in generated code. It becomes nothing, or [`DISGUISE`].
const LOADED: &str = "@";
/// Takes no step and changes no value, but keeps lowering from knowing a function.
const DISGUISE: &str = "nil pair snd";

/// The parameters of a curried function that gives an integer; with none, the integer.
#[derive(Clone, Default, PartialEq)]
struct Type(Vec<Type>);

const INT: Type = Type(Vec::new());

enum Term {
    Integer(usize),
    /// An argument or a function, by the depth of its `ldf`.
    Argument(usize),
    Itself(usize),
    Function(Box<Term>),
    Apply(Box<[Term; 2]>),
    Subtract(Box<[Term; 2]>),
    IfZero(Box<[Term; 3]>),
}

struct Generator<'g, 'e> {
    entropy: &'g mut Entropy<'e>,
    /// The types of the enclosing functions.
    scope: Vec<Type>,
    budget: usize,
}

impl Generator<'_, '_> {
    fn parameter(&mut self) -> Type {
        Type(vec![INT; self.entropy.pick(&[0, 0, 0, 0, 1, 2, 3])])
    }

    fn term(&mut self, wanted: &Type, depth: usize) -> Term {
        self.budget = self.budget.saturating_sub(1);
        let less = depth.saturating_sub(1);
        match if depth == 0 || self.budget == 0 { 0 } else { self.entropy.between(1, 10) } {
            1 | 2 => Term::IfZero([&INT, wanted, wanted].map(|it| self.term(it, less)).into()),
            3 | 4 => {
                let count = self.entropy.pick(&[1, 2, 2, 3, 3, 4, 5, 18]);
                let given: Vec<Type> = (0..count).map(|_| self.parameter()).collect();
                let function = self.function(&Type([&given[..], &wanted.0].concat()), less);
                self.applied(function, &given, less)
            }
            5 if *wanted == INT => Term::Subtract([(); 2].map(|()| self.term(&INT, less)).into()),
            5 | 6 if *wanted != INT => self.function(wanted, less),
            kind => self.named(wanted, kind > 0, less),
        }
    }

    /// A variable, which may be given arguments until it has the `wanted` type.
    fn named(&mut self, wanted: &Type, may_apply: bool, depth: usize) -> Term {
        let mut names = Vec::new();
        for (level, function) in self.scope.iter().enumerate() {
            names.push((Term::Argument(level), function.0[0].clone()));
            // Naming every function would leave few to join.
            if self.entropy.one_in(if level == 0 { 2 } else { 5 }) {
                names.push((Term::Itself(level), function.clone()));
            }
        }
        names.retain(|(_, it)| it == wanted || (may_apply && it.0.ends_with(&wanted.0)));
        if names.is_empty() || self.entropy.one_in(8) {
            let integer = Term::Integer(self.entropy.below(3));
            return if *wanted == INT { integer } else { self.function(wanted, 0) };
        }
        let (name, Type(parameters)) = names.swap_remove(self.entropy.below(names.len()));
        self.applied(name, &parameters[..parameters.len() - wanted.0.len()], depth)
    }

    fn applied(&mut self, function: Term, parameters: &[Type], depth: usize) -> Term {
        parameters.iter().fold(function, |function, parameter| {
            let depth = self.entropy.pick(&[0, depth.min(1), depth]);
            Term::Apply([function, self.term(parameter, depth)].into())
        })
    }

    fn function(&mut self, wanted: &Type, depth: usize) -> Term {
        self.scope.push(wanted.clone());
        let result = Type(wanted.0[1..].to_vec());
        let body = match result != INT && !self.entropy.one_in(8) {
            true => self.function(&result, depth),
            false => self.term(&result, depth),
        };
        self.scope.pop();
        Term::Function(body.into())
    }
}

impl Term {
    fn generate(entropy: &mut Entropy) -> Term {
        let mut generator = Generator { entropy, scope: Vec::new(), budget: 90 };
        let given: Vec<Type> =
            (0..generator.entropy.between(1, 4)).map(|_| generator.parameter()).collect();
        let function = generator.function(&Type(given.clone()), 5);
        generator.applied(function, &given, 2)
    }

    fn lam(&self, depth: usize) -> String {
        let all = |terms: &[Term]| terms.iter().map(|term| term.lam(depth)).collect::<Vec<_>>();
        match self {
            Term::Integer(integer) => integer.to_string(),
            Term::Argument(level) => format!("x{level}"),
            Term::Itself(level) => format!("f{level}"),
            Term::Function(body) => format!("(rec f{depth} x{depth}. {})", body.lam(depth + 1)),
            Term::Apply(terms) => format!("({})", all(&terms[..]).join(" ")),
            Term::Subtract(terms) => format!("({})", all(&terms[..]).join(" - ")),
            Term::IfZero(terms) => {
                let parts = all(&terms[..]);
                format!("(if {} == 0 then {} else {})", parts[0], parts[1], parts[2])
            }
        }
    }

    /// Code that pushes it, in one of many styles. If the stack is `spare`, it may be dropped.
    fn secd(&self, depth: usize, spare: bool, entropy: &mut Entropy) -> String {
        let style = entropy.below(8);
        let mut code = |term: &Term, depth, spare| term.secd(depth, spare, entropy);
        match self {
            Term::Integer(integer) => format!("ldc {integer}"),
            Term::Argument(level) => format!("ld {} {LOADED}", depth - 1 - level),
            Term::Itself(level) => format!("ldr {} {LOADED}", depth - 1 - level),
            Term::Function(body) => {
                let ends_itself = matches!(**body, Term::Apply(_) | Term::IfZero(_));
                let end = if (style == 0) == ends_itself { "rtn" } else { "" };
                format!("ldf {{ {} {end} }} {LOADED}", code(body, depth + 1, true))
            }
            Term::Apply(terms) => {
                let function = code(&terms[0], depth, spare && style == 7);
                let argument = code(&terms[1], depth, false);
                let apply = if spare && style != 6 { "rap" } else { "ap" };
                match style {
                    0 => format!("{argument} {function} flp {apply}"),
                    1 => format!("{function} {argument} flp flp {apply}"),
                    2 => format!("{function} {argument} ldc true if {{ {apply} }} {{ {apply} }}"),
                    3 if spare => format!("nil {function} flp flp {argument} rap"),
                    _ => format!("{function} {argument} {apply}"),
                }
            }
            Term::Subtract(terms) => {
                format!("{} {} sub", code(&terms[1], depth, false), code(&terms[0], depth, false))
            }
            Term::IfZero(terms) => {
                let test = code(&terms[0], depth, false);
                let [zero, other] = [1, 2].map(|branch| code(&terms[branch], depth, spare));
                match style {
                    0 => format!("{test} ldc 0 eq? not if {{ {other} }} {{ {zero} }}"),
                    1 => format!(
                        "ldc 0 {test} eq? not nil pair snd not if {{ {zero} }} {{ {other} }}"
                    ),
                    2 if !spare => {
                        let (more, fewer) = ("ldc 1 ".repeat(9), "add ".repeat(8));
                        let [zero, other] =
                            [zero, other].map(|it| format!("{fewer} {it} flp pair snd"));
                        format!("{more} {test} ldc 0 eq? if {{ {zero} }} {{ {other} }}")
                    }
                    _ => format!("{test} ldc 0 eq? if {{ {zero} }} {{ {other} }}"),
                }
            }
        }
    }
}

/// Gives `property` the code of each seed, whose loads are still marked.
fn for_code(count: u64, mut property: impl FnMut(&str, &mut Entropy)) {
    let scale = std::env::var("OURO_CASES").map_or(1, |scale| scale.parse().unwrap());
    for seed in 0..count * scale {
        let mut entropy = Entropy::from_seed(seed);
        let code = Term::generate(&mut entropy).secd(0, true, &mut entropy);
        property(&code, &mut entropy);
    }
}

fn assert_agrees(case: &Case) {
    let (expected, recorded) = case.reference(FUEL);
    for &dispatch in Dispatch::available() {
        let mut driver = Driver::new(case, dispatch);
        testing::collect_always(&mut driver.machine);
        case.assert_same(&driver.run(FUEL), &expected);
        case.assert_same(&Driver::new(case, dispatch).run(FUEL), &expected);
    }
    let (mut machine, mut sizes) = (Driver::new(case, Dispatch::Portable).machine, Vec::new());
    for (step, &sample) in recorded.samples.iter().enumerate() {
        stepping::set_fuel(&mut machine, step.min(1) as u64);
        while stepping::advance(&mut machine, |size| sizes.push(size)).is_none() {}
        assert_eq!(machine.size(), sample, "at step {step} of {case}");
    }
    let left = FUEL - machine.steps();
    stepping::set_fuel(&mut machine, left);
    while stepping::advance(&mut machine, |size| sizes.push(size)).is_none() {}
    assert_eq!(sizes, recorded.sizes, "{case}");
}

#[test]
fn curried_code_agrees_on_every_entry() {
    let mut loops_over_several = 0;
    for_code(400, |code, entropy| {
        let case = Case::of(Language::Secd, code.replace(LOADED, ""), entropy);
        assert_agrees(&case);
        let code = &front::verified(&case.module).program().code;
        loops_over_several +=
            code.iter().any(|it| matches!(it, Instruction::Loop { registers: 3.. })) as u32;
    });
    assert!(loops_over_several > 10, "{loops_over_several}");
}

#[test]
fn translated_curried_code_agrees_on_every_entry() {
    for seed in 0..200 {
        let mut entropy = Entropy::from_seed(seed);
        let source = Source::new(Language::Lam, "case", Term::generate(&mut entropy).lam(0));
        assert_agrees(&Case::of(Language::Secd, source.unwrap().to_secd().unwrap(), &mut entropy));
    }
}

fn cycle(code: &str) -> Option<(u64, u64)> {
    let module = ouro::compile(Language::Secd, code).unwrap();
    match judge(&mut Machine::new(&module).unwrap(), 2000) {
        Verdict::Diverges(cycle) => Some((cycle.length(), cycle.growth())),
        _ => None,
    }
}

#[test]
fn knowing_a_function_changes_no_cycle() {
    let mut cycles = 0;
    for_code(300, |code, _| {
        let found = cycle(&code.replace(LOADED, ""));
        assert_eq!(found, cycle(&code.replace(LOADED, DISGUISE)), "{code}");
        cycles += u32::from(found.is_some());
    });
    assert!(cycles > 30, "{cycles}");
}

#[test]
fn a_partial_closure_forgets_an_argument_that_nothing_uses() {
    // `go g = go (second g)`, where `second g` would be a growing chain if it held `g`.
    let second = "ldf { ldf { ld 0 rtn } rtn }";
    let code = format!("ldf {{ ldr 0 {second} ld 0 ap rap }} ldf {{ ld 0 }} ap");
    assert_eq!(cycle(&code), Some((2, 0)));
}

#[test]
fn a_curried_fold_is_one_loop_that_makes_no_closure() {
    let module = ouro::compile(Language::Secd, include_str!("../../benches/shapes/sums.secd"));
    let module = module.unwrap();
    let Program { code, functions, .. } = front::verified(&module).program();
    let count = |mnemonic| code.iter().filter(|it| it.info().mnemonic == mnemonic).count();
    assert_eq!(functions.len(), 5);
    assert_eq!(["closure", "tail-apply", "apply", "repeat"].map(count), [0, 0, 2, 1]);
}

#[test]
fn a_final_if_returns_the_value_under_those_that_it_reaches() {
    for text in [
        "ldf { ld 0 ldc false if { } { } } ldc 7 ap",
        "ldf { ld 0 ldc 1 add ld 0 ldc 6 eq? if { } { } } ldc 6 ap",
        "ldf { ld 0 ldc true ldc true if { if { } { } } { if { } { } } } ldc 7 ap",
        "ldc 7 ldc true if { } { }",
    ] {
        let module = ouro::compile(ouro::Language::Secd, text).unwrap();
        let mut machine = ouro::Machine::new(&module).unwrap();
        assert_eq!(machine.run(100), ouro::Status::Done, "{text}");
        let result = machine.result().unwrap();
        assert_eq!(machine.to_i64(result).unwrap(), 7, "{text}");
    }
}
