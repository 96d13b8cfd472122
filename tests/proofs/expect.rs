//! Tables of programs with the answer that each should get.

use crate::audit::audit;
use crate::{claim, machine};
use ouro::Language;

const FUEL: u64 = 100;

/// Checks that each program gets one of the answers, and that a longer run bears it out.
#[track_caller]
pub fn expect(language: Language, answers: &[&str], programs: &[&str]) {
    let fault = |text: &&str| {
        let mut machine = machine(language, text);
        (0..2 * FUEL).for_each(|index| machine.push_input((index as i32 % 3 + 1).into()).unwrap());
        let claim = claim(&mut machine, FUEL);
        let fault = if answers.contains(&claim.name()) {
            audit(&mut machine, &claim, 30 * FUEL, 0).err()?
        } else {
            format!("{}: {}", claim.name(), claim.reason)
        };
        Some(format!("{text}\n    {fault}"))
    };
    let faults: Vec<_> = programs.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {}:\n{}", faults.len(), programs.len(), faults.join("\n"));
}
