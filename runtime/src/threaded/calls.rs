//! Calls of known functions and applications of closures.

use super::control::return_with;
use super::registers::{R, Source, operations};
use super::{Detour, Flow, Op, Registers, Slot, require};
use crate::memory::{PARTIAL_WORDS, WORD, Word, tag};

/// How a call's frame lies in its caller's. A return finds it just before its return address.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct CallSite {
    pub frame_bytes: u32,
    pub held: u32,
    pub dst: Slot,
}

impl CallSite {
    /// Stays in the running frame, and drops the result on the spent return address.
    pub const IN_PLACE: CallSite = CallSite { frame_bytes: 0, held: 0, dst: Slot(-8) };

    pub fn new(dst: u32, window: u32, held: u32) -> CallSite {
        CallSite { frame_bytes: Slot::of(window + 1).0 as u32, held, dst: Slot::of(dst) }
    }

    #[inline]
    pub fn frame_words(&self) -> usize {
        self.frame_bytes as usize / WORD
    }

    #[inline]
    pub fn dst_register(&self) -> usize {
        self.dst.0 as usize / WORD
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Calling {
    pub site: CallSite,
    pub cost: u32,
    pub high: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Application {
    pub call: Calling,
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

/// Starts a frame that returns to `resume`, if the stack has room.
#[inline(always)]
unsafe fn push_frame(r: &mut Registers, frame_bytes: u32, held: u32, resume: *const Op) -> bool {
    let fp = r.fp.wrapping_byte_add(frame_bytes as usize);
    // SAFETY: the frame is written only if it is within the stack.
    unsafe {
        if fp > (*r.cx).last_frame {
            return false;
        }
        r.fp = fp;
        r.register(Slot(-8)).write(Word::pointer(resume, 0));
    }
    r.base = r.base.wrapping_add(held.into());
    true
}

/// Starts the frame of an application, unless it is in tail position, and pays for it.
#[inline(always)]
unsafe fn begin<const TAIL: bool>(r: &mut Registers, call: &Calling) -> bool {
    let meter = r.meter_after(call.cost);
    // SAFETY: a call is followed by the operation that it returns to.
    unsafe {
        if meter < 0 {
            return false;
        }
        r.record(call.high);
        if !TAIL && !push_frame(r, call.site.frame_bytes, call.site.held, r.ip.add(1)) {
            return false;
        }
    }
    r.meter = meter;
    true
}

/// The fields of a partial closure: how many arguments it lacks, what it extends, and with what.
#[inline(always)]
unsafe fn partial_fields<'a>(partial: Word) -> &'a [Word; 3] {
    // SAFETY: the caller has seen that it is a partial closure.
    unsafe { &*partial.untag::<Word>(tag::CLOSURE).add(1).cast() }
}

/// Applies the closure in the accumulator, which lacks `missing` arguments, to one of them.
#[inline(always)]
unsafe fn extend<const TAIL: bool>(r: &mut Registers, op: &Application, missing: u32) -> Flow {
    let Calling { site, cost, high } = &op.call;
    let meter = r.meter_after(*cost);
    require!(meter >= 0);
    // SAFETY: the caller has seen that it is a closure, and the linker made the operands.
    unsafe {
        let info = r.acc.closure_info();
        let argument = info.kept(missing, R::read(r, op.argument));
        let fields = [info.partial_header(), Word::count(missing - 1), r.acc, argument];
        let Some(partial) = r.allocate(PARTIAL_WORDS, fields) else { return Flow::Leave };
        let partial = Word::pointer(partial, tag::CLOSURE);
        r.meter = meter;
        r.record((*high).max(site.held + 1));
        if TAIL {
            return return_with(r, partial);
        }
        r.produce(site.dst, partial);
    }
    Flow::Computed
}

operations! {
    Call(r, op: Calling) {
        let meter = r.meter_after(op.cost);
        require!(meter >= 0);
        r.record(op.high);
        require!(push_frame(r, op.site.frame_bytes, op.site.held, r.ip.add(1)));
        r.meter = meter;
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
            return Flow::Detour(Detour::Partial { tail: TAIL });
        }
        let argument = X::read(r, op.argument);
        require!(begin::<TAIL>(r, &op.call));
        r.ip = header.untag(0);
        r.register(Slot::of(0)).write(closure);
        r.register(Slot::of(1)).write(argument);
        Flow::Computed
    }

    /// The rest of an application of a closure that takes several arguments.
    ApplyPartial<; const TAIL: bool>(r, op: Application) {
        let arity = r.acc.closure_info().arity;
        if arity != 0 {
            return extend::<TAIL>(r, op, arity);
        }
        if partial_fields(r.acc)[0] != Word::count(1) {
            return Flow::Detour(Detour::StillPartial { tail: TAIL });
        }
        let argument = R::read(r, op.argument);
        require!(begin::<TAIL>(r, &op.call));
        let info = r.acc.closure_info();
        r.ip = r.acc.closure_header().untag::<Op>(0).add(1);
        // The chain has a link for each parameter between the closure and the last. Looking for
        // its end, instead of counting, keeps the compiler from unrolling a loop that runs once.
        let mut register = info.parameters - 1;
        r.register(Slot::of(register)).write(argument);
        loop {
            let &[_, extended, argument] = partial_fields(r.acc);
            register -= 1;
            r.register(Slot::of(register)).write(argument);
            r.acc = extended;
            if extended.closure_info().arity != 0 {
                break;
            }
        }
        r.register(Slot::of(0)).write(r.acc);
        Flow::Computed
    }

    /// The rest of an application of a partial closure that lacks several arguments.
    ApplyStillPartial<; const TAIL: bool>(r, op: Application) {
        extend::<TAIL>(r, op, (partial_fields(r.acc)[0].0 >> 1) as u32)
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
            r.register(Slot(-8)).write(Word::pointer(r.ip.add(op.resume as usize), 0));
        }
        r.register(Slot::of(0)).write(closure);
        r.register(Slot::of(1)).write(first);
        r.register(Slot::of(2)).write(second);
        if N == 3 {
            r.register(Slot::of(3)).write(third);
        }
        r.meter = meter;
        r.ip = header.untag(0);
        Flow::Computed
    }
}
