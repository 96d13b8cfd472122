//! Selecting the test that ends a countdown.
//!
//! A loop that goes on while `n != 0` learns nothing that keeps `n - 1` from overflowing. One that
//! goes on while `n > 0` does, at the same cost, so the rest of the test moves out of the loop.

use super::selector::{Lead, Selector};
use crate::code::Pc;
use ouro_bytecode::{Arg, Comparison, Control, Instruction};

/// How far from the test it looks for the decrement.
const LOOKAHEAD: u32 = 8;

/// A test for equality with a constant.
struct Countdown {
    counter: Arg,
    last: Arg,
    going_on: Pc,
    ending: Pc,
}

impl Selector<'_> {
    fn countdown(&self) -> Option<Countdown> {
        let Instruction::Branch { left: counter, test, right: last @ Arg::Int(_), target } =
            self.pc.instruction(self.program)
        else {
            return None;
        };
        let (going_on, ending) = match test {
            Comparison::Equal => (self.pc + 1, Pc(target)),
            Comparison::NotEqual => (Pc(target), self.pc + 1),
            _ => return None,
        };
        Some(Countdown { counter, last, going_on, ending })
    }

    /// Whether the code from `start` soon takes a constant from `counter`, and puts it back there.
    fn decrements(&self, start: Pc, counter: Arg) -> bool {
        let mut copy = counter;
        for pc in (start.0..).take(LOOKAHEAD as usize) {
            match Pc(pc).instruction(self.program) {
                Instruction::Move { dst, value } if value == counter => copy = Arg::Register(dst),
                Instruction::Subtract { dst, left, right: Arg::Int(1..) }
                    if [counter, copy].contains(&left) =>
                {
                    return Arg::Register(dst) == counter;
                }
                other if matches!(other.control(), Control::Next | Control::Step) => {}
                _ => break,
            }
        }
        false
    }

    /// Selects the current branch if it ends a tight countdown, and gives the side that goes on.
    pub(super) fn select_countdown_test(&mut self) -> Option<Pc> {
        let Countdown { counter, last, going_on, .. } = self.countdown()?;
        let (known, bound) = (self.fact(counter).interval()?, self.fact(last).interval()?);
        let is_tight = self.layout.flow.stretch(self.program, going_on)?.repeats.is_some();
        if !is_tight
            || known.low >= bound.low
            || known.high <= bound.high
            || !self.decrements(going_on, counter)
        {
            return None;
        }
        let label = self.label();
        let frame = self.compare(counter, Comparison::LessOrEqual, last, label).ok()?;
        self.add_edge(label, self.pc, frame, Lead::EndOfCountdown { is_copy: self.layout.is_copy });
        Some(going_on)
    }

    /// Selects the rest of the test, for a counter that is not above its last value.
    pub(super) fn select_end_of_countdown(&mut self) -> Pc {
        let Countdown { counter, last, going_on, ending } =
            self.countdown().expect("the edge comes from one");
        let label = self.label();
        match self.compare(counter, Comparison::NotEqual, last, label) {
            Ok(frame) => self.add_edge(label, going_on, frame, Lead::Join),
            Err(true) => return going_on,
            Err(false) => {}
        }
        ending
    }
}
