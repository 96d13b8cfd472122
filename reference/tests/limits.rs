//! Deep, long and shared programs and values, on a small native stack; and each limit.

mod common;

use std::sync::atomic::AtomicBool;
use std::thread;

use common::engines;
use ouro_compiler::Language::{self, Alloc, Imp, Lam, Secd, While};
use ouro_compiler::lam::TailCalls;
use ouro_reference::{Engine, Outcome, Report, Settings, model_listing, run};

const OMEGA: &str = r"(\x. x x) (\x. x x)";
const CHAIN: usize = 200_000;

fn on_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let small = thread::Builder::new().stack_size(256 << 10);
    thread::scope(|scope| small.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn report(language: Language, source: &str, engine: Engine, settings: &Settings<'_>) -> Report {
    on_small_stack(|| run(language, source, engine, settings, &mut ()).unwrap())
}

fn value(source: &str) -> String {
    report(Lam, source, Engine::Machine, &Settings::default()).value.unwrap().text
}

#[test]
fn omega_runs_a_million_steps() {
    let settings = Settings { fuel: Some(1_000_000), ..Settings::default() };
    for &engine in engines(Lam) {
        let report = report(Lam, OMEGA, engine, &settings);
        assert_eq!((report.outcome, report.steps), (Outcome::OutOfFuel, 1_000_000));
        assert_eq!(report.stack, (engine != Engine::Definitional).then_some(1_000_002));
    }
}

#[test]
fn long_chains_run() {
    let lets = format!("let a = 1 in {}b", "let b = a in ".repeat(CHAIN));
    let cases = [
        (Lam, lets.clone(), "1"),
        (Lam, format!("{}1", "if false then 0 else ".repeat(CHAIN)), "1"),
        (Lam, format!("{}0", "1 + ".repeat(CHAIN)), "200000"),
        (Lam, format!("head [{}2]", "1, ".repeat(CHAIN)), "1"),
        (Lam, format!("(rec f x. f) {}", "1 ".repeat(CHAIN)), "<function>"),
        (Lam, format!("match [] with {}[] -> 0 | _ -> 1", "_ :: ".repeat(CHAIN)), "1"),
        (Lam, format!("match 1 with {}x -> x", "0 -> 0 | ".repeat(CHAIN)), "1"),
        (Lam, format!(r#"{}"a""#, r#""" ++ "#.repeat(CHAIN)), r#""a""#),
        (Secd, format!("ldc 0 {}", "ldc 1 add ".repeat(CHAIN)), "200000"),
        (While, "x := x + 1; ".repeat(CHAIN), "200000"),
        (While, format!("x := {}1", "- ".repeat(CHAIN)), "1"),
        (Imp, format!("if {}true then x := 1 end", "~".repeat(CHAIN)), "1"),
        (Alloc, "allocate ".repeat(CHAIN), "200000"),
    ];
    for (language, source, expected) in cases {
        for &engine in engines(language) {
            let report = report(language, &source, engine, &Settings::default());
            let result = report.value.unwrap_or_else(|| report.store.unwrap().remove(0).1);
            assert_eq!(result.text, expected, "{}… on {engine:?}", &source[..30]);
        }
    }
    let listing = on_small_stack(|| model_listing(&lets, TailCalls::Named).unwrap());
    assert_eq!(listing.lines().count(), 3 * (CHAIN + 1) + 2);
}

#[test]
fn the_deepest_nesting_runs() {
    let nested =
        |open: &str, middle, close: &str| open.repeat(9_990) + middle + &close.repeat(9_990);
    assert_eq!(value(&nested("1 + (", "0", ")")), "9990");
    let source = format!(
        "x := {}; if {} then x := -x end",
        nested("1 + (", "0", ")"),
        nested("true && (", "true", ")")
    );
    let store = report(While, &source, Engine::Machine, &Settings::default()).store.unwrap();
    assert_eq!(store[0].1.text, "-9990");
}

#[test]
fn values_a_million_deep_are_compared_printed_and_dropped() {
    let nest = "def nest n v = if n == 0 then v else nest (n - 1) [[[[[(v, 0)]]]]]";
    let printed = value(&format!("{nest} main = (nest 170000 0 == nest 170000 0, nest 170000 0)"));
    assert_eq!(
        printed,
        format!("(true, {}0{})", "[[[[[(".repeat(170_000), ", 0)]]]]]".repeat(170_000))
    );
    let nest = "def nest n v = if n == 0 then v else nest (n - 1) (Some (Some (v, 0, 0)))";
    let printed = value(&format!("{nest} main = (nest 50000 0 == nest 50000 0, nest 50000 0)"));
    assert_eq!(
        printed,
        format!("(true, {}0{})", "Some (Some (".repeat(50_000), ", 0, 0))".repeat(50_000))
    );
    let wrap =
        r"def wrap n f = if n == 0 then f else wrap (n - 1) (\x. f x) main = wrap 500000 not";
    assert_eq!(value(wrap), "<function>");
}

#[test]
fn shared_values_are_compared_and_cut_short() {
    let double = "def double n v = if n == 0 then v else double (n - 1) (v, v) main = ";
    let compare = |left, right| value(&format!("{double} double 500 {left} == double 500 {right}"));
    assert_eq!(
        [compare("1", "1"), compare("1", "2"), compare("not", "not")],
        ["true", "false", "false"]
    );
    let cut = |source: &str, max_printed_bytes| {
        let settings = Settings { max_printed_bytes, ..Settings::default() };
        let printed = report(Lam, source, Engine::Machine, &settings).value.unwrap();
        (printed.text, printed.cut)
    };
    assert_eq!(cut(&format!("{double} double 500 1"), 505), ("(".repeat(500) + "1, 1)…", true));
    assert_eq!(cut("[1, 2]", 6), ("[1, 2]".into(), false));
    assert_eq!(cut("[1, 2]", 5), ("[1, 2…".into(), true));
}

#[test]
fn growth_meets_the_memory_limit_and_garbage_does_not() {
    let settings = Settings { max_memory: 1 << 20, fuel: Some(50_000), ..Settings::default() };
    let outcome =
        |language, source: &str, engine| report(language, source, engine, &settings).outcome;
    assert_eq!(outcome(Lam, OMEGA, Engine::Machine), Outcome::MemoryLimit);
    assert_eq!(outcome(Lam, OMEGA, Engine::Instrumented), Outcome::MemoryLimit);
    assert_eq!(
        outcome(Secd, "ldf { ldr 0 ld 0 ap } ldc 0 ap", Engine::Machine),
        Outcome::MemoryLimit
    );
    for engine in [Engine::Machine, Engine::Definitional] {
        assert_eq!(outcome(Lam, "def f l = f (0 :: l) main = f []", engine), Outcome::MemoryLimit);
        assert_eq!(outcome(Lam, "def f l = f [0, 1] main = f []", engine), Outcome::OutOfFuel);
        assert_eq!(outcome(While, "repeat x := x + 1 until false end", engine), Outcome::OutOfFuel);
    }
    let copies: String = (0..200).map(|index| format!("v{index} := x + 1; ")).collect();
    let source = format!("x := 2; repeat x := x * x; i := i + 1 until i = 16 end; {copies}");
    assert_eq!(outcome(While, &source, Engine::Machine), Outcome::MemoryLimit);
}

#[test]
fn only_arithmetic_results_meet_the_integer_limit() {
    let settings = Settings { max_integer_bits: 64, ..Settings::default() };
    let ending = |source| {
        let report = report(Lam, source, Engine::Machine, &settings);
        (report.outcome.error(), report.stack.unwrap())
    };
    assert_eq!(ending("18446744073709551614 + 1"), (None, 1));
    assert_eq!(ending("-18446744073709551615"), (None, 1));
    assert_eq!(ending("18446744073709551616 % 7"), (None, 1));
    assert_eq!(ending("18446744073709551615 + 1"), (Some("integer-size"), 2));
    assert_eq!(ending("-18446744073709551616"), (Some("integer-size"), 1));
    assert_eq!(ending("true / 0"), (Some("type"), 2));
}

#[test]
fn the_interrupt_flag_stops_a_run() {
    let flag = AtomicBool::new(true);
    let settings = Settings { interrupt: Some(&flag), ..Settings::default() };
    assert_eq!(report(Lam, OMEGA, Engine::Definitional, &settings).outcome, Outcome::Interrupted);
}
