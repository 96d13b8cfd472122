//! Looks into values and takes tests, and forks a path wherever more than one answer is possible.

use super::facts::MAX_BITS;
use super::linear::Linear;
use super::path::Path;
use super::term::{Fields, Sort, Tag, Term, TermId};
use super::work::{Doubt, Work};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use ouro_bytecode::{Arg, Comparison, Program};
use ouro_runtime::{Machine, stepping};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

/// What the left operand of a comparison was on one path, and whether the test jumped.
pub(super) struct Sighting {
    pub jumps: bool,
    pub lowest: Option<IBig>,
    pub highest: Option<IBig>,
    pub value: Linear,
}

pub(super) struct Engine<'m> {
    pub machine: &'m Machine,
    pub program: &'m Program,
    pub work: &'m Work,
    pub fields: Fields,
    /// Input and output are doubts too, and every choice may go either way.
    pub wants_silence: bool,
    /// Paths that have forked off and are still to be followed.
    pub forked: Vec<Path>,
    /// For guessing invariants: the numbers and the forms that tests have compared.
    pub thresholds: BTreeSet<IBig>,
    pub guards: Vec<Linear>,
    /// For stating a proof: the comparisons of integers by their position, if they are wanted.
    pub sightings: Option<BTreeMap<u32, Vec<Sighting>>>,
}

impl<'m> Engine<'m> {
    pub fn new(machine: &'m Machine, work: &'m Work, wants_silence: bool) -> Engine<'m> {
        Engine {
            machine,
            program: stepping::verified(machine.module()).program(),
            work,
            fields: Fields::default(),
            wants_silence,
            forked: Vec::new(),
            thresholds: BTreeSet::from([IBig::NEG_ONE, IBig::ZERO, IBig::ONE]),
            guards: Vec::new(),
            sightings: None,
        }
    }

    /// Adds a copy of the path to those that are still to be followed.
    pub fn fork(&mut self, path: &mut Path, change: impl FnOnce(&mut Path)) -> Result<(), Doubt> {
        self.work.charge(path.size())?;
        path.forks += 1;
        let mut other = path.clone();
        change(&mut other);
        self.forked.push(other);
        Ok(())
    }

    /// The tag of a value. Any other that it may have gets a path that starts the instruction
    /// again, so this must come before the instruction's effects.
    pub fn open(&mut self, path: &mut Path, id: TermId) -> Result<Tag, Doubt> {
        let mut sort = match &path.terms[id] {
            Term::Integer(_) => return Ok(Tag::Integer),
            Term::Node(tag, _) => return Ok(*tag),
            Term::OneOf(sort) => sort.clone(),
        };
        let tag = sort.pop_first().unwrap_or(Tag::Anything);
        // It sorts before every other tag.
        if tag == Tag::Anything {
            return Ok(tag);
        }
        if !sort.is_empty() {
            self.fork(path, |other| other.terms[id] = Term::OneOf(sort))?;
        }
        let count = tag.fields(self.program);
        self.work.charge(2 * count as usize)?;
        path.terms[id] = if tag == Tag::Integer {
            Term::Integer(path.facts.fresh())
        } else {
            let field = |index| path.add(Term::OneOf(self.fields.get(tag, index)));
            Term::Node(tag, (0..count).map(field).collect())
        };
        Ok(tag)
    }

    /// A field of a value that must have this tag.
    pub fn field(
        &mut self,
        path: &mut Path,
        id: TermId,
        tag: Tag,
        index: u32,
    ) -> Result<TermId, Doubt> {
        self.open(path, id)?;
        match &path.terms[id] {
            Term::Node(own, fields) if *own == tag => Ok(fields[index as usize]),
            Term::Node(..) | Term::Integer(_) | Term::OneOf(_) => {
                Err(Doubt::Crashes(path.running.pc))
            }
        }
    }

    pub fn read(&mut self, path: &mut Path, arg: Arg) -> Result<TermId, Doubt> {
        Ok(match arg {
            Arg::Register(register) => path.running.get(register),
            Arg::Int(integer) => path.integer(Linear::of(integer)),
            Arg::Constant(index) => {
                let constant = &self.program.constants[index as usize];
                let value = if constant.bit_len() <= MAX_BITS {
                    Linear::of(constant.clone())
                } else {
                    path.facts.large(*constant < IBig::ZERO, MAX_BITS, self.work)
                };
                path.integer(value)
            }
            Arg::Capture(index) => {
                let function = self.program.function_at(path.running.pc);
                self.field(path, path.running.get(0), Tag::Closure { function, given: 0 }, index)?
            }
            Arg::Function(function) => path.atom(Tag::Closure { function, given: 0 }),
            Arg::Bool(truth) => path.atom(Tag::Bool(truth)),
            Arg::Nil => path.atom(Tag::Nil),
            Arg::Unit => path.atom(Tag::Unit),
            Arg::Nullary(constructor) => path.atom(Tag::data(self.program, constructor)),
            Arg::String(_) => path.atom(Tag::String),
        })
    }

    pub fn read_integer(&mut self, path: &mut Path, arg: Arg) -> Result<Linear, Doubt> {
        let id = self.read(path, arg)?;
        self.open(path, id)?;
        let Term::Integer(value) = &path.terms[id] else {
            return Err(Doubt::Crashes(path.running.pc));
        };
        self.work.spend(value.terms.len());
        Ok(value.clone())
    }

    /// Reads a value that must have one of these tags, without asking which.
    pub fn read_among(&mut self, path: &mut Path, arg: Arg, tags: &[Tag]) -> Result<TermId, Doubt> {
        let id = self.read(path, arg)?;
        let fits = path.terms[id].sort().iter().all(|tag| tags.contains(tag));
        if fits { Ok(id) } else { Err(Doubt::Crashes(path.running.pc)) }
    }

    /// Reads a list whose items must all have this tag.
    pub fn read_list_of(&mut self, path: &mut Path, arg: Arg, item: Tag) -> Result<(), Doubt> {
        let mut list = self.read_among(path, arg, &[Tag::Nil, Tag::Cons])?;
        let mut items = Sort::new();
        while let Term::Node(Tag::Cons, fields) = &path.terms[list] {
            self.work.charge(1)?;
            items.extend(path.terms[fields[0]].sort());
            list = fields[1];
        }
        let rest = path.terms[list].sort();
        if rest.contains(&Tag::Cons) {
            items.extend(self.fields.get(Tag::Cons, 0));
            items.extend(self.fields.get(Tag::Cons, 1).take(&Tag::Anything));
        }
        let fits = !rest.contains(&Tag::Anything) && items.iter().all(|&tag| tag == item);
        if fits { Ok(()) } else { Err(Doubt::Crashes(path.running.pc)) }
    }

    /// Takes a test, both ways if its answer is not known.
    pub fn branch(
        &mut self,
        path: &mut Path,
        jumps: Option<bool>,
        target: u32,
    ) -> Result<(), Doubt> {
        if jumps.is_none() {
            self.fork(path, |other| other.decide(target))?;
        }
        path.decide(if jumps == Some(true) { target } else { path.running.pc + 1 });
        Ok(())
    }

    pub fn compare(
        &mut self,
        path: &mut Path,
        operands: [Arg; 2],
        test: Comparison,
        target: u32,
    ) -> Result<(), Doubt> {
        if matches!(test, Comparison::Equal | Comparison::NotEqual) {
            let (left, right) = (self.read(path, operands[0])?, self.read(path, operands[1])?);
            let tags = [self.open(path, left)?, self.open(path, right)?];
            if tags != [Tag::Integer; 2] {
                // What was seen of integers here does not tell the whole story.
                self.sightings.iter_mut().for_each(|all| {
                    let sighting = |jumps| Sighting {
                        jumps,
                        lowest: None,
                        highest: None,
                        value: Linear::symbol(0),
                    };
                    all.entry(path.running.pc).or_default().extend([false, true].map(sighting));
                });
                let jumps = self.are_equal(tags).map(|equal| equal == (test == Comparison::Equal));
                return self.branch(path, jumps, target);
            }
        }
        let left = self.read_integer(path, operands[0])?;
        let right = self.read_integer(path, operands[1])?;
        let difference = left.minus(&right);
        self.note_guard(path, [&left, &right], &difference);
        let (work, pc) = (self.work, path.running.pc);
        let mut cases = cases(path, &difference, test, work);
        let Some(last) = cases.pop() else {
            path.facts.are_contradictory = true;
            return Ok(());
        };
        if let Some(sightings) = &mut self.sightings {
            for case in cases.iter().chain([&last]) {
                sightings.entry(pc).or_default().push(Sighting {
                    jumps: case.jumps,
                    lowest: path.facts.lowest(&left, work),
                    highest: path.facts.highest(&left, work),
                    value: path.facts.resolve(&left),
                });
            }
        }
        let is_certain = cases.is_empty();
        let take = |path: &mut Path, case: Case| {
            if !is_certain {
                case.facts.iter().for_each(|fact| path.facts.assume(fact, work));
            }
            path.decide(if case.jumps { target } else { pc + 1 });
        };
        for case in cases {
            self.fork(path, |other| take(other, case))?;
        }
        take(path, last);
        Ok(())
    }

    /// Whether two values with these tags, not both integers, are equal, if the tags tell.
    fn are_equal(&self, [left, right]: [Tag; 2]) -> Option<bool> {
        if left == Tag::Anything || right == Tag::Anything {
            None
        } else if left != right || matches!(left, Tag::Closure { .. }) {
            Some(false)
        } else {
            (left != Tag::String && left.fields(self.program) == 0).then_some(true)
        }
    }

    fn note_guard(&mut self, path: &Path, sides: [&Linear; 2], difference: &Linear) {
        if !difference.terms.is_empty() {
            self.guards.push(difference.clone());
        }
        for (side, other) in [(sides[0], sides[1]), (sides[1], sides[0])] {
            if !other.terms.is_empty()
                && let Some(constant) = path.facts.resolve(side).as_constant()
                && (side.terms.is_empty() || !path.facts.resolve(other).terms.is_empty())
            {
                self.note_threshold(constant);
            }
        }
    }

    pub fn note_threshold(&mut self, number: &IBig) {
        if !self.thresholds.contains(number) || !self.thresholds.contains(&(number + 1)) {
            let near = [number - 1, number.clone(), number + 1];
            self.thresholds.extend(near.into_iter().flat_map(|near| [-&near, near]));
        }
    }
}

/// One way in which a comparison can go, and the forms that are then at least 0.
struct Case {
    jumps: bool,
    facts: Vec<Linear>,
}

/// Cases that between them cover all that `difference` may be.
fn cases(path: &mut Path, difference: &Linear, test: Comparison, work: &Work) -> Vec<Case> {
    let facts = &mut path.facts;
    let case = |order, facts| Case { jumps: test.holds(order), facts };
    if let Some(constant) = facts.resolve(difference).as_constant() {
        return vec![case(constant.cmp(&IBig::ZERO), Vec::new())];
    }
    let is_equality = test.holds(Ordering::Less) == test.holds(Ordering::Greater);
    if is_equality && !facts.remainders_allow_zero(difference) {
        return vec![case(Ordering::Less, Vec::new())];
    }
    let (at_least, at_most) = (difference.clone(), difference.negated());
    let (above, below) = (at_least.clone().shifted(-1), at_most.clone().shifted(-1));
    let mut cases = if is_equality {
        vec![
            case(Ordering::Equal, vec![at_least, at_most]),
            case(Ordering::Less, vec![below]),
            case(Ordering::Greater, vec![above]),
        ]
    } else if test.holds(Ordering::Equal) == test.holds(Ordering::Less) {
        vec![case(Ordering::Less, vec![at_most]), case(Ordering::Greater, vec![above])]
    } else {
        vec![case(Ordering::Less, vec![below]), case(Ordering::Greater, vec![at_least])]
    };
    cases.retain(|case| !case.facts.iter().any(|it| facts.imply(&it.negated().shifted(-1), work)));
    cases
}
