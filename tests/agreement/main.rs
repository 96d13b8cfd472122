//! The VM against the reference interpreters, on generated programs of every language.
//!
//! `OURO_CASES` multiplies the number of programs.

mod crashes;
mod curried;
mod integers;
mod loops;
mod native;
mod pressure;
mod tiering;

use ouro::Machine;
use ouro_reference::generate::Entropy;
use ouro_runtime::front;
use ouro_runtime::stepping;
use ouro_runtime::testing::{self, Dispatch};
use ouro_test_support::case::{Case, Driver, Seen, for_programs};

#[test]
fn one_run_agrees_under_every_dispatcher() {
    for_programs(1500, |case| {
        let expected = case.expected(case.fuel());
        for &dispatch in Dispatch::available() {
            case.assert_same(&Driver::new(case, dispatch).run(case.fuel()), &expected);
        }
    });
}

#[test]
fn threaded_functions_and_stepped_ones_call_each_other() {
    for_programs(600, |case| {
        let expected = case.reference(case.fuel()).0;
        let instructions = front::verified(&case.module).program().code.len() as u32;
        for allowance in [0, instructions / 4, instructions / 2, instructions - 1] {
            let mut driver = Driver::of(case, &testing::partly_threaded(&case.module, allowance));
            if allowance % 2 == 1 {
                testing::collect_always(&mut driver.machine);
            }
            case.assert_same(&driver.run(case.fuel()), &expected);
        }
    });
}

#[test]
fn every_fuel_agrees_in_one_run_and_in_single_steps() {
    for_programs(100, |case| {
        let mut stepped = Driver::new(case, Dispatch::available()[0]);
        for fuel in 0..=150 {
            let expected = case.expected(fuel);
            case.assert_same(&stepped.run(fuel.min(1)), &expected);
            for &dispatch in Dispatch::available() {
                case.assert_same(&Driver::new(case, dispatch).run(fuel), &expected);
            }
            if expected.outcome != "out-of-fuel" {
                break;
            }
        }
    });
}

#[test]
fn slices_of_any_length_agree() {
    for_programs(600, |case| {
        let (expected, recorded) = case.reference(case.fuel());
        let mut entropy = Entropy::from_seed(expected.steps);
        let mut driver = Driver::new(case, entropy.pick(Dispatch::available()));
        let mut seen = driver.run(0);
        while seen.outcome == "out-of-fuel" && seen.steps < case.fuel() {
            assert_eq!(seen.size, recorded.samples[seen.steps as usize], "{case}");
            seen = driver.run((entropy.between(1, 40) as u64).min(case.fuel() - seen.steps));
        }
        case.assert_same(&seen, &expected);
    });
}

#[test]
fn a_collection_at_every_allocation_changes_nothing() {
    let collections = std::cell::Cell::new(0);
    for_programs(600, |case| {
        for &dispatch in Dispatch::available() {
            let mut driver = Driver::new(case, dispatch);
            testing::collect_always(&mut driver.machine);
            case.assert_same(&driver.run(case.fuel()), &case.expected(case.fuel()));
            collections.set(collections.get() + driver.machine.collections());
        }
    });
    assert!(collections.get() > 10_000);
}

#[test]
fn long_runs_agree() {
    for_programs(150, |case| {
        let fuel = 20_000;
        case.assert_same(
            &Driver::new(case, Dispatch::available()[0]).run(fuel),
            &case.expected(fuel),
        );
    });
}

#[test]
fn the_stepper_makes_the_machines_trace() {
    for_programs(600, |case| {
        let (expected, recorded) = case.reference(case.fuel());
        let mut driver = Driver::new(case, Dispatch::Portable);
        let mut sizes = Vec::new();
        stepping::set_fuel(&mut driver.machine, case.fuel());
        let seen = driver.run_with(|machine| {
            loop {
                if let Some(status) = stepping::advance(machine, |size| sizes.push(size)) {
                    break status;
                }
            }
        });
        case.assert_same(&seen, &expected);
        assert_eq!(sizes, recorded.sizes, "{case}");
    });
}

#[test]
fn stored_bytecode_runs_as_its_source_does() {
    for_programs(300, |case| {
        let bytes = case.module.to_bytes();
        let loaded = Case { module: ouro::Module::load(&bytes).unwrap(), ..case.clone() };
        assert_eq!(loaded.module.to_bytes(), bytes, "{case}");
        let seen = Driver::new(&loaded, Dispatch::available()[0]).run(case.fuel());
        case.assert_same(&seen, &case.expected(case.fuel()));
    });
}

/// Replaces the machine by `copy` of it after each slice, and after the last.
fn agrees_through_copies(case: &Case, slice: u64, copy: impl Fn(&Machine) -> Machine) {
    let mut driver = Driver::new(case, Dispatch::Portable);
    let mut seen: Option<Seen> = None;
    while seen.as_ref().is_none_or(|seen| seen.outcome == "out-of-fuel" && seen.steps < case.fuel())
    {
        driver.machine = copy(&driver.machine);
        seen = Some(driver.run(slice.min(case.fuel() - driver.machine.steps())));
    }
    driver.machine = copy(&driver.machine);
    case.assert_same(&driver.run(0), &case.expected(case.fuel()));
}

fn through_a_snapshot(machine: &Machine) -> Machine {
    let bytes = machine.save().unwrap();
    let restored = Machine::restore(&bytes, u64::MAX).unwrap();
    assert_eq!(restored.save().unwrap(), bytes);
    restored
}

#[test]
fn saving_and_restoring_at_every_step_changes_nothing() {
    for_programs(60, |case| agrees_through_copies(case, 1, through_a_snapshot));
}

#[test]
fn snapshots_of_threaded_code_agree() {
    for_programs(200, |case| agrees_through_copies(case, 37, through_a_snapshot));
}

#[test]
fn clones_agree() {
    for_programs(300, |case| {
        agrees_through_copies(case, 17, |machine| machine.try_clone().unwrap())
    });
}
