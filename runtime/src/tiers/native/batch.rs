//! Compiling some functions together, into pages of their own.
//!
//! The pages are written, then made executable, and never change again. So no page is ever both,
//! and other threads may run earlier batches meanwhile.

use super::frame::Tracked;
use super::lir::{Mark, Op};
use super::plan::{Expected, Plan};
use super::select::{Selected, select};
use super::transitions::{Entry, SideExit};
use super::x64::Assembler;
use crate::code::{Code, FunctionId, Pc};
use crate::tiers::listing::{MachineCode, Part};
use crate::tiers::threaded::ThreadedCode;
use memmap2::{Mmap, MmapMut};
use ouro_fallible::{TryPush, try_collect};

/// Enough to carry expectations round a loop, and through two calls.
const SWEEPS: usize = 3;

pub(super) struct Compiled {
    pub function: FunctionId,
    /// The addresses of [`Starts::unchecked`](super::select) and of its unpacking, or 0.
    pub start: usize,
    pub from_partial: usize,
    /// For each instruction, the copies of it that can be entered.
    pub entries: Vec<Vec<Entry>>,
}

pub(super) struct Batch {
    pages: Mmap,
    /// Its code names them by their addresses.
    #[expect(dead_code, reason = "they are only kept alive")]
    exits: Vec<SideExit>,
    marks: Vec<(u32, Mark)>,
    pub functions: Vec<Compiled>,
    /// About what it takes in all, with its tables.
    pub bytes: usize,
}

fn plan(code: &Code, functions: &[(FunctionId, bool)]) -> Vec<Plan> {
    let mut plans = try_collect(
        functions.iter().map(|&(function, is_cautious)| Plan::new(code, function, is_cautious)),
    );
    plans.sort_unstable_by_key(|plan| plan.function.0);
    let mut parameters =
        try_collect(plans.iter().map(|plan| (plan.function.0, Expected::default())));
    for _ in 0..SWEEPS {
        for (index, plan) in plans.iter_mut().enumerate() {
            plan.sweep(code.program(), |callee| {
                let found = parameters.binary_search_by_key(&callee.0, |&(function, _)| function);
                found.map_or(Expected::default(), |found| parameters[found].1)
            });
            parameters[index].1 = plan.expected_parameters();
        }
    }
    plans
}

impl Batch {
    /// Compiles each function, cautiously if it says so. It gives nothing if the system refuses
    /// executable pages, and unwinds if it refuses other memory.
    pub fn compile(
        code: &Code,
        threaded: &ThreadedCode,
        functions: &[(FunctionId, bool)],
    ) -> Option<Batch> {
        let plans = plan(code, functions);
        let Selected { code: ops, data, labels, exits, entries, starts } =
            select(code, threaded, &plans);
        let mut assembler =
            Assembler::of(ops.iter().chain(&[Op::Mark(Mark::Data)]).chain(&data), labels);
        let mut pages = MmapMut::map_anon(assembler.size()).ok()?;
        assembler.write_to(&mut pages);
        let pages = pages.make_exec().ok()?;
        let address = |label| pages.as_ptr().expose_provenance() + assembler.offset_of(label);

        let program = code.program();
        let mut functions = try_collect(plans.iter().zip(starts).map(|(plan, starts)| Compiled {
            function: plan.function,
            start: address(starts.unchecked),
            from_partial: starts.from_partial.map_or(0, address),
            entries: try_collect(plan.function.positions(program).map(|_| Vec::new())),
        }));
        let table_bytes = |values: &Vec<Tracked>| size_of::<Entry>() + size_of_val(&values[..]);
        let mut bytes =
            pages.len() + exits.iter().map(|exit| table_bytes(&exit.unstored)).sum::<usize>();
        for (pc, label, entry) in entries {
            let index =
                functions.partition_point(|compiled| compiled.function.start(program) <= pc) - 1;
            let offset = pc.index() - functions[index].function.start(program).index();
            bytes += table_bytes(&entry.values);
            functions[index].entries[offset].try_push(Entry { address: address(label), ..entry });
        }
        Some(Batch { pages, exits, marks: std::mem::take(&mut assembler.marks), functions, bytes })
    }

    /// Shows `visit` its code, piece by piece.
    pub fn list(&self, visit: &mut dyn FnMut(MachineCode)) {
        let mut function = None;
        for (&(start, mark), &(end, _)) in self.marks.iter().zip(&self.marks[1..]) {
            let part = match mark {
                Mark::Function(FunctionId(index)) => {
                    function = Some(index);
                    Part::Start
                }
                Mark::Instruction(Pc(pc)) => Part::Instruction(pc),
                Mark::SlowPaths => Part::SlowPaths,
                Mark::Shared | Mark::Data => {
                    function = None;
                    Part::SlowPaths
                }
            };
            visit(MachineCode { function, part, bytes: &self.pages[start as usize..end as usize] });
        }
    }
}
