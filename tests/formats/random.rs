//! The fuzzers' checks on seeded inputs. Unlike a sanitizer's build, this one has every dispatcher.
//!
//! `OURO_CASES` multiplies the number of inputs.

use crate::fixtures;
use ouro_bytecode::{INSTRUCTIONS, Verified};
use ouro_reference::generate::Entropy;
use ouro_runtime::{front, testing};
use ouro_test_support::{exercise, generate};
use std::collections::BTreeSet;

fn seeded(count: u64) -> impl Iterator<Item = Entropy<'static>> {
    let scale = std::env::var("OURO_CASES").map_or(1, |scale| scale.parse().unwrap());
    (0..count * scale).map(Entropy::from_seed)
}

/// Checks that the inputs are worth running: in percent, how many were accepted and took steps.
#[track_caller]
fn assert_shares(runs: &[Option<u64>], accepted: std::ops::Range<usize>, stepping: usize) {
    let share = |count: usize| 100 * count / runs.len();
    let found = share(runs.iter().flatten().count());
    assert!(accepted.contains(&found), "{found}% were accepted");
    let found = share(runs.iter().flatten().filter(|&&steps| steps >= 10).count());
    assert!(found >= stepping, "{found}% took ten steps");
}

#[test]
fn threaded_code_agrees_with_the_stepper_on_generated_bytecode() {
    let runs = seeded(600).map(|mut entropy| exercise::program(generate::program(&mut entropy)));
    let runs: Vec<_> = runs.collect();
    assert_shares(&runs, 85..100, 45);
    let long = runs.iter().flatten().filter(|&&steps| steps >= 1000).count();
    assert!(long >= runs.len() / 10, "{long} took a thousand steps");
}

#[test]
fn the_tiers_agree_on_calls_that_follow_a_run_out_of_memory() {
    let text = r#"def next u = input  def grow s = grow (s ++ s)  main = input; grow "a""#;
    let module = ouro::compile(ouro::Language::Lam, text).unwrap();
    let steps = seeded(8).map(|mut entropy| exercise::module(&module, &mut entropy));
    assert!(steps.max().unwrap() >= 20, "no run doubled its string up to the limit");
}

#[test]
fn generated_bytecode_has_every_instruction_and_wide_frames() {
    let (mut opcodes, mut widest) = (BTreeSet::new(), 0);
    for verified in seeded(100).flat_map(|mut it| Verified::new(generate::program(&mut it))) {
        opcodes.extend(verified.program().code.iter().map(|it| it.info().opcode));
        widest = widest.max(verified.frame(1));
    }
    assert_eq!(opcodes.len(), INSTRUCTIONS.len());
    assert!(widest > 64);
}

#[test]
fn generated_bytecode_reaches_the_operations_on_data() {
    let mut missing = BTreeSet::from([
        "SwitchData",
        "SwitchInteger",
        "ExpectData",
        "IsData",
        "IsPair",
        "Construct1",
        "Construct4",
        "OnStrings",
    ]);
    for verified in seeded(40).flat_map(|mut it| Verified::new(generate::program(&mut it))) {
        let listing =
            testing::threaded_listing(&ouro::Machine::new(&front::module(verified)).unwrap());
        missing.retain(|operation| !listing.contains(operation));
    }
    assert!(missing.is_empty(), "{missing:?}");
}

/// Changes a few bytes from `start` on.
fn mutate(bytes: &mut Vec<u8>, start: usize, entropy: &mut Entropy) {
    for _ in 0..entropy.pick(&[1, 1, 1, 2, 4]) {
        let at = entropy.between(start, bytes.len() - 1);
        match entropy.below(8) {
            0 => bytes.insert(at, entropy.below(256) as u8),
            1 => _ = bytes.remove(at),
            2 => bytes[at] = entropy.below(256) as u8,
            3 => bytes[at] = entropy.below(8) as u8,
            4 => bytes[at] ^= 1 << entropy.below(8),
            _ => bytes[at] = bytes[at].wrapping_add(entropy.pick(&[1, 255, 8, 248])),
        }
    }
}

#[test]
fn mutated_bytecode_is_refused_or_runs() {
    let files = fixtures::files("obc");
    let runs = seeded(800).map(|mut entropy| {
        let mut bytes = entropy.pick(&files);
        mutate(&mut bytes, 12, &mut entropy);
        exercise::bytecode(&bytes)
    });
    assert_shares(&runs.collect::<Vec<_>>(), 10..90, 5);
}

#[test]
fn mutated_snapshots_are_refused_or_run() {
    let files = fixtures::files("snapshot");
    let runs = seeded(1000).map(|mut entropy| {
        let mut bytes = match Verified::new(generate::program(&mut entropy)) {
            Ok(verified) if entropy.one_in(3) => {
                exercise::snapshot_after(&front::module(verified), entropy.below(40) as u64)
            }
            _ => entropy.pick(&files),
        };
        // The state is at the end, and is small beside the program.
        let start = bytes.len().saturating_sub(entropy.pick(&[30, 100, usize::MAX])).max(12);
        mutate(&mut bytes, start, &mut entropy);
        exercise::snapshot(&bytes)
    });
    assert_shares(&runs.collect::<Vec<_>>(), 10..90, 2);
}

/// The fuzzers would take a program that keeps much alive for a hang.
#[test]
fn forced_collections_end_with_their_allowance() {
    let text = "def f n xs = if n == 0 then head xs else f (n - 1) (n :: xs)  main = f 20000 []";
    let module = ouro::compile(ouro::Language::Lam, text).unwrap();
    let mut machine = ouro::Machine::new(&module).unwrap();
    testing::collect_eagerly(&mut machine, 1 << 16);
    assert_eq!(machine.run(u64::MAX), ouro::Status::Done);
    let collections = machine.collections();
    assert!((400..1000).contains(&collections), "{collections} collections");
}
