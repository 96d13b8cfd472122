//! A verified program with the tables that running it needs, whatever the tier.

use super::constants::Constants;
use super::constructors::ConstructorIndex;
use super::descriptors::CodeSpace;
use super::index::{FunctionId, Pc, Register};
use crate::memory::{CallSite, WORD};
use hashbrown::HashMap;
use ouro_bytecode::{Liveness, Program, Verified};
use ouro_fallible::{TryGrow, try_collect, try_to_owned};
use std::sync::Arc;

/// Registers past a function's own, which a tier may use within one instruction.
const SCRATCH: u32 = 4;

/// A fast tier runs at most this many steps between looks at the interrupt flag.
const STEPS_PER_SLICE: u64 = 1 << 14;
/// One step may unpack all the arguments of a curried function, so those shorten the slices.
const ARGUMENTS_PER_SLICE: u64 = 1 << 20;

pub(crate) struct Code {
    pub verified: Arc<Verified>,
    pub liveness: Liveness,
    pub constants: Constants,
    pub constructors: ConstructorIndex,
    pub space: CodeSpace,
    /// The stack words that a frame asks for: enough for any function but the first, and for any
    /// that it calls. So native code checks for room once in a frame, not at each call.
    pub largest_frame: usize,
    pub first_frame: usize,
    pub steps_per_slice: u64,
    /// For each instruction, the highest of its trace entries, if it has any.
    pub highest_entries: Vec<Option<u32>>,
    pub exports: HashMap<String, FunctionId>,
    pub variables: HashMap<String, Register>,
}

fn by_name<'a, T>(named: impl Iterator<Item = (&'a String, T)>) -> HashMap<String, T> {
    let mut table = HashMap::new();
    for (name, item) in named {
        table.try_grow(1).insert(try_to_owned(name), item);
    }
    table
}

impl Code {
    pub fn new(
        verified: Arc<Verified>,
        liveness: Liveness,
        constants: Constants,
        space: CodeSpace,
    ) -> Code {
        let program = verified.program();
        let frame = |function: FunctionId| (verified.frame(function.0) + SCRATCH) as usize;
        let exported = FunctionId::all(program).filter(|function| function.of(program).exported);
        let parameters = program.functions[1..].iter().map(|function| function.parameters);
        let most_parameters = u64::from(parameters.fold(1, u32::max));
        let highest_entry = |pc| program.entries_at(pc).iter().copied().max();
        Code {
            highest_entries: try_collect((0..program.code.len() as u32).map(highest_entry)),
            steps_per_slice: (ARGUMENTS_PER_SLICE / most_parameters).clamp(1, STEPS_PER_SLICE),
            largest_frame: 2 * FunctionId::all(program).skip(1).map(frame).max().unwrap_or(0),
            first_frame: frame(FunctionId::MAIN),
            exports: by_name(exported.map(|function| (&function.of(program).name, function))),
            variables: by_name(program.store.iter().zip((0..).map(Register))),
            constructors: ConstructorIndex::of(&program.constructors),
            verified,
            liveness,
            constants,
            space,
        }
    }

    #[inline(always)]
    pub fn program(&self) -> &Program {
        self.verified.program()
    }

    /// Visits the registers that are live-in at `pc`, in order.
    #[inline(always)]
    pub fn live_in(&self, pc: Pc, mut visit: impl FnMut(Register)) {
        self.liveness.arriving(&self.verified, pc.0, |register| visit(Register(register)));
    }

    /// Visits the registers in use while the call at `pc` waits, in order.
    #[inline]
    pub fn waiting(&self, pc: Pc, mut visit: impl FnMut(Register)) {
        self.liveness.waiting(&self.verified, pc.0, |register| visit(Register(register)));
    }

    /// As [`Code::waiting`], from the call's stack map if that covers its frame.
    #[inline(always)]
    pub fn stack_map(&self, site: &CallSite, mut visit: impl FnMut(Register)) {
        if site.frame_bytes > u64::BITS as usize * WORD {
            return self.waiting(Pc(site.pc), visit);
        }
        let mut map = site.stack_map;
        while map != 0 {
            visit(Register(map.trailing_zeros()));
            map &= map - 1;
        }
    }
}
