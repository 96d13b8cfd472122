//! Verdicts on generated programs, held against longer runs and against the reference.

use ouro::analysis::{Judge, Verdict, judge};
use ouro::{Machine, Status};
use ouro_reference::generate::Entropy;
use ouro_runtime::testing::{self, Dispatch};
use ouro_test_support::case::{Case, Driver, for_programs};
use std::cell::Cell;

const FUEL: u64 = 200;

fn start(case: &Case) -> Machine {
    Driver::new(case, Dispatch::available()[0]).machine
}

fn has_recurred(case: &Case) -> bool {
    let mut machine = start(case);
    let mut judge = Judge::new(&mut machine, FUEL);
    while judge.run(FUEL) == Status::Output {}
    judge.reason().is_none()
}

#[test]
fn a_verdict_holds_with_a_hundred_times_the_fuel() {
    let (bounded, unbounded, responsive) = (Cell::new(0), Cell::new(0), Cell::new(0));
    for_programs(1200, |case| {
        let mut machine = start(case);
        let verdict = judge(&mut machine, FUEL);
        let cycle = match (verdict, machine.ending()) {
            (Verdict::Diverges(cycle), None) => cycle,
            (Verdict::Terminates, Some(Status::Done))
            | (Verdict::Crashes, Some(Status::Crashed(_)))
            | (Verdict::Unknown, None)
            | (Verdict::Unknown | Verdict::Diverges(_), Some(Status::Limit(_))) => return,
            other => panic!("{other:?} on {case}"),
        };
        // A cycle of code may outgrow a limit or use up the inputs; `tests/proofs` audits those.
        if !has_recurred(case) {
            return;
        }
        let mut driver = Driver::new(case, Dispatch::available()[0]);
        let before = driver.run(FUEL);
        let turns = 100 * FUEL / cycle.length();
        let after = driver.run(turns * cycle.length());
        assert_eq!(after.outcome, "out-of-fuel", "{case}");
        assert_eq!(cycle.is_responsive(), after.outputs.len() > before.outputs.len(), "{case}");
        responsive.update(|count| count + u32::from(cycle.is_responsive()));
        match cycle.bound() {
            // It is attained, and never passed.
            Some(bound) => assert_eq!((before.peak, after.peak), (bound, bound), "{case}"),
            None => assert_eq!(after.size, before.size + turns * cycle.growth(), "{case}"),
        }
        if cycle.bound().is_some() { &bounded } else { &unbounded }.update(|count| count + 1);
    });
    let counts = [bounded.get(), unbounded.get(), responsive.get()];
    assert!(counts.iter().all(|&count| count >= 10), "too few to mean much: {counts:?}");
}

#[test]
fn the_reference_agrees_on_bounds_and_on_the_watched_run() {
    for_programs(400, |case| {
        let mut machine = start(case);
        let verdict = judge(&mut machine, FUEL);
        let expected = case.reference(FUEL).0;
        let seen = (machine.steps(), machine.size(), machine.peak());
        assert_eq!(seen, (expected.steps, expected.size, expected.peak), "{case}");
        if let Verdict::Diverges(cycle) = verdict {
            let longer = case.reference(10 * FUEL).0;
            let is_starved =
                !has_recurred(case) && matches!(longer.outcome, "limit" | "needs-input");
            assert!(longer.outcome == "out-of-fuel" || is_starved, "{case}");
            assert!(
                cycle
                    .bound()
                    .is_none_or(|bound| bound == longer.peak || is_starved && bound > longer.peak),
                "{case}"
            );
        }
    });
}

#[test]
fn slices_and_collections_leave_the_verdict_as_it_is() {
    for_programs(400, |case| {
        let expected = judge(&mut start(case), FUEL);
        let mut machine = start(case);
        testing::collect_always(&mut machine);
        let (mut judge, mut entropy) = (Judge::new(&mut machine, FUEL), Entropy::from_seed(7));
        loop {
            match judge.run(entropy.below(9) as u64) {
                Status::Output => {}
                Status::OutOfFuel if judge.fuel() > 0 => {}
                _ => break,
            }
        }
        assert_eq!(judge.verdict(), expected, "{case}");
    });
}
