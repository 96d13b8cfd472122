//! Linking a whole program: its functions in turn, then the targets and handlers of all operations.

use super::linker::{Linker, Pending};
use crate::code::{CellIndex, CodeSpace, Constants, FunctionId};
use crate::tiers::threaded::entry::ThreadedCode;
use crate::tiers::threaded::kinds::{Kind, opcode};
use crate::tiers::threaded::registers::Op;
use crate::tiers::threaded::select_dispatch::Dispatch;
use ouro_bytecode::{Liveness, Verified};
use std::mem::MaybeUninit;

/// How a program is linked.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Linking {
    /// None for the fastest that is available.
    pub dispatch: Option<Dispatch>,
    /// The most instructions that get threaded code, which takes up to 400 bytes for each.
    pub threaded_instructions: u32,
    /// Whether native code assumes nothing from the start, as it does after many surprises.
    pub is_cautious: bool,
}

impl Linking {
    /// What every module gets, unless a test says otherwise.
    pub const FASTEST: Linking =
        Linking { dispatch: None, threaded_instructions: 1 << 22, is_cautious: false };
}

/// Gives the program's descriptors with its operations between them, and the tables for entering
/// and leaving those.
pub(crate) fn link(
    verified: &Verified,
    liveness: &Liveness,
    constants: &Constants,
    space: CodeSpace,
    linking: Linking,
) -> (CodeSpace, ThreadedCode) {
    let dispatch = linking.dispatch.unwrap_or_else(|| Dispatch::available()[0]);
    let resume = dispatch.handler(Kind::Resume, std::iter::empty());
    let mut linker = Linker::new(verified, liveness, constants, space, resume);
    // A return to a stack watermark comes here.
    linker.emit(opcode::Exit, ());
    let mut allowance = linking.threaded_instructions;
    for function in FunctionId::all(linker.program) {
        linker.emit_function_descriptors(function);
        match linker.is_worth_threading(function, &mut allowance) {
            true => linker.lay_out(function),
            false => linker.leave_to_stepper(function),
        }
    }
    let Linker { mut space, code, mut pending, calls, .. } = linker;
    space.seal(verified.program());
    for (op, function) in calls {
        pending[op.index()].target = Some(space.start(function));
    }
    bind(&mut space, &code.kinds, &pending, dispatch);
    (space, code)
}

/// Gives every operation its target's address and its handler.
fn bind(space: &mut CodeSpace, kinds: &[Option<Kind>], pending: &[Pending], dispatch: Dispatch) {
    let mut cell = CellIndex::WATERMARK;
    while let Some(&kind) = kinds.get(cell.index()) {
        if let Some(kind) = kind {
            let mut last = (cell, kind);
            let later = std::iter::from_fn(|| {
                last = expected_after(last, kinds, pending)?;
                Some(last.1)
            });
            let target = pending[cell.index()].target.map(|target| space.address(target));
            let op = Op::in_cell(space.cell_mut(cell));
            op.handler = MaybeUninit::new(dispatch.handler(kind, later));
            if let Some(target) = target {
                op.target = MaybeUninit::new(target.cast());
            }
        }
        cell = cell.next();
    }
}

/// The operation that usually follows `op`, and the kind that a superinstruction may run it as.
#[inline]
fn expected_after(
    (op, kind): (CellIndex, Kind),
    kinds: &[Option<Kind>],
    pending: &[Pending],
) -> Option<(CellIndex, Kind)> {
    if !matches!(kind, Kind::Jump | Kind::Call) {
        return Some((op.next(), (*kinds.get(op.next().index())?)?));
    }
    let Pending { target, subject } = pending[op.index()];
    let next = target?;
    // A target cannot count on the accumulator, but a handler that runs the jump too can.
    let at_hand = subject.is_some() && subject == pending.get(next.index())?.subject;
    let kind = match kinds[next.index()]? {
        Kind::WithinR if at_hand => Kind::WithinA,
        Kind::IsNullR if at_hand => Kind::IsNullA,
        kind => kind,
    };
    Some((next, kind))
}
