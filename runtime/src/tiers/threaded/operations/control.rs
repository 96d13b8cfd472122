//! Branches, jumps and returns.
//!
//! A branch holds its comparison as data, an interval that wraps around. One handler then serves
//! all six, which leaves room to fuse it with many neighbours.

use crate::code::Payment;
use crate::memory::{CallSite, Word, tag};
use crate::tiers::threaded::registers::{Flow, Operation, Registers, Slot, SlowPath, require};
use crate::tiers::threaded::sources::{R, Source, operations};
use std::sync::atomic::Ordering;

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

operations! {
    Within<X>(r, op: Interval) {
        let value = X::read(r, op.value);
        require!(value.0 as u32 & op.tag_bits == 0);
        r.accumulate(value);
        r.branch(value.0.wrapping_sub(op.low) <= op.span)
    }

    Compare<X>(r, op: Difference) {
        let (left, right) = (X::read(r, op.left).0, R::read(r, op.right).0);
        if !Word(left | right).is_small() {
            std::hint::cold_path();
            return Flow::SlowPath(SlowPath::Identity);
        }
        let (difference, overflow) = (left as i64).overflowing_sub(right as i64);
        require!(!overflow);
        r.accumulate(Word(left));
        r.branch((difference as u64).wrapping_sub(op.low) <= op.span)
    }

    /// The rest of a comparison of other values than small integers. An immediate equals only the
    /// very same word.
    CompareIdentity(r, op: Difference) {
        let (left, right) = (R::read(r, op.left), R::read(r, op.right));
        let tests_equality = op.span == 0 || op.span == u64::MAX - 1;
        require!((tests_equality && (left.is_immediate() || right.is_immediate())));
        r.accumulate(left);
        r.branch(left.0.wrapping_sub(right.0).wrapping_sub(op.low) <= op.span)
    }

    IsTrue<X>(r, op: TwoWay) {
        let value = X::read(r, op.value);
        require!(value == Word::TRUE || value == Word::FALSE);
        r.accumulate(value);
        r.branch((value == Word::TRUE) == op.when)
    }

    IsNull<X>(r, op: TwoWay) {
        let value = X::read(r, op.value);
        require!(value.has_tag(tag::LIST));
        r.accumulate(value);
        r.branch((value == Word::NIL) == op.when)
    }

    Choose(r, op: TwoWay) {
        let Some(right) = (*r.cx).choice else { return Flow::SideExit };
        r.branch(right == op.when)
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
        require!(!(*(*r.cx).interrupt).load(Ordering::Relaxed));
        r.advance()
    }

    Exit(r, _: ()) {
        Flow::SideExit
    }
}
