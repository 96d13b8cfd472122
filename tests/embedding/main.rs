//! The Rust API, as a host uses it.

mod callbacks;
mod calls;
mod checks;
mod conversions;
mod copying;
mod crashes;
mod data;
mod externs;
mod holding;
mod listings;
mod native;
mod resuming;
mod threads;
mod traces;
mod values;

use ouro::{Error, ErrorKind, Language, Machine, Status, Value};
use std::fmt::Debug;

const OMEGA: &str = r"(\x. x x) (\x. x x)";
const BIG: &str = "-123456789012345678901234567890";
const RANGE: &str = "def range n = if n == 0 then [] else n :: range (n - 1)";

fn start(language: Language, text: &str) -> Machine {
    Machine::new(&ouro::compile(language, text).unwrap()).unwrap()
}

fn lam(text: &str) -> Machine {
    start(Language::Lam, text)
}

fn show(machine: &Machine, value: Value) -> String {
    machine.print(value, 1 << 20).unwrap().text
}

/// Runs to the end, and gives the result.
#[track_caller]
fn finish(machine: &mut Machine) -> Value {
    assert_eq!(machine.run(1 << 30), Status::Done);
    machine.result().unwrap()
}

#[track_caller]
fn finish_and_show(machine: &mut Machine) -> String {
    let result = finish(machine);
    let text = show(machine, result);
    machine.release(result).unwrap();
    text
}

#[track_caller]
fn assert_misuse<T: Debug>(outcome: Result<T, Error>, words: &str) {
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage, "{error}");
    assert!(error.message().contains(words), "{error}");
}
