//! The types of strings, tuples, declared types and patterns, and their errors.

use ouro_compiler::DiagnosticKind;

use crate::{recursive, refused, simple};

const TREE: &str = "data tree a = Leaf | Node (tree a) a (tree a)";

#[test]
fn principal_types() {
    for (source, expected) in [
        (r#"(1, "a", (), Some [true])"#, "int * string * unit * option (list bool)"),
        ("((1, 2, 3), (1, (2, 3)))", "(int * int * int) * (int * (int * int))"),
        (r"\a b. a ++ b ++ show 1", "string -> string -> string"),
        ("(concat, show, fail)", "(list string -> string) * (a -> string) * (string -> b)"),
        ("(explode, implode)", "(string -> list int) * (list int -> string)"),
        ("compare", "string -> string -> int"),
        (&format!("{TREE} main = Node"), "tree a -> a -> tree a -> tree a"),
        (&format!("{TREE} main = (Node Leaf 1 Leaf, Leaf)"), "tree int * tree a"),
        ("data e a b = L a | R b main = [L 1, R not]", "list (e int (bool -> bool))"),
        (
            "data t a b = T (b * list a * unit -> string) bool main = T",
            "(a * list b * unit -> string) -> bool -> t b a",
        ),
        ("data p a = P main = (P, P)", "p a * p b"),
        ("data n a = Z a | S (n (a * a)) main = S (Z (1, 2))", "n int"),
        ("data x = X y data y = Y x | End main = X End", "x"),
        (r"data u = U (u -> int) def w (U f) = f (U f) main = w (U w)", "int"),
        (r"data a = A main = \x. (A, x)", "b -> a * b"),
        (r"\(a, b, c). [c, a]", "a * b * a -> list a"),
        (r"\v. match v with (x, 0) | (0, x) when x > 0 -> true | _ -> false", "int * int -> bool"),
        (
            r#"\v. match v with [Some "a", x] -> x | _ -> None"#,
            "list (option string) -> option string",
        ),
        (r"\v. let (()) = v in 1", "unit -> int"),
        ("def empty = [] main = (1 :: empty, true :: empty)", "list int * list bool"),
        ("extern c main = (c + 1, c)", "int * int"),
        ("(map, find)", "((a -> b) -> list a -> list b) * ((c -> bool) -> list c -> option c)"),
        ("def map = 1 main = (map, length [true])", "int * int"),
        ("def double x = x + x", "unit"),
        ("data list a = Nil main = Nil", "list a"),
        ("data list a = Nil main = [1]", "list int"),
        ("data list a = Nil main = [Nil]", "predefined.list (list a)"),
        ("data option = No main = (No, Some 1)", "option * prelude.option int"),
    ] {
        assert_eq!(simple(source).as_deref(), Ok(expected), "{source}");
        assert_eq!(recursive(source).as_deref(), Ok(expected), "{source}");
    }
}

#[test]
fn cycles_through_tuples_and_declared_types_need_the_recursive_system() {
    for (example, expected) in [
        (r"\x. x == «Some (Some x)»", "(rec a. option a) -> bool"),
        (r"\x. x == «(1, x, x)»", "(rec a. int * a * a) -> bool"),
    ] {
        assert!(refused(simple, example).message.ends_with("contain itself"));
        assert_eq!(recursive(&example.replace(['«', '»'], "")).as_deref(), Ok(expected));
    }
}

#[test]
fn mismatches_name_the_place_and_both_types() {
    for (example, expected, found, hint) in [
        (r#"match 1 with «"a"» -> 1 | _ -> 2"#, "int", "string", "a pattern must"),
        ("match [1] with [_, «true»] -> 1", "int", "bool", "a pattern must"),
        ("match (1, true) with (x, _) | (_, «x») -> 1", "int", "bool", "one type in all"),
        ("match 1 with x when «x» -> 1", "bool", "int", "a guard"),
        ("match 1 with 0 -> 1 | 1 -> «true» | _ -> 2", "int", "bool", "all arms"),
        ("match 1 with 0 -> 1 | _ -> «true»", "int", "bool", "all arms"),
        ("if true then 1 else match 1 with 0 -> «true» | _ -> false", "int", "bool", "branches"),
        (r"let (f, _) = (\x. x, 0) in (f 1, f «true»)", "int", "bool", "polymorphic"),
        ("(1, 2, 3) == «(1, 2, 3, 4)»", "int * int * int", "int * int * int * int", "one type"),
        ("data t = A int main = A «true»", "int", "bool", "field"),
        ("data t = A data u = B main = A == «B»", "t", "u", "one type"),
        ("extern c main = c + 1; not «c»", "bool", "int", "argument"),
        ("def unused = 1 + «true»", "int", "bool", "integers"),
        ("sum «true»", "list int", "bool", "argument"),
        ("data list = Nil main = head «Nil»", "predefined.list a", "list", "a new one"),
        ("data int = I main = 1 + «I»", "predefined.int", "int", "a new one"),
        (
            "data option a = None | Some a main = find not [] == «None»",
            "prelude.option bool",
            "option a",
            "a new one",
        ),
        (
            "data maybe a = None | Some a main = find not [] == «None»",
            "option bool",
            "maybe a",
            "a new one",
        ),
        ("data t = A main = find not [] == «A»", "option bool", "t", "one type"),
    ] {
        for check in [simple, recursive] {
            let error = refused(check, example);
            assert_eq!(error.kind, DiagnosticKind::Type);
            assert_eq!(error.message, format!("expected `{expected}`, found `{found}`"));
            assert!(error.hint.as_ref().unwrap().contains(hint), "{example}: {:?}", error.hint);
        }
    }
}

#[test]
fn habits_from_other_languages_get_their_hints() {
    for (example, hint) in [
        ("«abs» -3", "`abs (-3)`"),
        ("«Some» -1", "`Some (-1)`"),
        ("«max» -1 2", "`max (-1)`"),
        (r"\n. 1 + 2 * «max 1» -n", "`max … (-n)`"),
        ("«length» - 1", "argument missing"),
        ("«true» -1", "work on integers"),
        (&format!("{TREE} main = Node «(Leaf, 1, Leaf)»"), "`Node a b c`"),
        ("data p a b = P a b main = P 1 2 == «P (1, 2)»", "`P a b`"),
        ("def add a b = a + b main = add «(1, 2)»", "`add a b`"),
        ("data p a b = P a b main = P (1, 2); 1 + «true»", "work on integers"),
        ("def f (a, b) c = a + b + c main = f «(1, true)»", "an argument must"),
        ("(2 * «abs») -1", "argument missing"),
        ("«[1]» ++ [2]", "`append xs ys`"),
        ("«[1]» + [2]", "`append xs ys`"),
        (r#""a" ++ «1»"#, "`show`"),
        (r#"«"a"» < "b""#, "`compare a b < 0`"),
        ("compare «1» 2", "order integers with `<`"),
        (r#"«"a"» + "b""#, "`++`"),
        (r#"«"a"» * 2"#, "work on integers"),
        ("fst «(1, 2, 3)»", "`let (a, b, c) = t in a`"),
        ("concat «[[1]]»", "`foldr append [] lists`"),
        (r#"length «"abc"»"#, "`explode`"),
    ] {
        let error = refused(simple, example);
        assert!(error.hint.as_ref().unwrap().contains(hint), "{example}: {:?}", error.hint);
    }
}
