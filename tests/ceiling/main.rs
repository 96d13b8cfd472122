//! The ceiling, and the proofs of endlessness that come from the same flow analysis.

#[cfg(feature = "cli")]
mod command;
mod endless;
mod growth;
mod hosts;
mod large;
mod properties;
mod textbook;

use ouro::analysis::{Ceiling, ceiling};
use ouro::{Language, Machine, Source, TailCalls};

fn machine(language: Language, text: &str) -> Machine {
    Machine::new(&ouro::compile(language, text).unwrap()).unwrap()
}

fn lam(text: &str, policy: TailCalls) -> Machine {
    let source = Source::new(Language::Lam, "test.lam", text).unwrap().with_tail_calls(policy);
    Machine::new(&source.compile().unwrap_or_else(|error| panic!("{error} in\n{text}"))).unwrap()
}

fn ceiling_of(text: &str) -> Ceiling {
    ceiling(&lam(text, TailCalls::Named)).unwrap()
}
