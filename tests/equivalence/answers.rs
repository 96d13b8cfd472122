//! Each kind of answer, on programs whose relation is plain.

use crate::{OMEGA, checked, module, search};
use ouro::Language::{self, Alloc, Imp, Lam, Secd, While};
use ouro::analysis::{Equivalence, Observation, Search, equiv};
use ouro::{ErrorKind, Module};
use std::sync::Arc;

/// The name of the proof, `different`, or the names of the obstacles.
fn outcome(modules: [&Module; 2], search: &Search) -> String {
    let [there, back] =
        [modules, [modules[1], modules[0]]].map(|pair| match checked(pair, search) {
            Equivalence::Equivalent(proof) => proof.name().to_owned(),
            Equivalence::Unknown(why) => {
                why.iter().map(|it| it.name()).collect::<Vec<_>>().join(" ")
            }
            other => other.name().to_owned(),
        });
    assert_eq!(there, back, "the order of the programs matters");
    there
}

pub const SAME: &str = "same-behaviours";
pub const DIFFERENT: &str = "different";

#[track_caller]
pub fn expect_with(search: &Search, languages: [Language; 2], cases: &[(&str, &str, &str)]) {
    for &(first, second, expected) in cases {
        let modules = [&module(languages[0], first), &module(languages[1], second)];
        assert_eq!(outcome(modules, search), expected, "{first}\nagainst\n{second}");
    }
}

#[track_caller]
pub fn expect(language: Language, cases: &[(&str, &str, &str)]) {
    expect_with(&search(), [language; 2], cases);
}

#[test]
fn endings() {
    let count = "def up n = up (n + 1) main = up 0";
    expect(
        Lam,
        &[
            ("1 / 0", "head []", SAME),
            ("1 / 0", "0", DIFFERENT),
            (OMEGA, "def go x = go true main = go true", SAME),
            (OMEGA, "true true", DIFFERENT),
            (OMEGA, "1", DIFFERENT),
            (count, OMEGA, SAME),
            (count, "1", DIFFERENT),
            ("def f n = if n == 0 then 1 else n * f (n - 1) main = f (-1)", OMEGA, SAME),
            ("def f n = (if n == 9000 then output n else 0); f (n + 1) main = f 0", OMEGA, "fuel"),
            ("def f n = (if n == 9000 then input else 0); f (n + 1) main = f 0", OMEGA, "fuel"),
            ("def f n = if n == 9000 then f n | 0 else f (n + 1) main = f 0", OMEGA, "fuel"),
            ("def up n = up (n + 1) main = output 1; up 0", "output 2", DIFFERENT),
            ("def f n = if n == 0 then 7 else f (n - 1) main = f 2000", "8", "fuel"),
            ("def f n = if n == 0 then 7 else f (n - 1) main = f 1999", "8", DIFFERENT),
        ],
    );
}

#[test]
fn limits_prove_nothing() {
    let endless = "def f n = f (n * n) main = f 2";
    let squares = "def f n k = if k == 0 then 0 else f (n * n) (k - 1) main = f 2 99";
    let search = search().with_max_integer_bits(64);
    expect_with(
        &search,
        [Lam; 2],
        &[
            (squares, "1 / 0", "integer-size"),
            (squares, OMEGA, "integer-size"),
            (endless, OMEGA, SAME),
        ],
    );
    let deep = "def f n = if n < 900000 then 1 + f (n + 1) else 0 main = f 0";
    expect_with(
        &Search::default().with_max_memory(1 << 16),
        [Lam; 2],
        &[(deep, "1 / 0", "memory")],
    );
    let walk = "def f n = 0 | f (n + 1) main = f 0";
    expect_with(&search.with_max_states(10), [Lam; 2], &[(walk, "0", "states")]);
}

#[test]
fn a_late_cycle_is_found() {
    let late = "def f n = if n == 0 then f 0 else f (n - 1) main = f 100000";
    expect_with(&Search::default(), [Lam; 2], &[(late, OMEGA, SAME)]);
    expect_with(&search().with_fuel(110_000), [Lam; 2], &[(late, "1", DIFFERENT)]);
}

#[test]
fn values_are_compared_in_full() {
    let tree =
        |main| format!("def t n = if n == 0 then 0 else let x = t (n - 1) in (x, x) main = {main}");
    expect(
        Lam,
        &[
            ("(1, [2, 3])", "(3 - 2, 2 :: [3])", SAME),
            ("(1, [])", "[1]", DIFFERENT),
            ("0", "false", DIFFERENT),
            ("4611686018427387904", "2147483648 * 2147483648", SAME),
            ("18446744073709551616", "-18446744073709551616", DIFFERENT),
            (&tree("t 200"), &tree("(t 199, t 199)"), SAME),
            (&tree("(t 200, 1)"), &tree("(t 200, 2)"), DIFFERENT),
        ],
    );
}

#[test]
fn deep_values_need_no_native_stack() {
    let nest =
        |leaf| format!("def f n x = if n == 0 then x else f (n - 1) (x, n) main = f 10000 {leaf}");
    let compare = move || {
        let cases = [(&*nest(r"(\x. x)"), &*nest(r"(\x. 0)"), DIFFERENT)];
        expect_with(&search().with_fuel(30_000), [Lam; 2], &cases);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(compare).unwrap().join().unwrap();
}

#[test]
fn stores() {
    let cases = |absent| [("x := 1; y := 0", "x := 1", absent), ("x := 1", "y := 1", DIFFERENT)];
    expect(While, &cases(SAME));
    expect(Imp, &cases(DIFFERENT));
    expect_with(&search(), [While, Imp], &cases(SAME));
    expect_with(&search(), [While, Imp], &[("x := y", "x := y", DIFFERENT)]);
    expect(While, &[("y := x", "y := 0", SAME), ("x := 1; y := 2", "y := 2; x := 1", SAME)]);
    let cases = [("y := x", "y := 0", DIFFERENT), ("y := x", "y := 5", SAME)];
    expect_with(&search().with_variable("x", 5), [While; 2], &cases);
}

#[test]
fn endless_outputs_compare_by_their_cycles() {
    let forever = |before, body| format!("{before}; while true do {body} end");
    let beats = |period| format!("while true do output 1 / (x + 1); x := (x + 1) % {period} end");
    let ones = forever("skip", "output 1");
    let alternating = forever("skip", "output 1; output 2");
    expect(
        While,
        &[
            (&ones, &forever("output 1", "output 1; output 1; output 1"), SAME),
            (&alternating, &forever("output 1", "output 2; output 1"), SAME),
            (&alternating, &forever("skip", "output 2; output 1"), DIFFERENT),
            (&alternating, &forever("x := 1", "output x; x := 3 - x"), SAME),
            (&beats(30), &beats(31), DIFFERENT),
            (&ones, &forever("skip", "skip"), DIFFERENT),
            (&ones, &forever("while x < 99 do output 1; x := x + 1 end", "skip"), DIFFERENT),
            (&ones, &forever("skip", "output 1; x := x + 1"), "fuel"),
        ],
    );
    expect_with(
        &search(),
        [While, Lam],
        &[(&ones, "def f x = output 1; 1 + f x main = f 0", SAME)],
    );
}

#[test]
fn generated_inputs_refute_and_never_prove() {
    let sum = "while n < 12 do input x; s := s + x; n := n + 1 end";
    expect(
        While,
        &[
            ("input x; output x + x", "input x; output 2 * x", "inputs"),
            ("input x; output x * x", "input x; output 2 * x", DIFFERENT),
            ("input x; if x = 73519 then output 1 end", "input x", DIFFERENT),
            ("input x; input y; output x", "input x; input y; output y", DIFFERENT),
            ("input x; output 1", "output 1; input x", DIFFERENT),
            ("input x; output x", "input x;\n  output x # the same", "same-code"),
            (sum, &sum.replace("s + x", "s + x + n / 11 * x"), DIFFERENT),
        ],
    );
    expect(Lam, &[("input; 2", "input; 1 + 1", SAME), ("input; 2", "2", DIFFERENT)]);
}

#[test]
fn given_inputs_are_the_only_ones() {
    expect_with(
        &search().with_inputs([2]),
        [Lam; 2],
        &[
            ("let x = input in x * x", "2 * input", SAME),
            ("input", "-input", DIFFERENT),
            ("input + input", "input - input", "needs-input"),
            ("input + input", "input", DIFFERENT),
        ],
    );
}

#[test]
fn functions_are_tried_on_arguments() {
    let emit = |third| {
        format!(r"def go x = go x main = output (\x. x); output (\x. x); output {third}; go 0")
    };
    expect(
        Lam,
        &[
            (r"\x y. x", r"\x y. y", DIFFERENT),
            (r"\a b c d e f g. a", r"\a b c d e f g. g", DIFFERENT),
            (r"\f x. f (f x)", r"\f x. f (f (f x))", DIFFERENT),
            (r"\b. if b then 1 else 2", r"\b. if b then 1 else 3", DIFFERENT),
            (r"\l. head (tail l)", r"\l. head (tail (tail l))", DIFFERENT),
            (r"\p. fst p", r"\p. snd p", DIFFERENT),
            (r"(\x. x, [0, \x. x, \x. 1])", r"(\x. x, [0, \x. x, \x. 2])", DIFFERENT),
            (r"\x. (0, \y. x)", r"\x. (0, \y. y)", DIFFERENT),
            (&emit(r"(\x. 1)"), &emit(r"(\x. 2)"), DIFFERENT),
            (r"\x. 0", &format!(r"\x. {OMEGA}"), DIFFERENT),
            (r"(\k. \x. k) 1", r"(\k. \x. k) 2", DIFFERENT),
            (r"\x. x", "0", DIFFERENT),
            (r"\x. x + x", r"\x. 2 * x", "functions"),
            (r"\x. x", r"\y. y", "same-code"),
            (r"(\f. f) (\x. x + 1)", r"\y. y + 1", SAME),
        ],
    );
}

#[test]
fn typed_functions_are_not_blamed_for_ill_typed_arguments() {
    let (plus_zero, plus_one) = ("ldf { ld 0 ldc 0 add }", "ldf { ld 0 ldc 1 add }");
    expect(Secd, &[(plus_zero, "ldf { ld 0 }", "functions"), (plus_zero, plus_one, DIFFERENT)]);
    expect(Lam, &[(r"\x. x + 0", r"\x. x", DIFFERENT)]);
}

#[test]
fn choices_compare_by_sets_of_behaviours() {
    let dither = "def f x = 1 | f x main = f 0";
    let bits = "def f x = output (0 | 1); f x main = f 0";
    expect(
        Lam,
        &[
            ("1 | 2", "2 | 1 | 2", SAME),
            ("1 | 2", "1 | 3", DIFFERENT),
            ("1 | 2", "1", DIFFERENT),
            ("1 | 1 / 0", "1", DIFFERENT),
            ("output 0; (1 | 2)", "(output 0; 1) | (output 0; 2)", SAME),
            ("let x = 1 | 2 in output x; x", "output (1 | 2); (1 | 2)", DIFFERENT),
            (dither, "1", DIFFERENT),
            (dither, &format!("1 | {OMEGA}"), SAME),
            ("def f x = f x | f x main = f 0", OMEGA, SAME),
            ("def f x = 1 | g x def g x = f x | 1 main = f 0", "1", DIFFERENT),
            // Paths that meet are no cycle.
            ("(0 | 0); (0 | 0); (0 | 0); 1", "1", SAME),
            (bits, "def f x = output (1 | 0); output (0 | 1); f x main = f 0", SAME),
            (bits, "def f x = output (1 | 0); output 0; f x main = f 0", DIFFERENT),
            // The missing value may lie further along the path that was cut short.
            ("def f n = 0 | f (n + 1) main = f 0", "0 | 5", "fuel"),
            ("def f n = n | f (n + 1) main = f 0", "0 | 1", DIFFERENT),
        ],
    );
}

#[test]
fn a_witness_names_its_choices() {
    let modules =
        ["def f x = 1 | g x def g x = f x | 1 main = f 0", "1"].map(|text| module(Lam, text));
    let Equivalence::Different(witness) = checked(modules.each_ref(), &search()) else { panic!() };
    let run = &witness.runs()[0];
    assert_eq!((witness.unmatched(), run.observations()), (0, &[Observation::Diverge][..]));
    let (first, repeated) = run.choices();
    assert!(first.iter().chain(repeated.iter().cycle()).take(8).eq([true, false].repeat(4).iter()));
    assert_eq!(run.choice(), None);
    assert_eq!(run.replay(&modules[1]).unwrap(), [Observation::Value("1".into())]);
}

#[test]
fn host_calls_are_observed() {
    let with = |main| format!("extern f a extern g a main = {main}");
    expect(
        Lam,
        &[
            (&with("f 1"), &with("f 2"), DIFFERENT),
            (&with("f 1"), &with("g 1"), DIFFERENT),
            (&with("f 1; g 1; 0"), &with("g 1; f 1; 0"), DIFFERENT),
            (&with("f 1 * 2"), &with("f 1 * 3"), DIFFERENT),
            (&with("f 1 + 0"), &with("f 1"), "host"),
            (&with("f 2; 0"), "extern g a extern f b main = f (1 + 1); 0", SAME),
        ],
    );
}

#[test]
fn languages_mix() {
    let cases = [
        ("3 + 4", "ldc 7", SAME),
        ("[]", "ldc 7", DIFFERENT),
        (r"\x. 1", "ldf { ldc 2 }", DIFFERENT),
    ];
    expect_with(&search(), [Lam, Secd], &cases);
    expect_with(&search().with_variable("x", 1), [Lam, While], &[("0", "skip", DIFFERENT)]);
    expect_with(
        &search(),
        [Lam, Alloc],
        &[("1", "allocate", SAME), (OMEGA, "loop { allocate }", SAME)],
    );
}

#[test]
fn allocation_is_decided_for_every_heap() {
    let (capacity, steady) = ("enough-capacity", "loop { allocate deallocate }");
    let cases = [
        (steady, "loop { allocate allocate deallocate deallocate }", capacity),
        (steady, "allocate loop { deallocate }", capacity),
        (steady, "loop { deallocate allocate }", capacity),
        (steady, "loop { allocate }", DIFFERENT),
        (steady, "allocate deallocate", DIFFERENT),
        ("loop { allocate }", "loop { deallocate allocate allocate }", capacity),
        ("allocate allocate deallocate", "allocate", capacity),
        ("deallocate allocate", "allocate deallocate", DIFFERENT),
        ("deallocate allocate", "allocate", DIFFERENT),
        ("deallocate deallocate", "deallocate", DIFFERENT),
    ];
    expect(Alloc, &cases);
    for (first, second, expected) in cases {
        let loaded =
            [first, second].map(|text| Module::load(&module(Alloc, text).to_bytes()).unwrap());
        assert_eq!(outcome(loaded.each_ref(), &search().with_fuel(0)), expected);
    }
    let from_empty = search().with_variable("heap", 0);
    expect_with(&from_empty, [Alloc; 2], &[("deallocate allocate", "allocate", capacity)]);
    let cases = [(steady, cases[0].1, DIFFERENT), (cases[0].1, "loop { allocate }", SAME)];
    expect_with(&search().with_variable("limit", 1), [Alloc; 2], &cases);
}

#[test]
fn an_interrupt_ends_the_search() {
    let modules = ["def up n = if n < 1_000_000_000_000 then up (n + 1) else 1 main = up 0", "1"]
        .map(|text| module(Lam, text));
    let flag = Arc::new(std::sync::atomic::AtomicBool::new(false));
    let search = search().with_fuel(u64::MAX).with_interrupt(flag.clone());
    let setter = std::thread::spawn(move || flag.store(true, std::sync::atomic::Ordering::Relaxed));
    let answer = equiv(&modules[0], &modules[1], &search).unwrap();
    assert!(matches!(answer, Equivalence::Unknown(why) if why[0].name() == "interrupted"));
    setter.join().unwrap();
}

#[test]
fn bad_settings_are_refused() {
    let one = module(Lam, "1");
    for search in [search().with_inputs(["one"]), search().with_variable("x", 1)] {
        assert_eq!(equiv(&one, &one, &search).unwrap_err().kind(), ErrorKind::Usage);
    }
}
