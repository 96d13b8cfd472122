//! The shape of `.lam` trees, and what their names refer to.

use bumpalo::Bump;
use dashu_int::IBig;
use ouro_compiler::Integer;
use ouro_compiler::lam::ast::{Expr, ExprKind, Name, Pattern, PatternKind, Program, VarId};
use ouro_compiler::lam::parse;

/// The tree of `main`, fully bracketed, with each variable followed by its number.
pub fn tree(text: &str) -> String {
    let arena = Bump::new();
    let program = parse(&arena, text).unwrap();
    show(&program, program.main)
}

pub fn show(program: &Program<'_>, expr: &Expr<'_>) -> String {
    let one = |expr| show(program, expr);
    let many = |exprs: &[Expr<'_>]| -> String {
        exprs.iter().map(|expr| format!(" {}", show(program, expr))).collect()
    };
    let variable = |id: VarId| {
        let mark = if program.is_rec(id) { "*" } else { "" };
        format!("{mark}{}{}", program.variable(id).name, id.0)
    };
    match expr.kind {
        ExprKind::Integer(literal) => literal.to_string(),
        ExprKind::Boolean(truth) => truth.to_string(),
        ExprKind::Input => "input".into(),
        ExprKind::Name(Name::Local(id)) => variable(id),
        ExprKind::Name(Name::Def(index)) => format!("def{index}"),
        ExprKind::Name(Name::Operator(operator)) => operator.name().into(),
        ExprKind::Function(function) => {
            let binders: Vec<_> =
                function.rec.iter().chain(function.parameters).map(|&id| variable(id)).collect();
            format!("(fn {} {})", binders.join(" "), one(&function.body))
        }
        ExprKind::Apply { function, arguments } => {
            format!("({}{})", one(function), many(arguments))
        }
        ExprKind::Let { variable: id, value, body } => {
            format!("(let {} {} {})", variable(id), one(value), one(body))
        }
        ExprKind::If { test, then, otherwise } => {
            format!("(if{})", many(&[*test, *then, *otherwise]))
        }
        ExprKind::Choice(a, b) => format!("({} | {})", one(a), one(b)),
        ExprKind::Compare(how, a, b) => format!("({} {} {})", one(a), how.symbol(), one(b)),
        ExprKind::Cons(a, b) => format!("({} :: {})", one(a), one(b)),
        ExprKind::Arithmetic { first, rest } => {
            let links =
                rest.iter().map(|it| format!(" {} {}", it.operator.symbol(), one(&it.operand)));
            format!("({}{})", one(first), links.collect::<String>())
        }
        ExprKind::Negate(operand) => format!("(neg {})", one(operand)),
        ExprKind::Pair(a, b) => format!("({}, {})", one(a), one(b)),
        ExprKind::List(items) => format!("(list{})", many(items)),
        ExprKind::Name(Name::Constructor(index)) => constructor(program, index),
        ExprKind::String(text) => format!("{text:?}"),
        ExprKind::Tuple(items) => format!("(tuple{})", many(items)),
        ExprKind::Append(a, b) => format!("({} ++ {})", one(a), one(b)),
        ExprKind::Match { value, arms } => {
            let arms = arms.iter().map(|arm| {
                let guard = arm.guard.map(|guard| format!(" when {}", show(program, guard)));
                let patterns: Vec<_> = arm.patterns.iter().map(|it| pattern(program, it)).collect();
                let body = show(program, &arm.body);
                format!(" [{}{} -> {body}]", patterns.join(" | "), guard.unwrap_or_default())
            });
            format!("(match {}{})", one(value), arms.collect::<String>())
        }
    }
}

fn constructor(program: &Program<'_>, index: u32) -> String {
    format!("{}#{index}", program.constructors[index as usize].name)
}

fn pattern(program: &Program<'_>, shown: &Pattern<'_>) -> String {
    let many = |parts: &[Pattern<'_>]| -> String {
        parts.iter().map(|part| format!(" {}", pattern(program, part))).collect()
    };
    match shown.kind {
        PatternKind::Wildcard => "_".into(),
        PatternKind::Variable(id) => format!("{}{}", program.variable(id).name, id.0),
        PatternKind::Integer { negative: true, magnitude } => format!("-{magnitude}"),
        PatternKind::Integer { negative: false, magnitude } => magnitude.to_string(),
        PatternKind::Boolean(truth) => truth.to_string(),
        PatternKind::String(text) => format!("{text:?}"),
        PatternKind::Nil => "[]".into(),
        PatternKind::Cons(parts) => format!("(::{})", many(parts)),
        PatternKind::Tuple(parts) => format!("(tuple{})", many(parts)),
        PatternKind::Constructor(index, fields) => {
            format!("({}{})", constructor(program, index), many(fields))
        }
    }
}

#[test]
fn operators_bind_in_order() {
    for (text, expected) in [
        ("1 - 2 + 3 * 4 / 5 % 6 - 7", "(1 - 2 + (3 * 4 / 5 % 6) - 7)"),
        ("1 * 2 + 3", "((1 * 2) + 3)"),
        ("- fst 1 * - -2", "((neg (fst 1)) * (neg (neg 2)))"),
        ("fst -1", "(fst - 1)"),
        ("1 + 2 :: 3 :: [] == [4, 5]", "(((1 + 2) :: (3 :: (list))) == (list 4 5))"),
        ("1 < 2 && 3 && 4 || 5", "(if (if (1 < 2) (if 3 4 false) false) true 5)"),
        ("1 | 2 || 3 | 4; 5; 6", "(let _1 (1 | ((if 2 true 3) | 4)) (let _0 5 6))"),
        ("((1, input))", "(1, input)"),
    ] {
        assert_eq!(tree(text), expected, "{text}");
    }
}

#[test]
fn open_forms_reach_as_far_right_as_they_can() {
    for (text, expected) in [
        ("1 + if 2 then 3; 4 else 5 + 6", "(1 + (if 2 (let _0 3 4) (5 + 6)))"),
        ("if 1 then 2 else 3; 4", "(if 1 2 (let _0 3 4))"),
        ("2 * let x = 1 in x + 3", "(2 * (let x0 1 (x0 + 3)))"),
        ("fst \\x y. x y", "(fst (fn x0 y1 (x0 y1)))"),
        ("(λx. x, 1)", "((fn x0 x0), 1)"),
    ] {
        assert_eq!(tree(text), expected, "{text}");
    }
}

#[test]
fn applications_are_flat_however_they_are_parenthesised() {
    for text in ["fst 1 2 3", "(fst 1) 2 3", "((fst 1) 2) 3", "(((fst) 1 2)) 3", "((fst 1 2 3))"] {
        assert_eq!(tree(text), "(fst 1 2 3)", "{text}");
    }
    assert_eq!(tree("fst ((snd 1) 2) 3"), "(fst (snd 1 2) 3)");
    assert_eq!(tree("1 + (fst 2) 3 * (snd 4)"), "(1 + ((fst 2 3) * (snd 4)))");
    assert_eq!(tree("((fst 1) 2, 3)"), "((fst 1 2), 3)");
}

#[test]
fn names_refer_to_the_innermost_binder() {
    for (text, expected) in [
        ("let x = 1 in (let x = x in x, x)", "(let x0 1 ((let x1 x0 x1), x0))"),
        ("let rec f x = f x in f", "(let f2 (fn *f0 x1 (*f0 x1)) f2)"),
        ("let f x = x in rec f f. f", "(let f1 (fn x0 x0) (fn *f2 f3 f3))"),
        ("(\\not. not, not)", "((fn not0 not0), not)"),
        ("main = head g h\ndef head x = x\nextern h a\ndef g x = x", "(def0 def2 def1)"),
        ("def f x = x # def head x\nmain = \\f. head f", "(fn f1 (head f1))"),
        ("λα.λβ'. 1", "(fn α0 (fn β'1 1))"),
        ("\\e\u{301}. e\u{301}", "(fn e\u{301}0 e\u{301}0)"),
    ] {
        assert_eq!(tree(text), expected, "{text}");
    }
}

#[test]
fn defs_keep_their_order_and_arity() {
    let arena = Bump::new();
    let program = parse(&arena, "extern h a b\nmain = 0\ndef f x = x").unwrap();
    let defs = program.defs.iter().map(|def| (def.name, def.arity(), def.body.is_some()));
    assert_eq!(defs.collect::<Vec<_>>(), [("h", 2, false), ("f", 1, true)]);
}

#[test]
fn spans_cover_whole_expressions() {
    let (arena, text) = (Bump::new(), " (1 + 2) * (fst 3) 4 # note");
    let main = parse(&arena, text).unwrap().main;
    let ExprKind::Arithmetic { first, rest: [link] } = main.kind else { panic!("not a product") };
    let places = [main.span, first.span, link.span, link.operand.span];
    let expected = ["(1 + 2) * (fst 3) 4", "(1 + 2)", "*", "(fst 3) 4"];
    assert_eq!(places.map(|span| crate::at(text, span)), expected);
}

#[test]
fn each_integer_has_one_form() {
    let arena = Bump::new();
    let read = |negative, digits| Integer::from_digits(&arena, negative, digits);
    assert_eq!(read(false, "0000000000000000000000001_000"), Integer::Small(1000));
    assert_eq!(read(true, "9223372036854775808"), Integer::Small(i64::MIN));
    assert_eq!(read(false, "09_223372036854775808"), Integer::Big(&"9223372036854775808"));
    let huge = format!("1{}", "0".repeat(20_000));
    assert_eq!(read(true, &huge).to_ibig(), -IBig::from(10).pow(20_000));
}
