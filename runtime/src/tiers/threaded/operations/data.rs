//! Moving values, and building and opening pairs, lists, closures and constructed data.

use super::arithmetic::{Binary, WithConstant};
use crate::memory::{CELL_WORDS, ClosureInfo, Header, Word, tag};
use crate::tiers::threaded::registers::{Flow, Operation, Registers, Slot, require};
use crate::tiers::threaded::sources::{R, Source, operations};

#[derive(Clone, Copy)]
pub(crate) struct FieldOf {
    pub dst: Slot,
    pub value: Slot,
    pub tag: u64,
    pub index: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct CellParts {
    pub slots: Binary,
    /// The tag bits in which the right part must be like a list: all for a list, none for a pair.
    pub list_bits: u32,
    pub tag: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct ClosureParts {
    pub dst: Slot,
    pub first_capture: Slot,
    pub words: usize,
}

/// The most fields that one operation writes; any others are written before it.
pub(crate) const FIELDS_AT_ONCE: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct DataParts {
    pub header: Header,
    pub dst: Slot,
    pub words: u32,
    pub fields: [Slot; FIELDS_AT_ONCE],
}

operations! {
    Construct<; const FIELDS: usize>(r, op: DataParts) {
        let first = [op.header.0, R::read(r, op.fields[0])];
        let Some(data) = r.allocate(op.words as usize, first) else { return Flow::SideExit };
        let mut field = 1;
        while field < FIELDS {
            data.add(1 + field).write(R::read(r, op.fields[field]));
            field += 1;
        }
        r.produce(op.dst, Word::pointer(data, tag::OBJECT))
    }

    Move<X>(r, op: Binary) {
        r.produce(op.dst, X::read(r, op.left))
    }

    Constant(r, op: WithConstant) {
        r.produce(op.dst, Word(op.constant as u64))
    }

    ConstantClosure(r, dst: Slot) {
        r.produce(*dst, ClosureInfo::constant_closure(r.target_header()))
    }

    Field<X>(r, op: FieldOf) {
        let object = X::read(r, op.value).untag::<Word>(op.tag);
        require!(object.is_aligned());
        // `[]` and the constants lie at 0 and below.
        require!(object.addr() as isize > 0);
        r.produce(op.dst, object.add(op.index).read())
    }

    Cell<X, Y>(r, op: CellParts) {
        let (left, right) = (X::read(r, op.slots.left), Y::read(r, op.slots.right));
        require!((right.0 ^ tag::LIST) as u32 & op.list_bits == 0);
        let Some(cell) = r.allocate(CELL_WORDS, [left, right]) else { return Flow::SideExit };
        r.produce(op.slots.dst, Word::pointer(cell, op.tag))
    }

    RequireRoom(r, words: usize) {
        require!((*r.cx).nursery.top.wrapping_add(*words) <= (*r.cx).nursery.end);
        r.advance()
    }

    /// Writes a later word of the object that is allocated next.
    Capture<X>(r, op: Binary) {
        require!((*r.cx).nursery.top < (*r.cx).nursery.end);
        r.fill(op.dst, X::read(r, op.left));
        r.advance()
    }

    Closure<X>(r, op: ClosureParts) {
        let first = [r.target_header(), X::read(r, op.first_capture)];
        let Some(closure) = r.allocate(op.words, first) else { return Flow::SideExit };
        r.produce(op.dst, Word::pointer(closure, tag::CLOSURE))
    }
}
