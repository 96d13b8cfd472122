//! Stored files, which every release must run to the same results. They are never made again, and
//! nothing here uses the compiler.

use ouro::{Crash, Machine, Module, Status, Value};
use ouro_bytecode::{INSTRUCTIONS, Program, disassemble};
use ouro_runtime::front;
use ouro_runtime::inspect::{Ref, View};
use ouro_runtime::stepping;
use ouro_runtime::testing::{self, Dispatch};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const DIRECTORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const VERSIONS: [u8; 2] = [1, 2];
/// Where both formats have the low byte of their version.
const VERSION_BYTE: usize = 8;

fn folder(version: u8) -> PathBuf {
    Path::new(DIRECTORY).join(format!("v{version}"))
}

pub fn read(version: u8, name: &str) -> Vec<u8> {
    fs::read(folder(version).join(name)).unwrap()
}

fn names(version: u8, extension: &str) -> BTreeSet<String> {
    let all = fs::read_dir(folder(version)).unwrap().map(|entry| entry.unwrap().file_name());
    all.map(|name| name.into_string().unwrap()).filter(|name| name.ends_with(extension)).collect()
}

fn files_of(version: u8, extension: &str) -> Vec<Vec<u8>> {
    names(version, extension).iter().map(|name| read(version, name)).collect()
}

/// The contents of the fixtures with this extension.
pub fn files(extension: &str) -> Vec<Vec<u8>> {
    VERSIONS.iter().flat_map(|&version| files_of(version, extension)).collect()
}

/// Runs up to step 1,000. Every input is 7, and the host answers 5. From version 2 on, files record
/// the calls that wait at a crash.
fn transcript(mut machine: Machine, version: u8) -> String {
    let mut lines = Vec::new();
    let text = |machine: &Machine, value| machine.print(value, 1000).unwrap().text;
    let status = loop {
        match machine.run(1000 - machine.steps()) {
            Status::Output => {
                let output = machine.output().unwrap();
                lines.push(format!("output {}", text(&machine, output)));
            }
            Status::NeedsInput => machine.push_input(Value::from(7)).unwrap(),
            Status::NeedsHost => {
                let argument = machine.host_argument(0).unwrap();
                lines.push(format!("host {}", text(&machine, argument)));
                machine.answer(Value::from(5)).unwrap();
            }
            status => break status,
        }
    };
    lines.push(status.error().unwrap_or(status.outcome()).into());
    lines.extend(machine.failure().map(String::from));
    if version >= 2 {
        if status == Status::Crashed(Crash::Failed) {
            lines.extend(machine.crash_message().unwrap().map(String::from));
        }
        for frame in machine.backtrace().unwrap() {
            lines.push(format!("in {} at {:?} x{}", frame.function, frame.position, frame.repeats));
        }
    }
    lines.extend(machine.result().map(|result| text(&machine, result)));
    for name in machine.variables().into_iter().map(String::from).collect::<Vec<_>>() {
        let value = machine.get(&name).unwrap().unwrap();
        lines.push(format!("{name} = {}", text(&machine, value)));
    }
    let (steps, size, peak) = (machine.steps(), machine.size(), machine.peak());
    format!("{}; steps {steps}, size {size}, peak {peak}", lines.join("; "))
}

/// Checks each fixture with this extension against its line of `results.txt`: as it is, and after
/// `save_again` has written it in the latest version.
fn check_results(
    extension: &str,
    save_again: impl Fn(&[u8]) -> Vec<u8>,
    machines: impl Fn(&[u8]) -> Vec<Machine>,
) {
    for version in VERSIONS {
        let results = String::from_utf8(read(version, "results.txt")).unwrap();
        let stated = results.lines().filter_map(|line| line.split_once(": "));
        let mut checked = BTreeSet::new();
        for (name, result) in stated.filter(|(name, _)| name.ends_with(extension)) {
            let stored = read(version, name);
            let latest = save_again(&stored);
            assert_eq!((stored[VERSION_BYTE], latest[VERSION_BYTE]), (version, 2), "{name}");
            for machine in [stored, latest].iter().flat_map(|bytes| machines(bytes)) {
                assert_eq!(transcript(machine, version), result, "{name}");
            }
            checked.insert(name.to_owned());
        }
        assert_eq!(checked, names(version, extension));
    }
}

#[test]
fn bytecode_runs_to_its_stated_results() {
    let save_again = |bytes: &[u8]| {
        let saved = Module::load(bytes).unwrap().to_bytes();
        assert_eq!(Program::decode(&saved), Program::decode(bytes));
        saved
    };
    check_results("obc", save_again, |bytes| {
        let module = Module::load(bytes).unwrap();
        let machine = |&dispatch| Machine::new(&testing::with_dispatch(&module, dispatch)).unwrap();
        Dispatch::available().iter().map(machine).collect()
    });
}

#[test]
fn snapshots_run_to_their_stated_results() {
    let restore = |bytes: &[u8]| Machine::restore(bytes, u64::MAX).unwrap();
    check_results(
        "snapshot",
        |bytes| restore(bytes).save().unwrap(),
        |bytes| {
            let mut collecting = restore(bytes);
            testing::collect_always(&mut collecting);
            vec![restore(bytes), collecting]
        },
    );
}

#[test]
fn a_snapshot_keeps_named_values_and_the_runs_that_wait_for_callbacks() {
    let mut machine = Machine::restore(&read(2, "callbacks.snapshot"), u64::MAX).unwrap();
    let mut results = Vec::new();
    while machine.run(1000) == Status::Done {
        let result = machine.result().unwrap();
        results.push(machine.print(result, 99).unwrap().text);
        if machine.end_callback().and_then(|()| machine.answer(result)).is_err() {
            break;
        }
    }
    assert_eq!(results, ["[]", "[2, 1, ([2], [])]", "[3, 2, 1, ([3], [2, 1, ([2], [])])]"]);
    assert_eq!(machine.kept_names().unwrap(), ["state"]);
    let state = machine.kept("state").unwrap().unwrap();
    assert_eq!(machine.print(state, 99).unwrap().text, r#"Some "é""#);
}

#[test]
fn the_bytecode_has_every_language_and_opcode() {
    let (mut languages, mut opcodes) = (BTreeSet::new(), BTreeSet::new());
    for module in files("obc").iter().map(|bytes| Module::load(bytes).unwrap()) {
        let program = front::verified(&module).program();
        languages.insert(program.language.clone());
        opcodes.extend(program.code.iter().map(|instruction| instruction.info().mnemonic));
    }
    assert_eq!(Vec::from_iter(languages), ["alloc", "imp", "lam", "secd", "while"]);
    assert_eq!(opcodes, INSTRUCTIONS.iter().map(|info| info.mnemonic).collect());
}

#[test]
fn the_bytecode_has_every_section_of_version_2() {
    let programs: Vec<_> =
        files_of(2, "obc").iter().map(|it| Program::decode(it).unwrap()).collect();
    assert!(programs.iter().any(|it| it.is_library));
    assert!(programs.iter().any(|it| it.functions.iter().any(|it| it.repeats_entry)));
    assert!(programs.iter().any(|it| it.inlined.iter().any(|it| it.caller.is_some())));
    assert!(programs.iter().any(|it| it.source.is_empty()));
}

fn note_kinds(value: Ref, kinds: &mut BTreeSet<&str>) {
    kinds.insert(match value.view() {
        View::Small(_) => "small",
        View::Big(..) => "big",
        View::Bool(true) => "true",
        View::Bool(false) => "false",
        View::Unset => "unset",
        View::Nil => "nil",
        View::Cons(_) => "cons",
        View::Pair(_) => "pair",
        View::Closure(_, []) => "function",
        View::Closure(..) => "closure",
        View::Partial(_) => "partial",
        View::Unit => "unit",
        View::String(_) => "string",
        View::Data(_, []) => "constant",
        View::Data(..) => "data",
    });
    value.children().iter().for_each(|&child| note_kinds(child, kinds));
}

#[test]
fn the_snapshots_have_every_kind_of_value_and_deep_and_wide_frames() {
    let (mut kinds, mut deepest, mut widest) = (BTreeSet::new(), 0, 0);
    for machine in files("snapshot").iter().map(|it| Machine::restore(it, u64::MAX).unwrap()) {
        deepest = deepest.max(stepping::frames(&machine).count());
        for frame in stepping::frames(&machine) {
            let mut values = Vec::new();
            frame.values(|value| values.push(value));
            widest = widest.max(values.len());
            values.into_iter().for_each(|value| note_kinds(value, &mut kinds));
        }
    }
    assert_eq!(kinds.len(), 15, "{kinds:?}");
    assert!(deepest > 200 && widest > 64, "{deepest} frames, {widest} registers");
}

/// `INSTA_UPDATE=always cargo test --test formats` writes the listings again.
#[test]
fn listings() {
    for name in ["values", "host", "fold", "walk", "gcd", "grow"] {
        let module = Module::load(&read(1, &format!("{name}.obc"))).unwrap();
        insta::assert_snapshot!(name, disassemble(front::verified(&module)));
    }
    let module = Module::load(&read(2, "data.obc")).unwrap();
    insta::assert_snapshot!("data", disassemble(front::verified(&module)));
}
