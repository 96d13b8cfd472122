//! The tables of one flow analysis.

use super::agenda::Agenda;
use super::registers::Registers;
use super::sets::{ObjectId, Set, Sets};
use hashbrown::HashMap;
use ouro_bytecode::{Liveness, Program, Verified};
use ouro_fallible::try_repeat;
use ouro_runtime::{Choice, Machine, stepping};

/// The work that any program may take, and what each of its instructions adds to that.
const BASE_WORK: usize = 400_000;
const WORK_PER_INSTRUCTION: usize = 64;

/// The place of what no instruction does: the host's code, and the objects of a paused machine.
pub(super) const OUTSIDE: u32 = u32::MAX;

pub(super) const NO_INSTANCE: u32 = u32::MAX;

/// The code to analyse.
#[derive(Clone, Copy)]
pub(crate) struct Input<'m> {
    pub verified: &'m Verified,
    pub liveness: &'m Liveness,
    /// It has the size limit and the interrupt flag.
    pub machine: Option<&'m Machine>,
}

impl Input<'_> {
    pub fn of(machine: &Machine) -> Input<'_> {
        let verified = stepping::verified(machine.module());
        Input { verified, liveness: stepping::liveness(machine), machine: Some(machine) }
    }
}

/// What the analysis is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    /// Which functions can each call reach? All values that hold no function are alike.
    Calls,
    /// Can the run crash or call the host, if it makes its choices so? Kinds are told apart.
    Safety(Choice),
}

/// How much is kept apart.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The deepest exact object.
    pub depth: u32,
    /// The most exact objects, or instances, of one place in the code.
    pub variants: u32,
}

impl Precision {
    /// One object and one instance for each place.
    pub const COARSEST: Precision = Precision { depth: 0, variants: 0 };
}

/// Why the analysis has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Under [`Question::Safety`], the answer is yes.
    Unsafe,
    OutOfWork,
    Interrupted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Any value that holds no function.
    Plain,
    /// Any value that a host can make of what it holds.
    Foreign,
    Integer,
    Bool(bool),
    Unit,
    Unset,
    String,
    Nil,
    Cons,
    Pair,
    Data(u32),
    /// Its fields are the captures.
    Closure(u32),
    /// A function and the number of its arguments so far. Its fields are the closure and those.
    Partial(u32, u32),
}

impl Kind {
    /// Whether it may pass any test of its form, and fail it too.
    pub fn is_vague(self) -> bool {
        matches!(self, Kind::Plain | Kind::Foreign)
    }

    pub fn is_list(self) -> bool {
        matches!(self, Kind::Nil | Kind::Cons)
    }

    pub fn function(self) -> Option<u32> {
        let (Kind::Closure(function) | Kind::Partial(function, _)) = self else { return None };
        Some(function)
    }
}

pub(super) struct Object {
    pub kind: Kind,
    pub fields: Vec<Set>,
    /// The set of it alone.
    pub alone: Set,
    pub depth: u32,
    /// Whether it stands for all that one place makes past the limits, so that its fields grow.
    pub is_merged: bool,
    pub has_escaped: bool,
}

/// A call or a tail call that may happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Call {
    pub pc: u32,
    /// An index into [`Flow::instances`].
    pub callee: usize,
    /// What it adds to the base.
    pub held: u32,
}

/// Code from one place to its function's return, on given registers.
pub(crate) struct Instance {
    pub(super) start: u32,
    pub(super) registers: Registers,
    pub(super) result: Set,
    /// Its highest trace entry, from its base.
    pub high: u32,
    pub calls: Vec<Call>,
}

impl Instance {
    /// Whether it is the program's start.
    pub fn is_main(&self) -> bool {
        self.start == 0
    }
}

/// The variants of one place in the code.
pub(super) struct Variants<T> {
    pub exact: u32,
    pub merged: Option<T>,
}

impl<T> Variants<T> {
    pub const NONE: Variants<T> = Variants { exact: 0, merged: None };
}

pub(crate) struct Flow<'m> {
    pub(super) machine: Option<&'m Machine>,
    pub(super) verified: &'m Verified,
    pub(super) program: &'m Program,
    pub(super) liveness: &'m Liveness,
    pub(super) question: Question,
    pub(super) precision: Precision,
    pub(super) work: usize,
    pub(super) sets: Sets,
    pub(super) agenda: Agenda,
    pub(super) objects: Vec<Object>,
    pub(super) exact_objects: HashMap<(Kind, Vec<Set>), ObjectId>,
    pub(super) object_variants: HashMap<(Kind, u32), Variants<ObjectId>>,
    /// For each instruction and then [`OUTSIDE`], the instance with only usual registers.
    pub(super) usual_instances: Vec<u32>,
    pub(super) exact_instances: HashMap<(u32, Registers), usize>,
    pub(super) instance_variants: HashMap<u32, Variants<usize>>,
    /// What the host may hold, but for plain values.
    pub(super) escaped: Vec<ObjectId>,
    pub instances: Vec<Instance>,
    /// Whether a limit of the precision was reached.
    pub has_merged: bool,
}

impl<'m> Flow<'m> {
    /// Tables without even the usual object.
    pub(super) fn blank(
        Input { verified, liveness, machine }: Input<'m>,
        question: Question,
        precision: Precision,
    ) -> Flow<'m> {
        Flow {
            machine,
            verified,
            program: verified.program(),
            liveness,
            question,
            precision,
            work: 0,
            sets: Sets::new(),
            agenda: Agenda::default(),
            objects: Vec::new(),
            exact_objects: HashMap::new(),
            object_variants: HashMap::new(),
            usual_instances: try_repeat(NO_INSTANCE, verified.program().code.len() + 1),
            exact_instances: HashMap::new(),
            instance_variants: HashMap::new(),
            escaped: Vec::new(),
            instances: Vec::new(),
            has_merged: false,
        }
    }

    /// Counts some work, and tells whether to go on.
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Stop> {
        self.work += work;
        if self.machine.is_some_and(stepping::is_interrupted) {
            return Err(Stop::Interrupted);
        }
        let budget = BASE_WORK + WORK_PER_INSTRUCTION * self.program.code.len();
        if self.work + self.sets.work > budget { Err(Stop::OutOfWork) } else { Ok(()) }
    }

    pub(super) fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id.0 as usize]
    }

    /// Notes that the run may crash here, or call the host.
    pub(super) fn risk(&self) -> Result<(), Stop> {
        match self.question {
            Question::Calls => Ok(()),
            Question::Safety(_) => Err(Stop::Unsafe),
        }
    }

    /// Forgets the registers that are not in use at `pc`, which would only tell states apart.
    pub(super) fn tidy(&mut self, pc: u32, registers: &mut Registers) {
        self.work += registers.len();
        registers.keep_below(self.verified.height(pc));
        registers.keep(|register| !self.liveness.is_dead(pc, register));
    }
}
