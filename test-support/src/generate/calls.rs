//! Calls and applications.

use super::builder::Builder;
use super::plan::Kind;
use ouro_bytecode::{Arg, Instruction as I};

impl Builder<'_, '_> {
    /// Where a call's frame may start, which is mostly above every register.
    fn window(&mut self) -> usize {
        let (floor, height) = (self.blocks[self.blocks.len() - 1].floor, self.registers.len());
        if self.entropy.one_in(4) { self.entropy.between(floor, height) } else { height }
    }

    pub fn call(&mut self, tail: bool) {
        // Mostly a later function, so that calls return.
        let last = self.plan.signatures.len() - 1;
        if self.function == last && !self.risks(if tail { 1 } else { 6 }) {
            return self.arithmetic();
        }
        let first = if self.risks(8) { 1 } else { (self.function + 1).min(last) };
        let function = self.entropy.between(first, last);
        let signature = &self.plan.signatures[function];
        let parameters = &signature.parameters;
        let mut values: Vec<Arg> = parameters.iter().map(|&kind| self.arg(kind)).collect();
        if !signature.captures.is_empty() && !self.risks(4) {
            values[0] = self.closure_of(function);
        }
        let (function, window) = (function as u32, self.height());
        // Only arguments need the window's register filled before them.
        let filler = (!values.is_empty() || self.entropy.one_in(2)).then_some(Arg::Nil);
        let passed = filler.into_iter().chain(values);
        (window..).zip(passed).for_each(|(dst, value)| _ = self.emit(I::Move { dst, value }));
        if tail {
            for dst in 0..parameters.len() as u32 {
                self.emit(I::Move { dst, value: Arg::Register(window + 1 + dst) });
            }
            self.emit(I::TailCall { function });
        } else {
            let (dst, held) = (self.destination(Kind::Int), self.size());
            self.emit(I::Call { dst, window, function, held });
        }
    }

    /// A closure to apply, and how many arguments it needs.
    fn applicable(&mut self) -> Option<(Arg, u32)> {
        if !self.applies_closures {
            return None;
        }
        let captures = (0..).zip(&self.plan.signatures[self.function].captures);
        let captured: Vec<(Arg, u32)> = captures
            .filter_map(|(index, &kind)| match kind {
                Kind::Closure(missing) => Some((Arg::Capture(index), missing)),
                _ => None,
            })
            .collect();
        if !captured.is_empty() && self.entropy.one_in(2) {
            return Some(self.entropy.pick(&captured));
        }
        let signature = &self.plan.signatures[self.entropy.below(self.plan.signatures.len())];
        let (true, Some(&Kind::Closure(arity))) = (signature.applied, signature.parameters.first())
        else {
            return None;
        };
        let partial = self.registers.contains(&Kind::Closure(1)) && self.entropy.one_in(3);
        let missing = if partial { 1 } else { arity };
        Some((self.arg(Kind::Closure(missing)), missing))
    }

    /// Gives a closure some or all of its arguments, one after another.
    pub fn applications(&mut self, tail: bool) {
        let Some((mut function, mut missing)) = self.applicable() else {
            return if tail { self.call(true) } else { self.data() };
        };
        let count = missing
            - u32::from(missing > 1 && (!tail || !self.plan.is_careful) && self.entropy.one_in(4));
        let arguments: Vec<Arg> = (0..count).map(|_| self.arg(Kind::Int)).collect();
        let window = if count == 1 { self.window() } else { self.registers.len() };
        let held = self.size();
        for (argument, later) in arguments.into_iter().zip((0..count).rev()) {
            if tail && later == 0 {
                self.emit(I::TailApply { function, argument });
                return;
            }
            missing -= 1;
            self.registers.truncate(window);
            let dst = match missing {
                0 => self.destination(Kind::Int),
                _ => {
                    self.registers.push(Kind::Closure(missing));
                    window as u32
                }
            };
            self.emit(I::Apply { dst, window: window as u32, function, argument, held });
            function = Arg::Register(dst);
        }
    }

    pub fn ending(&mut self) {
        let keeps_store = self.function == 0 && !self.program.store.is_empty();
        match self.entropy.below(8) {
            4 if !keeps_store => self.call(true),
            5 if !keeps_store => self.applications(true),
            6 if self.risks(3) => {
                let value = self.arg(Kind::String);
                self.emit(I::Fail { value });
            }
            7 if self.risks(3) => {
                let value = self.arg(Kind::Any);
                self.emit(I::NoMatch { value });
            }
            _ => {}
        }
        if self.reachable {
            let value = match self.entropy.below(4) {
                3 => self.gather(),
                2 if self.function == 0 => self.arg(Kind::Any),
                _ => self.arg(Kind::Int),
            };
            self.emit(I::Return { value });
        }
    }
}
