//! The linker's state, and adding operations to the code.

use crate::code::{CellIndex, CodeSpace, Constants, Debt, FlowGraph, FunctionId, Pc, Register};
use crate::tiers::threaded::entry::{Site, ThreadedCode};
use crate::tiers::threaded::kinds::{Kind, Opcode};
use crate::tiers::threaded::operations::calls::Saturation;
use crate::tiers::threaded::registers::{Handler, Op};
use ouro_bytecode::{Liveness, Program, Verified};
use ouro_fallible::{TryPush, try_repeat};
use std::collections::VecDeque;

/// What is owed and known at a point on one path through a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct PathState {
    pub debt: Debt,
    /// The register that the accumulator stands for.
    pub acc: Option<Register>,
    /// The register that the accumulator stood for before the last operation changed it.
    pub previous: Option<Register>,
    /// A register whose constructor has just been checked. Only the reading of fields keeps this,
    /// and no such code can be entered from the stepper.
    pub checked: Option<(Register, u32)>,
}

impl PathState {
    /// Notes that the accumulator now stands for `register`, which may have just been written.
    pub fn accumulate(&mut self, register: Register) {
        self.previous = self.acc.replace(register).filter(|&previous| previous != register);
    }

    /// Whether code that was made for the path `assumed` finds its accumulator here, and
    /// what it takes as checked.
    pub fn meets(self, assumed: PathState) -> bool {
        assumed.acc.is_none_or(|acc| self.acc == Some(acc))
            && assumed.checked.is_none_or(|checked| self.checked == Some(checked))
    }
}

/// A branch whose other side is still to be laid out.
pub(super) struct Edge {
    pub op: CellIndex,
    pub pc: Pc,
    pub path: PathState,
}

/// How far the layout of one function has come.
#[derive(Default)]
pub(super) struct Layout {
    pub flow: FlowGraph,
    pub start: Pc,
    /// Where each jump target was laid out, and what the code there assumes.
    pub placed: Vec<Option<(CellIndex, PathState)>>,
    /// First in, first out: an original's edges come before those of its copies.
    pub edges: VecDeque<Edge>,
    /// Operations that may still be copied, which keeps the code linear in the bytecode.
    pub allowance: u32,
}

/// What is known of a cell until the handlers are chosen.
#[derive(Clone, Copy, Default)]
pub(super) struct Pending {
    pub target: Option<CellIndex>,
    /// For a test, its register; for a jump or a call, the one that the accumulator stands for on
    /// the other side.
    pub subject: Option<Register>,
}

pub(super) struct Linker<'a> {
    pub verified: &'a Verified,
    pub program: &'a Program,
    pub liveness: &'a Liveness,
    pub constants: &'a Constants,
    pub space: CodeSpace,
    pub code: ThreadedCode,
    /// One for each cell.
    pub pending: Vec<Pending>,
    /// Operations whose target is the start of a function.
    pub calls: Vec<(CellIndex, FunctionId)>,
    /// Saturated calls that wait to learn where the application at some position returns to.
    pub saturations: Vec<(Pc, CellIndex, Saturation)>,
    /// The state before the instruction being linked, which all its operations share.
    site: Site,
    pub path: PathState,
    pub first_scratch: u32,
    pub layout: Layout,
}

impl<'a> Linker<'a> {
    pub fn new(
        verified: &'a Verified,
        liveness: &'a Liveness,
        constants: &'a Constants,
        space: CodeSpace,
        resume: Handler,
    ) -> Self {
        let program = verified.program();
        let entries = try_repeat(None, program.code.len());
        let mut linker = Linker {
            verified,
            program,
            liveness,
            constants,
            space,
            code: ThreadedCode {
                sites: Vec::new(),
                kinds: Vec::new(),
                entries,
                reserve: 0,
                resume,
            },
            pending: Vec::new(),
            calls: Vec::new(),
            saturations: Vec::new(),
            site: Site::default(),
            path: PathState::default(),
            first_scratch: 0,
            layout: Layout::default(),
        };
        linker.skip_descriptors();
        linker
    }

    pub fn emit<T: Copy>(&mut self, opcode: Opcode<T>, operands: T) -> CellIndex {
        let op = self.space.end();
        self.space.push(Op::cell(operands));
        self.note_cell(Some(opcode.kind()));
        op
    }

    /// Emits an operation that leaves room for a target.
    pub fn emit_jump<T: Copy>(&mut self, opcode: Opcode<T>, operands: T) -> CellIndex {
        const { assert!(size_of::<T>() <= Op::BYTES_BEFORE_TARGET) };
        self.emit(opcode, operands)
    }

    /// Emits an operation whose target is the start of a function.
    pub fn emit_towards<T: Copy>(
        &mut self,
        function: FunctionId,
        opcode: Opcode<T>,
        operands: T,
    ) -> CellIndex {
        let op = self.emit_jump(opcode, operands);
        self.calls.try_push((op, function));
        op
    }

    pub fn emit_function_descriptors(&mut self, function: FunctionId) {
        self.space.push_function(self.program, self.liveness, function);
        self.skip_descriptors();
    }

    /// Emits the descriptor of the instruction at `pc`, if that is a call that returns.
    pub fn emit_call_site(&mut self, pc: Pc) {
        self.space.push_call_site(self.verified, self.liveness, pc);
        self.skip_descriptors();
    }

    /// Keeps the tables that have an entry for each cell as long as the code space.
    fn skip_descriptors(&mut self) {
        while self.pending.len() < self.space.end().index() {
            self.note_cell(None);
        }
    }

    fn note_cell(&mut self, kind: Option<Kind>) {
        self.code.sites.try_push(self.site);
        self.code.kinds.try_push(kind);
        self.pending.try_push(Pending { target: None, subject: self.path.acc });
    }

    pub fn kind(&self, op: CellIndex) -> Option<Kind> {
        *self.code.kinds.get(op.index())?
    }

    /// Makes the side exits of the operations that follow go to `pc`, with what is owed now.
    pub fn stand_at(&mut self, pc: Pc) {
        self.site = Site { pc, debt: self.path.debt, acc: self.path.acc };
        self.code.reserve = self.code.reserve.max(self.path.debt.steps);
    }
}
