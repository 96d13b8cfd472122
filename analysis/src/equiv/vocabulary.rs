//! Makes up strings, tuples and data from those that two programs mention.

use super::dice::Dice;
use crate::search::specimen::Specimen;
use dashu_int::IBig;
use ouro_bytecode::{Constructor, Program};

/// The most strings, and the most constructors, that are taken from one program.
const MOST_TAKEN: usize = 32;
/// Longer strings and names are passed over, and so are constructors with more fields.
const MOST_BYTES: usize = 256;
const MOST_FIELDS: u32 = 32;
/// One specimen has about this many parts at most, and nests this deep below its top.
const MOST_PARTS: usize = 24;
const MOST_DEPTH: usize = 5;

const PLAIN_STRINGS: [&str; 8] = ["", "a", "b", "ab", "1", "A b", "\"\n", "é\u{1f40d}"];

pub(super) struct Vocabulary {
    strings: Vec<String>,
    /// In the programs' order, where those of one type tend to be neighbours.
    constructors: Vec<Constructor>,
}

#[derive(Clone, Copy)]
enum Sort {
    Integer,
    Bool,
    String,
    /// What one of the theme's family makes.
    Family,
    /// What any constructor makes.
    Data,
    List,
    Pair,
}

/// A guess at the programs' types, which all the specimens of one trial follow.
pub(super) struct Theme<'v> {
    vocabulary: &'v Vocabulary,
    family: &'v [Constructor],
    top: Sort,
    /// It settles the sort of each part of each constructor, of lists and of pairs.
    seed: u64,
}

impl Vocabulary {
    /// There is none if neither program has anything to do with strings, tuples or data.
    pub fn of(programs: [&Program; 2]) -> Option<Vocabulary> {
        let (mut strings, mut constructors) =
            (Vec::from(PLAIN_STRINGS.map(String::from)), Vec::new());
        for program in programs {
            let short = program.strings.iter().filter(|it| it.len() <= MOST_BYTES);
            add_new(&mut strings, short);
            let is_small =
                |it: &&Constructor| it.name.len() <= MOST_BYTES && it.arity <= MOST_FIELDS;
            add_new(&mut constructors, program.constructors.iter().filter(is_small));
        }
        let tuples = [3, 0].map(|arity| Constructor { name: String::new(), arity });
        add_new(&mut constructors, tuples.iter());
        programs.into_iter().any(Program::has_data).then_some(Vocabulary { strings, constructors })
    }

    /// Each string, each constructor over 1, 2, …, and a list of strings.
    pub fn plain_specimens(&self) -> impl Iterator<Item = Specimen> {
        let strings = self.strings.iter().cloned().map(Specimen::String);
        let data = self.constructors.iter().map(|Constructor { name, arity }| {
            Specimen::Data(
                name.clone(),
                (1..=*arity).map(|it| Specimen::Integer(it.into())).collect(),
            )
        });
        let list = Specimen::List(strings.clone().take(3).collect());
        data.chain(strings).chain([list])
    }

    pub fn theme(&self, dice: &mut Dice) -> Theme<'_> {
        use Sort::*;
        let later = &self.constructors[dice.below(self.constructors.len()).saturating_sub(1)..];
        let family = &later[..later.len().min(1 + dice.below(5))];
        let top = *dice.pick(&[Family, Family, Family, Family, String, String, List, Pair]);
        Theme { vocabulary: self, family, top, seed: dice.below(1 << 16) as u64 }
    }
}

fn add_new<'a, T: Clone + PartialEq + 'a>(known: &mut Vec<T>, more: impl Iterator<Item = &'a T>) {
    for item in more.take(MOST_TAKEN) {
        if !known.contains(item) {
            known.push(item.clone());
        }
    }
}

impl Theme<'_> {
    pub fn specimen(&self, dice: &mut Dice, integer: &dyn Fn(&mut Dice) -> IBig) -> Specimen {
        let parts_left = 2 + dice.below(MOST_PARTS);
        Maker { theme: self, dice, integer, parts_left }.make(self.top, MOST_DEPTH)
    }

    /// The sorts of the parts of whatever has this name.
    fn sorts(&self, name: &str) -> impl FnMut() -> Sort + use<> {
        use Sort::*;
        let mix = |seed: u64, byte: u8| seed.wrapping_mul(257).wrapping_add(byte.into());
        let mut dice = Dice::seeded(name.bytes().fold(self.seed, mix));
        // Most types have only integers and themselves inside.
        let options = [Integer, Family, String, Data, List, Pair, Bool, Integer, Family];
        let variety = [2, 2, 3, options.len()][self.seed as usize % 4];
        move || *dice.pick(&options[..variety])
    }
}

struct Maker<'a> {
    theme: &'a Theme<'a>,
    dice: &'a mut Dice,
    integer: &'a dyn Fn(&mut Dice) -> IBig,
    parts_left: usize,
}

impl Maker<'_> {
    fn make(&mut self, sort: Sort, depth: usize) -> Specimen {
        let Theme { vocabulary, family, .. } = *self.theme;
        self.parts_left = self.parts_left.saturating_sub(1);
        let may_nest = depth > 0 && self.parts_left > 0;
        match sort {
            Sort::Bool => Specimen::Bool(self.dice.below(2) == 0),
            Sort::String => {
                let pieces = 0..*self.dice.pick(&[1, 1, 2, 3]);
                Specimen::String(pieces.map(|_| &**self.dice.pick(&vocabulary.strings)).collect())
            }
            Sort::Family => self.data(family, may_nest, depth),
            Sort::Data => self.data(&vocabulary.constructors, may_nest, depth),
            Sort::List => {
                let (sort, length) = (self.theme.sorts("[]")(), self.dice.below(5));
                let items = 0..if may_nest { length } else { 0 };
                Specimen::List(items.map(|_| self.make(sort, depth - 1)).collect())
            }
            Sort::Pair if may_nest => {
                let mut sorts = self.theme.sorts(",");
                Specimen::Pair(Box::new([(); 2].map(|()| self.make(sorts(), depth - 1))))
            }
            Sort::Integer | Sort::Pair => Specimen::Integer((self.integer)(self.dice)),
        }
    }

    fn data(&mut self, among: &[Constructor], may_nest: bool, depth: usize) -> Specimen {
        let any = self.dice.pick(among);
        let smallest =
            among.iter().min_by_key(|it| it.arity).filter(|_| !may_nest && any.arity > 0);
        let Constructor { name, arity } = smallest.unwrap_or(any);
        let mut sorts = self.theme.sorts(name);
        let field = |_| match (sorts(), may_nest) {
            (sort, true) => self.make(sort, depth - 1),
            (Sort::Family | Sort::Data, false) => self.make(Sort::Integer, 0),
            (sort, false) => self.make(sort, 0),
        };
        Specimen::Data(name.clone(), (0..*arity).map(field).collect())
    }
}
