//! A small copy of a machine's state, from which a proof can start even after the run has gone on.

use super::linear::Linear;
use super::path::{ANYTHING, Frame, Path};
use super::term::{Fields, Sort, Tag, Term, TermId};
use super::work::Work;
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use ouro_bytecode::Program;
use ouro_runtime::inspect::{self, Ref, View};
use ouro_runtime::{Machine, stepping};
use std::collections::VecDeque;

pub(super) const MAX_REGISTERS: u32 = 2048;
const MAX_FRAMES: usize = 16;
/// The fields of objects that are copied, in all.
const MAX_FIELDS: usize = 128;
/// Of a longer integer only the sign is kept.
const LONG_BITS: usize = 512;
/// An integer up to this long leaves a proof room to compute with it.
const SHORT_BITS: usize = 128;
/// More than the largest copy takes.
const BYTES: usize = 1 << 16;

#[derive(Clone, Debug)]
pub(crate) struct Start {
    pub(super) path: Path,
    pub(super) fields: Fields,
    pub(super) steps: u64,
    /// Nothing was left out, and its integers are short.
    pub is_whole: bool,
}

impl Start {
    /// None if the run is over, or the running frame is very large.
    pub fn of(machine: &Machine) -> Option<Start> {
        ouro_fallible::probe(BYTES).ok()?;
        let verified = stepping::verified(machine.module());
        let (path, fields) = (Path::new(), Fields::default());
        let start = Start { path, fields, steps: machine.steps(), is_whole: true };
        let program = verified.program();
        let mut copier = Copier { start, program, pending: VecDeque::new(), room: MAX_FIELDS };
        let (mut frames, mut height) = (Vec::new(), 0);
        for frame in stepping::frames(machine) {
            height += verified.height(frame.pc);
            if frames.len() == MAX_FRAMES || height > MAX_REGISTERS {
                copier.start.is_whole = false;
                break;
            }
            let mut registers = live_registers(machine, frame.pc, frames.is_empty()).into_iter();
            let mut copy = Frame { pc: frame.pc, registers: Vec::new() };
            frame.values(|value| {
                if let Some(register) = registers.next() {
                    copy.set(register, copier.reserve(value));
                }
            });
            frames.push(copy);
        }
        while let Some((id, value)) = copier.pending.pop_front() {
            copier.start.path.terms[id] = copier.term(value);
        }
        let mut start = copier.start;
        frames.reverse();
        start.path.running = frames.pop()?;
        start.path.waiting = frames;
        start.path.trail.base = stepping::base(machine);
        start.path.trail.peak = machine.peak() as i64;
        Some(start)
    }
}

/// The registers in use in a running or a waiting frame, in order.
pub(super) fn live_registers(machine: &Machine, pc: u32, is_running: bool) -> Vec<u32> {
    let (verified, liveness) = (stepping::verified(machine.module()), stepping::liveness(machine));
    let mut registers = Vec::new();
    if is_running {
        liveness.arriving(verified, pc, |register| registers.push(register));
    } else {
        liveness.waiting(verified, pc, |register| registers.push(register));
    }
    registers
}

/// Copies breadth first, so that what is left out lies deepest.
struct Copier<'m> {
    start: Start,
    program: &'m Program,
    pending: VecDeque<(TermId, Ref<'m>)>,
    room: usize,
}

impl<'m> Copier<'m> {
    fn reserve(&mut self, value: Ref<'m>) -> TermId {
        let id = self.start.path.atom(Tag::Unset);
        self.pending.push_back((id, value));
        id
    }

    fn term(&mut self, value: Ref<'m>) -> Term {
        let tag = match value.view() {
            View::Big(is_negative, limbs) if limbs.len() > LONG_BITS / 64 => {
                self.start.is_whole = false;
                let facts = &mut self.start.path.facts;
                return Term::Integer(facts.large(is_negative, LONG_BITS, &Work::default()));
            }
            View::Small(_) | View::Big(..) => {
                let integer: IBig = value.integer().expect("it is an integer");
                self.start.is_whole &= integer.bit_len() <= SHORT_BITS;
                return Term::Integer(Linear::of(integer));
            }
            View::Bool(truth) => Tag::Bool(truth),
            View::Unset => Tag::Unset,
            View::Unit => Tag::Unit,
            View::String(_) => Tag::String,
            View::Nil => Tag::Nil,
            View::Cons(_) => Tag::Cons,
            View::Pair(_) => Tag::Pair,
            View::Data(constructor, fields) => {
                Tag::Data { constructor, fields: fields.len() as u32 }
            }
            View::Closure(function, _) => Tag::Closure { function, given: 0 },
            View::Partial(_) => {
                let (function, missing) = inspect::callable(value).expect("it is a closure");
                let arity = self.program.functions[function as usize].parameters - 1;
                Tag::Closure { function, given: arity - missing }
            }
        };
        let fields = value.children();
        if let Some(room) = self.room.checked_sub(fields.len()) {
            self.room = room;
            return Term::Node(tag, fields.iter().map(|&field| self.reserve(field)).collect());
        }
        self.start.is_whole = false;
        if tag == Tag::Cons {
            self.start.fields.allow_lists(Tag::Anything);
            Term::OneOf(Sort::from([tag]))
        } else if fields.len() <= 8 {
            Term::Node(tag, vec![ANYTHING; fields.len()])
        } else {
            Term::OneOf(Sort::from([Tag::Anything]))
        }
    }
}
