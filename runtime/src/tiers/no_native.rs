//! What stands in for native code in a build that has no back end: the interpreter runs instead.

use super::exit::Exit;
use super::listing::MachineCode;
use super::threaded::ThreadedCode;
use crate::code::{Code, Pc};
use crate::state::State;
use crate::status::Native;
use std::sync::Arc;

pub(crate) struct NativeCode;

impl NativeCode {
    pub fn new(_: Arc<Code>, _: Arc<ThreadedCode>, _: bool) -> NativeCode {
        NativeCode
    }

    pub fn compile_at(&self, _: Pc) {}

    pub fn list(&self, _: &mut dyn FnMut(MachineCode)) {}
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tiering {
    pub native_steps: u64,
}

impl Tiering {
    pub const LEAST_FUEL: u64 = u64::MAX;

    #[inline]
    pub fn run(
        &mut self,
        _: Native,
        _: &NativeCode,
        threaded: &ThreadedCode,
        state: &mut State,
    ) -> Exit {
        threaded.run(state)
    }
}

pub(crate) fn return_to_host_address() -> usize {
    0
}
