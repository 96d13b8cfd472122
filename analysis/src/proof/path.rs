//! A set of machine states that have all come the same way.

use super::facts::Facts;
use super::linear::Linear;
use super::term::{Sort, Tag, Term, TermId};

/// The term of a register that is not in use.
pub(super) const ANYTHING: TermId = 0;

#[derive(Clone, Debug)]
pub(super) struct Frame {
    /// The instruction that it stands at, or the call that it waits in.
    pub pc: u32,
    pub registers: Vec<TermId>,
}

impl Frame {
    pub fn get(&self, register: u32) -> TermId {
        self.registers.get(register as usize).copied().unwrap_or(ANYTHING)
    }

    pub fn set(&mut self, register: u32, value: TermId) {
        let register = register as usize;
        if register >= self.registers.len() {
            self.registers.resize(register + 1, ANYTHING);
        }
        self.registers[register] = value;
    }
}

/// What a path has done that does not depend on its values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Trail {
    /// Where each test and each application led.
    pub decisions: Vec<u32>,
    pub has_output: bool,
    /// The size that the running function's sizes count from, and the highest size so far.
    pub base: i64,
    pub peak: i64,
}

#[derive(Clone, Debug)]
pub(super) struct Path {
    pub terms: Vec<Term>,
    pub facts: Facts,
    pub running: Frame,
    /// The innermost comes last. Nothing is known of what lies below the first.
    pub waiting: Vec<Frame>,
    /// The function whose call the lowest frame serves, if it stands for any recursive call.
    pub serves: Option<u32>,
    pub trail: Trail,
    pub steps: u64,
    pub forks: u32,
    /// The fewest frames that have been waiting.
    pub shallowest: usize,
}

impl Path {
    pub fn new() -> Path {
        Path {
            terms: vec![Term::OneOf(Sort::from([Tag::Anything]))],
            facts: Facts::default(),
            running: Frame { pc: 0, registers: Vec::new() },
            waiting: Vec::new(),
            serves: None,
            trail: Trail::default(),
            steps: 0,
            forks: 0,
            shallowest: 0,
        }
    }

    /// The work of copying it.
    pub fn size(&self) -> usize {
        let registers: usize = self.frames().map(|frame| 8 + frame.registers.len()).sum();
        4 + (self.terms.len() + self.facts.size()) / 2
            + (registers + self.trail.decisions.len()) / 8
    }

    /// The running frame comes last.
    pub fn frames(&self) -> impl Iterator<Item = &Frame> {
        self.waiting.iter().chain([&self.running])
    }

    pub fn add(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        self.terms.len() - 1
    }

    pub fn atom(&mut self, tag: Tag) -> TermId {
        self.add(Term::Node(tag, Vec::new()))
    }

    pub fn integer(&mut self, value: Linear) -> TermId {
        self.add(Term::Integer(value))
    }

    /// Notes a trace entry, which counts from the base.
    pub fn reach(&mut self, size: u32) {
        self.trail.peak = self.trail.peak.max(self.trail.base + i64::from(size));
    }

    /// Goes where a test or an application leads.
    pub fn decide(&mut self, pc: u32) {
        self.running.pc = pc;
        self.trail.decisions.push(pc);
    }
}
