//! Strings, tuples and constructors, which two programs number in different ways.

use crate::answers::{DIFFERENT, SAME, expect, expect_with};
use crate::{checked, module, search};
use ouro::ErrorKind;
use ouro::Language::Lam;
use ouro::analysis::{Equivalence, Search, equiv, explore};

#[test]
fn a_string_is_its_text() {
    expect(
        Lam,
        &[
            (r#""a""#, r#""b""#, DIFFERENT),
            (r#""a  b""#, r#""a b""#, DIFFERENT),
            (r#""a""#, r#""a\u{0}""#, DIFFERENT),
            (r#""a""#, r#""\u{0}a""#, DIFFERENT),
            (r#""12345678a""#, r#""12345678b""#, DIFFERENT),
            (r#""ab""#, r#"def join a b = a ++ b main = join "a" "b""#, SAME),
            (r#"output "1"; 0"#, "output 1; 0", DIFFERENT),
            (r#"output "1"; 0"#, "output (show 1); 0", SAME),
            (r#""""#, "[]", DIFFERENT),
            (r#"fail "a""#, r#"fail "b""#, SAME),
            (r#"fail "a""#, "match 1 with 0 -> 0", SAME),
            (r#"\x. x ++ "a""#, r#"def unused = "b" main = \y. y ++ "a""#, "same-code"),
        ],
    );
}

#[test]
fn a_constructor_is_its_name_and_its_fields() {
    let (ab, ba) =
        (|main| format!("data t = A | B int {main}"), |main| format!("data u = B int | A {main}"));
    expect(
        Lam,
        &[
            ("data t = A main = A", "data t = B main = B", DIFFERENT),
            ("data t = A int main = A 1", "data t = B int main = B 1", DIFFERENT),
            ("data t = A int main = A 1", "data t = A int int main = A 1 1", DIFFERENT),
            (
                &ab("def other = B 0 main = (A, B 1)"),
                &ba("def b x = B x def c x = b x main = (A, B 1)"),
                "same-code",
            ),
            (&ab("main = [A, B 1]"), &ba("main = output (B 0); [A, B 1]"), DIFFERENT),
            (&ab("main = A | B 1"), &ba("main = B 1 | A"), SAME),
            (r"data t = A int main = \x. A x", r"data t = B int main = \x. B x", DIFFERENT),
            ("(1, 2, 3)", "(1, (2, 3))", DIFFERENT),
            ("()", "[]", DIFFERENT),
            (r#"data t = A main = A"#, r#""A""#, DIFFERENT),
        ],
    );
}

#[test]
fn arguments_come_from_the_programs() {
    let sum = |right| {
        format!(
            "data t = Leaf | Node t int t
             def sum t = match t with Leaf -> 0 | Node l x r -> sum l + x + {right}
             main = sum"
        )
    };
    let is = |pattern| format!(r"data t = A | B main = \x. match x with {pattern} -> 1 | _ -> 0");
    expect_with(
        &search().with_trials(Search::DEFAULT_TRIALS),
        [Lam; 2],
        &[
            (r#"\s. s ++ "a""#, r#"\s. "a" ++ s"#, DIFFERENT),
            (r"\a b. a ++ b", r"\a b. b ++ a", DIFFERENT),
            (r"\ss. concat ss", r"\ss. concat (reverse ss)", DIFFERENT),
            (&is(r#""open sesame""#), r"\x. 0", DIFFERENT),
            (&is("()"), r"\x. 0", DIFFERENT),
            (&is("(_, _, _, _)"), r"\x. 0", DIFFERENT),
            (&is("A"), &is("B"), DIFFERENT),
            (&sum("sum r"), &sum("2 * sum r"), DIFFERENT),
            (r#"extern f a main = f 0 ++ "a""#, r#"extern f a main = "a" ++ f 0"#, DIFFERENT),
        ],
    );
    let partial =
        |rest| format!("data t = A | B extern f a main = match f 0 with A -> 1 | {rest} -> 2");
    expect(Lam, &[(&partial("B"), &partial("_"), "host")]);
}

#[test]
fn functions_are_found_in_fields() {
    let text = |body| format!(r"data t a = Box int a main = (0, \x. x, [Box 1 (\x. {body})])");
    let modules = ["1", "2"].map(|body| module(Lam, &text(body)));
    let Equivalence::Different(witness) = checked(modules.each_ref(), &search()) else { panic!() };
    let applied = witness.runs()[0].observations()[1].to_string();
    let expected = "has its field `(_, _, f)`'s head's field `Box _ f` applied to ";
    assert!(applied.starts_with(expected), "{applied}");
}

#[test]
fn states_that_differ_only_in_data_are_not_merged() {
    let text = r#"data t = A | B | C int | D int
        def pick x = x | x
        main = pick (A | B | C 1 | D 1 | () | "A" | "B" | "A" ++ "" | (1, 1, 1))"#;
    let mut found = explore(&module(Lam, text), &search()).unwrap();
    found.values.sort();
    assert_eq!(found.values, [r#""A""#, r#""B""#, "()", "(1, 1, 1)", "A", "B", "C 1", "D 1"]);
    assert_eq!((found.finished, found.is_complete()), (16, true));
}

#[test]
fn libraries_are_not_alike_for_doing_nothing() {
    let [first, second] = ["def f x = 1", "def f x = 2"].map(|text| module(Lam, text));
    assert_eq!(equiv(&first, &second, &search()).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(explore(&first, &search()).unwrap_err().kind(), ErrorKind::Usage);
}
