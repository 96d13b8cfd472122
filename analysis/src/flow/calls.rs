//! Calls and applications: which instances they enter, and what comes back.

use super::agenda::Topic;
use super::registers::Registers;
use super::sets::{ObjectId, Set};
use super::state::{Call, Flow, Instance, Kind, NO_INSTANCE, OUTSIDE, Stop, Variants};
use super::walk::{Then, Walk};
use ouro_bytecode::Instruction;
use ouro_fallible::{TryGrow, TryPush, try_collect};

/// What one call may do.
pub(super) struct Targets {
    /// The number of instances before the call.
    known: usize,
    pub callees: Vec<usize>,
    /// The partial closures that it may yield.
    pub partials: Vec<Set>,
}

impl Targets {
    pub fn new(flow: &Flow) -> Targets {
        Targets { known: flow.instances.len(), callees: Vec::new(), partials: Vec::new() }
    }
}

impl Flow<'_> {
    /// The instance that covers the code from `start` on these registers.
    pub(super) fn enter(&mut self, start: u32, mut registers: Registers) -> usize {
        if start != OUTSIDE {
            self.tidy(start, &mut registers);
        }
        let (key, instance) = ((start, registers), self.instances.len());
        let registers = &key.1;
        // A place has only one variant without registers, so that one need not count.
        if registers.len() == 0 {
            let known = &mut self.usual_instances[(start as usize).min(self.program.code.len())];
            if *known != NO_INSTANCE {
                return *known as usize;
            }
            *known = instance as u32;
        } else if let Some(&known) = self.exact_instances.get(&key) {
            return known;
        } else {
            let variants =
                self.instance_variants.try_grow(1).entry(start).or_insert(Variants::NONE);
            if variants.exact < self.precision.variants {
                variants.exact += 1;
                self.exact_instances.try_grow(1).insert((start, registers.copy()), instance);
            } else if let Some(merged) = variants.merged {
                self.has_merged = true;
                let known = &mut self.instances[merged].registers;
                self.work += known.len();
                if known.absorb(registers, &mut self.sets) {
                    self.agenda.add(merged);
                }
                return merged;
            } else {
                variants.merged = Some(instance);
            }
        }
        let (registers, result, calls) = (key.1, Set::EMPTY, Vec::new());
        self.instances.try_push(Instance { start, registers, result, high: 0, calls });
        self.agenda.add(instance);
        instance
    }

    pub(super) fn start_of(&self, function: u32) -> u32 {
        self.program.functions[function as usize].code.start
    }

    /// The functions among these values, for an instruction that crashes on the others.
    fn functions_in(&mut self, set: Set) -> Result<Vec<ObjectId>, Stop> {
        let functions = self.demand(set, |kind| kind.function().is_some())?;
        let mut members = self.sets.list(functions);
        if members.iter().any(|&id| self.object(id).kind == Kind::Foreign) {
            self.enter(OUTSIDE, Registers::default());
            self.agenda.watch(Topic::Escaped);
            self.work += self.escaped.len();
            members.try_extend_from_slice(&self.escaped);
        }
        members.retain(|&id| self.object(id).kind.function().is_some());
        Ok(members)
    }

    pub(super) fn call(&mut self, walk: &mut Walk, function: u32) -> Result<Then, Stop> {
        let passed = self.program.passed_registers(self.program.code[walk.pc as usize]);
        let (mut registers, mut targets) = (walk.registers.passed(passed), Targets::new(self));
        let mut is_possible = true;
        if self.program.functions[function as usize].captures > 0 {
            let functions = self.functions_in(registers.get(0))?;
            let functions = self.sets.of(functions);
            let closures = self.demand(functions, |kind| kind == Kind::Closure(function))?;
            registers.set(0, closures);
            is_possible = closures != Set::EMPTY;
        }
        if is_possible {
            targets.callees.try_push(self.enter(self.start_of(function), registers));
        }
        Ok(self.come_back(walk, targets))
    }

    pub(super) fn apply(&mut self, walk: &mut Walk, set: Set, argument: Set) -> Result<Then, Stop> {
        let mut targets = Targets::new(self);
        for function in self.functions_in(set)? {
            self.spend(1)?;
            self.apply_one(function, argument, walk.pc, &mut targets);
        }
        Ok(self.come_back(walk, targets))
    }

    pub(super) fn apply_one(&mut self, id: ObjectId, argument: Set, site: u32, to: &mut Targets) {
        let Some(function) = self.object(id).kind.function() else { return };
        let mut given = match self.object(id) {
            closure if closure.kind == Kind::Closure(function) => try_collect([closure.alone]),
            _ => try_collect(self.fields(id).iter().copied()),
        };
        given.try_push(argument);
        let count = given.len() as u32;
        if count == self.program.functions[function as usize].parameters {
            self.work += given.len();
            to.callees.try_push(self.enter(self.start_of(function), (0..).zip(given).collect()));
        } else {
            to.partials.try_push(self.make(Kind::Partial(function, count - 1), site, given));
        }
    }

    /// Records the calls and gives their results, unless some callee has yet to be walked.
    pub(super) fn results(&mut self, walk: &mut Walk, targets: Targets, held: u32) -> Option<Set> {
        if self.instances.len() > targets.known {
            return None;
        }
        let mut results = targets.partials;
        if !results.is_empty() {
            walk.high = walk.high.max(held + 1);
        }
        for callee in targets.callees {
            walk.calls.try_push(Call { pc: walk.pc, callee, held });
            self.agenda.watch(Topic::Result(callee));
            results.try_push(self.instances[callee].result);
        }
        Some(self.sets.union_of(results))
    }

    fn come_back(&mut self, walk: &mut Walk, targets: Targets) -> Then {
        let frame = Instruction::call(self.program.code[walk.pc as usize]);
        match (self.results(walk, targets, frame.map_or(0, |frame| frame.held)), frame) {
            (None, _) => Then::Retry,
            (Some(result), None) => self.give(walk, result),
            (Some(result), Some(frame)) => {
                walk.registers.keep_below(frame.window);
                self.write(walk, frame.dst, result)
            }
        }
    }

    /// Returns from the walk's function.
    pub(super) fn give(&mut self, walk: &mut Walk, result: Set) -> Then {
        walk.result = self.sets.union(walk.result, result);
        Then::Elsewhere
    }
}
