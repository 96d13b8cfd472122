//! What the imperative parser, printer, optimiser and analysis make of particular programs.

use bumpalo::Bump;
use ouro_compiler::imperative::{Dialect, opt, parse, print, uninitialised_reads};

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn optimised(text: &str, dialect: Dialect) -> String {
    let arena = Bump::new();
    one_line(&print(&opt(&arena, &parse(&arena, text).unwrap(), dialect)))
}

#[test]
fn programs_print_tidily() {
    let text = "input n;while n!=0 do if n==1 then(skip;skip;)else if not n<0 and true or false \
                then n:=0 end end;(output 1|||repeat skip until true end)end;";
    let expected = "\
input n;
while n <> 0 do
  if n = 1 then
    skip;
    skip
  else if not n < 0 && true || false then
    n := 0
  end end;
  (
    output 1
    |||
    repeat
      skip
    until true end
  )
end
";
    assert_eq!(print(&parse(&Bump::new(), text).unwrap()), expected);
}

#[test]
fn only_needed_parentheses_are_printed() {
    for (text, expected) in [
        ("x := ((a - b) - (c - d)) + (e * f)", "x := a - b - (c - d) + e * f"),
        ("x := (a + b) * (c / d) % -(-(e * f))", "x := (a + b) * (c / d) % - -(e * f)"),
        ("(skip; input a) ||| (skip ||| skip)", "skip; input a ||| skip ||| skip"),
        ("(skip ||| input a) ||| skip", "( skip ||| input a ) ||| skip"),
        (
            "if ((a) + 1 < (b)) && (~(a = b) || ~(true && true)) then skip end",
            "if a + 1 < b && (not a = b || not (true && true)) then skip end",
        ),
    ] {
        assert_eq!(one_line(&print(&parse(&Bump::new(), text).unwrap())), expected);
    }
}

#[test]
fn constants_and_constant_guards_fold() {
    for (text, expected) in [
        ("if 1 + 1 < 3 then x := 2 + 3 else x := 0 end; while ~true do skip end", "x := 5"),
        ("output -7 / 2; output -7 % 2; output 7 % -2", "output -4; output 1; output -1"),
        ("x := 9223372036854775807 + 1", "x := 9223372036854775808"),
        ("x := 1 + 2 + y - (3 - 4)", "x := 3 + y - -1"),
        ("x := 1 / (1 - 1); x := 0 * y", "x := 1 / 0; x := 0 * y"),
        ("repeat input x until 1 = 1 end", "input x"),
        ("while 1 < 2 do skip; skip end", "while true do skip end"),
        ("if ~~(true && x < 1) then skip end", "if x < 1 then skip end"),
        ("skip ||| skip", "skip ||| skip"),
    ] {
        assert_eq!(optimised(text, Dialect::While), expected);
        assert_eq!(optimised(text, Dialect::Imp), expected);
    }
}

#[test]
fn folding_respects_each_dialects_connectives() {
    for (guard, dropped_in_while) in
        [("false && y < 1", true), ("y < 1 && false", true), ("1 / y < 1 && false", false)]
    {
        let text = format!("if {guard} then skip end");
        assert_eq!(optimised(&text, Dialect::Imp), text);
        assert_eq!(optimised(&text, Dialect::While), if dropped_in_while { "skip" } else { &text });
    }
}

#[test]
fn folding_builds_no_huge_integer() {
    let folded = optimised(&format!("x := 1{}", " * 10".repeat(100)), Dialect::While);
    assert_eq!(folded, format!("x := 1{}{}", "0".repeat(77), " * 10".repeat(23)));
}

#[test]
fn hints_name_the_path_that_leaves_a_variable_unset() {
    for (text, hint) in [
        ("skip;\nif a < 1 then x := 1 end; output x", "when `a < 1` on line 2 is false"),
        ("if a < 1 then skip else input x end; output x", "when `a < 1` on line 1 is true"),
        ("while a < 1 do x := 1 end; output x", "so that the loop never runs"),
        ("(x := 1 ||| skip); output x", "takes its right side"),
        ("if a < 1 then if a < 2 then x := 1 end else output x end", "`a < 1` on line 1 is false"),
        ("if a < 1 then if a < 2 then x := 1 end end; output x", "when `a < 2` on line 1 is false"),
        ("x := x + x", "assign it first, or use `--set`"),
        ("count := 1; output cuont", "did you mean `count`?"),
    ] {
        let findings = uninitialised_reads(&parse(&Bump::new(), text).unwrap(), text, &["a"]);
        let [finding] = &findings[..] else { panic!("{text}: {findings:?}") };
        assert!(finding.hint.as_ref().unwrap().ends_with(hint), "{text}: {finding:?}");
    }
}
