//! Loading the parts of a matched value, and binding a pattern's variables to them.

use super::progress::Matching;
use super::table::{Occurrence, OccurrenceId, ROOT};
use crate::ir;
use crate::lam::ast::{Expr, Name, VarId};
use crate::lam::lower::state::Lowering;
use hashbrown::HashMap;
use ouro_bytecode::{Arg, Form, Instruction};
use ouro_fallible::{TryGrow, TryPush, try_collect, try_repeat};

/// Where a shared arm's variable comes from: a value, or one field of it.
#[derive(Clone, Copy)]
struct Source {
    value: Arg,
    field: Option<(Form, u32)>,
}

impl Source {
    fn read_into(self, dst: u32) -> Instruction {
        let Source { value, field } = self;
        field.map_or(Instruction::Move { dst, value }, |(form, index)| {
            ir::field(dst, value, form, index)
        })
    }
}

impl Matching<'_> {
    /// The parent, its form and the index of a field that is in no register.
    fn unloaded(&self, occurrence: OccurrenceId) -> Option<(OccurrenceId, Form, u32)> {
        let Occurrence::Field { parent, form, index } = self.table.occurrences[occurrence] else {
            return None;
        };
        self.loads.find(occurrence).is_none().then_some((parent, form, index))
    }

    /// A row's bindings. Each value's fields are together, so that it is checked once, and the value
    /// that was tested last is first. Given values are last, since building one takes a register.
    fn bindings(&self, row: usize) -> Vec<(VarId, OccurrenceId)> {
        let bindings = &self.table.bindings[self.table.rows[row].bindings.clone()];
        let mut bindings = try_collect(bindings.iter().copied());
        bindings.sort_unstable_by_key(|&(_, occurrence)| {
            match self.table.occurrences[occurrence] {
                Occurrence::Field { parent, index, .. } => (usize::MAX - 1 - parent, index),
                Occurrence::Given(_) => (usize::MAX, occurrence as u32),
            }
        });
        bindings
    }
}

impl<'a> Lowering<'a> {
    /// Gives an occurrence's value, having loaded or built it if need be.
    pub(super) fn load(
        &mut self,
        matching: &mut Matching<'a>,
        mut occurrence: OccurrenceId,
    ) -> Arg {
        let mut missing = Vec::new();
        while let Some((parent, form, index)) = matching.unloaded(occurrence) {
            missing.try_push((occurrence, form, index));
            occurrence = parent;
        }
        let mut value = match matching.table.occurrences[occurrence] {
            Occurrence::Given(value) => self.build(value, matching.span),
            Occurrence::Field { .. } => Arg::Register(
                matching.base + matching.loads.find(occurrence).expect("it is loaded"),
            ),
        };
        for &(field, form, index) in missing.iter().rev() {
            let dst = matching.base + matching.loads.count();
            self.ir.emit(ir::field(dst, value, form, index), matching.span);
            self.ir.set_top(dst + 1);
            matching.loads.add(field);
            value = Arg::Register(dst);
        }
        value
    }

    /// The position of the running activation's parameter, if `value` is the only read of it.
    pub(super) fn spent_parameter(&self, value: &Expr) -> Option<u32> {
        let Some(Name::Local(id)) = value.as_name() else { return None };
        let (activation, position) = self.variables[id.index()].parameter?;
        let is_running = activation as usize + 1 == self.activations.len();
        (is_running && self.usage[id.index()].reads == 1).then_some(position)
    }

    /// Binds a row's variables to wherever their values are loaded. If no other row can follow, a
    /// field that is passed in the place of a spent parameter takes its register, ready for a loop.
    pub(super) fn bind_in_place(
        &mut self,
        matching: &mut Matching<'a>,
        row: usize,
        is_final: bool,
    ) {
        let (spent, mut successor) = (matching.spent_parameter.filter(|_| is_final), None);
        for (variable, occurrence) in matching.bindings(row) {
            if let (None, Some((ROOT, form, index))) = (successor, matching.unloaded(occurrence))
                && spent.is_some()
                && spent == self.usage[variable.index()].passed_at
            {
                successor = Some((variable, form, index));
                continue;
            }
            let value = self.load(matching, occurrence);
            self.bind(variable, value, None);
        }
        if let Some((variable, form, index)) = successor
            && let value @ Arg::Register(dst) = self.load(matching, ROOT)
        {
            self.ir.emit(ir::field(dst, value, form, index), matching.span);
            self.bind(variable, value, None);
        }
    }

    /// The variables of an arm with several patterns, in the order of their registers.
    fn shared_variables(&self, matching: &Matching<'a>, arm: usize) -> Vec<VarId> {
        let variables = matching.arms[arm].variables.iter().copied();
        try_collect(variables.filter(|variable| self.usage[variable.index()].reads > 0))
    }

    pub(super) fn bind_shared_arm(&mut self, matching: &Matching<'a>, arm: usize) {
        for (register, variable) in (matching.base..).zip(self.shared_variables(matching, arm)) {
            self.bind(variable, Arg::Register(register), None);
            self.ir.set_top(register + 1);
        }
    }

    /// Writes a row's variables to the registers of its arm, over the fields that were loaded.
    pub(super) fn pass_to_shared_arm(&mut self, matching: &mut Matching<'a>, row: usize) {
        let mut sources = HashMap::new();
        for (variable, occurrence) in matching.bindings(row) {
            let (from, field) = match matching.unloaded(occurrence) {
                Some((parent, form, index)) => (parent, Some((form, index))),
                None => (occurrence, None),
            };
            let value = self.load(matching, from);
            sources.try_grow(1).insert(variable, Source { value, field });
        }
        let variables = self.shared_variables(matching, matching.table.rows[row].arm);
        let mut sources = try_collect(variables.iter().map(|variable| sources[variable]));
        self.read_all(matching, &mut sources);
        matching.loads.switch_to(None);
    }

    /// Reads each source into its register, as if all at once.
    fn read_all(&mut self, matching: &Matching<'a>, sources: &mut [Source]) {
        let (first, count, span) = (matching.base, sources.len(), matching.span);
        let place_read = |source: Source| {
            let place = source.value.register_read()?.checked_sub(first)? as usize;
            (place < count).then_some(place)
        };
        let mut readers = try_repeat(0u32, count);
        sources.iter().filter_map(|&source| place_read(source)).for_each(|read| readers[read] += 1);
        // The first round frees the registers of the values whose fields it has read.
        for place in (0..count).chain(0..count) {
            let (source, dst) = (sources[place], first + place as u32);
            let read = place_read(source);
            if readers[place] == u32::from(read == Some(place)) {
                self.ir.emit(source.read_into(dst), span);
                read.into_iter().for_each(|read| readers[read] -= 1);
                sources[place] = Source { value: Arg::Register(dst), field: None };
                readers[place] += 1;
            }
        }
        self.ir.set_top(self.ir.top().max(first + count as u32));
        let mut values = try_collect(sources.iter().map(|&source| {
            let (dst, Some(_)) = (self.ir.top(), source.field) else { return source.value };
            self.ir.emit(source.read_into(dst), span);
            self.ir.set_top(dst + 1);
            Arg::Register(dst)
        }));
        self.ir.move_all(first, &mut values, span);
    }
}
