//! Long programs get their ceiling within the budget of work, which is linear, on a small stack.

use crate::ceiling_of;
use std::thread;

const LINES: u64 = 5000;

fn bound(text: String) -> Option<u64> {
    let small = thread::Builder::new().stack_size(256 << 10);
    small.spawn(move || ceiling_of(&text).bound()).unwrap().join().unwrap()
}

fn lines(line: impl Fn(u64) -> String) -> String {
    (1..=LINES).map(|n| line(n) + "\n").collect()
}

#[test]
fn a_long_chain_of_calls() {
    let chain = lines(|n| format!("def f{n} x = 1 + f{} x", n - 1));
    assert_eq!(bound(format!("def f0 x = x\n{chain}main = f{LINES} 0")), Some(2 * LINES + 2));
}

#[test]
fn a_long_ring_of_tail_calls() {
    let ring = lines(|n| format!("def f{n} x = if x == 0 then 0 else f{} x", n % LINES + 1));
    assert_eq!(bound(format!("{ring}main = f1 input")), Some(3));
}

#[test]
fn one_combinator_at_many_sites() {
    let uses = lines(|n| format!("let x = twice (\\y. twice (\\z. z + {n}) y) x in"));
    assert!(bound(format!("def twice f x = f (f x)\nmain = let x = 0 in {uses} x")).is_some());
}

#[test]
fn exponentially_many_contexts() {
    let level = |n| format!("def f{n} k = f{0} (1, k) + f{0} (k, 2)\n", n - 1);
    let levels: String = (1..=60).map(level).collect();
    assert!(bound(format!("def f0 k = output k; 0\n{levels}main = f60 (\\x. x)")).is_some());
}
