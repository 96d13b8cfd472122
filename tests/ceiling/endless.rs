//! Runs that follow no one cycle, yet can neither finish nor crash.

use crate::lam;
use ouro::{Status, TailCalls, Value};
use ouro_test_support::analyses::is_endless;

const ENDLESS: &[&str] = &[
    r"(\x. x x) (\x. x (\y. x y))",
    r"(\f. (\x. f (\v. x x v)) (\x. f (\v. x x v))) (\loop n. loop (n + 1)) 0",
    r"def succ n f x = f (n f x)
      def count n = output (n (\k. k + 1) 0); count (succ n)
      main = count (\f x. x)",
    r"def wrap f = wrap (\x. f x)
      main = wrap (\x. x)",
    "def sum n = if n == 0 then 0 else n + sum (n - 1)\ndef loop n = sum n; loop (n + 1)\nmain = loop 0",
    "def serve xs = let x = input in
       if x > 0 then serve (x :: xs) else if null xs then serve xs else (output (head xs / 2); serve (tail xs))
     main = serve []",
    r#"def loop n = output (implode (reverse (explode (concat ["n", show n])))); loop (n + 1)
       main = loop 0"#,
];

/// Each ends, or may, long after any fuel that the judge gets.
const LATE: &[&str] = &[
    "def f n = if n == 1000000000 then 0 else f (n + 1)\nmain = f 0",
    "def f n = 1 / (1000000000 - n); f (n + 1)\nmain = f 0",
    "def f n x = x + 1; f (n + 1) (if n == 1000000000 then true else x)\nmain = f 0 0",
    "def f n g = g 0; f (n + 1) (if n == 1000000000 then 0 else g)\nmain = f 0 abs",
    "def f n xs = head xs; f (n + 1) (if n == 1000000000 then [] else xs)\nmain = f 0 [1]",
    "def f n s = concat s; f (n + 1) (if n == 1000000000 then [\"\", 1] else s)\nmain = f 0 []",
    "extern ask\ndef f n = (if n == 1000000000 then ask else 0); f (n + 1)\nmain = f 0",
    "def down n = if n == 1000000000 then true else down (n + 1)\ndef go x = go (x + 1)\nmain = go (down 0)",
];

#[test]
fn terms_whose_closures_grow_are_endless() {
    for (text, fuel) in ENDLESS.iter().flat_map(|text| [0, 7, 1000].map(|fuel| (text, fuel))) {
        assert!(is_endless(&mut lam(text, TailCalls::Named), fuel), "fuel {fuel} on\n{text}");
    }
}

#[test]
fn a_heap_too_large_to_read_is_covered_from_the_start() {
    let mut machine = lam(ENDLESS[3], TailCalls::Named);
    assert_eq!(machine.run(100_000), Status::OutOfFuel);
    assert!(is_endless(&mut machine, 0));
}

#[test]
fn a_late_end_is_not_missed() {
    for (text, fuel) in LATE.iter().flat_map(|text| [0, 7, 1000].map(|fuel| (text, fuel))) {
        assert!(!is_endless(&mut lam(text, TailCalls::Named), fuel), "fuel {fuel} on\n{text}");
    }
}

#[test]
fn a_hosts_call_is_not_judged_by_main() {
    let text = "def down n = if n == 0 then 0 else down (n - 1)\ndef go x = go x\nmain = go 0";
    let mut machine = lam(text, TailCalls::Named);
    machine.call("down", &[Value::from(500)]).unwrap();
    assert!(!is_endless(&mut machine, 100));
    assert_eq!(machine.run(1000), Status::Done);
}
