//! A program with what every walk of it needs.

use super::script::Script;
use super::settings::Search;
use super::specimen;
use ouro_bytecode::{Liveness, Program};
use ouro_runtime::{Error, ErrorKind, Machine, Module, stepping};
use std::cell::OnceCell;

/// How bytecode names the one source language whose programs are type-checked.
const TYPED_LANGUAGE: &str = "secd";

pub(crate) struct Subject {
    module: Module,
    pub search: Search,
    /// Whether a variable that is 0 counts as absent from the final store.
    pub zero_is_absent: bool,
    with_specimens: OnceCell<Option<Module>>,
    liveness: OnceCell<Liveness>,
}

impl Subject {
    pub fn new(module: &Module, search: Search, zero_is_absent: bool) -> Subject {
        let (with_specimens, liveness) = Default::default();
        Subject { module: module.clone(), search, zero_is_absent, with_specimens, liveness }
    }

    pub fn program(&self) -> &Program {
        stepping::verified(&self.module).program()
    }

    /// Whether its functions have types, which made-up arguments may break.
    pub fn is_typed(&self) -> bool {
        self.program().language == TYPED_LANGUAGE
    }

    /// Whether what the waiting input or host call gives is surely never used.
    pub fn ignores_result(&self, machine: &Machine) -> bool {
        let liveness = self.liveness.get_or_init(|| Liveness::of(stepping::verified(&self.module)));
        let (pc, instruction) = stepping::next_instruction(machine);
        instruction.written().is_some_and(|register| liveness.is_dead(pc + 1, register))
    }

    /// A machine at the start, which can follow the script.
    pub fn start(&self, script: &Script) -> Result<Machine, Error> {
        if script.probes.is_empty() || self.program().shape.has_store() {
            return self.search.start(&self.module);
        }
        match self.with_specimens.get_or_init(|| specimen::with_functions(&self.module)) {
            Some(module) => self.search.start(module),
            None => Err(stepping::error(ErrorKind::TooLarge, "no function can be added")),
        }
    }
}
