//! The trees of `data`, `match`, tuples and strings, and what a program gets of the prelude.

use crate::errors::assert_refused;
use crate::lambda::{show, tree};
use bumpalo::Bump;
use ouro_compiler::DiagnosticKind::{Scope, Syntax};
use ouro_compiler::lam::parse;
use ouro_compiler::{Language, Span};

fn assert_trees(cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        assert_eq!(tree(text), expected, "{text}");
    }
}

#[test]
fn tuples_and_strings() {
    assert_trees(&[
        ("((), (1, 2), (1, 2, 3, 4))", "(tuple (tuple) (1, 2) (tuple 1 2 3 4))"),
        (r#""a" ++ "b" :: "c" ++ "d" == 1"#, r#"(("a" ++ ("b" :: ("c" ++ "d"))) == 1)"#),
        (r##"show "# -- (*" "" ()"##, r##"(show "# -- (*" "" (tuple))"##),
        (r#""\\\"\n\t\r\u{1F40d}é\u{0}\\""#, r#""\\\"\n\t\r🐍é\0\\""#),
        (r#"main = (head, "def head x")"#, r#"(head, "def head x")"#),
    ]);
}

#[test]
fn patterns() {
    assert_trees(&[
        (
            "match 1 with -1 | -0 | true | \"a\" | () -> 2",
            "(match 1 [-1 | 0 | true | \"a\" | (tuple) -> 2])",
        ),
        ("match 1 with [a, _] :: (b) -> b", "(match 1 [(:: (:: a0 (:: _ [])) b1) -> b1])"),
        ("match 1 with Some None :: _ -> 2", "(match 1 [(:: (Some#1 (None#0)) _) -> 2])"),
        (
            "match 1 with | (a, b) | (b, a) when a -> b | a -> a",
            "(match 1 [(tuple a0 b1) | (tuple b1 a0) when a0 -> b1] [a2 -> a2])",
        ),
        ("\\None. match None with None -> 1", "(fn None0 (match None0 [(None#0) -> 1]))"),
    ]);
}

#[test]
fn a_bar_ends_the_innermost_arm() {
    assert_trees(&[
        (
            "match 1 with 2 -> match 3 with 4 -> 5 | 6 -> 7",
            "(match 1 [2 -> (match 3 [4 -> 5] [6 -> 7])])",
        ),
        (
            "match 1 with 2 -> (match 3 with 4 -> 5) | 6 -> 7",
            "(match 1 [2 -> (match 3 [4 -> 5])] [6 -> 7])",
        ),
        (
            "match 1 with 2 -> if 3 then 4 else 5; 6 | _ -> 7",
            "(match 1 [2 -> (if 3 4 (let _0 5 6))] [_ -> 7])",
        ),
        (
            "match 1 with 2 -> let (x) = 3 in \\y. x | _ -> 4",
            "(match 1 [2 -> (match 3 [x0 -> (fn y1 x0)])] [_ -> 4])",
        ),
        ("0 | match 1 | 2 with _ -> (3 | 4)", "(0 | (match (1 | 2) [_ -> (3 | 4)]))"),
        ("let (x) = 1 in x | 2", "(match 1 [x0 -> (x0 | 2)])"),
    ]);
}

#[test]
fn patterns_in_lets_and_parameters_become_matches() {
    assert_trees(&[
        ("\\x. let (x, y) = x in x", "(fn x0 (match x0 [(tuple x1 y2) -> x1]))"),
        ("fun (a) b () -> a", "(fn _1 b2 _3 (match _1 [a0 -> (match _3 [(tuple) -> a0])]))"),
        ("\\(a) a -> a", "(fn _1 _2 (match _1 [a0 -> a0]))"),
        ("\\a (a) a. a", "(fn a0 _2 _3 (match _2 [a1 -> a1]))"),
        ("let rec f (n) = f n in f", "(let f3 (fn *f0 _2 (match _2 [n1 -> (*f0 n1)])) f3)"),
    ]);
}

#[test]
fn the_newer_keywords_are_names_in_a_file_that_parses_so() {
    assert_trees(&[
        (
            "def match with data = with\nmain = let fun when = when in match fun",
            "(let fun3 (fn when2 when2) (def0 fun3))",
        ),
        ("def f data A = data\nmain = f", "def0"),
        ("\\fun -> (fun, \"\", ())", "(fn fun0 (tuple fun0 \"\" (tuple)))"),
    ]);
    let cases = [
        ("def f data = data + 1\nmain = f (1", "", "still needs `)`"),
        ("def f x = match x with 1 -> (2\nmain = 1", "main", "still needs `)`"),
        ("def f data = match data with _ -> 1", "data", "all keywords"),
        ("let fun = 1 in match 1 with _ -> 1", "fun", "keyword"),
    ];
    assert_refused(Language::Lam, Syntax, &cases);
    let cases = [("\\data. dta", "dta", "`data`"), ("match 1 with", "match", "pattern -> e")];
    assert_refused(Language::Lam, Scope, &cases);
}

#[test]
fn declarations() {
    let text = "def c = B\nextern e\ndata t a b = | A (a * list b * u -> unit -> bool) int | B\n\
                data u = C (t string (option u))";
    let arena = Bump::new();
    let program = parse(&arena, text).unwrap();
    assert!(program.is_library);
    assert!(program.defs.iter().all(|def| def.arity() == 0));
    let types = program
        .types
        .iter()
        .map(|it| (it.name, it.parameters, it.first_constructor, it.constructors));
    assert_eq!(types.collect::<Vec<_>>(), [("t", 2, 0, 2), ("u", 0, 2, 1), ("option", 1, 3, 2)]);
    let constructors = program
        .constructors
        .iter()
        .map(|it| format!("{} {} {:?}", it.name, it.data_type, it.fields));
    let expected = [
        "A 0 [Function(Tuple([Parameter(0), List(Parameter(1)), Data(1, [])]), Function(Unit, Bool)), Int]",
        "B 0 []",
        "C 1 [Data(0, [String, Data(2, [Data(1, [])])])]",
        "None 2 []",
        "Some 2 [Parameter(0)]",
    ];
    assert_eq!(constructors.collect::<Vec<_>>(), expected);

    let hiding = parse(&arena, "data list = L int list\ndata int = I").unwrap();
    assert_eq!(format!("{:?}", hiding.constructors[0].fields), "[Data(1, []), Data(0, [])]");
}

#[test]
fn a_program_gets_only_the_prelude_that_it_leads_to() {
    let arena = Bump::new();
    let plain = parse(&arena, "let map = 1 in map").unwrap();
    assert!(plain.defs.is_empty() && plain.types.is_empty());

    let program = parse(&arena, "def foldl x = x\nmain = (sum, foldl, sum)").unwrap();
    let defs = program.defs.iter().map(|def| (def.name, def.in_prelude));
    assert_eq!(defs.collect::<Vec<_>>(), [("foldl", false), ("sum", true), ("foldl", true)]);
    assert_eq!(show(&program, program.main), "(tuple def1 def0 def1)");
    assert!(show(&program, program.defs[1].body.unwrap()).starts_with("(def2 "));
    assert!(program.types.is_empty());
    assert!(
        program.defs[1..]
            .iter()
            .all(|def| [def.span, def.body.unwrap().span] == [Span::default(); 2])
    );
    assert!(program.variables[1..].iter().all(|variable| variable.span == Span::default()));

    let program = parse(&arena, "data option = None\nmain = (None, Some, find)").unwrap();
    assert_eq!(show(&program, program.main), "(tuple None#0 Some#2 def0)");
    assert!(show(&program, program.defs[0].body.unwrap()).contains("[[] -> None#1]"));
}

#[test]
fn the_whole_prelude_parses() {
    let names =
        "abs min max foldl foldr map filter find length sum reverse append take drop zip range";
    let arena = Bump::new();
    let defs = parse(&arena, names).unwrap().defs.iter().map(|def| def.name);
    assert_eq!(defs.collect::<Vec<_>>().join(" "), names);
}

#[test]
fn scope_errors() {
    let cases = [
        ("match 1 with Nope x -> x", "Nope", "`None`"),
        ("match 1 with X -> 1", "X", "no capital"),
        ("def None = 1 main = match 1 with None -> 1", "None", "declared by"),
        ("match 1 with Some -> 1", "Some", "write `_`"),
        ("match 1 with Some Some x -> 1", "Some", "inner constructor"),
        ("match 1 with None x -> 1", "None x", "parentheses"),
        ("match 1 with (x, x) -> x", "x", "guard"),
        ("match 1 with (x, 1) | (x, x) -> x", "x", "guard"),
        ("match 1 with (x, 0) | (0, y) -> 1", "y", "same names"),
        ("match 1 with (x, y) | (y, 0) -> 1", "(y, 0)", "same names"),
        ("match 1 with x -> 1 | _ -> x", "x", "is bound by"),
        ("let (x) = x in 1", "x", "is bound by"),
        ("match 1 with _ -> _", "_", "is bound by"),
        ("data t = A\n| A", "A", "line 1"),
        ("data t = A\ndef A = 1", "A", "line 1"),
        ("def A = 1\ndata t = A", "A", "line 1"),
        ("data t = A\ndata t = B", "t", "line 1"),
        ("data t a a = A", "a", "own name"),
        ("data t = A elem", "elem", "before the `=`"),
        ("data t = A list", "list", "(list int)"),
        ("data t a = A (t a a)", "t", "(list int)"),
        ("data t a = A (a list)", "a", "comes before"),
    ];
    assert_refused(Language::Lam, Scope, &cases);
}

#[test]
fn bad_strings() {
    let cases = [
        ("\"abc", "\"abc", "end it"),
        ("\"a\\\nb\"", "\"a\\", "line break"),
        (r#""a\""#, r#""a\""#, "end it"),
        (r#""é\n\é""#, r"\é", "the escapes are"),
        (r#""\u00e9""#, r"\u", "in braces"),
        (r#""\u{}""#, r"\u", "in braces"),
        (r#""\u{d800}""#, r"\u{d800}", "10ffff"),
        (r#""\u{123456789}""#, r"\u{123456789}", "10ffff"),
    ];
    assert_refused(Language::Lam, Syntax, &cases);
}
