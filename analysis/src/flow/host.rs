//! The most that a host can do with functions.
//!
//! It cannot make one. But it keeps those that it is given, from one run to the next too, takes
//! them out of data, and between runs applies them and calls `def`s to get more.

use super::agenda::Topic;
use super::calls::Targets;
use super::registers::Registers;
use super::sets::Set;
use super::state::{Flow, Kind, OUTSIDE, Question, Stop};
use super::walk::{Then, Walk};
use ouro_fallible::{TryPush, try_collect};

impl Flow<'_> {
    /// Notes that the host gets these values.
    pub(super) fn escape(&mut self, set: Set) {
        if set == Set::USUAL || self.question != Question::Calls {
            return;
        }
        for id in self.sets.list(set) {
            let object = &mut self.objects[id.0 as usize];
            if !object.kind.is_vague() && !std::mem::replace(&mut object.has_escaped, true) {
                self.escaped.try_push(id);
                self.agenda.announce(Topic::Escaped);
            }
        }
    }

    /// The whole walk of the instance that stands for the host.
    pub(super) fn play_host(&mut self, walk: &mut Walk) -> Result<Then, Stop> {
        let (foreign, mut targets) = (self.atom(Kind::Foreign), Targets::new(self));
        targets.callees.try_push(self.enter(0, Registers::default()));
        for function in &self.program.functions {
            self.spend(1)?;
            if function.exported {
                let (start, mut arguments) = (function.code.start, Registers::default());
                self.liveness.arriving(self.verified, start, |used| arguments.set(used, foreign));
                targets.callees.try_push(self.enter(start, arguments));
            }
        }
        let mut done = 0;
        while let Some(&id) = self.escaped.get(done) {
            self.spend(1)?;
            done += 1;
            let gained = if self.object(id).kind.function().is_some() {
                let before = targets.partials.len();
                self.apply_one(id, foreign, OUTSIDE, &mut targets);
                try_collect(targets.partials[before..].iter().copied())
            } else {
                try_collect(self.fields(id).iter().copied())
            };
            gained.into_iter().for_each(|set| self.escape(set));
        }
        self.agenda.watch(Topic::Escaped);
        let Some(results) = self.results(walk, targets, 0) else { return Ok(Then::Retry) };
        self.escape(results);
        Ok(Then::Elsewhere)
    }
}
