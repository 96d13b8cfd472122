//! The types of small `.lam` programs, and their errors.

use ouro_compiler::DiagnosticKind;

use crate::{recursive, refused, simple};

#[test]
fn principal_types_are_printed_with_few_brackets() {
    for (source, expected) in [
        (r"let id = \x. x in (id 1, id true)", "int * bool"),
        ("[]", "list a"),
        ("[[(1, -input)]]", "list (list (int * int))"),
        ("((1, true), ([1], 2))", "(int * bool) * (list int * int)"),
        (r"rec fix f. f (fix f)", "(a -> a) -> a"),
        (r"\f g x. f x (g x)", "(a -> b -> c) -> (a -> b) -> a -> c"),
        (r"\p. (snd p, [fst p])", "a * b -> b * list a"),
        ("(not, null)", "(bool -> bool) * (list a -> bool)"),
        (r"\l. output (head l) :: tail l", "list a -> list a"),
        (r"\x y. x != y | x == y", "a -> a -> bool"),
        (r"\x y z. x < y && z", "int -> int -> bool -> bool"),
        (r"\x. let y = x in y", "a -> a"),
        (r"\f. let g = \x. f x in g 1", "(int -> a) -> a"),
        ("1; true", "bool"),
        ("def pair x = (id x, id 1) def id x = x main = pair true", "bool * int"),
        (
            "def even n = n == 0 || odd (n - 1) def odd n = n != 0 && even (n - 1) main = odd",
            "int -> bool",
        ),
        ("def a x = b x def b x = c x def c x = a x main = (a 1, c true)", "a * b"),
        ("extern f x y def g x = f x 1 main = (g true + 1, f)", "int * (bool -> int -> int)"),
    ] {
        assert_eq!(simple(source).as_deref(), Ok(expected), "{source}");
        assert_eq!(recursive(source).as_deref(), Ok(expected), "{source}");
    }
}

#[test]
fn infinite_types_need_the_recursive_system_and_print_in_their_least_form() {
    for (example, expected) in [
        (r"(\x. x «x») (\x. x x)", "a"),
        (r"\x. x «x»", "rec a. a -> b"),
        (r"\f. (\x. f (x «x»)) (\x. f (x x))", "(a -> a) -> a"),
        (r"rec eat x. «\y. y; eat»", "rec a. b -> c -> a"),
        (r"\x. if x == «[[x]]» then 1 else 2", "(rec a. list a) -> int"),
        (r"def from n = «(n, from (n + 1))» main = from 0", "rec a. int * a"),
        (r"let w = \x. x «x» in let v = w in 1 + 1; 2 == 3", "bool"),
        (r"let w = \x. x «x» in (w (\y. 1), w (\y. true))", "int * bool"),
    ] {
        let error = refused(simple, example);
        assert!(error.message.ends_with("contain itself"), "{}", error.message);
        assert!(error.hint.unwrap().contains("--types recursive"));
        assert_eq!(recursive(&example.replace(['«', '»'], "")).as_deref(), Ok(expected));
    }
}

#[test]
fn an_infinite_type_is_reported_before_a_later_mismatch() {
    let error = refused(simple, r"(\x. x «x», 1 + true)");
    assert_eq!(error.message, "expected `a`, found `a -> b`: a type would have to contain itself");
    refused(simple, r"(1 + «true», \x. x x)");
}

#[test]
fn mismatches_name_the_place_and_both_types() {
    for (example, message, hint) in [
        ("«true» false", "expected a function, found `bool`", "only a function"),
        ("«not true» 1", "expected a function, found `bool`", "too many"),
        ("1 + 2 * «true»", "expected `int`, found `bool`", "integers"),
        ("- «[]»", "expected `int`, found `list a`", "integers"),
        ("«true» < false", "expected `int`, found `bool`", "integers"),
        ("1 == «true»", "expected `int`, found `bool`", "one type"),
        ("if «1» then 2 else 3", "expected `bool`, found `int`", "test a boolean"),
        ("if true then 2 else let x = 1 in «false»", "expected `int`, found `bool`", "branches"),
        ("true && «1»", "expected `bool`, found `int`", "booleans"),
        ("true || «1»", "expected `bool`, found `int`", "booleans"),
        ("1 | 2 | «true»", "expected `int`, found `bool`", "choice"),
        ("[1, «true»]", "expected `int`, found `bool`", "items"),
        ("1 :: «2»", "expected `list int`, found `int`", "::"),
        ("1 + «head»", "expected `int`, found `list a -> a`", "argument missing"),
        (r"\f. (f 1, f «true»)", "expected `int`, found `bool`", "polymorphic"),
        (r"\f. let g = f in (g 1, g «true»)", "expected `int`, found `bool`", "polymorphic"),
        ("def f x = f 1; f «true» main = 0", "expected `int`, found `bool`", "polymorphic"),
        ("def unused x = «1» x main = 0", "expected a function, found `int`", "function"),
        ("extern f x main = f 1; f «true»", "expected `int`, found `bool`", "extern"),
        (
            "extern f x def g x = f x main = g 1; g «true»",
            "expected `int`, found `bool`",
            "argument",
        ),
        (
            r"\x. [(x, 1), «(true, [x])»]",
            "expected `a * int`, found `bool * list a`: `list a` is not `int`",
            "items",
        ),
    ] {
        for check in [simple, recursive] {
            let error = refused(check, example);
            assert_eq!((error.kind, error.message.as_str()), (DiagnosticKind::Type, message));
            assert!(error.hint.as_ref().unwrap().contains(hint), "{example}: {:?}", error.hint);
        }
    }
}
