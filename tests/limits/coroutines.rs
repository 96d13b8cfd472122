//! The library needs 256 KiB of whatever stack it is called on, wherever that lies.

use crate::start;
use bumpalo::Bump;
use ouro::{Language, Status};
use ouro_compiler::imperative::{self, Dialect};
use ouro_compiler::{TypeSystem, lam, secd};
use std::panic::catch_unwind;
use std::sync::Barrier;
use std::sync::atomic::{AtomicPtr, Ordering};

const STACK: usize = 256 << 10;
/// The memory below a coroutine's stack, which must keep its paint.
const MARGIN: usize = 256 << 10;
const PAINT: u8 = 0xA5;

#[repr(C, align(16))]
struct Slot {
    margin: [u8; MARGIN],
    stack: [u8; STACK],
}

/// Puts deeply nested programs through every recursive pass.
fn every_pass() {
    for depth in [300, 3000] {
        let nest = |opener: &str, inside: &str, closer: &str| {
            [&opener.repeat(depth), inside, &closer.repeat(depth)].concat()
        };
        let arena = &Bump::new();
        for text in [nest("[", "1", "]"), nest(r"\x. ", "x", "")] {
            assert_eq!(start(Language::Lam, &text).run(u64::MAX), Status::Done);
            let program = lam::parse(arena, &text).unwrap();
            lam::infer(&program, TypeSystem::Simple).unwrap();
            lam::to_secd(&program).unwrap();
        }

        let text = nest("ldf {", "ld 0", "}");
        assert_eq!(start(Language::Secd, &text).run(u64::MAX), Status::Done);
        secd::infer(&secd::parse(arena, &text).unwrap()).unwrap();

        let text = format!("x := 1; x := {}", nest("x - (", "x", ")"));
        assert_eq!(start(Language::Imp, &text).run(u64::MAX), Status::Done);
        let program = imperative::parse(arena, &text).unwrap();
        assert_eq!(imperative::uninitialised_reads(&program, &text, &[]), []);
        assert!(imperative::print(&imperative::opt(arena, &program, Dialect::Imp)).len() > depth);
    }
}

/// Whether every pass works on the slot's stack, and stays inside it.
fn works_in(slot: &mut Slot) -> bool {
    let work = || catch_unwind(every_pass).is_ok();
    // SAFETY: the stack is aligned and borrowed for the call, and `work` does not unwind.
    let works = unsafe { psm::on_stack(slot.stack.as_mut_ptr(), STACK, work) };
    works && std::hint::black_box(&slot.margin).iter().all(|&byte| byte == PAINT)
}

/// Each of two threads runs on a slot inside its own stack, and then on the other's. For one of
/// them that lies above its own stack, and for the other below.
#[test]
fn a_coroutine_stack_may_lie_anywhere() {
    let (slots, barrier) = ([AtomicPtr::default(), AtomicPtr::default()], Barrier::new(2));
    let try_both = |own: usize| {
        let mut slot = Slot { margin: [PAINT; MARGIN], stack: [0; STACK] };
        let inside = works_in(&mut slot);
        slots[own].store(&raw mut slot, Ordering::SeqCst);
        barrier.wait();
        // SAFETY: between the barriers, the other thread keeps its slot alive and leaves it alone.
        let outside = works_in(unsafe { &mut *slots[1 - own].load(Ordering::SeqCst) });
        barrier.wait();
        [inside, outside]
    };
    std::thread::scope(|scope| {
        let threads = [0, 1].map(|own| {
            let thread = std::thread::Builder::new().stack_size(8 << 20);
            thread.spawn_scoped(scope, move || try_both(own)).unwrap()
        });
        assert_eq!(threads.map(|thread| thread.join().unwrap()), [[true; 2]; 2]);
    });
}
