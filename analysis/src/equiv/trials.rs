//! Makes up inputs, answers and arguments: the plainest first, and then mixtures.

use super::dice::Dice;
use super::vocabulary::Vocabulary;
use crate::search::script::{Probe, Script, Tape};
use crate::search::specimen::{FUNCTIONS, Specimen};
use dashu_int::IBig;
use ouro_bytecode::{Arg, Program};

/// The most literals that are taken from one program.
const LITERALS: usize = 48;
/// The most applications in a row.
const PROBES: usize = 12;
/// How many of the first integers are tried in all pairs.
const PAIRED: usize = 5;

pub(super) struct Trials {
    /// A difference often lies at one of the programs' literals, or next to it.
    integers: Vec<IBig>,
    /// A value of every other kind.
    others: Vec<Specimen>,
    /// Programs that use no strings, tuples or constructors are not given any.
    vocabulary: Option<Vocabulary>,
    given_inputs: Option<Vec<IBig>>,
}

impl Trials {
    pub fn new(programs: [&Program; 2], given_inputs: Option<Vec<IBig>>) -> Trials {
        let mut integers: Vec<IBig> = [0, 1, 2, -1, 3, 5, -2, 10, -7, 100].map(IBig::from).into();
        let literals = programs.map(literals);
        // Those that only one of the programs has are the likeliest.
        let (shared, own): (Vec<_>, Vec<_>) =
            literals.iter().flatten().partition(|it| literals.iter().all(|all| all.contains(it)));
        for literal in own.into_iter().chain(shared) {
            for near in [literal.clone(), literal + 1, literal - 1, -literal] {
                if !integers.contains(&near) {
                    integers.push(near);
                }
            }
        }
        integers.push(IBig::ONE << 64);
        let integer = |integer: i32| Specimen::Integer(integer.into());
        let mut others = vec![
            Specimen::Bool(true),
            Specimen::Bool(false),
            Specimen::List(Vec::new()),
            Specimen::List(vec![integer(1)]),
            Specimen::List([3, 1, 2].map(integer).into()),
            Specimen::Pair(Box::new([1, 2].map(integer))),
        ];
        others.extend((0..FUNCTIONS.len()).map(Specimen::Function));
        let vocabulary = Vocabulary::of(programs);
        others.extend(vocabulary.iter().flat_map(Vocabulary::plain_specimens));
        Trials { integers, others, vocabulary, given_inputs }
    }

    /// The script of a trial. That of the first applies no function, so it alone can give a proof.
    pub fn script(&self, trial: usize) -> Script {
        let mut dice = Dice::seeded(trial as u64);
        let singles_from = PAIRED * PAIRED;
        let others_from = singles_from + self.integers.len();
        let (inputs, arguments) = match trial.checked_sub(1) {
            None => (vec![IBig::ZERO], Vec::new()),
            Some(index) if index < singles_from => {
                let pair = [index / PAIRED, index % PAIRED].map(|it| self.integers[it].clone());
                (pair.to_vec(), pair.map(Specimen::Integer).to_vec())
            }
            Some(index) if index < others_from => {
                let integer = &self.integers[index - singles_from];
                (vec![integer.clone()], vec![Specimen::Integer(integer.clone())])
            }
            Some(index) if index < others_from + self.others.len() => {
                let other = self.others[index - others_from].clone();
                (vec![self.integer(&mut dice)], vec![other, Specimen::Integer(1.into())])
            }
            Some(_) => return self.mixture(&mut dice),
        };
        let probe = |argument| Probe { outputs_to_skip: None, pick: 0, argument };
        let probes = arguments.iter().cycle().take(PROBES).cloned().map(probe).collect();
        self.assemble(inputs, &arguments, probes)
    }

    fn mixture(&self, dice: &mut Dice) -> Script {
        let length = 2 << dice.below(5);
        let inputs = (0..=dice.below(length)).map(|_| self.integer(dice)).collect();
        // Most functions want integers only, and many want one other kind first.
        let mixed = [0, 1, 2, PROBES][dice.below(4)];
        let vocabulary = self.vocabulary.as_ref().filter(|_| dice.below(4) > 0);
        let theme = vocabulary.map(|vocabulary| vocabulary.theme(dice));
        let mixed = mixed + usize::from(theme.is_some());
        let arguments: Vec<_> = (0..PROBES)
            .map(|index| match (index < mixed && dice.below(4) > 0, &theme) {
                (true, Some(theme)) if dice.below(6) > 0 => {
                    theme.specimen(dice, &|dice| self.integer(dice))
                }
                (true, _) => self.specimen(dice),
                (false, _) => Specimen::Integer(self.integer(dice)),
            })
            .collect();
        let probe = |argument| {
            let (skips, picks) = (1 << dice.below(5), 4 << (2 * dice.below(4)));
            let outputs_to_skip = (dice.below(2) == 0).then(|| dice.below(skips) as u32);
            Probe { outputs_to_skip, pick: dice.below(picks) as u32, argument }
        };
        let probes = arguments.iter().cloned().map(probe).collect();
        self.assemble(inputs, &arguments, probes)
    }

    fn assemble(&self, inputs: Vec<IBig>, arguments: &[Specimen], probes: Vec<Probe>) -> Script {
        // A machine that waits for the host cannot make a function.
        let is_data = |specimen: &&Specimen| !matches!(specimen, Specimen::Function(_));
        let mut answers: Vec<_> = arguments.iter().filter(is_data).cloned().collect();
        if answers.is_empty() {
            answers.push(Specimen::Integer(IBig::ZERO));
        }
        let inputs = self.given_inputs.clone().map_or(Tape::repeating(inputs), Tape::once);
        Script { answers: Tape::repeating(answers), probes, ..Script::reading(inputs) }
    }

    fn integer(&self, dice: &mut Dice) -> IBig {
        match dice.below(4) {
            0 => self.integers[dice.below(PAIRED)].clone(),
            1 => (dice.below(64) as i32 - 16).into(),
            _ => self.integers[dice.below(self.integers.len())].clone(),
        }
    }

    fn specimen(&self, dice: &mut Dice) -> Specimen {
        match dice.below(4) {
            0 => self.data(dice, DataKind::Pair, true),
            1 => self.data(dice, DataKind::List, true),
            _ => self.others[dice.below(self.others.len())].clone(),
        }
    }

    fn data(&self, dice: &mut Dice, kind: DataKind, may_nest: bool) -> Specimen {
        use DataKind::*;
        let kinds = [Integer, Integer, Integer, Bool, Pair, List];
        let inner = |dice: &mut Dice| kinds[dice.below(if may_nest { 6 } else { 4 })];
        match kind {
            Integer => Specimen::Integer(self.integer(dice)),
            Bool => Specimen::Bool(dice.below(2) == 0),
            Pair => {
                let kinds = [inner(dice), inner(dice)];
                Specimen::Pair(Box::new(kinds.map(|kind| self.data(dice, kind, false))))
            }
            List => {
                let kind = inner(dice);
                Specimen::List((0..dice.below(7)).map(|_| self.data(dice, kind, false)).collect())
            }
        }
    }
}

#[derive(Clone, Copy)]
enum DataKind {
    Integer,
    Bool,
    Pair,
    List,
}

/// The first distinct integers in a program's code.
fn literals(program: &Program) -> Vec<IBig> {
    let mut found = Vec::new();
    for instruction in &program.code {
        instruction.inputs(&program.arguments, |arg| {
            let literal = match arg {
                _ if found.len() == LITERALS => return,
                Arg::Int(integer) => &integer.into(),
                Arg::Constant(index) => &program.constants[index as usize],
                Arg::Register(_)
                | Arg::Capture(_)
                | Arg::Bool(_)
                | Arg::Nil
                | Arg::Function(_)
                | Arg::Unit
                | Arg::Nullary(_)
                | Arg::String(_) => return,
            };
            if !found.contains(literal) {
                found.push(literal.clone());
            }
        });
    }
    found
}
