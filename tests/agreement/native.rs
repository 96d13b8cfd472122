//! Native code against the reference interpreters.

use ouro::{Machine, Native};
use ouro_reference::generate::Entropy;
use ouro_runtime::testing;
use ouro_test_support::case::{Driver, for_programs};
use ouro_test_support::exercise::SPARE_FUEL;
use std::cell::Cell;

/// Counts the steps that were native, so that no test passes on the interpreter alone.
#[derive(Default)]
pub struct Share {
    native: Cell<u64>,
    all: Cell<u64>,
}

impl Share {
    pub fn add(&self, machine: &Machine) {
        self.native.update(|steps| steps + testing::native_steps(machine));
        self.all.update(|steps| steps + machine.steps());
    }

    #[track_caller]
    pub fn assert_at_least(&self, percent: u64) {
        let found = 100 * self.native.get() / self.all.get();
        assert!(found >= percent || !Native::IS_AVAILABLE, "{found}% of the steps were native");
    }
}

#[test]
fn one_run_agrees_with_and_without_forced_collections() {
    let share = Share::default();
    for_programs(300, |case| {
        let expected = case.expected(case.fuel());
        for mut driver in Driver::natively(case) {
            let mut stressed = Driver::of(case, driver.machine.module());
            stressed.machine.set_native(Native::Always);
            testing::collect_always(&mut stressed.machine);
            case.assert_same(&driver.run(case.fuel()), &expected);
            case.assert_same(&stressed.run(case.fuel()), &expected);
            share.add(&driver.machine);
        }
    });
    share.assert_at_least(75);
}

#[test]
fn every_fuel_agrees() {
    for_programs(60, |case| {
        let fresh = Driver::natively(case);
        for fuel in 0..=80 {
            let expected = case.expected(fuel);
            for Driver { machine, .. } in &fresh {
                let mut driver = Driver::of(case, machine.module());
                driver.machine.set_native(Native::Always);
                case.assert_same(&driver.run(fuel), &expected);
            }
            if fuel - expected.steps > SPARE_FUEL {
                break;
            }
        }
    });
}

#[test]
fn slices_clones_and_snapshots_cross_tiers() {
    for_programs(200, |case| {
        let (expected, recorded) = case.reference(case.fuel());
        let mut entropy = Entropy::from_seed(case.text.len() as u64);
        for mut driver in Driver::natively(case) {
            let mut seen = driver.run(0);
            while seen.outcome == "out-of-fuel" && seen.steps < case.fuel() {
                assert_eq!(seen.size, recorded.samples[seen.steps as usize], "{case}");
                match entropy.below(12) {
                    0 => driver.machine = crate::through_a_snapshot(&driver.machine),
                    1..4 => driver.machine = driver.machine.try_clone().unwrap(),
                    _ => {}
                }
                let modes = [Native::Always, Native::Always, Native::Auto, Native::Off];
                driver.machine.set_native(entropy.pick(&modes));
                seen = driver.run((entropy.between(1, 60) as u64).min(case.fuel() - seen.steps));
            }
            case.assert_same(&seen, &expected);
        }
    });
}

#[test]
fn long_runs_agree_under_auto() {
    let share = Share::default();
    for_programs(60, |case| {
        let fuel = 50_000;
        let mut driver = Driver::of(case, &case.module);
        driver.machine.set_native(Native::Auto);
        case.assert_same(&driver.run(fuel), &case.expected(fuel));
        share.add(&driver.machine);
    });
    share.assert_at_least(25);
}
