//! Which cycles are found, and how soon.

use crate::{cycle, lam, machine};
use ouro::Language;
use ouro::analysis::{Verdict, judge};

/// Steps before a cycle, and in it, on both sides of the powers of two.
fn shapes() -> impl Iterator<Item = (u64, u64)> {
    let small = [0, 1, 2, 3, 7, 8, 9, 30, 63, 64, 65, 129, 255];
    let pairs = small.into_iter().flat_map(move |lead| small.map(|length| (lead, length + 1)));
    pairs.chain([(0, 9990), (9990, 1), (4097, 4097), (8193, 1790), (1790, 8193)])
}

fn promised(lead: u64, length: u64) -> u64 {
    4 * (lead + length) + 64
}

#[test]
fn a_loop_is_found_within_the_promised_fuel() {
    for (lead, length) in shapes() {
        let next = format!("(if n < 0 then n + 1 else (n + 1) % {length})");
        let flat = lam(&format!("def f n = f {next}\nmain = f (-{lead})"));
        let flat = cycle(flat, promised(lead, length));
        assert_eq!((flat.length(), flat.growth()), (length, 0));
        let deep = lam(&format!("def f n = 1 + f {next}\nmain = f (-{lead})"));
        let deep = cycle(deep, promised(lead, length));
        assert_eq!((deep.length(), deep.growth()), (length, 2 * length));
    }
}

#[test]
fn a_cycle_that_dives_and_returns_is_found_within_the_promised_fuel() {
    // The first steps and the last of each turn are deep inside calls that return.
    let dive = r"def down n = if n == 0 then 0 else (\x. x) (down (n - 1))";
    for (lead, length) in shapes() {
        let (first, depth) = (lead / 2, length / 2);
        let (lead, length) = (2 * first + 2, 2 * depth + 2);
        for (turn, growth) in [("f", 0), ("1 + f", 2)] {
            let text = format!("{dive}\ndef f x = {turn} (down {depth})\nmain = f (down {first})");
            let found = cycle(lam(&text), promised(lead, length));
            assert_eq!((found.length(), found.growth()), (length, growth), "{text}");
        }
    }
}

#[test]
fn an_allocation_loop_is_found_within_the_promised_fuel() {
    for (lead, length) in shapes() {
        let (prefix, frees) = ("allocate ".repeat(lead as usize), length as usize / 2);
        let turn = "deallocate ".repeat(frees) + &"allocate ".repeat(length as usize - frees);
        let text = format!("{prefix} loop {{ {turn} }}");
        let found = cycle(machine(Language::Alloc, &text), promised(lead, length));
        let bound = (length % 2 == 0).then_some(lead.max(frees as u64));
        assert_eq!((found.length(), found.bound()), (length, bound));
    }
}

const REPEAT: &str = "def repeat n xs = if n == 0 then xs else repeat (n - 1) (1 :: xs)\n";

#[test]
fn large_values_that_are_built_afresh_are_compared_in_full() {
    let same =
        format!("{REPEAT}def f xs = if null xs then 0 else f (repeat 4000 [])\nmain = f [1]");
    assert_eq!(cycle(lam(&same), promised(4002, 4002)).length(), 4002);

    // Only the far end of the list tells the turns apart.
    let counting = format!(
        "{REPEAT}def last xs = if null (tail xs) then head xs else last (tail xs)
        def f xs = if last xs == 60 then 0 else f (repeat 100 [last xs + 1])
        main = f [0]"
    );
    assert_eq!(judge(&mut lam(&counting), 15_000), Verdict::Unknown);
    assert_eq!(judge(&mut lam(&counting), 40_000), Verdict::Terminates);
}

#[test]
fn a_large_value_that_stays_costs_nothing() {
    let list = "1, ".repeat(20_000);
    let text = format!("def f p = f (fst p, (snd p + 1) % 9000)\nmain = f ([{list} 1], 0)");
    assert_eq!(cycle(lam(&text), promised(1, 9000)).length(), 9000);

    let late = format!("{REPEAT}def f p = f (fst p, 1 - snd p)\nmain = f (repeat 500000 [], 0)");
    assert_eq!(cycle(lam(&late), 600_000).length(), 2);
}

#[test]
fn values_that_grow_alike_or_share_exponentially_are_read_once() {
    for growing in ["def f xs = f (1 :: xs)\nmain = f []", "def f p = f (p, p)\nmain = f 0"] {
        // No state comes back, so the cycle is one of code, found once the fuel is spent.
        assert!(cycle(lam(growing), 50_000).start() >= 50_000);
    }

    let rebuilt = "def double n p = if n == 0 then p else double (n - 1) (p, p)
        def f p = if p == 1 then 0 else f (double 500 0)
        main = f 0";
    assert_eq!(cycle(lam(rebuilt), promised(502, 502)).length(), 502);
}

#[test]
fn a_late_cycle_is_found_in_a_burst() {
    let text = "def f n = f (if n < 0 then n + 1 else (n + 1) % 900)\nmain = f (-300000)";
    // At the end of the fuel, and by the time that the steps have doubled.
    assert_eq!(cycle(lam(text), 303_000).length(), 900);
    assert!(cycle(lam(text), 2_000_000).start() <= 610_000);
}
