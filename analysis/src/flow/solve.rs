//! Walking instances until nothing grows.

use super::agenda::Topic;
use super::registers::Registers;
use super::state::{Flow, Input, Kind, OUTSIDE, Precision, Question, Stop};
use super::walk::{Then, Walk};
use ouro_fallible::TryPush;

impl<'m> Flow<'m> {
    pub fn new(input: Input<'m>, question: Question, precision: Precision) -> Flow<'m> {
        let mut flow = Flow::blank(input, question, precision);
        let usual = if question == Question::Calls { Kind::Plain } else { Kind::Integer };
        flow.add_object(usual, Vec::new(), 0);
        flow
    }

    /// Analyses the program from its start, or a library from its host, and gives that instance.
    pub fn solve_from_start(&mut self) -> Result<usize, Stop> {
        let root =
            self.enter(if self.program.is_library { OUTSIDE } else { 0 }, Registers::default());
        self.solve().map(|()| root)
    }

    pub(super) fn solve(&mut self) -> Result<(), Stop> {
        // Each waits for the newer ones above it.
        let mut walks: Vec<Walk> = Vec::new();
        loop {
            if let Some(due) = self.agenda.take_after(walks.last().map(|walk| walk.instance)) {
                self.work += self.instances[due].registers.len();
                walks.try_push(Walk::new(self, due));
            }
            let Some(mut walk) = walks.pop() else { return Ok(()) };
            if self.advance(&mut walk)? { self.finish(walk) } else { walks.try_push(walk) }
        }
    }

    /// Walks on until new callees hold it up. Tells whether it has reached its end.
    fn advance(&mut self, walk: &mut Walk) -> Result<bool, Stop> {
        self.agenda.reader = Some(walk.instance);
        loop {
            self.spend(1)?;
            match if walk.pc == OUTSIDE { self.play_host(walk)? } else { self.execute(walk)? } {
                Then::Retry => return Ok(false),
                Then::Next if walk.run_on(self) => {}
                Then::Next | Then::Elsewhere if walk.resume(self).is_some() => {}
                Then::Next | Then::Elsewhere => return Ok(true),
            }
        }
    }

    fn finish(&mut self, mut walk: Walk) {
        walk.calls.sort_unstable();
        walk.calls.dedup();
        let instance = &mut self.instances[walk.instance];
        (instance.high, instance.calls) = (walk.high, walk.calls);
        let result = self.sets.union(instance.result, walk.result);
        if std::mem::replace(&mut instance.result, result) != result {
            self.agenda.announce(Topic::Result(walk.instance));
        }
        self.agenda.reader = None;
    }
}
