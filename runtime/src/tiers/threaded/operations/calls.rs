//! Calls of known functions and applications of closures.

use super::control::return_with;
use crate::code::Payment;
use crate::memory::{PARTIAL_WORDS, Partial, Word, tag};
use crate::tiers::threaded::registers::{Flow, Op, Operation, Registers, Slot, SlowPath, require};
use crate::tiers::threaded::sources::{R, Source, operations};

#[derive(Clone, Copy)]
pub(crate) struct Application {
    pub payment: Payment,
    pub function: Slot,
    pub argument: Slot,
}

/// The applications of one closure to two or three arguments, as one call.
#[derive(Clone, Copy)]
pub(crate) struct Saturation {
    pub frame_bytes: u32,
    pub held: u32,
    pub high: u32,
    pub cost: u16,
    /// The distance to the operation after the last application.
    pub resume: u16,
    pub function: Slot,
    pub arguments: [Slot; 3],
}

/// Pays for a call and starts its frame, unless it is a tail call. Does neither if the fuel or the
/// stack is short.
#[inline(always)]
unsafe fn begin<const TAIL: bool>(r: &mut Registers, payment: &Payment) -> bool {
    let meter = r.meter_after(payment.cost);
    if meter < 0 {
        return false;
    }
    // SAFETY: a call that returns has a descriptor, and its frame is written only within the stack.
    unsafe {
        r.record(payment.high);
        if !TAIL {
            let site = r.call_site();
            let fp = r.fp.wrapping_byte_add(site.frame_bytes);
            if fp > (*r.cx).last_frame {
                return false;
            }
            r.fp = fp;
            r.base = r.base.wrapping_add(site.held);
            r.register(Slot::RETURN_ADDRESS).write(Word::pointer(r.return_point(), 0));
        }
    }
    r.meter = meter;
    true
}

/// Applies the closure in the accumulator, which lacks `missing` arguments, to one of them.
#[inline(always)]
unsafe fn extend<const TAIL: bool>(r: &mut Registers, op: &Application, missing: u32) -> Flow {
    let meter = r.meter_after(op.payment.cost);
    require!(meter >= 0);
    // SAFETY: the caller has seen that it is a closure, and the linker made the operands.
    unsafe {
        let partial = Partial::new(r.acc.closure_info(), missing, r.acc, R::read(r, op.argument));
        let Some(partial) = r.allocate(PARTIAL_WORDS, partial.words()) else {
            return Flow::SideExit;
        };
        let partial = Word::pointer(partial, tag::CLOSURE);
        r.meter = meter;
        let held = if TAIL { 0 } else { r.call_site().held as u32 };
        r.record(op.payment.high.max(held + 1));
        if TAIL {
            return return_with(r, partial);
        }
        r.register(Slot(r.call_site().dst_bytes)).write(partial);
        (r.acc, r.ip) = (partial, r.return_point());
    }
    Flow::Computed
}

operations! {
    Call(r, op: Payment) {
        require!(begin::<false>(r, op));
        r.go_to_target();
        Flow::Expected
    }

    /// Guards a direct call of a function that reads captures.
    Expect(r, closure: Slot) {
        let closure = R::read(r, *closure);
        require!(closure.has_tag(tag::CLOSURE));
        require!(closure.closure_header() == r.target_header());
        r.advance()
    }

    Apply<G, X; const TAIL: bool>(r, op: Application) {
        let closure = G::read(r, op.function);
        require!(closure.has_tag(tag::CLOSURE));
        let header = closure.closure_header();
        if closure.closure_info().arity != 1 {
            r.acc = closure;
            return Flow::SlowPath(SlowPath::Partial { tail: TAIL });
        }
        let argument = X::read(r, op.argument);
        require!(begin::<TAIL>(r, &op.payment));
        r.ip = header.untag(0);
        r.register(Slot::word(0)).write(closure);
        r.register(Slot::word(1)).write(argument);
        Flow::Computed
    }

    /// The rest of an application of a closure that takes several arguments.
    ApplyPartial<; const TAIL: bool>(r, op: Application) {
        let arity = r.acc.closure_info().arity;
        if arity != 0 {
            return extend::<TAIL>(r, op, arity);
        }
        if r.acc.partial().missing != Word::count(1) {
            return Flow::SlowPath(SlowPath::StillPartial { tail: TAIL });
        }
        let argument = R::read(r, op.argument);
        require!(begin::<TAIL>(r, &op.payment));
        let info = r.acc.closure_info();
        r.ip = r.acc.closure_header().untag::<Op>(0).add(1);
        // The chain has a link for each parameter between the closure and the last. Looking for
        // its end, instead of counting, keeps the compiler from unrolling a loop that runs once.
        let mut register = info.parameters - 1;
        r.register(Slot::word(register)).write(argument);
        loop {
            let &Partial { applied, argument, .. } = r.acc.partial();
            register -= 1;
            r.register(Slot::word(register)).write(argument);
            r.acc = applied;
            if applied.closure_info().arity != 0 {
                break;
            }
        }
        r.register(Slot::word(0)).write(r.acc);
        Flow::Computed
    }

    /// The rest of an application of a partial closure that lacks several arguments.
    ApplyStillPartial<; const TAIL: bool>(r, op: Application) {
        extend::<TAIL>(r, op, r.acc.partial().missing.as_count())
    }

    /// Calls a closure of exactly `N` parameters with no partial ones in between. Anything else
    /// goes on to the plain applications that follow.
    Saturate<G; const N: usize, const TAIL: bool>(r, op: Saturation) {
        let closure = G::read(r, op.function);
        require!(closure.has_tag(tag::CLOSURE));
        let header = closure.closure_header();
        if closure.closure_info().arity as usize != N {
            return r.advance();
        }
        let meter = r.meter_after(op.cost);
        require!(meter >= 0);
        let fp = if TAIL { r.fp } else { r.fp.wrapping_byte_add(op.frame_bytes as usize) };
        require!((TAIL || fp <= (*r.cx).last_frame));
        r.record(op.high);
        let (first, second) = (R::read(r, op.arguments[0]), R::read(r, op.arguments[1]));
        let third = if N == 3 { R::read(r, op.arguments[2]) } else { first };
        if !TAIL {
            r.fp = fp;
            r.base = r.base.wrapping_add(op.held as i64);
            r.register(Slot::RETURN_ADDRESS).write(Word::pointer(r.ip.add(op.resume as usize), 0));
        }
        r.register(Slot::word(0)).write(closure);
        r.register(Slot::word(1)).write(first);
        r.register(Slot::word(2)).write(second);
        if N == 3 {
            r.register(Slot::word(3)).write(third);
        }
        r.meter = meter;
        r.ip = header.untag(0);
        Flow::Computed
    }
}
