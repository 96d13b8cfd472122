//! The program calls the host, and the reference engine sees the same.

use crate::*;
use ouro::Crash;
use ouro_reference::{Answer, Datum, Engine, Host, Printed, Settings};

const PROGRAMS: [&str; 5] = [
    "extern next n def go n = if n > 40 then n else go (next n) main = go 0",
    "extern next n def up n = if n == 0 then 0 else next n + up (n - 1) main = (1, up 30)",
    r"extern wrap a b def map f xs = if null xs then [] else f (head xs) :: map f (tail xs)
      main = map (wrap (\x. x, [true])) [1, 2, 3]",
    "extern wrap a b extern next n def last n = wrap n (next n) main = fst (last (next 1)) 2",
    "extern next n extern wrap a b main = wrap 99999999999999999999 (next (next 0))",
];

/// Answers `next n` with `n + 1` and `wrap` with a pair, until its patience runs out.
#[derive(Clone, Debug, PartialEq)]
struct Service {
    calls: Vec<String>,
    patience: usize,
    then: Answer,
}

impl Service {
    fn serve(&mut self, name: &str, arguments: Vec<String>) -> Answer {
        self.calls.push(format!("{name} {arguments:?}"));
        let count = Datum::Int(self.calls.len().into());
        match name {
            _ if self.calls.len() > self.patience => self.then.clone(),
            "next" => Answer::Return(Datum::Int((arguments[0].parse::<i64>().unwrap() + 1).into())),
            _ => Answer::Return(Datum::Pair((Datum::Bool(true), Datum::List(vec![count])).into())),
        }
    }

    fn run(&mut self, machine: &mut Machine, fuel: u64) -> Status {
        let module = machine.module().clone();
        let mut status = machine.run(fuel);
        while status == Status::NeedsHost {
            let (name, count) = module.externs().nth(machine.host_function().unwrap()).unwrap();
            let argument = |index| {
                let value = machine.host_argument(index).unwrap();
                show(machine, value)
            };
            match self.serve(name, (0..count).map(argument).collect()) {
                Answer::Return(datum) => {
                    let value = build(machine, &datum);
                    machine.answer(value).unwrap();
                    machine.release(value).unwrap();
                }
                Answer::Fail => machine.fail("tired").unwrap(),
                Answer::Decline => break,
            }
            status = machine.run(machine.fuel());
        }
        status
    }
}

impl Host for Service {
    fn call(&mut self, name: &str, arguments: &[Printed]) -> Answer {
        self.serve(name, arguments.iter().map(|argument| argument.text.clone()).collect())
    }
}

fn build(machine: &mut Machine, datum: &Datum) -> Value {
    match datum {
        Datum::Int(integer) => machine.parse_integer(&integer.to_string()),
        Datum::Bool(truth) => Ok((*truth).into()),
        Datum::Pair(sides) => {
            let [left, right] = [&sides.0, &sides.1].map(|side| build(machine, side));
            machine.pair(left, right)
        }
        Datum::List(items) => {
            let items: Vec<_> = items.iter().map(|item| build(machine, item)).collect();
            machine.list(&items)
        }
    }
    .unwrap()
}

#[test]
fn host_calls_agree_with_the_reference_at_every_fuel() {
    let hosts = [(usize::MAX, Answer::Fail), (2, Answer::Fail), (1, Answer::Decline)];
    for text in PROGRAMS {
        let module = ouro::compile(Language::Lam, text).unwrap();
        for (fuel, (patience, then)) in (0..100).flat_map(|n| hosts.clone().map(|host| (n, host))) {
            let mut ours = Service { calls: Vec::new(), patience, then };
            let mut theirs = ours.clone();
            let settings = Settings { fuel: Some(fuel), ..Settings::default() };
            let language = ouro_compiler::Language::Lam;
            let report =
                ouro_reference::run(language, text, Engine::Machine, &settings, &mut theirs)
                    .unwrap();

            let mut machine = Machine::new(&module).unwrap();
            let status = ours.run(&mut machine, fuel);
            let value = machine.result().ok().map(|value| show(&machine, value));
            assert_eq!(
                (status.outcome(), status.error(), value, ours),
                (
                    report.outcome.name(),
                    report.outcome.error(),
                    report.value.map(|v| v.text),
                    theirs
                ),
                "{text} with fuel {fuel}"
            );
            assert_eq!(
                (machine.steps(), Some(machine.size()), machine.peak()),
                (report.steps, report.stack, report.peak),
                "{text} with fuel {fuel}"
            );
        }
    }
}

#[test]
fn a_failed_call_keeps_its_reason_and_place() {
    let mut machine = lam("extern ask n def fine n = n main = 1 + ask 2");
    assert_misuse(machine.answer(1.into()), "not waiting");
    assert_eq!([machine.run(5), machine.run(5)], [Status::NeedsHost; 2]);
    assert_misuse(machine.host_argument(1), "has 1");
    machine.fail("closed").unwrap();
    assert_misuse(machine.fail("again"), "not waiting");
    assert_eq!((machine.run(5), machine.failure()), (Crash::Host.into(), Some("closed")));
    assert_eq!(&machine.module().source()[machine.span()], "ask 2");
    machine.call("fine", &[3.into()]).unwrap();
    assert_eq!((finish_and_show(&mut machine).as_str(), machine.failure()), ("3", None));
}

#[test]
fn a_waiting_call_survives_the_collections_that_its_answer_causes() {
    let mut machine = lam("extern ask n main = let kept = (input, [2]) in (ask [kept], kept)");
    machine.push_input(1.into()).unwrap();
    assert_eq!(machine.run(5), Status::NeedsHost);
    while machine.collections() < 20 {
        let garbage = machine.list(&[7.into(); 10]).unwrap();
        machine.release(garbage).unwrap();
    }
    let argument = machine.host_argument(0).unwrap();
    machine.answer(argument).unwrap();
    assert_eq!(finish_and_show(&mut machine), "([(1, [2])], (1, [2]))");
}
