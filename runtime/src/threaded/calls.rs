//! Calls of known functions and applications of closures.

use super::control::return_with;
use super::registers::{R, Source, operations};
use super::{Flow, Op, Registers, Slot, require};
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

#[derive(Clone, Copy)]
pub(crate) struct Expected {
    pub closure: Slot,
    pub info: Word,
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

/// Spreads a partial closure and its last argument over the parameters of the running frame.
#[inline(always)]
unsafe fn spread(r: &mut Registers, mut closure: Word, mut argument: Word, parameters: u32) {
    let mut slot = Slot::of(parameters - 1);
    // SAFETY: a partial closure that needs one more argument is a chain of `parameters - 2` links,
    // at least one, down to the closure itself.
    unsafe {
        loop {
            r.register(slot).write(argument);
            slot.0 -= WORD as i32;
            [closure, argument] =
                closure.untag::<Word>(tag::CLOSURE).add(2).cast::<[Word; 2]>().read();
            if slot == Slot::of(1) {
                break;
            }
        }
        r.register(Slot::of(1)).write(argument);
        r.register(Slot::of(0)).write(closure);
    }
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
    Expect(r, op: Expected) {
        let closure = R::read(r, op.closure);
        require!(closure.has_tag(tag::CLOSURE));
        require!(closure.untag::<Word>(tag::CLOSURE).read() == op.info);
        r.advance()
    }

    Apply<F, X; const TAIL: bool>(r, op: Application) {
        let (closure, argument) = (F::read(r, op.function), X::read(r, op.argument));
        let Calling { site, cost, high } = &op.call;
        require!(closure.has_tag(tag::CLOSURE));
        let meter = r.meter_after(*cost);
        require!(meter >= 0);
        r.record(*high);
        let info = closure.closure_info();
        if info.arity == 1 {
            require!((TAIL || push_frame(r, site.frame_bytes, site.held, r.ip.add(1))));
            r.register(Slot::of(0)).write(closure);
            r.register(Slot::of(1)).write(argument);
        } else {
            let missing = match info.arity {
                0 => (closure.untag::<Word>(tag::CLOSURE).add(1).read().0 >> 1) as u32,
                arity => arity,
            };
            if missing > 1 {
                let fields = [info.partial, Word::count(missing - 1), closure, info.kept(missing, argument)];
                let Some(partial) = r.allocate(PARTIAL_WORDS, fields) else { return Flow::Leave };
                let partial = Word::pointer(partial, tag::CLOSURE);
                r.meter = meter;
                r.record(site.held + 1);
                if TAIL {
                    return return_with(r, partial);
                }
                r.produce(site.dst, partial);
                return Flow::Elsewhere;
            }
            require!((TAIL || push_frame(r, site.frame_bytes, site.held, r.ip.add(1))));
            spread(r, closure, argument, info.parameters);
        }
        r.meter = meter;
        r.ip = info.entry;
        Flow::Elsewhere
    }

    /// Calls a closure of exactly `N` parameters with no partial ones in between. Anything else
    /// goes on to the plain applications that follow.
    Saturate<F; const N: usize, const TAIL: bool>(r, op: Saturation) {
        let closure = F::read(r, op.function);
        require!(closure.has_tag(tag::CLOSURE));
        let (info, meter) = (closure.closure_info(), r.meter_after(op.cost));
        if info.arity as usize != N || meter < 0 {
            return r.advance();
        }
        let [first, second, third] = &op.arguments;
        let (first, second) = (R::read(r, *first), R::read(r, *second));
        let third = (N == 3).then(|| R::read(r, *third));
        let caller_base = r.base;
        require!((TAIL || push_frame(r, op.frame_bytes, op.held, r.ip.add(op.resume.into()))));
        let callee_base = std::mem::replace(&mut r.base, caller_base);
        r.record(op.high);
        r.base = callee_base;
        r.register(Slot::of(0)).write(closure);
        r.register(Slot::of(1)).write(first);
        r.register(Slot::of(2)).write(second);
        if let Some(third) = third {
            r.register(Slot::of(3)).write(third);
        }
        r.meter = meter;
        r.ip = info.entry;
        Flow::Elsewhere
    }
}
