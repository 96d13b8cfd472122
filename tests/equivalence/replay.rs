//! Runs a witness again on plain machines, with none of the code that found it.

use ouro::analysis::{Observation, Run, Witness};
use ouro::{Machine, Module, Status, Value};
use ouro_runtime::stepping;

const FUEL: u64 = 20_000;

pub fn check(modules: [&Module; 2], witness: &Witness) {
    let about = format!("{}\nagainst\n{}\n{witness:?}", modules[0].source(), modules[1].source());
    let [first, second] =
        witness.runs().each_ref().map(|run| run.observations().split_last().unwrap());
    assert_eq!(first.1, second.1, "{about}");
    assert!(first.0 != second.0 || first.0.to_string().ends_with('…'), "{about}");
    assert!(
        !matches!((first.0, second.0), (Observation::Crash(_), Observation::Crash(_))),
        "{about}"
    );
    for (module, run) in modules.into_iter().zip(witness.runs()) {
        assert_eq!(run.replay(module).unwrap(), run.observations(), "{about}");
        follow(module, run, &about);
    }
}

/// Goes as far as the arguments are ones that a host can make from their text.
fn follow(module: &Module, run: &Run, about: &str) {
    let mut machine = Machine::new(module).unwrap();
    for (name, integer) in run.variables() {
        let integer = machine.parse_integer(integer).unwrap();
        machine.set(name, integer).unwrap();
    }
    let (first, repeated) = run.choices();
    let mut choices = first.iter().chain(repeated.iter().cycle());
    let mut shown = Value::NIL;
    for observation in run.observations() {
        if let Observation::Apply { path, patterns, argument, .. } = observation {
            let mut patterns = patterns.iter();
            let function = path.iter().fold(shown, |value, &part| match part {
                "fst" => machine.unpair(value).unwrap().0,
                "snd" => machine.unpair(value).unwrap().1,
                "field" => {
                    let words = patterns.next().unwrap().split([' ', '(', ',', ')']);
                    let index =
                        words.filter(|word| ["_", "f"].contains(word)).position(|it| it == "f");
                    machine.field(value, index.unwrap()).unwrap()
                }
                "head" => machine.uncons(value).unwrap().unwrap().0,
                _ => machine.uncons(value).unwrap().unwrap().1,
            });
            let Some(argument) = scalar(&mut machine, argument) else { return };
            machine.reset();
            machine.apply(function, argument).unwrap();
            continue;
        }
        let end = machine.steps() + FUEL + run.steps().unwrap_or(0);
        let status = loop {
            let fuel = end - machine.steps();
            match stepping::run_to_choice(&mut machine, fuel) {
                Some(status) => break status,
                None => stepping::choose(&mut machine, *choices.next().expect(about)),
            }
        };
        let print = |machine: &Machine, value| machine.print(value, 1 << 16).unwrap().text;
        match (observation, status) {
            (Observation::Input(integer), Status::NeedsInput) => {
                let integer = machine.parse_integer(integer).unwrap();
                machine.push_input(integer).unwrap();
            }
            (Observation::Output(text), Status::Output)
            | (Observation::Value(text), Status::Done) => {
                shown = machine.output().or_else(|_| machine.result()).unwrap();
                assert_eq!(&print(&machine, shown), text, "{about}");
            }
            (Observation::Store(store), Status::Done) => {
                assert!(machine.variables().iter().eq(store.iter().map(|it| &it.0)), "{about}");
                for (name, text) in store {
                    let value = machine.get(name).unwrap().unwrap();
                    assert_eq!(&print(&machine, value), text, "{about}");
                }
            }
            (Observation::Host { name, answer, .. }, Status::NeedsHost) => {
                assert_eq!(module.externs().nth(machine.host_function().unwrap()).unwrap().0, name);
                let Some(answer) = scalar(&mut machine, answer) else { return };
                machine.answer(answer).unwrap();
            }
            (Observation::Crash(expected), Status::Crashed(crash)) if *expected == crash => {}
            (Observation::NeedsInput, Status::NeedsInput)
            | (Observation::Diverge, Status::OutOfFuel) => {}
            _ => panic!("{status:?} where the witness has {observation:?}: {about}"),
        }
    }
}

fn scalar(machine: &mut Machine, text: &str) -> Option<Value> {
    if let Some(plain) = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        return (!plain.contains('\\')).then(|| machine.string(plain).unwrap());
    }
    if text.starts_with(char::is_uppercase) && !text.contains(' ') {
        return machine.data(text, &[]).ok();
    }
    text.parse::<bool>().map(Value::from).ok().or_else(|| machine.parse_integer(text).ok())
}
