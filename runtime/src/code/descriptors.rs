//! The descriptors of a program's functions and call sites, and the space that holds them.
//!
//! The space is a row of cells of one size. A tier may put cells of its own between the
//! descriptors: code that follows its descriptor is one load nearer, and that chain of loads is
//! what bounds the speed of calls.

use super::entry_points::FunctionEntryPoints;
use super::index::{FunctionId, Pc};
use crate::memory::{
    CallSite, ClosureInfo, DESCRIPTOR_BYTES, PARTIAL_WORDS, WORD, Word, closure_words,
};
use ouro_bytecode::{Function, Liveness, Program, Verified};
use ouro_fallible::{TryPush, try_collect, try_repeat};
use std::mem::MaybeUninit;
use std::num::NonZeroU32;

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) union Cell {
    site: CallSite,
    info: ClosureInfo,
    /// A tier's own.
    pub other: [MaybeUninit<u64>; DESCRIPTOR_BYTES / WORD],
}

impl Cell {
    pub fn of_site(site: CallSite) -> Cell {
        Cell { site }
    }
}

/// The place of a cell. The first cell is the watermark's descriptor, which needs none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CellIndex(NonZeroU32);

impl CellIndex {
    /// What a stack watermark returns to.
    pub const WATERMARK: CellIndex = CellIndex(NonZeroU32::MIN);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.get() as usize
    }

    #[inline(always)]
    pub fn next(self) -> CellIndex {
        CellIndex(self.0.saturating_add(1))
    }
}

/// Once sealed it points into itself, so its cells may not move.
pub(crate) struct CodeSpace {
    cells: Vec<Cell>,
    /// For each function, the cell after its descriptors.
    starts: Vec<Option<CellIndex>>,
    /// For each call that returns, the cell after its descriptor.
    returns: Vec<Option<CellIndex>>,
    /// One for each function. Its descriptors point here.
    entry_points: Vec<FunctionEntryPoints>,
    /// Where native code goes when it returns to one of these call sites.
    native_return: usize,
}

impl CodeSpace {
    pub fn new(program: &Program, native_return: usize) -> CodeSpace {
        CodeSpace {
            cells: try_repeat(
                Cell::of_site(CallSite { native: native_return, ..CallSite::WATERMARK }),
                1,
            ),
            entry_points: try_collect(
                program.functions.iter().map(|_| FunctionEntryPoints::default()),
            ),
            native_return,
            starts: try_repeat(None, program.functions.len()),
            returns: try_repeat(None, program.code.len()),
        }
    }

    /// The cell that is added next.
    #[inline]
    pub fn end(&self) -> CellIndex {
        CellIndex(NonZeroU32::new(self.cells.len() as u32).unwrap_or(NonZeroU32::MIN))
    }

    #[inline]
    pub fn push(&mut self, cell: Cell) {
        self.cells.try_push(cell);
    }

    #[inline]
    pub fn cell_mut(&mut self, cell: CellIndex) -> &mut Cell {
        &mut self.cells[cell.index()]
    }

    /// Adds the descriptors of a function's closures, if it can have any.
    pub fn push_function(&mut self, program: &Program, liveness: &Liveness, function: FunctionId) {
        let Function { parameters, captures, code, .. } = *function.of(program);
        if has_closures(program, function) {
            let unread = (!liveness.mask(code.start)).reverse_bits();
            let unused = if parameters <= 64 { unread >> (64 - parameters) << 1 } else { 0 };
            let FunctionEntryPoints { partial, whole } = self.entry_points(function);
            let [partial, whole] =
                [partial, whole].map(|points| std::ptr::from_ref(points).expose_provenance());
            let whole = (parameters - 1, closure_words(captures as usize), whole);
            for (arity, words, entry_points) in [(0, PARTIAL_WORDS, partial), whole] {
                let (words, function, header) = (words as u32, function.0, Word::ZERO);
                let info = ClosureInfo {
                    entry_points,
                    arity,
                    words,
                    function,
                    parameters,
                    unused,
                    header,
                };
                self.push(Cell { info });
            }
        }
        self.starts[function.index()] = Some(self.end());
    }

    /// Adds the descriptor of the instruction at `pc`, if that is a call that returns.
    pub fn push_call_site(&mut self, verified: &Verified, liveness: &Liveness, pc: Pc) {
        let Some(call) = pc.instruction(verified.program()).call() else { return };
        let site = CallSite {
            native: self.native_return,
            frame_bytes: (call.window as usize + 1) * WORD,
            held: call.held.into(),
            dst_bytes: call.dst as i32 * WORD as i32,
            pc: pc.0,
            stack_map: liveness.waiting_mask(verified, pc.0),
        };
        self.push(Cell::of_site(site));
        self.returns[pc.index()] = Some(self.end());
    }

    /// Completes the descriptors. No cell may be added afterwards.
    pub fn seal(&mut self, program: &Program) {
        for function in FunctionId::all(program).filter(|&function| has_closures(program, function))
        {
            let (start, header) = (self.start(function).index(), self.header(function));
            for cell in &mut self.cells[start - 2..start] {
                cell.info.header = header;
            }
        }
    }

    #[inline(always)]
    pub fn start(&self, function: FunctionId) -> CellIndex {
        self.starts[function.index()].expect("every function is placed")
    }

    pub fn entry_points(&self, function: FunctionId) -> &FunctionEntryPoints {
        &self.entry_points[function.index()]
    }

    pub fn has_call_site(&self, pc: Pc) -> bool {
        self.returns[pc.index()].is_some()
    }

    #[inline(always)]
    pub fn address(&self, cell: CellIndex) -> *const Cell {
        self.cells.as_ptr().wrapping_add(cell.index())
    }

    #[inline(always)]
    pub fn index_of(&self, cell: *const Cell) -> usize {
        (cell.addr() - self.cells.as_ptr().addr()) / size_of::<Cell>()
    }

    #[cfg(feature = "checked")]
    pub fn bounds(&self) -> std::ops::Range<*const Cell> {
        self.cells.as_ptr_range()
    }

    /// The first word of the closures of a function.
    #[inline(always)]
    pub fn header(&self, function: FunctionId) -> Word {
        Word::pointer(self.address(self.start(function)), 0)
    }

    /// The closure of a function that takes an argument and captures nothing.
    #[inline(always)]
    pub fn closure(&self, function: FunctionId) -> Word {
        ClosureInfo::constant_closure(self.header(function))
    }

    /// The return address of the call at `pc`.
    #[inline(always)]
    pub fn return_address(&self, pc: Pc) -> Word {
        Word::pointer(self.address(self.returns[pc.index()].expect("every call has a site")), 0)
    }

    /// The return address that stands for a stack watermark.
    pub fn watermark(&self) -> Word {
        Word::pointer(self.address(CellIndex::WATERMARK), 0)
    }
}

fn has_closures(program: &Program, function: FunctionId) -> bool {
    function != FunctionId::MAIN && function.of(program).parameters >= 2
}
