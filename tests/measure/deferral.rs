//! A judge that watches copies of a small machine answers as one that watches a large one itself.

use crate::{OMEGA, lam};
use ouro::analysis::{Judge, Verdict};
use ouro::{Limit, Machine, Native, Status};
use ouro_reference::generate::Entropy;
use ouro_runtime::testing;
use ouro_test_support::case::{Driver, for_programs};
use std::cell::Cell;

/// Past the first stretch that is watched, and past two bursts.
const FUEL: u64 = 200_000;

/// The same machine, too large to be copied.
fn ballasted(mut machine: Machine) -> Machine {
    machine.string(&"ballast ".repeat(40_000)).unwrap();
    machine
}

fn settling(lead: u64, length: u64, turn: &str) -> String {
    format!("def f n = {turn} (if n < 0 then n + 1 else (n + 1) % {length})\nmain = f (-{lead})")
}

/// The verdict after each slice. The host takes the machine after the slices that `touches` picks.
fn verdicts(mut machine: Machine, slice: u64, touches: impl Fn(usize) -> bool) -> Vec<Verdict> {
    let (mut judge, mut verdicts) = (Judge::new(&mut machine, FUEL), Vec::new());
    loop {
        let end = judge.fuel().saturating_sub(slice);
        let mut outputs = 0..FUEL;
        let mut status = judge.run(slice);
        while status == Status::Output && outputs.next().is_some() {
            status = judge.run(judge.fuel() - end);
        }
        verdicts.push(judge.verdict());
        if status != Status::OutOfFuel || end == 0 {
            return verdicts;
        }
        if touches(verdicts.len()) {
            judge.machine_mut();
        }
    }
}

#[test]
fn only_a_small_machine_with_light_steps_runs_ahead_of_the_watching() {
    let runs_ahead = |mut machine: Machine| {
        machine.set_native(Native::Always);
        assert_eq!(Judge::new(&mut machine, FUEL).run(5000), Status::OutOfFuel);
        testing::native_steps(&machine) > 0
    };
    let counting = "def f n = f (n + 1)\nmain = f 0";
    assert_eq!(runs_ahead(lam(counting)), Native::IS_AVAILABLE);
    assert!(!runs_ahead(ballasted(lam(counting))));
    // These turn heavy only after the steps that are taken here.
    for heavy in ["x * 3", "[x, x, x, x, x, x, x, x, x, x, x, x, x, x, x, x]", "show n ++ \"!\""] {
        let text = format!("def f n x = f (n + 1) (if n < 9000 then x else {heavy})\nmain = f 0 1");
        assert!(!runs_ahead(lam(&text)), "{heavy}");
    }
}

#[test]
fn the_same_cycle_is_found_after_the_same_slice() {
    let shapes = [(0, 1), (5, 300), (9990, 9), (0, 9990), (45_000, 700), (100_000, 3), (0, 30_000)];
    for ((lead, length), turn) in shapes.into_iter().flat_map(|it| [(it, "f"), (it, "1 + f")]) {
        let text = settling(lead, length, turn);
        for touched in [0, 1, 7, 25] {
            let of = |machine| verdicts(machine, 4099, |slices| slices == touched);
            let found = of(lam(&text));
            assert_eq!(found, of(ballasted(lam(&text))), "touched after {touched}: {text}");
            let has_recurred = matches!(found[found.len() - 2], Verdict::Diverges(_));
            assert!(has_recurred || length > 1024, "touched after {touched}: {text}");
        }
    }
}

#[test]
fn generated_programs_get_the_same_verdicts() {
    let recurring = Cell::new(0);
    for_programs(150, |case| {
        let touched = Entropy::from_seed(case.text.len() as u64).pick(&[0, 0, 1, 3]);
        let machine = || Driver::of(case, &case.module).machine;
        let of = |machine| verdicts(machine, 30_011, |slices| slices == touched);
        let found = of(machine());
        // The ballast brings a memory limit forward.
        let mut unwatched = ballasted(machine());
        let mut outputs = 0..FUEL;
        while unwatched.run(FUEL - unwatched.steps()) == Status::Output && outputs.next().is_some()
        {
        }
        if unwatched.run(0) != Status::Limit(Limit::Memory) {
            assert_eq!(found, of(ballasted(machine())), "{case}");
            recurring.update(|count| count + u32::from(matches!(found[0], Verdict::Diverges(_))));
        }
    });
    assert!(recurring.get() >= 5, "too few to mean much: {recurring:?}");
}

#[test]
fn a_run_that_is_cut_short_keeps_its_cycle() {
    let mut omega = lam(OMEGA);
    let interrupter = omega.interrupter();
    let mut judge = Judge::new(&mut omega, u64::MAX);
    assert_eq!(judge.run(100), Status::OutOfFuel);
    interrupter.interrupt();
    assert_eq!(judge.run(100), Status::Interrupted);
    interrupter.interrupt();
    assert_eq!((judge.verdict().name(), judge.reason()), ("diverges", None));

    let mut limited = lam(OMEGA);
    limited.set_max_memory(64 << 10);
    let mut judge = Judge::new(&mut limited, u64::MAX);
    assert_eq!(judge.run(u64::MAX), Status::Limit(Limit::Memory));
    assert_eq!((judge.verdict().name(), judge.reason()), ("diverges", None));
}

#[test]
fn an_interrupt_that_comes_before_the_first_step_is_not_lost() {
    let mut omega = lam(OMEGA);
    omega.interrupter().interrupt();
    let mut judge = Judge::new(&mut omega, FUEL);
    assert_eq!((judge.run(FUEL), judge.fuel()), (Status::Interrupted, FUEL));
    assert_eq!((judge.run(FUEL), judge.verdict().name()), (Status::OutOfFuel, "diverges"));
}

#[test]
fn a_cycle_does_not_outlive_a_change_by_the_host() {
    let mut machine = lam("def f x = f x | 0\nmain = f 0");
    let mut judge = Judge::new(&mut machine, FUEL);
    assert_eq!(judge.run(5000), Status::OutOfFuel);
    judge.machine_mut().set_choice(ouro::Choice::Right);
    assert_eq!(judge.verdict(), Verdict::Unknown);
    assert_eq!(judge.run(5000), Status::Done);
}
