//! The checker: whether invariants hold from the start on, and leave the run no way out.
//!
//! Each invariant belongs to a place. If the start, and every state that an invariant allows, leads
//! without a doubt only to states that some invariant allows, then by induction the run never ends.

use super::engine::Engine;
use super::execute::Progress;
use super::invariant::Invariant;
use super::path::{Frame, Path, Trail};
use super::start::live_registers;
use super::term::{Tag, Term, TermId};
use super::work::Doubt;
use std::collections::BTreeMap;

/// A path that has forked so often stops at its next step, so that forks do not multiply.
const MAX_FORKS: u32 = 5;
/// A call from deeper than this is treated as a recursive one.
const MAX_DEPTH: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    /// The positions of the frames, and [`Path::serves`]. Its values are the registers in use.
    Code(Vec<u32>, Option<u32>),
    /// The return from any recursive call of a function. Its value is the result.
    Result(u32),
}

/// A place may have several invariants, one for each case that the search tells apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Case {
    pub place: Place,
    is_odd_turn: bool,
    tags: Vec<Tag>,
}

pub(super) type Invariants = BTreeMap<Case, Invariant>;

/// What is to be proved.
pub(super) enum Goal {
    /// The run neither ends nor crashes after this path.
    Endless(Box<Path>),
    /// After each of these paths, the running frame comes back after so many steps, again and again,
    /// by the same code and without having returned.
    Cycle(Vec<Path>, u64),
}

/// A cycle of code that a run follows for ever.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CodeCycle {
    /// The steps before a turn, and in each.
    pub start: u64,
    pub length: u64,
    pub has_output: bool,
    /// What each turn adds to the size, and the innermost call that it leaves waiting.
    pub growth: u64,
    pub grower: Option<u32>,
    /// The highest size up to the end of the first turn.
    pub peak: u64,
}

/// States that must be covered by the invariant of their case.
pub(super) struct Arrival {
    pub case: Case,
    pub path: Path,
    pub values: Vec<TermId>,
}

pub(super) struct System<'a, 'm> {
    pub engine: &'a mut Engine<'m>,
    pub goal: &'a Goal,
    /// Whether cases differ by signs, tags, and odd and even turns.
    pub splits: bool,
    pub invariants: Invariants,
    /// What every turn of a cycle so far has done, and the call that it left waiting.
    pub turn: Option<(Trail, Option<u32>)>,
}

impl System<'_, '_> {
    /// Verifies the invariants, without trusting how they were found.
    pub fn check(&mut self) -> Result<(), Doubt> {
        let version = self.engine.fields.version;
        let cases: Vec<_> = self.invariants.keys().cloned().collect();
        for from in [None].into_iter().chain(cases.iter().map(Some)) {
            for Arrival { case, mut path, values } in self.arrivals(from)? {
                let invariant = self.invariants.get(&case).ok_or(Doubt::Unfit)?;
                if !invariant.covers(self.engine, &mut path, &values)?
                    && !path.facts.are_contradictory
                {
                    return Err(Doubt::Unfit);
                }
            }
        }
        if self.engine.fields.version == version { Ok(()) } else { Err(Doubt::Unfit) }
    }

    /// Where the states of a case come next, or with no case those of the start.
    pub fn arrivals(&mut self, from: Option<&Case>) -> Result<Vec<Arrival>, Doubt> {
        let Some(case) = from else {
            return match self.goal {
                Goal::Endless(start) => self.onwards(Path::clone(start)),
                Goal::Cycle(starts, _) => {
                    self.engine.work.charge(starts.iter().map(Path::size).sum())?;
                    Ok(starts.iter().map(|start| self.arrive(start.clone(), false)).collect())
                }
            };
        };
        let Place::Code(positions, serves) = &case.place else { return Ok(Vec::new()) };
        let mut path = Path { serves: *serves, ..Path::new() };
        let mut values = self.invariants[case].any_values(&mut path, self.engine.work).into_iter();
        for (index, &pc) in positions.iter().enumerate() {
            let mut frame = Frame { pc, registers: Vec::new() };
            let live = live_registers(self.engine.machine, pc, index + 1 == positions.len());
            live.into_iter().zip(&mut values).for_each(|(register, id)| frame.set(register, id));
            path.waiting.push(frame);
        }
        path.running = path.waiting.pop().ok_or(Doubt::Unfit)?;
        match *self.goal {
            Goal::Endless(_) => self.onwards(path),
            Goal::Cycle(_, length) => self.round(path, length, self.splits && !case.is_odd_turn),
        }
    }

    /// Follows one turn of a cycle.
    fn round(&mut self, path: Path, length: u64, is_odd: bool) -> Result<Vec<Arrival>, Doubt> {
        let (pc, mut arrivals) = (path.running.pc, Vec::new());
        for mut path in after_steps(self.engine, path, length)? {
            let turn = (std::mem::take(&mut path.trail), path.waiting.last().map(|call| call.pc));
            if path.running.pc != pc || *self.turn.get_or_insert_with(|| turn.clone()) != turn {
                return Err(Doubt::Unfit);
            }
            path.waiting.clear();
            arrivals.push(self.arrive(path, is_odd));
        }
        Ok(arrivals)
    }

    /// Follows a path until it loops. A recursive call starts afresh, and gives any known result.
    fn onwards(&mut self, path: Path) -> Result<Vec<Arrival>, Doubt> {
        let mut arrivals = Vec::new();
        self.engine.forked = vec![path];
        while let Some(mut path) = self.engine.forked.pop() {
            match self.engine.advance(&mut path)? {
                Progress::Impossible => {}
                Progress::Returned(value) => {
                    let place = Place::Result(path.serves.ok_or(Doubt::Returns)?);
                    let case = Case { place, is_odd_turn: false, tags: Vec::new() };
                    arrivals.push(Arrival { case, path, values: vec![value] });
                }
                Progress::Called if self.is_recursive(&path) => {
                    let function = self.engine.program.function_at(path.running.pc);
                    self.engine.work.charge(path.size())?;
                    let callee =
                        Path { waiting: Vec::new(), serves: Some(function), ..path.clone() };
                    arrivals.push(self.arrive(callee, false));
                    let place = Place::Result(function);
                    let case = Case { place, is_odd_turn: false, tags: Vec::new() };
                    if let Some(result) = self.invariants.get(&case) {
                        let value = result.any_values(&mut path, self.engine.work)[0];
                        self.engine.give(&mut path, value);
                        self.engine.forked.push(path);
                    }
                }
                Progress::Stepped | Progress::Called if path.forks < MAX_FORKS => {
                    self.engine.forked.push(path);
                }
                Progress::Stepped | Progress::Called | Progress::Looped => {
                    arrivals.push(self.arrive(path, false));
                }
            }
        }
        Ok(arrivals)
    }

    fn is_recursive(&self, path: &Path) -> bool {
        let program = self.engine.program;
        let code = program.functions[program.function_at(path.running.pc) as usize].code.range();
        path.waiting.len() > MAX_DEPTH
            || path.waiting.iter().any(|frame| code.contains(&(frame.pc as usize)))
    }

    fn arrive(&mut self, mut path: Path, is_odd_turn: bool) -> Arrival {
        let mut values = Vec::new();
        for (index, frame) in path.frames().enumerate() {
            let live = live_registers(self.engine.machine, frame.pc, index == path.waiting.len());
            values.extend(live.into_iter().map(|register| frame.get(register)));
        }
        let work = self.engine.work;
        work.spend(8 + values.len());
        // Any tag can name a case, so those of the booleans serve for the signs.
        let tag = |&id: &TermId| match &path.terms[id] {
            Term::Integer(value) if path.facts.imply(&value.clone().shifted(-1), work) => {
                Tag::Bool(true)
            }
            Term::Integer(value) if path.facts.imply(&value.negated(), work) => Tag::Bool(false),
            Term::Integer(_) | Term::OneOf(_) => Tag::Anything,
            Term::Node(tag, _) => *tag,
        };
        let tags = if self.splits { values.iter().map(tag).collect() } else { Vec::new() };
        let place = Place::Code(path.frames().map(|frame| frame.pc).collect(), path.serves);
        Arrival { case: Case { place, is_odd_turn, tags }, path, values }
    }
}

/// All that a path can have become once it has taken so many steps in all.
pub(super) fn after_steps(engine: &mut Engine, path: Path, steps: u64) -> Result<Vec<Path>, Doubt> {
    let mut ends = Vec::new();
    engine.forked = vec![path];
    'paths: while let Some(mut path) = engine.forked.pop() {
        while path.steps < steps {
            match engine.advance(&mut path)? {
                Progress::Impossible => continue 'paths,
                Progress::Returned(_) => return Err(Doubt::Returns),
                Progress::Stepped | Progress::Looped | Progress::Called => {}
            }
        }
        ends.push(path);
    }
    Ok(ends)
}
