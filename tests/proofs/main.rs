//! Proofs that a run never ends: what they reach, what they say, and that they are true.

mod audit;
mod expect;
mod functions;
mod generate;
mod integers;
mod judging;
mod properties;

use ouro::analysis::{Judge, Verdict};
use ouro::{Language, Machine, Status};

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
