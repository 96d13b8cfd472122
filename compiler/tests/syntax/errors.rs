//! Each slip is refused with its kind, its place and a useful hint.

use ouro_compiler::DiagnosticKind::{self, Scope, Syntax};
use ouro_compiler::{Language, Level};
use proptest::prelude::*;

use crate::{at, parse, seeded};

/// Each case is a program, the text that is blamed, and part of the hint.
pub fn assert_refused(language: Language, kind: DiagnosticKind, cases: &[(&str, &str, &str)]) {
    let wrong = cases.iter().filter_map(|&(text, place, hint)| {
        let error = parse(language, text).expect_err(text);
        let is_right = (error.kind, at(text, error.span)) == (kind, place)
            && error.hint.as_ref().is_some_and(|it| it.contains(hint));
        (!is_right).then(|| format!("{text}: at `{}`: {error:?}\n", at(text, error.span)))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn foreign_comments_point_to_the_hash() {
    let programs = ["1", "ldc 1", "x := 1", "if x", "allocate"];
    for (language, program) in Language::ALL.into_iter().zip(programs) {
        for marker in ["--", "//", "(*"] {
            let (before, after) =
                (format!("{marker} a\n{program}"), format!("{program} {marker} a"));
            assert_refused(language, Syntax, &[(&before, marker, "`#`"), (&after, marker, "`#`")]);
        }
    }
}

#[test]
fn lam_syntax() {
    let cases = [
        ("# nothing", "", "write an expression"),
        ("1 +\n  (2 * [3]", "", "the `(` at line 2, column 3"),
        ("[1, 2)", ")", "the `[` at line 1, column 1"),
        ("1)", ")", "no bracket is open"),
        ("if 1 = 2 then 3 else 4", "=", "`==`"),
        ("if true 1 else 2", "else", "`then`"),
        ("if true then 1", "", "`else`"),
        ("let x = 1\nlet y = 2 in y", "let", "the `let` at line 1, column 1 still needs `in`"),
        ("let in = 1 in 2", "in", "keyword"),
        ("1 < 2 + 3 == 4", "==", "&&"),
        ("\\x’. 1", "’", "plain `'`"),
        ("1 − 2", "−", "plain `-`"),
        ("“a”", "“", "plain `\"`"),
        ("1e6", "1e6", "decimal digits"),
        ("1_", "1_", "between"),
        ("1.5", ".", "no fractions"),
        ("output 1;", "", "never after the last"),
        ("1 def f x = x", "def", "main = "),
    ];
    assert_refused(Language::Lam, Syntax, &cases);
}

#[test]
fn lam_scope() {
    let cases = [
        ("let length = 1 in lenght", "lenght", "did you mean `length`?"),
        ("main = facc 1 def fac n = n", "facc", "did you mean `fac`?"),
        ("True", "True", "did you mean `true`?"),
        ("(\\count. 1) cuont", "cuont", "is bound by"),
        ("let x = x in y", "x", "is bound by"),
        ("def f x = 1 main = x", "x", "is bound by"),
        ("let f x = f x in f", "f", "let rec"),
        ("\ndef f x = 1\nextern f x main = 0", "f", "line 2"),
        ("main = 1 main = 2", "main", "line 1"),
    ];
    assert_refused(Language::Lam, Scope, &cases);
}

#[test]
fn imperative_syntax() {
    let cases = [
        ("", "", "`skip`"),
        ("x := \"a\"", "\"", "no strings"),
        ("x = 1", "=", "x := a"),
        ("x := 1\ny := 2", "y", "separated by `;`"),
        ("skip;\nwhile true do skip", "", "the `while` at line 2, column 1 still needs `end`"),
        ("if true then skip else if true then skip end", "", "`if` at line 1, column 1"),
        ("if true skip end", "skip", "`then`"),
        ("repeat skip until true", "", "`end`"),
        ("skip end", "end", "no block"),
        ("skip | skip", "|", "`|||`"),
        ("whiel true do skip end", "true", "`while`"),
        ("if x := 1 then skip end", ":=", "`=` compares"),
        ("if (x + 1) then skip end", "(x + 1)", "compare"),
        ("x := (1 < 2) + 1", "(1 < 2)", "condition"),
        ("if 1 < 2 < 3 then skip end", "<", "&&"),
        ("x := input", "input", "input x"),
    ];
    assert_refused(Language::While, Syntax, &cases);
}

#[test]
fn secd_syntax() {
    let cases = [
        ("ldc 1 flip", "flip", "`flp`"),
        ("eq", "eq", "`eq?`"),
        ("ldc x", "x", "integer"),
        ("ld -1", "-", "from 0"),
        ("ld 4294967296", "4294967296", "from 0"),
        ("if { ap } ap", "ap", "both branches"),
        ("ldf { ld 0", "", "the `{` at line 1, column 5"),
        ("ap }", "}", "no block"),
    ];
    assert_refused(Language::Secd, Syntax, &cases);
}

#[test]
fn alloc_syntax() {
    let cases = [
        ("alocate", "alocate", "`allocate`"),
        ("loop { }", "loop { }", "at least one"),
        ("loop { allocate", "", "`{`"),
        ("loop { loop { allocate } }", "loop", "nest"),
        ("loop { allocate } deallocate", "deallocate", "never ends"),
    ];
    assert_refused(Language::Alloc, Syntax, &cases);
}

const PIECES: &str = "( ( ) ) [ ] { } , ; . \\ λ = := :: | ||| && ~ - * < == x x y é 1 1 1_ ? # \n \
    \u{1b} \u{a0} 🙂 def extern main let rec in if then else true skip input while do end repeat \
    until ldf ldc ld nil loop allocate data match with when fun -> -> | ++ _ Some A \" \"a\" \"\\u{ '";

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_refusal_has_a_place_in_the_text(
        pieces in prop::collection::vec(prop::sample::select(PIECES.split(' ').collect::<Vec<_>>()), 0..9),
        gap in " ?",
    ) {
        let text = pieces.join(&gap);
        for error in Language::ALL.into_iter().filter_map(|language| parse(language, &text).err()) {
            prop_assert!(text.get(error.span.start as usize..error.span.end as usize).is_some());
            prop_assert!(error.render("p", &text, Level::Error).contains(&error.message));
        }
    }
}
