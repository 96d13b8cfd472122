//! Samples, verdicts and charts.

mod bytecode;
mod deferral;
mod native;
mod profile;
mod reach;
mod sampling;
mod small_stack;
mod soundness;
mod surveys;
mod verdicts;

use ouro::analysis::{Cycle, Verdict, judge};
use ouro::{Language, Machine};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

fn machine(language: Language, text: &str) -> Machine {
    Machine::new(&ouro::compile(language, text).unwrap()).unwrap()
}

fn lam(text: &str) -> Machine {
    machine(Language::Lam, text)
}

#[track_caller]
fn cycle(mut machine: Machine, fuel: u64) -> Cycle {
    match judge(&mut machine, fuel) {
        Verdict::Diverges(cycle) => cycle,
        other => panic!("{other:?} with fuel {fuel} on\n{:.400}", machine.module().source()),
    }
}
