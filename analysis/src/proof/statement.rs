//! Proofs and doubts in words, with their places in the source.

use super::engine::Sighting;
use super::facts::remainder;
use super::linear::gcd;
use super::work::Doubt;
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use ouro_bytecode::{Arg, Comparison, Instruction, Program};
use std::cmp::Ordering;
use std::collections::BTreeMap;

const MAX_TESTS: usize = 3;
const LONGEST_QUOTE: usize = 60;
const LONGEST_NUMBER_BITS: usize = 80;

/// The source line, from 1, of an instruction that has one.
pub(crate) fn line_of(program: &Program, pc: u32) -> Option<usize> {
    let span = program.notes[pc as usize].span;
    let before = program.source.bytes().take(span.start as usize);
    (span.length > 0).then(|| 1 + before.filter(|&byte| byte == b'\n').count())
}

/// An instruction's source, if it is short and plain.
fn quote(program: &Program, pc: u32) -> Option<&str> {
    let text = program.source.get(program.notes[pc as usize].span.range())?;
    ((1..=LONGEST_QUOTE).contains(&text.len()) && !text.contains(char::is_control)).then_some(text)
}

fn place(program: &Program, pc: u32, what: &str) -> String {
    match (quote(program, pc), line_of(program, pc)) {
        (Some(text), Some(line)) => format!("`{text}` on line {line}"),
        (None, Some(line)) => format!("{what} on line {line}"),
        (_, None) => format!("{what} at instruction {pc}"),
    }
}

/// Why the run goes on: the tests that only go one way, and what is known of their operands.
pub(super) fn proof(
    program: &Program,
    sightings: &BTreeMap<u32, Vec<Sighting>>,
    step: u64,
    subject: &str,
) -> String {
    // Inlining makes several instructions of one test in the source.
    let mut tests = BTreeMap::<_, Vec<_>>::new();
    for (&pc, seen) in sightings {
        let span = program.notes[pc as usize].span;
        tests.entry((span.start, span.length)).or_default().push((pc, &seen[..]));
    }
    let settled = tests.values().filter_map(|copies| match copies[..] {
        [(pc, seen)] if seen.iter().all(|it| it.jumps == seen[0].jumps) => test(program, pc, seen),
        _ => None,
    });
    let clauses: Vec<_> = settled.take(MAX_TESTS).collect();
    let rest = format!("nothing in {subject} can end the run or crash");
    if clauses.is_empty() {
        format!("From step {step} on, {rest}.")
    } else {
        format!("From step {step} on, {}; {rest}.", clauses.join("; "))
    }
}

fn test(program: &Program, pc: u32, seen: &[Sighting]) -> Option<String> {
    let Instruction::Branch { test, right, .. } = program.code[pc as usize] else { return None };
    line_of(program, pc)?;
    let name = place(program, pc, "the test");
    let Some((left, operator, literal)) = quote(program, pc).and_then(split) else {
        return Some(format!("{name} always goes the same way"));
    };
    // A compiler may swap the operands and negate the test. Only the second changes what it says
    // of equal operands.
    let is_negated = matches!(operator, "=" | "==" | "<=" | ">=") != test.holds(Ordering::Equal);
    let outcome = if seen[0].jumps != is_negated { "always" } else { "never" };
    let reason = literal.parse().ok().filter(|&number| right == Arg::Int(number));
    Some(match reason.and_then(|number| range(seen, test, number.into())) {
        Some(range) => format!("{left} {range}, so {name} {outcome} holds"),
        None => format!("{name} {outcome} holds"),
    })
}

/// The operands and the operator of a text that is one comparison.
fn split(text: &str) -> Option<(&str, &str, &str)> {
    let is_operator = |symbol| "=<>!".contains(symbol);
    let (left, rest) = text.split_at(text.find(is_operator)?);
    let (operator, right) = rest.split_at(rest.find(|symbol| !is_operator(symbol))?);
    let is_word = |word| matches!(word, "if" | "not" | "while" | "until" | "match" | "when");
    let is_plain = !text.contains(['~', '&', '|', ':']) && !text.split([' ', '(']).any(is_word);
    (is_plain && !right.contains(is_operator)).then(|| (left.trim(), operator, right.trim()))
}

/// What settles the comparison of an operand with a number.
fn range(seen: &[Sighting], test: Comparison, number: IBig) -> Option<String> {
    let is_short = |bound: &IBig| bound.bit_len() <= LONGEST_NUMBER_BITS;
    let lowest = seen.iter().map(|it| it.lowest.clone()).min()?;
    let highest = seen.iter().map(|it| it.highest.as_ref().map(|it| -it)).min()?.map(|it| -it);
    let settles = |bound: &IBig, side| {
        bound.cmp(&number) == side
            || *bound == number && test.holds(side) == test.holds(Ordering::Equal)
    };
    if let Some(lowest) = lowest.filter(|bound| settles(bound, Ordering::Greater)) {
        let short = is_short(&lowest).then(|| format!("is at least {lowest}"));
        return Some(short.unwrap_or_else(|| format!("stays above {number}")));
    }
    if let Some(highest) = highest.filter(|bound| settles(bound, Ordering::Less)) {
        let short = is_short(&highest).then(|| format!("is at most {highest}"));
        return Some(short.unwrap_or_else(|| format!("stays below {number}")));
    }
    let first = &seen[0].value.constant;
    let stride = seen.iter().fold(IBig::ZERO, |stride, Sighting { value, .. }| {
        gcd(&gcd(&stride, &value.stride()), &(&value.constant - first))
    });
    (stride > IBig::ONE && is_short(&stride) && !((first - number) % &stride).is_zero())
        .then(|| format!("leaves {} when divided by {stride}", remainder(first, &stride)))
}

/// What was tried, and what stood in the way.
pub(super) fn doubt(program: &Program, doubt: Doubt) -> String {
    let obstacle = match doubt {
        Doubt::Returns => "the ranges found for the values do not rule out an end".into(),
        Doubt::Crashes(pc) => format!("{} may crash", place(program, pc, "the code")),
        Doubt::Host(pc) => format!("{} depends on the host", place(program, pc, "the call")),
        Doubt::Unfit => "no invariant was found".into(),
        Doubt::Spent => "the search for an invariant was cut short".into(),
    };
    format!("No state came back, no cycle of code was proved, and {obstacle}.")
}
