//! The state of selection, and emitting operations, side exits and payments.

use crate::code::{Code, FlowGraph, FunctionId, Payment, Pc};
use crate::tiers::leaf::Outcome;
use crate::tiers::native::context::INTERRUPT;
use crate::tiers::native::frame::FrameState;
use crate::tiers::native::lir::{Argument, Label, Op, Reg, Source};
use crate::tiers::native::plan::{BaseCase, Plan};
use crate::tiers::native::transitions::{Entry, SideExit};
use crate::tiers::threaded::ThreadedCode;
use hashbrown::HashMap;
use ouro_bytecode::{Comparison, Program};
use ouro_fallible::{TryGrow, TryPush, try_collect};
use std::collections::VecDeque;

/// The ways into a function.
#[derive(Clone, Copy)]
pub(in crate::tiers::native) struct Starts {
    /// With its parameters in their registers.
    pub unchecked: Label,
    /// The same, and they are known to be as it expects.
    pub checked: Label,
    /// With a partial closure that lacks one argument, and that argument.
    pub from_partial: Option<Label>,
}

/// A batch, ready for a back end.
#[derive(Default)]
pub(in crate::tiers::native) struct Selected {
    pub code: Vec<Op>,
    pub data: Vec<Op>,
    pub labels: u32,
    /// The code holds their address, so they may not move.
    pub exits: Vec<SideExit>,
    pub entries: Vec<(Pc, Label, Entry)>,
    /// One for each plan.
    pub starts: Vec<Starts>,
}

/// What the code of an edge starts with.
#[derive(Clone, Copy)]
pub(super) enum Lead {
    Instruction,
    /// The instruction, in code that other edges may share.
    Join,
    /// The base case of the function that is called.
    BaseCase(BaseCase),
    /// The first of several applications that could not be made one call.
    Application,
    /// The rest of a countdown's test, on a path that is or is not a copy.
    EndOfCountdown {
        is_copy: bool,
    },
}

/// A branch whose other side is still to be selected.
pub(super) struct Edge {
    pub label: Label,
    pub pc: Pc,
    pub frame: FrameState,
    pub lead: Lead,
}

/// Code that several paths share, and the state that it assumes.
pub(super) struct Join {
    pub label: Label,
    pub frame: FrameState,
    pub is_unrolled: bool,
}

/// How far the selection of one function has come.
#[derive(Default)]
pub(super) struct Layout {
    pub flow: FlowGraph,
    /// Where paths meet, besides the function's own merges; with the code once it is there.
    pub joins: HashMap<Pc, Option<Join>>,
    pub edges: VecDeque<Edge>,
    pub slow_paths: Vec<Op>,
    /// The instructions selected so far, copies included.
    pub selected: u32,
    /// Whether the current path is a copy of code that has another place.
    pub is_copy: bool,
    /// The general register that each of the first registers has at the start of the latest loop.
    pub homes: [Option<Reg>; 32],
}

pub(super) struct Selector<'a> {
    pub code: &'a Code,
    pub program: &'a Program,
    pub threaded: &'a ThreadedCode,
    /// Sorted by function.
    pub plans: &'a [Plan],
    pub plan: &'a Plan,
    pub out: Selected,
    /// Takes the side exit whose offset among the others is in `TEMP`.
    pub leave: Label,
    /// Applies any closure, in the callee's frame, given room for a partial one.
    pub apply_any: Label,
    pub layout: Layout,
    /// The instruction that side exits go to.
    pub pc: Pc,
    pub frame: FrameState,
    /// The general registers that the current instruction is using.
    pub pinned: u8,
    /// The registers whose present values it reads for the last time.
    pub dying: u64,
    pub latest_exit: Option<Label>,
}

impl Selected {
    pub(super) fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }
}

impl<'a> Selector<'a> {
    pub fn label(&mut self) -> Label {
        self.out.label()
    }

    pub fn emit(&mut self, op: Op) {
        self.out.code.try_push(op);
    }

    pub fn emit_all(&mut self, ops: impl IntoIterator<Item = Op>) {
        self.out.code.try_extend(ops);
    }

    /// Puts operations out of line, and gives their label. They must end with a jump.
    pub fn slow_path(&mut self, ops: impl IntoIterator<Item = Op>) -> Label {
        let label = self.label();
        self.slow_path_at(label, ops);
        label
    }

    pub fn slow_path_at(&mut self, label: Label, ops: impl IntoIterator<Item = Op>) {
        self.layout.slow_paths.try_extend([Op::Label(label)].into_iter().chain(ops));
    }

    /// A function's plan and starts, if it is in this batch.
    pub fn in_batch(&self, function: FunctionId) -> Option<(&'a Plan, Starts)> {
        let index = self.plans.binary_search_by_key(&function.0, |plan| plan.function.0).ok()?;
        Some((&self.plans[index], self.out.starts[index]))
    }

    /// Leaves an instruction for later, to be reached by a jump to `label` in the state `frame`.
    pub fn add_edge(&mut self, label: Label, pc: Pc, frame: FrameState, lead: Lead) {
        self.layout.edges.try_grow(1).push_back(Edge { label, pc, frame, lead });
    }

    /// A side exit for the state as it is now, so the jump to it must come before any change.
    pub fn exit(&mut self) -> Label {
        self.exit_for(false)
    }

    /// A side exit for a value that is not as the code expects.
    pub fn surprise(&mut self) -> Label {
        self.exit_for(true)
    }

    fn exit_for(&mut self, is_surprise: bool) -> Label {
        let (pc, debt) = (self.pc, self.frame.debt);
        let unstored = self.frame.values().iter().filter(|value| !value.stored);
        if let (Some(label), Some(latest)) = (self.latest_exit, self.out.exits.last())
            && (latest.pc, latest.debt, latest.is_surprise) == (pc, debt, is_surprise)
            && latest
                .unstored
                .iter()
                .map(|value| (value.register, value.source()))
                .eq(unstored.clone().map(|value| (value.register, value.source())))
        {
            return label;
        }
        let offset = size_of_val(&self.out.exits[..]) as i64;
        self.out.exits.try_push(SideExit {
            pc,
            debt,
            is_surprise,
            unstored: try_collect(unstored.copied()),
        });
        let label = self.slow_path([Op::copy(Reg::TEMP, offset), Op::Jump(self.leave)]);
        *self.latest_exit.insert(label)
    }

    /// A side exit that first takes back what `done` has changed.
    pub fn exit_after_undoing(&mut self, undo: Op) -> Label {
        let exit = self.exit();
        self.slow_path([undo, Op::Jump(exit)])
    }

    pub fn take_exit(&mut self) {
        let exit = self.exit();
        self.emit(Op::Jump(exit));
    }

    /// Lets the stepper hand over here.
    pub fn allow_entry(&mut self) {
        let (label, FrameState { debt, has_room_to_call, .. }) = (self.label(), self.frame);
        let entry = Entry {
            address: 0,
            debt,
            has_room_to_call,
            values: try_collect(self.frame.values().iter().copied()),
        };
        self.out.entries.try_push((self.pc, label, entry));
        self.emit(Op::Label(label));
    }

    /// Takes steps from the meter, or a side exit if it is short. The caller changes the debt.
    pub fn charge(&mut self, cost: i64) {
        if cost > 0 {
            let target = self.exit_after_undoing(Op::add(Reg::METER, Reg::METER, cost));
            self.emit(Op::Pay { cost: cost as i32, when: false, target });
        } else {
            self.emit(Op::add(Reg::METER, Reg::METER, -cost));
        }
    }

    /// Counts a size that was reached towards the peak.
    pub fn record(&mut self, size: u32) {
        let back = self.label();
        let raise = self.slow_path([Op::RaisePeak(size as i32), Op::Jump(back)]);
        self.emit_all([
            Op::branch(Reg::HEADROOM, Comparison::Less, i64::from(size), raise),
            Op::Label(back),
        ]);
    }

    pub fn pay(&mut self, payment: Payment) {
        self.charge(payment.cost);
        if payment.high > 0 {
            self.record(payment.high);
        }
    }

    /// Pays all that is owed.
    pub fn settle(&mut self) {
        let mut debt = self.frame.debt;
        self.pay(debt.pay());
        self.frame.debt = debt;
    }

    /// Takes a side exit if an interrupt is waiting.
    pub fn poll(&mut self) -> Op {
        Op::BranchFlag { pointer: INTERRUPT, target: self.exit() }
    }

    /// Calls a leaf function, and takes a side exit if it leaves no answer in `TEMP`.
    pub fn leaf<const N: usize>(&mut self, function: *const (), given: [Argument; N]) -> [Op; 2] {
        let arguments = std::array::from_fn(|index| given.get(index).copied());
        let call = Op::CallLeaf {
            function: function as usize,
            arguments,
            kept: self.frame.occupied() | self.pinned,
        };
        [call, Op::branch(Reg::TEMP, Comparison::Equal, Source::from(Outcome::NONE), self.exit())]
    }
}
