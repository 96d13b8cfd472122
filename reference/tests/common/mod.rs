//! What the tests share: the engines of each language, and a command line to run them by.

#![allow(dead_code, reason = "each test file uses its own part")]

use ouro_compiler::Language;
use ouro_compiler::lam::TailCalls;
use ouro_reference::{Choice, Engine, Printed, Recorder, Settings, run};
use serde_json::{Value, json};

/// The distinct interpreters of `language`.
pub fn engines(language: Language) -> &'static [Engine] {
    match language {
        Language::Lam => &[Engine::Machine, Engine::Instrumented, Engine::Definitional],
        Language::While => &[Engine::Machine, Engine::Definitional],
        _ => &[Engine::Machine],
    }
}

/// Checks the `expected` JSON fields of `ouro COMMAND FLAGS…` on every engine that has them, and
/// gives the number of fields checked. Only `run`, `trace` and `stack` have any.
pub fn check_command(
    label: &str,
    (language, source): (Language, &str),
    (command, flags): (&str, &[&str]),
    expected: &serde_json::Map<String, Value>,
) -> usize {
    let mut checked = 0;
    for &engine in engines(language) {
        for (field, found) in fields(language, source, engine, command, flags) {
            if let Some(wanted) = expected.get(field) {
                assert_eq!(&found, wanted, "`{field}` of {label} on {engine:?}");
                checked += 1;
            }
        }
    }
    checked
}

fn fields(
    language: Language,
    source: &str,
    engine: Engine,
    command: &str,
    flags: &[&str],
) -> Vec<(&'static str, Value)> {
    let (mut settings, mut host) = (Settings::default(), Recorder::default());
    let (mut every, mut traced) = (1, Engine::Machine);
    for flag in flags.chunks(2) {
        match *flag {
            ["--fuel", count] => settings.fuel = Some(count.parse().unwrap()),
            ["--limit", count] => host.trace_limit = Some(count.parse().unwrap()),
            ["--every", count] => every = count.parse().unwrap(),
            ["--input", number] => host.inputs.push_back(number.parse().unwrap()),
            ["--engine", "instrumented"] => traced = Engine::Instrumented,
            ["--engine", "reference"] => traced = Engine::Machine,
            ["--tail-calls", "none"] => settings.tail_calls = TailCalls::None,
            ["--tail-calls", "named"] => settings.tail_calls = TailCalls::Named,
            ["--tail-calls", "all"] => settings.tail_calls = TailCalls::All,
            ["--choice", "left"] => settings.choice = Choice::Left,
            ["--choice", "right"] => settings.choice = Choice::Right,
            ["--choice", seed] => settings.choice = Choice::Seeded(seed.parse().unwrap()),
            ["--set", preset] => {
                let (name, number) = preset.split_once('=').unwrap();
                settings.presets.push((name.to_owned(), number.parse().unwrap()));
            }
            _ => panic!("unknown flag {flag:?}"),
        }
    }
    let has_sizes = (language, engine) != (Language::Lam, Engine::Definitional);
    let applies = match command {
        "trace" => language != Language::Lam || engine == traced,
        // Without `--fuel` the command picks its own.
        "stack" => has_sizes && settings.fuel.is_some(),
        _ => true,
    };
    if !applies {
        return Vec::new();
    }
    let report = match run(language, source, engine, &settings, &mut host) {
        Ok(report) => report,
        Err(refusal) => {
            let kind = format!("{:?}", refusal.kind).to_lowercase();
            return vec![("ok", json!(false)), ("error", json!(kind)), ("outcome", Value::Null)];
        }
    };
    let samples: Vec<_> = host.samples.iter().enumerate().step_by(every).collect();
    let mut fields = vec![
        ("outcome", json!(report.outcome.name())),
        ("error", json!(report.outcome.error())),
        ("value", json!(report.value.map(|value| value.text))),
        ("store", json!(report.store.as_deref().map(store))),
        ("outputs", json!(host.outputs)),
        ("steps", json!(report.steps)),
        ("heap", json!(report.heap)),
        ("samples", json!(samples)),
        ("peak", json!(report.peak)),
        match report.store {
            Some(_) => ("trace", host.stores.iter().map(|entry| store(entry)).collect()),
            None => ("trace", json!(host.sizes)),
        },
    ];
    fields.extend(has_sizes.then(|| ("stack", json!(report.stack))));
    fields
}

fn store(variables: &[(String, Printed)]) -> Value {
    variables.iter().map(|(name, value)| (name.as_str(), value.text.as_str())).collect()
}
