//! Proofs that a run never ends: what they reach, what they say, and that they are true.

mod audit;
mod functions;
mod generate;
mod integers;
mod judging;
mod properties;

use ouro::analysis::{Judge, Verdict};
use ouro::{Language, Machine, Status};

const FUEL: u64 = 100;

/// What a judge says of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Claim {
    verdict: Verdict,
    is_endless: bool,
    reason: String,
}

impl Claim {
    fn of(judge: &Judge) -> Claim {
        let reason = judge.reason().unwrap_or_default().into();
        Claim { verdict: judge.verdict(), is_endless: judge.is_endless(), reason }
    }

    fn name(&self) -> &'static str {
        if self.is_endless && self.verdict == Verdict::Unknown {
            "endless"
        } else {
            self.verdict.name()
        }
    }
}

fn machine(language: Language, text: &str) -> Machine {
    let module = ouro::compile(language, text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let mut machine = Machine::new(&module).unwrap();
    machine.set_max_integer_bits(4096);
    machine
}

fn claim(machine: &mut Machine, fuel: u64) -> Claim {
    let mut judge = Judge::new(machine, fuel);
    while judge.run(fuel) == Status::Output {}
    Claim::of(&judge)
}

/// Checks that each program gets one of the answers, and that a longer run bears it out.
#[track_caller]
fn expect(language: Language, answers: &[&str], programs: &[&str]) {
    let fault = |text: &&str| {
        let mut machine = machine(language, text);
        (0..2 * FUEL).for_each(|index| machine.push_input((index as i32 % 3 + 1).into()).unwrap());
        let claim = claim(&mut machine, FUEL);
        let fault = if answers.contains(&claim.name()) {
            audit::audit(&mut machine, &claim, 30 * FUEL, 0).err()?
        } else {
            format!("{}: {}", claim.name(), claim.reason)
        };
        Some(format!("{text}\n    {fault}"))
    };
    let faults: Vec<_> = programs.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {}:\n{}", faults.len(), programs.len(), faults.join("\n"));
}
