//! What a path shows to the world, and what the script gives it in return.

use super::code;
use super::graph::{Label, Labels, Node};
use super::observation::Observation;
use super::obstacle::Obstacle;
use super::path::ExecutionPath;
use super::route::Route;
use super::walk::{Flow, Purpose, Walk};
use crate::interner::{Exhausted, Id, Interner};
use dashu_int::ops::BitTest;
use ouro_fallible::{self as fallible, TryGrow, TryPush, try_collect, try_to_owned};
use ouro_runtime::inspect::{self, Ref, View};
use ouro_runtime::{Crash, Machine, Value};

/// The bytes at which a replay cuts a printed value.
const REPLAY_PRINTED: usize = 1 << 16;

/// The working space of printing an integer, in sizes of it.
const DECIMAL_SPACE: usize = 20;

impl<'a> Walk<'a> {
    /// Prints the values of one event, which together must fit in memory and in time.
    fn printer(&self) -> impl FnMut(&Machine, Ref) -> Result<String, Obstacle> + use<'a> {
        let is_listing = self.plan.purpose == Purpose::Endings;
        let limit = if is_listing { Machine::DEFAULT_MAX_PRINTED } else { REPLAY_PRINTED };
        // One value, with its `…`, is shown however little room is left.
        let (search, mut room) = (self.plan.search, self.room().saturating_add(limit as u64 + 3));
        move |machine, value| {
            let mut interrupted = search.poll();
            let printed = inspect::print_until(machine, value, limit, || {
                interrupted = interrupted.and_then(|()| search.poll());
                interrupted.is_err()
            });
            let text = interrupted.and(Ok(printed?.text))?;
            room = room.checked_sub(text.len() as u64).ok_or(Obstacle::Memory)?;
            Ok(text)
        }
    }

    /// A value's coarse and fine identities, and whether it holds a function.
    fn identify(&mut self, machine: &Machine, value: Ref) -> Result<([Id; 2], bool), Obstacle> {
        let mut has_function = false;
        let coarse = self.interner.value_naming(machine, value, &mut |_, _| {
            has_function = true;
            Ok(None)
        })?;
        self.graph.uses.functions |= has_function;
        // Only a proof needs the fine one, and a script with probes gives none.
        let may_prove =
            self.plan.purpose == Purpose::Comparison && self.plan.script.probes.is_empty();
        if !(has_function && may_prove) {
            return Ok(([coarse; 2], has_function));
        }
        let Walk { interner, code, plan, .. } = self;
        let mut interrupted = Ok(());
        let fine = interner.value_naming(machine, value, &mut |interner, function| {
            if !code.contains_key(&function) {
                interrupted = plan.search.poll();
                interrupted.map_err(|_| Exhausted)?;
                code.try_grow(1)
                    .insert(function, code::identity(interner, plan.subject.program(), function)?);
            }
            Ok(code.get(&function).copied())
        });
        interrupted?;
        Ok(([coarse, fine?], true))
    }

    /// Makes an event of the result or the output. Tells whether that holds a function.
    fn show(
        &mut self,
        path: &mut ExecutionPath,
        label: fn(Id) -> Label,
        observation: fn(String) -> Observation,
    ) -> Result<bool, Obstacle> {
        let ([coarse, fine], has_function) =
            self.identify(&path.machine, inspect::last(&path.machine))?;
        let mut print = self.printer();
        self.event(path, Labels { coarse: label(coarse), fine: label(fine) }, |path| {
            Ok(observation(print(&path.machine, inspect::last(&path.machine))?))
        })?;
        Ok(has_function)
    }

    pub(super) fn finish(&mut self, path: &mut ExecutionPath) -> Result<Flow, Obstacle> {
        if path.machine.has_store() {
            self.show_store(path)?;
        } else if self.show(path, Label::Value, Observation::Value)?
            && (path.cursor.probe as usize) < self.plan.script.probes.len()
        {
            let result = path.machine.result()?;
            return self.probe(path, result);
        }
        Ok(self.close(path, Node::End))
    }

    fn show_store(&mut self, path: &mut ExecutionPath) -> Result<(), Obstacle> {
        let names = try_collect(path.machine.variables().into_iter().map(try_to_owned));
        let (mut store, mut coarse, mut fine) = (Vec::new(), Vec::new(), Vec::new());
        for name in names {
            let Some(held) = path.machine.get(&name)? else { continue };
            let value = inspect::held(&path.machine, held)?;
            if !(self.plan.subject.zero_is_absent && matches!(value.view(), View::Small(0))) {
                let (key, ids) =
                    (self.interner.text(&name)?, self.identify(&path.machine, value)?.0);
                coarse.try_extend([key, ids[0]]);
                fine.try_extend([key, ids[1]]);
            }
            store.try_push((name, held));
        }
        let (labels, mut print) =
            (labels(self.interner, Label::Store, &coarse, &fine)?, self.printer());
        self.event(path, labels, |path| {
            let mut printed = Vec::new();
            for (name, held) in store {
                printed
                    .try_push((name, print(&path.machine, inspect::held(&path.machine, held)?)?));
            }
            Ok(Observation::Store(printed))
        })
    }

    pub(super) fn crash(
        &mut self,
        path: &mut ExecutionPath,
        crash: Crash,
    ) -> Result<Flow, Obstacle> {
        if path.cursor.may_be_ill_typed
            && matches!(crash, Crash::Type | Crash::NotAFunction | Crash::NoMatch)
        {
            // The script is to blame, so this tells nothing about the program.
            return Ok(Flow::Over);
        }
        self.event(path, Label::Crash, |_| Ok(Observation::Crash(crash)))?;
        Ok(self.close(path, Node::End))
    }

    pub(super) fn output(&mut self, path: &mut ExecutionPath) -> Result<Flow, Obstacle> {
        if self.plan.purpose == Purpose::Endings {
            return Ok(Flow::Continue);
        }
        path.note_output(path.node);
        let has_function = self.show(path, Label::Output, Observation::Output)?;
        let probe = self.plan.script.probes.get(path.cursor.probe as usize);
        match probe.and_then(|probe| probe.outputs_to_skip) {
            Some(skip) if has_function && !path.machine.has_store() => {
                if path.cursor.skipped == skip {
                    let output = path.machine.output()?;
                    return self.probe(path, output);
                }
                path.cursor.skipped += 1;
                path.start_stretch();
            }
            _ => {}
        }
        Ok(Flow::Continue)
    }

    /// Leaves the run for an application of one of the value's functions.
    fn probe(&mut self, path: &mut ExecutionPath, value: Value) -> Result<Flow, Obstacle> {
        let probe = &self.plan.script.probes[path.cursor.probe as usize];
        path.start_stretch();
        let machine = &mut path.machine;
        let (route, function) = Route::follow(machine, value, probe.pick)?;
        machine.reset();
        let argument = probe.argument.build(machine)?;
        machine.apply(function, argument)?;
        machine.release(function)?;
        path.cursor.probe += 1;
        path.cursor.skipped = 0;
        path.cursor.may_be_ill_typed |= self.plan.subject.is_typed();
        self.event(path, Label::Apply, |_| {
            let Route { path, patterns } = route;
            Ok(Observation::Apply { path, patterns, argument: probe.argument.to_string() })
        })?;
        Ok(Flow::Continue)
    }

    pub(super) fn input(&mut self, path: &mut ExecutionPath) -> Result<Flow, Obstacle> {
        let inputs = &self.plan.script.inputs;
        path.start_stretch();
        if inputs.restart.is_some() {
            if self.merge(path)? == Flow::Over {
                return Ok(Flow::Over);
            }
            self.graph.uses.inputs |= !self.plan.subject.ignores_result(&path.machine);
        }
        let integer = &match (inputs.read(&mut path.cursor.input), self.plan.more_inputs) {
            (Some(integer), _) => integer.clone(),
            (None, Some(more)) => {
                let integer = more(path.cursor.input)?;
                path.cursor.input = path.cursor.input.checked_add(1).ok_or(Obstacle::Memory)?;
                // It is kept for the other paths.
                self.graph.described_bytes += 2 * size_of_val(&integer) + integer.bit_len() / 8;
                integer
            }
            (None, None) => {
                self.event(path, Label::Input, |_| Ok(Observation::NeedsInput))?;
                return Err(Obstacle::NeedsInput);
            }
        };
        self.event(path, Label::Input, |_| {
            fallible::require(DECIMAL_SPACE * integer.bit_len() / 8);
            Ok(Observation::Input(integer.to_string()))
        })?;
        let value = inspect::integer(&mut path.machine, integer)?;
        path.machine.push_input(value)?;
        path.machine.release(value)?;
        Ok(Flow::Continue)
    }

    pub(super) fn host(&mut self, path: &mut ExecutionPath) -> Result<Flow, Obstacle> {
        if self.plan.script.answers.items.is_empty() {
            return Err(Obstacle::Host);
        }
        path.start_stretch();
        if self.merge(path)? == Flow::Over {
            return Ok(Flow::Over);
        }
        let answer =
            self.plan.script.answers.read(&mut path.cursor.answer).ok_or(Obstacle::Host)?;
        let import = &self.plan.subject.program().externs[path.machine.host_function()?];
        let name = self.interner.text(&import.name)?;
        let (mut arguments, mut coarse, mut fine) = (Vec::new(), vec![name], vec![name]);
        for index in 0..import.arity as usize {
            let argument = path.machine.host_argument(index)?;
            let (ids, _) = self.identify(&path.machine, inspect::held(&path.machine, argument)?)?;
            coarse.try_push(ids[0]);
            fine.try_push(ids[1]);
            arguments.try_push(argument);
        }
        let (labels, mut print) =
            (labels(self.interner, Label::Host, &coarse, &fine)?, self.printer());
        self.event(path, labels, |path| {
            let mut printed = Vec::new();
            for &held in &arguments {
                printed.try_push(print(&path.machine, inspect::held(&path.machine, held)?)?);
            }
            Ok(Observation::Host {
                name: try_to_owned(&import.name),
                arguments: printed,
                answer: answer.to_string(),
            })
        })?;
        arguments.into_iter().try_for_each(|argument| path.machine.release(argument))?;
        let is_used = !self.plan.subject.ignores_result(&path.machine);
        self.graph.uses.answers |= is_used;
        path.cursor.may_be_ill_typed |= is_used;
        let answer = answer.build(&mut path.machine)?;
        path.machine.answer(answer)?;
        path.machine.release(answer)?;
        Ok(Flow::Continue)
    }
}

fn labels(
    interner: &mut Interner,
    label: fn(Id) -> Label,
    coarse: &[Id],
    fine: &[Id],
) -> Result<Labels, Obstacle> {
    Ok(Labels { coarse: label(interner.tuple(coarse)?), fine: label(interner.tuple(fine)?) })
}
