//! Holds a claim against the rest of the run.

use crate::Claim;
use ouro::analysis::{Cycle, Verdict};
use ouro::{Choice, Machine, Status};
use ouro_reference::generate::Entropy;
use ouro_runtime::stepping;

/// A run that is given any input that it asks for.
struct Run<'m> {
    machine: &'m mut Machine,
    entropy: Entropy<'static>,
    outputs: u64,
}

impl Run<'_> {
    /// Goes on until so many steps are spent. Tells whether no limit stopped it sooner.
    fn reaches(&mut self, steps: u64) -> Result<bool, String> {
        loop {
            match self.machine.run(steps - self.machine.steps()) {
                Status::OutOfFuel => return Ok(true),
                Status::Limit(_) => return Ok(false),
                Status::Output => self.outputs += 1,
                Status::NeedsInput => {
                    let scale = self.entropy.pick(&[1, 1, 1, 7, 1000]);
                    let input = (self.entropy.below(9) as i32 - 4) * scale;
                    if self.machine.push_input(input.into()).is_err() {
                        return Ok(false);
                    }
                }
                status => return Err(format!("{status:?} at step {}", self.machine.steps())),
            }
        }
    }

    fn follows(&mut self, cycle: &Cycle, fuel: u64) -> Result<(), String> {
        let (length, now) = (cycle.length(), self.machine.steps());
        let first = cycle.start() + now.saturating_sub(cycle.start()).div_ceil(length) * length;
        let place = |run: &Run| (stepping::next_instruction(run.machine).0, run.machine.size());
        if !self.reaches(first)? {
            return Ok(());
        }
        let (pc, size) = place(self);
        // The sides of a choice may take their steps at different instructions.
        let has_one_route = !matches!(self.machine.choice(), Choice::Seeded(_));
        let last = (fuel / length).max(8);
        for turns in (1..6).chain(last - 2..=last) {
            let outputs = self.outputs;
            if !self.reaches(first + turns * length)? {
                break;
            }
            let (own_pc, own_size) = place(self);
            let is_in_step = match cycle.bound() {
                Some(bound) => self.machine.peak() == bound,
                None => !has_one_route || own_size >= size + turns * cycle.growth(),
            };
            if !is_in_step || has_one_route && own_pc != pc {
                return Err(format!("{cycle:?} does not hold of turn {turns}"));
            }
            if cycle.is_responsive() != (self.outputs > outputs) {
                return Err(format!("{cycle:?} is wrong about the output of turn {turns}"));
            }
        }
        Ok(())
    }
}

/// What goes against the claim within so much more fuel.
pub fn audit(machine: &mut Machine, claim: &Claim, fuel: u64, seed: u64) -> Result<(), String> {
    let end = machine.steps() + fuel;
    let is_over = machine.ending().is_some();
    let mut run = Run { machine, entropy: Entropy::from_seed(seed), outputs: 0 };
    match &claim.verdict {
        Verdict::Diverges(_) if !claim.is_endless => Err("it diverges and is not endless".into()),
        Verdict::Diverges(cycle) if !is_over => run.follows(cycle, fuel),
        _ if claim.is_endless => run.reaches(end).map(drop),
        _ => Ok(()),
    }
}
