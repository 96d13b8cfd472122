//! Verdicts on verified code that no compiler of ours makes.

use crate::cycle;
use ouro::analysis::{Verdict, judge};
use ouro::{Machine, Status};
use ouro_bytecode::Instruction::{self, *};
use ouro_bytecode::{Arg, Comparison, Function, List, Note, Program, Shape, Verified};
use ouro_reference::generate::Entropy;
use ouro_runtime::{front, stepping};
use ouro_test_support::generate;

/// A program of functions without parameters.
fn assemble(functions: &[&[Instruction]]) -> Machine {
    let mut program = Program { shape: Shape::Heap, ..Program::default() };
    for code in functions {
        let range = List { start: program.code.len() as u32, length: code.len() as u32 };
        program.functions.push(Function { code: range, ..Function::default() });
        program.code.extend(*code);
    }
    program.notes = vec![Note::default(); program.code.len()];
    Machine::new(&front::module(Verified::new(program).unwrap())).unwrap()
}

fn call(function: u32, held: u32) -> Instruction {
    Call { dst: 0, window: 0, function, held }
}

/// A call's window must be a register that holds a value.
const START: Instruction = Move { dst: 0, value: Arg::Nil };
const RETURN: Instruction = Return { value: Arg::Nil };

#[test]
fn a_loop_that_reads_the_size_proves_nothing() {
    let (left, right) = (Arg::Register(0), Arg::Int(900));
    let leave = Branch { left, test: Comparison::Equal, right, target: 5 };
    let code = [Loop { registers: 0 }, Grow, Size { dst: 0 }, leave, Repeat { target: 0 }, RETURN];
    assert_eq!(judge(&mut assemble(&[&code]), 800), Verdict::Unknown);
    assert_eq!(judge(&mut assemble(&[&code]), 1000), Verdict::Terminates);
}

#[test]
fn frames_that_add_nothing_to_the_size_are_bounded() {
    let found = cycle(assemble(&[&[START, call(1, 3), RETURN], &[START, call(1, 0), RETURN]]), 100);
    assert_eq!((found.bound(), found.growing_line()), (Some(3), None));
}

#[test]
fn calls_mixed_with_growing_and_shrinking_are_judged_soundly() {
    let mut seen = [0; 3];
    for seed in 0..3000 {
        let entropy = &mut Entropy::from_seed(seed);
        let (heap, limit) = (entropy.below(6) as i32, entropy.pick(&[None, Some(12), Some(300)]));
        let choices = [Grow, Shrink, Shrink, Grow, Grow, Shrink, Step, call(1, 0), call(1, 3)];
        let turn: Vec<_> = (0..entropy.below(9)).map(|_| entropy.pick(&choices)).collect();
        let main = [&[START, Loop { registers: 1 }], &turn[..], &[Repeat { target: 1 }]].concat();
        let inner = entropy.pick(&[Nop, Step, Step, call(1, 0), call(1, 2)]);
        let mut machine = assemble(&[&main, &[START, inner, RETURN]]);
        machine.set("heap", heap.into()).unwrap();
        limit.inspect(|&limit| machine.set("limit", limit.into()).unwrap());

        let Verdict::Diverges(cycle) = judge(&mut machine, 200) else {
            assert!(limit.is_some(), "seed {seed}");
            seen[0] += 1;
            continue;
        };
        let before = stepping::base(&machine);
        assert_eq!(machine.run(400 * cycle.length()), Status::OutOfFuel, "seed {seed}");
        match cycle.bound() {
            Some(bound) => assert_eq!(machine.peak(), bound, "seed {seed}"),
            None => assert!(stepping::base(&machine) >= before + 400 * cycle.growth() as i64),
        }
        seen[1 + usize::from(cycle.bound().is_some())] += 1;
    }
    assert!(seen.iter().all(|&count| count > 100), "too few to mean much: {seen:?}");
}

#[test]
fn verdicts_on_generated_bytecode_hold() {
    let mut proofs = 0;
    for seed in 0..400 {
        let Ok(verified) = Verified::new(generate::program(&mut Entropy::from_seed(seed))) else {
            continue;
        };
        let mut machine = Machine::new(&front::module(verified)).unwrap();
        machine.set_max_integer_bits(1024);
        machine.set_max_memory(4 << 20);
        let Verdict::Diverges(cycle) = judge(&mut machine, 300) else { continue };
        let end = machine.steps().max(cycle.start()) + 5 * cycle.length();
        let mut run = || machine.run(end - machine.steps());
        let status = std::iter::repeat_with(&mut run).find(|&status| status != Status::Output);
        if matches!(status, Some(Status::NeedsInput | Status::Limit(_))) {
            continue;
        }
        assert_eq!(status, Some(Status::OutOfFuel), "seed {seed}");
        assert!(cycle.bound().is_none_or(|bound| bound == machine.peak()), "seed {seed}");
        proofs += 1;
    }
    assert!(proofs >= 10, "too few to mean much: {proofs}");
}
