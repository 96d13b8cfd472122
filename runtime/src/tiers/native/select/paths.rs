//! Ordering each function's code along its likely paths.
//!
//! Short code is copied instead of jumped to, which unrolls tight loops and lets each path keep
//! what it knows. An allowance keeps the code linear in the bytecode.

use super::selector::{Edge, Layout, Lead, Selected, Selector, Starts};
use crate::code::{Code, FlowGraph, FunctionId, Pc, Register};
use crate::tiers::native::context::RESERVE;
use crate::tiers::native::facts::Fact;
use crate::tiers::native::frame::FrameState;
use crate::tiers::native::lir::{Mark, Op, Reg};
use crate::tiers::native::plan::Plan;
use crate::tiers::native::x64::leave_address;
use crate::tiers::threaded::ThreadedCode;
use ouro_bytecode::Control;
use ouro_fallible::{TryPush, try_collect};

const COPIED_OPERATIONS: u32 = 5;
const UNROLLED_OPERATIONS: u32 = 16;
const MOST_ROUNDS: u32 = 4;
const FUNCTION_ALIGNMENT: u8 = 32;
/// A batch that takes more operations than this gets only side exits for the rest.
const MOST_OPERATIONS: usize = 1 << 19;

/// Selects the functions of `plans`, which are sorted.
pub(in crate::tiers::native) fn select(
    code: &Code,
    threaded: &ThreadedCode,
    plans: &[Plan],
) -> Selected {
    let mut out = Selected::default();
    out.starts = try_collect(plans.iter().map(|_| Starts {
        unchecked: out.label(),
        checked: out.label(),
        from_partial: None,
    }));
    let mut selector = Selector {
        code,
        program: code.program(),
        threaded,
        plans,
        plan: &plans[0],
        leave: out.label(),
        apply_any: out.label(),
        out,
        layout: Layout::default(),
        pc: Pc(0),
        frame: FrameState::all_in_stack(),
        pinned: 0,
        dying: 0,
        latest_exit: None,
    };
    (0..plans.len()).for_each(|index| selector.select_function(index));
    selector.emit(Op::Mark(Mark::Shared));
    selector.select_apply_any();
    let exits = selector.out.exits.as_ptr().expose_provenance() as i64;
    selector.emit_all([
        Op::Label(selector.leave),
        Op::add(Reg::TEMP, Reg::TEMP, exits),
        Op::JumpTo((leave_address() as i64).into()),
    ]);
    selector.end_slow_paths();
    selector.out
}

impl Selector<'_> {
    fn select_function(&mut self, index: usize) {
        self.plan = &self.plans[index];
        let (function, starts) = (self.plan.function, self.out.starts[index]);
        self.layout = Layout {
            flow: FlowGraph::of(self.program, function.of(self.program).code),
            ..Layout::default()
        };
        (self.pc, self.frame) = (function.start(self.program), FrameState::all_in_stack());
        self.emit_all([Op::Align(FUNCTION_ALIGNMENT), Op::Mark(Mark::Function(function))]);
        self.out.starts[index].from_partial = self.select_unpacking(function);
        self.emit(Op::Label(starts.unchecked));
        // Function 0 is never called, so it is only entered from the stepper.
        let parameters =
            if function == FunctionId::MAIN { 0 } else { function.of(self.program).parameters };
        let parameters = (0..parameters.min(Reg::PARAMETERS)).map(Register);
        parameters
            .clone()
            .for_each(|register| self.define(register, Some(Reg(register.0 as u8)), Fact::Unknown));
        self.keep_live_in(self.pc);
        for register in parameters {
            if self.frame.get(register).held.is_some() {
                self.ensure(register.arg(), self.plan.expected_parameters().of(register));
            }
        }
        self.emit(Op::Label(starts.checked));
        self.select_path(self.pc, false);
        while let Some(edge) = self.layout.edges.pop_front() {
            self.select_edge(edge);
        }
        self.emit(Op::Mark(Mark::SlowPaths));
        self.end_slow_paths();
    }

    fn end_slow_paths(&mut self) {
        self.out.code.try_extend_from_slice(&std::mem::take(&mut self.layout.slow_paths));
    }

    fn select_edge(&mut self, Edge { label, pc, frame, lead }: Edge) {
        self.emit(Op::Label(label));
        (self.pc, self.frame, self.pinned, self.dying, self.layout.is_copy) =
            (pc, frame, 0, 0, false);
        let next = match lead {
            Lead::Instruction | Lead::Join => Some(pc),
            Lead::BaseCase(case) => self.select_base_case(case),
            Lead::Application => self.select_single_application(),
            Lead::EndOfCountdown { .. } => Some(self.select_end_of_countdown()),
        };
        if let Some(next) = next {
            let is_shared = matches!(lead, Lead::Join | Lead::EndOfCountdown { is_copy: true });
            self.select_path(next, is_shared || !self.may_copy());
        }
    }

    pub(super) fn length(&self) -> u32 {
        self.plan.function.of(self.program).code.length
    }

    fn may_copy(&self) -> bool {
        self.layout.selected < 3 * self.length() + 96
    }

    /// Selects one path from `pc`, up to a return, a tail call, or a jump to shared code.
    fn select_path(&mut self, mut pc: Pc, mut is_shared: bool) {
        let (mut is_back_edge, mut rounds) = (false, 1);
        loop {
            self.pc = pc;
            self.keep_live_in(pc);
            let size = self.out.code.len() + self.layout.slow_paths.len();
            if self.layout.selected > 8 * self.length() + 256 || size > MOST_OPERATIONS {
                return self.take_exit();
            }
            let meets_others = is_shared
                || is_back_edge
                || self.layout.flow.is_merge(pc)
                || self.layout.joins.contains_key(&pc);
            if meets_others && (!self.layout.is_copy || self.plan.loop_at(pc).is_some()) {
                self.layout.is_copy =
                    if is_back_edge { self.unrolls(&mut rounds) } else { self.is_worth_copying() };
                match (self.layout.is_copy, self.join_at(pc)) {
                    (true, _) => {}
                    (false, Some(_)) => return self.jump_to_join(),
                    (false, None) => self.start_join(),
                }
            }
            self.layout.selected += 1;
            (is_shared, is_back_edge) =
                (false, pc.instruction(self.program).control() == Control::Repeat);
            self.layout.is_copy &= !is_back_edge;
            match self.select_instruction() {
                Some(next) => pc = next,
                None => return,
            }
        }
    }

    /// Whether the code from here to the end of its function or its loop's body is short.
    fn is_worth_copying(&self) -> bool {
        let stretch = self
            .layout
            .flow
            .stretch(self.program, self.pc)
            .filter(|_| self.plan.loop_at(self.pc).is_none());
        self.may_copy()
            && stretch
                .is_some_and(|stretch| !stretch.branches && stretch.operations <= COPIED_OPERATIONS)
    }

    /// Whether to copy a further round of the loop that starts here, after so many `rounds`.
    fn unrolls(&mut self, rounds: &mut u32) -> bool {
        let (pc, owed, may_copy) = (self.pc, self.frame.debt.steps, self.may_copy());
        let (Some(stretch), Some(join)) =
            (self.layout.flow.stretch(self.program, pc), self.join_at(pc))
        else {
            return false;
        };
        let is_first_to_repeat = *rounds > 1 || !std::mem::replace(&mut join.is_unrolled, true);
        *rounds += 1;
        may_copy
            && is_first_to_repeat
            && stretch.repeats == Some(pc)
            && *rounds <= MOST_ROUNDS
            && *rounds * stretch.operations <= UNROLLED_OPERATIONS
            && owed + stretch.steps <= RESERVE
    }
}
