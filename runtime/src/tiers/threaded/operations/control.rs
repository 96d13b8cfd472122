//! Branches, jumps and returns.
//!
//! A branch holds its comparison as data, an interval that wraps around. One handler then serves
//! all six, which leaves room to fuse it with many neighbours.

use crate::code::Payment;
use crate::memory::{CallSite, Header, Word, tag};
use crate::tiers::threaded::registers::{Flow, Operation, Registers, Slot, SlowPath, require};
use crate::tiers::threaded::sources::{R, Source, operations};
use ouro_bytecode::Comparison;

/// Taken if the word is one of the `span + 1` from `low` on.
#[derive(Clone, Copy)]
pub(crate) struct Interval {
    pub value: Slot,
    /// 1 if the value must be a small integer.
    pub tag_bits: u32,
    pub low: u64,
    pub span: u64,
}

/// Taken if `left - right` is one of the `span + 1` words from `low` on.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    pub left: Slot,
    pub right: Slot,
    pub low: u64,
    pub span: u64,
}

impl Difference {
    /// The comparison that it was made from.
    #[inline(always)]
    pub fn comparison(&self) -> Comparison {
        const BELOW_ZERO: u64 = i64::MAX as u64;
        match (self.low, self.span) {
            (0, 0) => Comparison::Equal,
            (0, _) => Comparison::GreaterOrEqual,
            (1, ..BELOW_ZERO) => Comparison::Greater,
            (1, _) => Comparison::NotEqual,
            (_, BELOW_ZERO) => Comparison::Less,
            _ => Comparison::LessOrEqual,
        }
    }
}

/// Taken if whether the list is empty is `when`.
#[derive(Clone, Copy)]
pub(crate) struct Emptiness {
    pub value: Slot,
    pub when: bool,
    /// Whether any value but a list counts as empty, as it does for a pattern. Else it crashes.
    pub is_pattern: bool,
}

/// Taken if whether a constructor with fields made the value is `when`.
#[derive(Clone, Copy)]
pub(crate) struct MadeBy {
    pub value: Slot,
    pub when: bool,
    pub header: Header,
}

/// Its `entries` follow it, each an operation that only holds a target, and then the default.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub value: Slot,
    pub entries: u32,
    pub lowest: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct TwoWay {
    pub value: Slot,
    pub when: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Returning {
    pub value: Slot,
    pub high: u32,
}

/// Pops the running frame and gives `value` to the call that made it.
#[inline(always)]
pub(super) unsafe fn return_with(r: &mut Registers, value: Word) -> Flow {
    // SAFETY: below every frame is a return address, and an operation follows each call site.
    unsafe {
        let address = r.register(Slot::RETURN_ADDRESS).read();
        let site = CallSite::named_by(address);
        r.ip = address.untag(0);
        r.fp = r.fp.byte_sub(site.frame_bytes);
        r.base = r.base.wrapping_sub(site.held);
        r.register(Slot(site.dst_bytes)).write(value);
    }
    r.acc = value;
    Flow::Computed
}

#[inline(always)]
unsafe fn enter_table(r: &mut Registers, table: &Table, entry: u64) -> Flow {
    // SAFETY: the entries follow the operation, each with a target, and the default follows them.
    unsafe {
        if entry < table.entries.into() {
            r.ip = r.ip.add(1 + entry as usize);
            r.go_to_target();
        } else {
            r.ip = r.ip.add(1 + table.entries as usize);
        }
    }
    Flow::Computed
}

operations! {
    Within<X>(r, op: Interval) {
        let value = X::read(r, op.value);
        require!(value.0 as u32 & op.tag_bits == 0, SlowPath::WithinBig);
        r.accumulate(value);
        r.branch(value.0.wrapping_sub(op.low) <= op.span)
    }

    Compare<X>(r, op: Difference) {
        let (left, right) = (X::read(r, op.left).0, R::read(r, op.right).0);
        require!(Word(left | right).is_small(), SlowPath::Structural);
        let (difference, overflow) = (left as i64).overflowing_sub(right as i64);
        require!(!overflow, SlowPath::Structural);
        r.accumulate(Word(left));
        r.branch((difference as u64).wrapping_sub(op.low) <= op.span)
    }

    IsTrue<X>(r, op: TwoWay) {
        let value = X::read(r, op.value);
        require!(value == Word::TRUE || value == Word::FALSE);
        r.accumulate(value);
        r.branch((value == Word::TRUE) == op.when)
    }

    IsNull<X>(r, op: Emptiness) {
        let value = X::read(r, op.value);
        require!(value.has_tag(tag::LIST), SlowPath::NotAList);
        r.accumulate(value);
        r.branch((value == Word::NIL) == op.when)
    }

    NotAList(r, op: Emptiness) {
        require!(op.is_pattern);
        r.accumulate(R::read(r, op.value));
        r.branch(op.when)
    }

    IsPair<X>(r, op: TwoWay) {
        let value = X::read(r, op.value);
        r.accumulate(value);
        r.branch((value.has_tag(tag::PAIR) && value.0 as i64 > 0) == op.when)
    }

    IsData<X>(r, op: MadeBy) {
        let value = X::read(r, op.value);
        r.accumulate(value);
        r.branch((value.has_tag(tag::OBJECT) && value.header() == op.header) == op.when)
    }

    /// Guards the reading of fields.
    ExpectData(r, op: MadeBy) {
        let value = R::read(r, op.value);
        require!(value.has_tag(tag::OBJECT) && value.header() == op.header);
        r.accumulate(value);
        r.advance()
    }

    SwitchData<X>(r, op: Table) {
        let value = X::read(r, op.value);
        // Raw data has an odd header, which the rotation takes out of any table's range.
        let constructor = match value.0 & tag::MASK {
            tag::OBJECT => value.header().low_half().rotate_right(1).into(),
            tag::PAIR => value.nullary_number(),
            _ => u64::MAX,
        };
        r.accumulate(value);
        enter_table(r, op, constructor.wrapping_sub(op.lowest))
    }

    SwitchInteger<X>(r, op: Table) {
        let value = X::read(r, op.value);
        r.accumulate(value);
        enter_table(r, op, value.0.wrapping_sub(op.lowest).rotate_right(1))
    }

    Choose(r, op: TwoWay) {
        let Some(choice) = &mut (*r.cx).choice else { return Flow::SideExit };
        r.branch(choice.draw() == op.when)
    }

    Jump(r, op: Payment) {
        let meter = r.meter_after(op.cost);
        require!(meter >= 0);
        r.meter = meter;
        r.record(op.high);
        r.go_to_target();
        Flow::Expected
    }

    Return<X>(r, op: Returning) {
        r.record(op.high);
        return_with(r, X::read(r, op.value))
    }

    Require(r, op: Slot) {
        require!(R::read(r, *op) != Word::UNSET);
        r.advance()
    }

    Grow(r, _: ()) {
        require!(r.base < (*r.cx).size_limit);
        r.base += 1;
        r.record(0);
        r.advance()
    }

    Shrink(r, _: ()) {
        r.base -= i64::from(r.base > 0);
        r.advance()
    }

    /// Keeps a long stretch without steps from delaying an interrupt.
    Poll(r, _: ()) {
        require!(!r.is_interrupted());
        r.advance()
    }

    Exit(r, _: ()) {
        Flow::SideExit
    }
}

/// Where a return to native code's copy of a call site comes. It lies outside the code space, and
/// goes on at the operation that follows the original.
pub(in crate::tiers::threaded) struct Resume;

impl Operation for Resume {
    type Operands = ();

    #[inline(always)]
    unsafe fn execute(r: &mut Registers) -> Flow {
        // SAFETY: `ThreadedCode::resumption` gave it its target.
        unsafe { r.go_to_target() };
        Flow::Taken
    }
}
