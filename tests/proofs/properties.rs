//! Claims about generated programs, held against a thousand times the fuel.

use crate::audit::audit;
use crate::generate::late_loop;
use crate::{Claim, claim, machine};
use ouro::analysis::{Judge, Verdict};
use ouro::{Choice, Language, Machine, Status};
use ouro_bytecode::Verified;
use ouro_reference::generate::Entropy;
use ouro_runtime::front;
use ouro_test_support::case::{Driver, cases, for_programs};
use ouro_test_support::generate;
use std::cell::RefCell;

const FUEL: u64 = 20;

/// How many proofs about the code were audited, and how many runs without one ended late.
#[derive(Debug, Default)]
struct Tally {
    cycles: u64,
    endless: u64,
    ended_late: u64,
}

impl Tally {
    #[track_caller]
    fn check(&mut self, mut machine: Machine, seed: u64, program: impl std::fmt::Display) {
        machine.set_max_integer_bits(512);
        machine.set_max_memory(4 << 20);
        let claim = claim(&mut machine, FUEL);
        if claim.name() == "unknown" {
            let rash = Claim { is_endless: true, ..claim };
            self.ended_late += u64::from(audit(&mut machine, &rash, 1000 * FUEL, seed).is_err());
        } else if !claim.reason.is_empty() {
            if let Err(fault) = audit(&mut machine, &claim, 1000 * FUEL, seed) {
                panic!("{fault}\n{claim:?}\nseed {seed}: {program}");
            }
            *if claim.name() == "endless" { &mut self.endless } else { &mut self.cycles } += 1;
        }
    }
}

fn late_machine(seed: u64) -> (Machine, String) {
    let entropy = &mut Entropy::from_seed(seed);
    let (language, text) = late_loop(entropy);
    let mut machine = machine(language, &text);
    machine.set_choice(entropy.pick(&[Choice::Left, Choice::Right, Choice::Seeded(seed)]));
    (machine, text)
}

#[test]
fn proofs_about_loops_built_to_end_late_hold() {
    let mut tally = Tally::default();
    for seed in 0..cases(600) {
        let (machine, text) = late_machine(seed);
        tally.check(machine, seed, text);
    }
    // The last count is of false claims that the audit would have caught.
    assert!(tally.cycles >= 60 && tally.endless >= 5 && tally.ended_late >= 20, "{tally:?}");
    println!("{tally:?}");
}

#[test]
fn proofs_about_programs_in_every_language_hold() {
    let tally = RefCell::new(Tally::default());
    for_programs(300, |case| {
        tally.borrow_mut().check(Driver::of(case, &case.module).machine, 0, case)
    });
    let tally = tally.into_inner();
    assert!(tally.cycles >= 10 && tally.ended_late >= 10, "{tally:?}");
    println!("{tally:?}");
}

#[test]
fn proofs_about_generated_bytecode_hold() {
    let mut tally = Tally::default();
    for seed in 0..cases(400) {
        if let Ok(verified) = Verified::new(generate::program(&mut Entropy::from_seed(seed))) {
            tally.check(Machine::new(&front::module(verified)).unwrap(), seed, "bytecode");
        }
    }
    assert!(tally.cycles + tally.endless >= 5, "{tally:?}");
    println!("{tally:?}");
}

#[test]
fn the_audit_catches_a_cycle_that_is_left_or_a_bound_that_is_passed() {
    let program = |late| {
        let text = format!("def f n = if n < 9000 then f (n + 1) else {late} main = f 0");
        machine(Language::Lam, &text)
    };
    let steady = || machine(Language::Lam, "def f n = if n > -1 then f (n + 1) else 0 main = f 0");
    let borrowed = claim(&mut steady(), FUEL);
    assert!(matches!(borrowed.verdict, Verdict::Diverges(_)));
    assert_eq!(audit(&mut steady(), &borrowed, 1000 * FUEL, 0), Ok(()));
    for late in ["0", "1 / 0", "1 + f n", "f (output n)", "(rec g m. g m) n"] {
        assert_eq!(audit(&mut program(late), &borrowed, 100 * FUEL, 0), Ok(()), "{late}");
        assert!(audit(&mut program(late), &borrowed, 1000 * FUEL, 0).is_err(), "{late}");
    }
}

#[test]
fn slices_and_questions_on_the_way_leave_the_claim_as_it_is() {
    for seed in 0..cases(60) {
        let expected = claim(&mut late_machine(seed).0, 300);
        let (mut machine, text) = late_machine(seed);
        let (mut judge, mut entropy) = (Judge::new(&mut machine, 300), Entropy::from_seed(seed));
        loop {
            match judge.run(entropy.below(9) as u64) {
                Status::Output => {}
                Status::OutOfFuel if judge.fuel() > 0 => drop(judge.verdict()),
                _ => break,
            }
        }
        assert_eq!(Claim::of(&judge), expected, "{text}");
    }
}
