//! The host's handles count against the memory limit.

use crate::*;
use ouro::{ErrorKind, Value};

/// Takes the result again and again, until the machine refuses.
fn hoard(machine: &mut Machine) -> Vec<Value> {
    let mut held = Vec::new();
    while held.len() < 10_000_000 {
        match machine.result() {
            Ok(value) => held.push(value),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Memory);
                break;
            }
        }
    }
    held
}

#[test]
fn unreleased_results_stop_at_the_limit_and_releasing_makes_room() {
    let mut machine = making("(1, [2])");
    machine.set_max_memory(MIB);
    assert_eq!(machine.run(9), Status::Done);
    let held = hoard(&mut machine);
    assert!((50_000..70_000).contains(&held.len()), "{}", held.len());
    assert!((MIB / 2..MIB + 1024).contains(&machine.memory()), "{}", machine.memory());
    assert_eq!(machine.unpair(held[0]).unwrap_err().kind(), ErrorKind::Memory);
    assert_eq!(machine.print(held[held.len() - 1], 99).unwrap().text, "(1, [2])");

    held.iter().for_each(|&value| machine.release(value).unwrap());
    assert!(machine.memory() < MIB / 16, "{}", machine.memory());
    assert!((50_000..70_000).contains(&hoard(&mut machine).len()));
    assert!(held.iter().all(|&value| machine.kind(value).is_err()), "an old handle works again");
}

#[test]
fn handles_leave_less_room_for_the_program() {
    let steps_with = |handles: usize| {
        let mut machine = making("deep (-1)");
        machine.set_max_memory(MIB);
        let pair = machine.pair(1.into(), 2.into()).unwrap();
        let outer = machine.pair(pair, 0.into()).unwrap();
        for _ in 0..handles {
            machine.unpair(outer).unwrap();
        }
        assert_eq!(machine.run(u64::MAX), OUT_OF_MEMORY);
        machine.steps()
    };
    assert!(steps_with(30_000) < steps_with(0) * 2 / 3);
}

#[test]
fn a_machine_at_its_limit_still_gives_a_few_values() {
    let mut machine = making("output (1, 2); deep (-1)");
    assert_eq!(machine.run(9), Status::Output);
    machine.set_max_memory(0);
    let output = machine.output().unwrap();
    assert_eq!(machine.print(output, 99).unwrap().text, "(1, 2)");
}
