//! A check, at first use, that handlers really jump to each other.
//!
//! The build script sees only this crate's profile. Link-time optimisation generates the machine
//! code later, at the final crate's `opt-level`, and may turn every jump into a call. So a short
//! run of real handlers goes between two readings of the stack pointer, which must be the same.

use super::dispatch::{self, jumping};
use super::fusion;
use super::kinds::{Kind, Opcode, opcode};
use super::operations::arithmetic::{Binary, WithConstant};
use super::operations::control::Returning;
use super::registers::{Context, Flow, Handler, Op, Operation, Registers, Slot};
use super::sources::operations;
use crate::code::{Cell, Payment};
use crate::memory::{CallSite, WORD, Word};
use crate::tiers::leaf::Nursery;
use std::mem::MaybeUninit;
use std::ptr;
use std::sync::OnceLock;

operations! {
    ReadStackPointer(r, dst: Slot) {
        let pointer: u64;
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        r.produce(*dst, Word(pointer))
    }
}

pub(super) fn handlers_jump() -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    *ANSWER.get_or_init(stack_stays_level)
}

fn cell<T: Copy>(handler: Handler, operands: T) -> Cell {
    let mut cell = Op::cell(operands);
    Op::in_cell(&mut cell).handler = MaybeUninit::new(handler);
    cell
}

/// An operation, fused with one of kind `next` if the two have a superinstruction.
fn fused<T: Copy>(opcode: Opcode<T>, operands: T, next: Kind) -> Cell {
    cell(fusion::handler([opcode.kind(), next, Kind::Exit, Kind::Exit, Kind::Exit]), operands)
}

/// Passes through a superinstruction, a slow path, a call and a computed jump.
fn stack_stays_level() -> bool {
    let [before, after, value] = [0, 1, 2].map(Slot::word);
    let with = |constant| WithConstant { dst: value, left: value, constant };
    let site = CallSite { frame_bytes: 4 * WORD, dst_bytes: after.0, ..CallSite::WATERMARK };
    let mut cells = [
        cell(jumping::<ReadStackPointer>, before),
        fused(opcode::MoveK, with(-4), Kind::AddAK),
        fused(opcode::AddAK, with(2), Kind::Exit),
        fused(opcode::DivRR, Binary { dst: value, left: value, right: value }, Kind::Exit),
        fused(opcode::Call, Payment { cost: 0, high: 0 }, Kind::Exit),
        Cell::of_site(site),
        cell(jumping::<ReadStackPointer>, after),
        fused(opcode::Exit, (), Kind::Exit),
        fused(opcode::ReturnK, Returning { value: Slot::UNUSED, high: 0 }, Kind::Exit),
    ];
    let (call, callee) = (4, 8);
    let ops = cells.as_mut_ptr().cast::<Op>();
    let mut stack = [Word::ZERO; 8];
    let (fp, none) = (stack.as_mut_ptr(), ptr::null_mut());
    let mut context = Context {
        last_frame: fp.wrapping_add(4),
        peak: 0,
        nursery: Nursery { top: none, end: none },
        max_integer_bits: 64,
        size_limit: 0,
        choice: None,
        has_exited: false,
        interrupt: ptr::null(),
        saved: Registers::new(ops, fp, Word::ZERO, 0, 0, ptr::null_mut()),
        #[cfg(feature = "checked")]
        bounds: super::registers::Bounds {
            state: ptr::null(),
            ops: ops..ops.wrapping_add(cells.len()),
            stack: fp..fp.wrapping_add(stack.len()),
            nursery: none..none,
        },
    };
    // SAFETY: these operations use only small integers in the first four registers, and the call's
    // target and frame are in range.
    unsafe {
        (*ops.add(call)).target = MaybeUninit::new(ops.add(callee));
        dispatch::run(&mut context);
    }
    stack[0] == stack[1] && stack[2] == Word::count(1)
}

#[test]
fn the_probe_lets_an_optimised_build_jump() {
    assert!(handlers_jump());
}
