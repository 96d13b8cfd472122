//! A module's native code, which all its machines share, and the decisions to compile more.

use super::batch::Batch;
use super::transitions::Entry;
use crate::code::{Code, FunctionId, Pc};
use crate::tiers::listing::MachineCode;
use crate::tiers::threaded::ThreadedCode;
use ouro_bytecode::{Arg, Instruction, Program};
use ouro_fallible::{self as fallible, TryGrow, TryPush, try_collect, try_repeat};
use std::sync::atomic::{AtomicPtr, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// A longer function is never compiled.
const LONGEST_FUNCTION: u32 = 1 << 15;
/// A batch takes in the functions that its first one leads to, up to so many instructions.
const LONGEST_BATCH: u32 = 1 << 12;
/// A module that has reached either of these gets no more native code.
const MOST_BYTES: usize = 64 << 20;
const MOST_BATCHES: usize = 1 << 10;

/// Compiling is paid for from a credit, in instructions, that interpreting earns. That keeps its
/// time under a millisecond and a few hundredths of the run.
const FIRST_CREDIT: i64 = 768;
const STEPS_PER_CREDIT: u64 = 2048;
/// What a batch costs besides its instructions, which also keeps batches from being tiny.
const CREDIT_PER_BATCH: i64 = 128;
/// A function is hot once it has been interpreted for this many steps for each instruction.
const HOT_STEPS_PER_INSTRUCTION: u64 = 64;
/// After so many surprises a function is compiled again, cautiously.
const MOST_SURPRISES: u8 = 8;

#[derive(Clone, Copy, Default)]
struct Record {
    /// The steps that it is thought to have been interpreted for.
    heat: u64,
    surprises: u8,
    batch: Option<u16>,
    is_refused: bool,
    is_chosen: bool,
}

#[derive(Default)]
struct Compiler {
    /// One for each function, once any has been looked at.
    records: Vec<Record>,
    /// None is dropped before the module is, since a frame may return into any.
    batches: Vec<Batch>,
    bytes: usize,
    /// The steps interpreted, and the credit spent.
    steps: u64,
    spent: i64,
    /// The system has refused executable pages, or the module has reached its bound.
    has_stopped: bool,
}

pub(crate) struct NativeCode {
    code: Arc<Code>,
    threaded: Arc<ThreadedCode>,
    /// For each instruction of a compiled function, its entries in the latest batch that has it.
    entries: OnceLock<Vec<AtomicPtr<Vec<Entry>>>>,
    compiler: Mutex<Compiler>,
    /// Whether every function is compiled cautiously, which tests ask for.
    is_cautious: bool,
}

impl NativeCode {
    pub fn new(code: Arc<Code>, threaded: Arc<ThreadedCode>, is_cautious: bool) -> NativeCode {
        NativeCode {
            code,
            threaded,
            entries: OnceLock::new(),
            compiler: Mutex::default(),
            is_cautious,
        }
    }

    /// The ways into native code at `pc`, if its function has any.
    #[inline]
    pub(super) fn entries(&self, pc: Pc) -> Option<&[Entry]> {
        let entries = self.entries.get()?[pc.index()].load(Ordering::Acquire);
        // SAFETY: it is null, or points into a batch, which never changes and lives as long as `self`.
        unsafe { entries.as_ref() }.map(Vec::as_slice)
    }

    /// Does `work` on the compiler, unless it has stopped, or another thread has it and this one
    /// need not wait. If the system refuses memory, the work is left undone.
    fn with_compiler(&self, waits: bool, work: impl FnOnce(&mut Compiler)) {
        let compiler =
            if waits { self.compiler.lock().ok() } else { self.compiler.try_lock().ok() };
        let Some(mut compiler) = compiler.filter(|compiler| !compiler.has_stopped) else { return };
        _ = fallible::catch(|| {
            if compiler.records.is_empty() {
                compiler.records =
                    try_repeat(Record::default(), self.code.program().functions.len());
            }
            work(&mut compiler);
        });
    }

    fn function_at(&self, pc: Pc) -> FunctionId {
        FunctionId(self.code.program().function_at(pc.0))
    }

    /// Compiles the function at `pc` now, if it can be.
    pub fn compile_at(&self, pc: Pc) {
        self.with_compiler(true, |compiler| {
            self.compile_from(compiler, self.function_at(pc), LONGEST_BATCH)
        });
    }

    /// Notes that so many steps were interpreted in the functions at these positions.
    #[cold]
    pub(super) fn note_steps(&self, positions: [Pc; 2], steps: u64) {
        self.with_compiler(false, |compiler| {
            compiler.steps = compiler.steps.saturating_add(steps);
            for function in positions.map(|pc| self.function_at(pc)) {
                let length = function.of(self.code.program()).code.length;
                let spare = compiler.credit() - CREDIT_PER_BATCH;
                let heat = &mut compiler.records[function.index()].heat;
                *heat = heat.saturating_add(steps);
                if *heat >= HOT_STEPS_PER_INSTRUCTION * u64::from(length) && spare >= length.into()
                {
                    self.compile_from(compiler, function, spare.min(LONGEST_BATCH.into()) as u32);
                }
            }
        });
    }

    /// Notes that the code at `pc` expected other values than it found.
    #[cold]
    pub(super) fn note_surprise(&self, pc: Pc) {
        self.with_compiler(false, |compiler| {
            let has_credit = compiler.credit() > 0;
            let record = &mut compiler.records[self.function_at(pc).index()];
            if record.surprises + 1 < MOST_SURPRISES {
                record.surprises += 1;
            } else if let Some(batch) =
                record.batch.filter(|_| record.surprises < MOST_SURPRISES && has_credit)
            {
                record.surprises = MOST_SURPRISES;
                // Its batch jumps straight to it, so the whole batch is replaced.
                let functions = try_collect(
                    compiler.batches[usize::from(batch)].functions.iter().map(|old| old.function),
                );
                self.compile(compiler, &functions);
            }
        });
    }

    /// Compiles `first`, and the functions that it leads to within so many instructions in all.
    fn compile_from(&self, compiler: &mut Compiler, first: FunctionId, most: u32) {
        let program = self.code.program();
        let length = |function: FunctionId| function.of(program).code.length;
        let is_due =
            |record: &Record| record.batch.is_none() && !record.is_refused && !record.is_chosen;
        if !is_due(&compiler.records[first.index()])
            || length(first) > LONGEST_FUNCTION
            || compiler.has_stopped
        {
            return;
        }
        // If memory is refused from here on, it is not tried again.
        compiler.records[first.index()].is_refused = true;
        let (mut chosen, mut total, mut searched) = (try_collect([first]), length(first), 0);
        while let Some(&function) = chosen.get(searched) {
            searched += 1;
            each_named(program, function, |named| {
                let record = &mut compiler.records[named.index()];
                if is_due(record) && total + length(named) <= most {
                    chosen.try_push(named);
                    (record.is_chosen, total) = (true, total + length(named));
                }
            });
        }
        self.compile(compiler, &chosen);
    }

    fn compile(&self, compiler: &mut Compiler, functions: &[FunctionId]) {
        let program = self.code.program();
        let instructions =
            functions.iter().map(|function| i64::from(function.of(program).code.length));
        compiler.spent += CREDIT_PER_BATCH + instructions.sum::<i64>();
        let table = self
            .entries
            .get_or_init(|| try_collect(program.code.iter().map(|_| AtomicPtr::default())));
        let is_cautious = |function: FunctionId| {
            self.is_cautious || compiler.records[function.index()].surprises >= MOST_SURPRISES
        };
        let functions =
            try_collect(functions.iter().map(|&function| (function, is_cautious(function))));
        compiler.batches.try_grow(1);
        let Some(batch) = Batch::compile(&self.code, &self.threaded, &functions) else {
            compiler.has_stopped = true;
            return;
        };
        let index = compiler.batches.len();
        compiler.bytes += batch.bytes;
        compiler.has_stopped = compiler.bytes >= MOST_BYTES || index + 1 >= MOST_BATCHES;
        compiler.batches.push(batch);
        for compiled in &compiler.batches[index].functions {
            compiler.records[compiled.function.index()].batch = Some(index as u16);
            let parameters = compiled.function.of(program).parameters;
            self.code.space.entry_points(compiled.function).publish(
                parameters,
                compiled.start,
                compiled.from_partial,
            );
            for (pc, entries) in compiled.function.positions(program).zip(&compiled.entries) {
                table[pc.index()].store(std::ptr::from_ref(entries).cast_mut(), Ordering::Release);
            }
        }
    }

    /// Shows `visit` all the code so far, in the order that it was made.
    pub fn list(&self, visit: &mut dyn FnMut(MachineCode)) {
        let compiler = self.compiler.lock().unwrap_or_else(PoisonError::into_inner);
        compiler.batches.iter().for_each(|batch| batch.list(visit));
    }
}

impl Compiler {
    fn credit(&self) -> i64 {
        FIRST_CREDIT + (self.steps / STEPS_PER_CREDIT) as i64 - self.spent
    }
}

/// Visits the functions that `function` calls or makes closures of.
fn each_named(program: &Program, function: FunctionId, mut visit: impl FnMut(FunctionId)) {
    for instruction in function.positions(program).map(|pc| pc.instruction(program)) {
        if let Instruction::Call { function, .. }
        | Instruction::TailCall { function }
        | Instruction::Closure { function, .. } = instruction
        {
            visit(FunctionId(function));
        }
        instruction.inputs(&program.arguments, |arg| {
            if let Arg::Function(function) = arg {
                visit(FunctionId(function));
            }
        });
    }
}
