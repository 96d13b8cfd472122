//! Laws of `equiv` and `explore` on generated programs.

use crate::{checked, module};
use bumpalo::Bump;
use ouro::Language::{self, Alloc, Imp, Lam, While};
use ouro::analysis::{Equivalence, Proof, Search, explore};
use ouro::{Choice, Machine, Module, Source, Status, TailCalls};
use ouro_bytecode::{Arg, Form, Instruction, Operand, Program, Shape};
use ouro_compiler::imperative::Dialect;
use ouro_compiler::{alloc, imperative};
use ouro_reference::generate::{self, Entropy};
use ouro_runtime::front;
use std::collections::BTreeMap;

const FUEL: u64 = 300;

/// `OURO_SEEDS` asks for a longer hunt.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("OURO_SEEDS").map_or(60, |count| count.parse().unwrap())
}

fn search() -> Search {
    Search::default()
        .with_fuel(FUEL)
        .with_max_states(100)
        .with_trials(6)
        .with_max_integer_bits(4096)
}

fn inputs() -> Vec<i32> {
    (0..64).map(|index| index * 7 % 11 - 3).collect()
}

fn program(language: Language, seed: u64) -> String {
    generate::program(ouro::internal::compiler_language(language), &mut Entropy::from_seed(seed))
}

/// The text with one of its digits changed, or one of its words.
fn mutant(text: &str, seed: u64) -> String {
    let places: Vec<_> = text.match_indices(|c: char| c.is_ascii_digit()).collect();
    match places.get(seed as usize % places.len().max(1)) {
        Some(&(at, digit)) => {
            [&text[..at], if digit == "1" { "2" } else { "1" }, &text[at + 1..]].concat()
        }
        None => text.replacen("allocate deallocate", "deallocate allocate", 1),
    }
}

fn chooses(module: &Module) -> bool {
    let code = &front::verified(module).program().code;
    code.iter().any(|instruction| matches!(instruction, Instruction::Choose { .. }))
}

#[derive(Default, Debug)]
struct Tally(BTreeMap<&'static str, u64>);

impl Tally {
    fn compare(&mut self, modules: [&Module; 2], search: &Search) -> &'static str {
        let name = checked(modules, search).name();
        *self.0.entry(name).or_default() += 1;
        name
    }

    /// A law shows nothing unless its cases come up.
    fn expect(&self, name: &str, percent: u64) {
        let count = self.0.get(name).unwrap_or(&0);
        assert!(100 * count >= percent * self.0.values().sum::<u64>(), "few are {name}: {self:?}");
    }
}

/// The outputs of a run, and how it ends if it does within the fuel.
fn run(
    module: &Module,
    choice: Choice,
    inputs: &[i32],
) -> (Vec<String>, Option<Result<String, ()>>) {
    let mut machine = Machine::new(module).unwrap();
    machine.set_choice(choice);
    machine.set_max_integer_bits(4096);
    inputs.iter().for_each(|&input| machine.push_input(input.into()).unwrap());
    let print = |machine: &Machine, value| machine.print(value, 16 << 20).unwrap().text;
    let mut outputs = Vec::new();
    loop {
        let ending = match machine.run(FUEL - machine.steps()) {
            Status::Output => {
                let value = machine.output().unwrap();
                outputs.push(print(&machine, value));
                continue;
            }
            Status::Done if machine.has_store() => {
                let names: Vec<_> = machine.variables().into_iter().map(String::from).collect();
                let entry = |name: &String| {
                    let value = machine.get(name).unwrap().unwrap();
                    format!("{name} = {}", print(&machine, value))
                };
                Some(Ok(names.iter().map(entry).collect::<Vec<_>>().join(", ")))
            }
            Status::Done => machine.result().ok().map(|value| Ok(print(&machine, value))),
            Status::Crashed(_) => Some(Err(())),
            _ => None,
        };
        return (outputs, ending);
    }
}

#[test]
fn witnesses_replay_and_proofs_survive_runs() {
    for &language in Language::ALL {
        let mut tally = Tally::default();
        for seed in seeds() {
            let text = program(language, seed);
            let Ok(changed) = ouro::compile(language, &mutant(&text, seed)) else { continue };
            let pair = [&module(language, &text), &changed];
            let is_proved = tally.compare(pair, &search()) == "equivalent";
            // With choices, equal seeds need not give equal runs.
            if is_proved && !pair.into_iter().any(chooses) {
                let [first, second] = pair.map(|it| run(it, Choice::Left, &[41, -9, 4, 17, 6]));
                assert!(first.0.iter().zip(&second.0).all(|(a, b)| a == b), "{text}");
                let nonzero = |ending: Result<String, ()>| {
                    ending.map(|it| {
                        it.split(", ").filter(|it| !it.ends_with("= 0")).collect::<String>()
                    })
                };
                if let (Some(first), Some(second)) = (first.1, second.1) {
                    assert_eq!(nonzero(first), nonzero(second), "{text}");
                }
            }
            tally.compare([pair[0], &module(language, &program(language, seed + 1))], &search());
        }
        tally.expect("different", 25);
        tally.expect("equivalent", 5);
    }
}

#[test]
fn optimising_never_makes_a_difference() {
    for language in [While, Imp, Alloc] {
        let mut tally = Tally::default();
        for seed in seeds() {
            let (arena, text) = (&Bump::new(), program(language, seed));
            let dialect = if language == Imp { Dialect::Imp } else { Dialect::While };
            let optimised = match language {
                Alloc => alloc::print(&alloc::opt(arena, &alloc::parse(arena, &text).unwrap())),
                _ => {
                    let parsed = imperative::parse(arena, &text).unwrap();
                    imperative::print(&imperative::opt(arena, &parsed, dialect))
                }
            };
            let pair = [&module(language, &text), &module(language, &optimised)];
            assert_ne!(tally.compare(pair, &search()), "different", "{text}\n{optimised}");
        }
        tally.expect("equivalent", if language == Alloc { 100 } else { 40 });
    }
}

#[test]
fn no_program_differs_from_itself_under_any_policy() {
    let mut tally = Tally::default();
    for seed in seeds() {
        for &language in Language::ALL {
            let itself = &module(language, &program(language, seed));
            assert_eq!(checked([itself; 2], &search()).name(), "equivalent");
        }
        let source = Source::new(Lam, "generated", program(Lam, seed)).unwrap();
        let [none, named, all] = [TailCalls::None, TailCalls::Named, TailCalls::All]
            .map(|policy| source.clone().with_tail_calls(policy).compile().unwrap());
        for pair in [[&none, &named], [&named, &all], [&all, &none]] {
            assert_ne!(
                tally.compare(pair, &search().with_inputs(inputs())),
                "different",
                "{}",
                source.text()
            );
        }
    }
    tally.expect("equivalent", 40);
}

/// The same program, with its strings and constructors numbered backwards.
fn renumbered(mut program: Program) -> Program {
    let [strings, constructors] = [program.strings.len(), program.constructors.len()];
    let mirror = |index: &mut u32, count: usize| *index = count as u32 - 1 - *index;
    let renumber = |arg: &mut Arg| match arg {
        Arg::String(index) => mirror(index, strings),
        Arg::Nullary(index) => mirror(index, constructors),
        _ => {}
    };
    program.arguments.iter_mut().for_each(renumber);
    for instruction in &mut program.code {
        instruction.operands(|operand| match operand {
            Operand::In(arg) => renumber(arg),
            Operand::Constructor(index) | Operand::Form(Form::Data(index)) => {
                mirror(index, constructors)
            }
            _ => {}
        });
    }
    program.strings.reverse();
    program.constructors.reverse();
    program
}

#[test]
fn names_and_texts_count_and_their_numbers_do_not() {
    let load = |program: Program| Module::load(&program.encode());
    let search = search().with_inputs(inputs());
    let (mut padded, mut renamed) = (Tally::default(), Tally::default());
    for seed in seeds() {
        let program = ouro_test_support::generate::program(&mut Entropy::from_seed(seed));
        let Ok(original) = load(program.clone()) else { continue };
        if program.shape == Shape::Heap {
            continue;
        }
        let mut other = renumbered(program);
        let answer = checked([&original, &load(other.clone()).unwrap()], &search);
        assert!(matches!(answer, Equivalence::Equivalent(Proof::SameCode)), "{seed}");

        // With other code, the programs have to run.
        other
            .code
            .iter_mut()
            .filter(|it| **it == Instruction::Step)
            .for_each(|it| *it = Instruction::Nop);
        assert_ne!(
            padded.compare([&original, &load(other.clone()).unwrap()], &search),
            "different",
            "{seed}"
        );

        other.strings.iter_mut().for_each(|string| string.push('!'));
        other.constructors.iter_mut().for_each(|constructor| constructor.name.push('X'));
        let other = load(other).unwrap();
        let shown = [&original, &other].map(|module| run(module, Choice::Left, &inputs()));
        if shown[0] != shown[1] {
            assert_ne!(renamed.compare([&original, &other], &search), "equivalent", "{seed}");
        }
    }
    padded.expect("equivalent", 20);
    assert!(!renamed.0.is_empty());
    renamed.expect("different", 30);
}

#[test]
fn the_decision_for_alloc_agrees_with_runs_on_every_small_heap() {
    let mut tally = Tally::default();
    for seed in seeds() {
        let mut entropy = Entropy::from_seed(seed);
        let pair = [(); 2].map(|()| {
            let looping = entropy.one_in(4);
            let words =
                (0..entropy.between(1, 4)).map(|_| entropy.pick(&["allocate ", "deallocate "]));
            let words: String = words.collect();
            module(Alloc, &if looping { format!("loop {{ {words} }}") } else { words })
        });
        let ending = |module: &Module, heap: i32| {
            let mut machine = Machine::new(module).unwrap();
            machine.set("heap", heap.into()).unwrap();
            machine.set("limit", (heap + 10).into()).unwrap();
            (machine.run(FUEL), machine.result().and_then(|size| machine.to_i64(size)).ok())
        };
        let alike = (0..8).all(|heap| ending(&pair[0], heap) == ending(&pair[1], heap));
        let expected = if alike { "equivalent" } else { "different" };
        assert_eq!(tally.compare(pair.each_ref(), &search()), expected, "{seed}");
    }
    tally.expect("equivalent", 5);
}

#[test]
fn every_seeded_run_is_among_those_explored() {
    let inputs = inputs();
    let mut branching = 0;
    for seed in seeds() {
        for language in [Lam, While, Imp] {
            let module = module(language, &program(language, seed));
            let found = explore(&module, &search().with_inputs(&inputs)).unwrap();
            if found.obstacles.iter().any(|(obstacle, _)| obstacle.name() == "states") {
                continue;
            }
            branching += u64::from(found.is_complete() && found.values.len() > 1);
            for choice in (0..12).map(Choice::Seeded).chain([Choice::Left, Choice::Right]) {
                match run(&module, choice, &inputs).1 {
                    Some(Ok(value)) => {
                        assert!(found.values.contains(&value), "{}", module.source())
                    }
                    Some(Err(())) => assert!(found.crashed > 0, "{}", module.source()),
                    None => {}
                }
            }
        }
    }
    assert!(branching >= seeds().end / 10, "only {branching} programs have several values");
}
