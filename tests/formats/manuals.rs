//! The manuals of the two formats say what the code does.

use ouro::{Machine, Module, Status};
use ouro_bytecode::INSTRUCTIONS;
use ouro_runtime::stepping;

const BYTECODE: &str = include_str!("../../docs/bytecode.md");
const SNAPSHOTS: &str = include_str!("../../docs/snapshots.md");

fn block<'a>(manual: &'a str, language: &str) -> &'a str {
    manual.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
}

/// The bytes of a manual's worked example.
fn example(manual: &str) -> Vec<u8> {
    let lines = block(manual, "hex").lines().map(|line| line.split('#').next().unwrap());
    let bytes = |word| match word {
        "PROGRAM" => example(BYTECODE),
        _ => vec![u8::from_str_radix(word, 16).unwrap()],
    };
    lines.flat_map(str::split_whitespace).flat_map(bytes).collect()
}

fn result(machine: &mut Machine) -> String {
    assert_eq!(machine.run(10), Status::Done);
    let result = machine.result().unwrap();
    machine.print(result, 100).unwrap().text
}

#[test]
fn the_bytecode_example_runs_as_stated() {
    let module = Module::load(&example(BYTECODE)).unwrap();
    assert_eq!(module.to_bytes(), example(BYTECODE));
    let mut machine = Machine::new(&module).unwrap();
    assert_eq!(result(&mut machine), "42");
    assert_eq!((machine.steps(), machine.peak()), (1, 3));

    let compiled = ouro::compile(ouro::Language::Lam, block(BYTECODE, "lam")).unwrap();
    assert_eq!(trace(&module), [0, 1, 1, 2, 3, 2, 1]);
    assert_eq!(trace(&compiled), trace(&module));
}

fn trace(module: &Module) -> Vec<u64> {
    let (mut machine, mut sizes) = (Machine::new(module).unwrap(), Vec::new());
    stepping::set_fuel(&mut machine, 10);
    while stepping::advance(&mut machine, |size| sizes.push(size)).is_none() {}
    sizes
}

#[test]
fn the_snapshot_example_runs_as_stated() {
    let mut machine = Machine::restore(&example(SNAPSHOTS), u64::MAX).unwrap();
    assert_eq!(machine.save().unwrap(), example(SNAPSHOTS));
    assert_eq!(result(&mut machine), (1u128 << 65).to_string());
}

#[test]
fn the_instruction_table_is_the_real_one() {
    let section = BYTECODE.split_once("\n## Instructions\n").unwrap().1;
    let rows = section.lines().skip_while(|line| !line.starts_with("|---")).skip(1);
    let documented: Vec<Vec<&str>> = rows
        .take_while(|line| line.starts_with('|'))
        .map(|row| row.split('|').skip(1).take(3).map(str::trim).collect())
        .collect();
    assert_eq!(documented.len(), INSTRUCTIONS.len());
    for (row, info) in documented.iter().zip(INSTRUCTIONS) {
        let operands: Vec<_> =
            info.operands.iter().map(|(name, kind)| format!("`{name}` {kind}")).collect();
        let mnemonic = format!("`{}`", info.mnemonic);
        assert_eq!(row, &[info.opcode.to_string(), mnemonic, operands.join(", ")]);
    }
}
