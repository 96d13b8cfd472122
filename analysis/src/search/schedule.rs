//! Follows every path of a program under a script, and draws the graph of what they do.
//!
//! The path with the fewest steps goes first. So a state is first reached with as much fuel as any
//! path could bring to it, and later arrivals can be merged with nothing lost.

use super::graph::{Graph, Label, Node};
use super::observation::Observation;
use super::obstacle::Obstacle;
use super::path::{ExecutionPath, Pause};
use super::script::Cursor;
use super::walk::{Flow, Plan, Purpose, Walk};
use super::work::{MACHINE_WORK, PROOF_WORK};
use crate::cycle::Recurrence;
use crate::headroom::keep_headroom;
use crate::interner::Interner;
use crate::proof::{Start, prove_silence};
use ouro_runtime::{Crash, Error, Limit, Status, stepping};

/// A stretch of so many steps may well be endless, and is worth a proof.
const LONG_STRETCH: u64 = 1024;
/// A walk tries no more proofs once failures have spent so much of their work.
const MAX_WASTED_PROOF_WORK: u64 = 400_000;

/// The graph of a plan. Its labels compare with those of others from the same interner.
pub(crate) fn walk(plan: Plan, interner: &mut Interner) -> Result<Graph, Error> {
    let machine = plan.subject.start(plan.script)?;
    keep_headroom();
    let mut walk = Walk::new(plan, interner);
    walk.postpone(Box::new(ExecutionPath::new(machine, Graph::ROOT, Cursor::default(), 0)));
    while let Some((_, path)) = walk.waiting.pop_first() {
        walk.waiting_bytes -= path.bytes();
        if let Err(obstacle) = walk.run_path(path) {
            walk.cut(obstacle, 1);
            if obstacle == Obstacle::Interrupted || walk.graph.wants_work {
                walk.cut(obstacle, walk.waiting.len());
                break;
            }
        }
    }
    Ok(Graph { work: walk.work(), ..walk.graph })
}

impl Walk<'_> {
    /// Takes a path on until it is over, or another has fewer steps.
    fn run_path(&mut self, mut path: Box<ExecutionPath>) -> Result<(), Obstacle> {
        let fuel = self.plan.search.fuel.unwrap_or(u64::MAX);
        stepping::set_interrupt_flag(&mut path.machine, self.plan.search.interrupt.clone());
        loop {
            if matches!(self.plan.purpose, Purpose::Replay(n) if self.graph.described.len() >= n) {
                return Ok(());
            }
            if self.work() > self.plan.max_work {
                self.graph.wants_work = true;
                return Err(Obstacle::Fuel);
            }
            path.machine.set_max_memory(self.room());
            if path.age() == 0 && path.opening.is_none() && self.tries_proofs() {
                path.opening = Start::of(&path.machine).map(Box::new);
            }
            let pause = path.advance(fuel - path.steps, &mut self.graph.work);
            self.watch_headroom(&path);
            self.graph.longest = self.graph.longest.max(path.steps);
            let spare = self.room().saturating_sub(path.bytes());
            self.interner.set_max_bytes(self.interner.bytes().saturating_add(spare as usize / 2));

            let is_ahead =
                self.waiting.first_key_value().is_some_and(|(key, _)| key.0 < path.steps);
            let flow = match pause {
                // It will pause in the same way when its turn comes.
                Pause::Choice
                | Pause::Status(Status::OutOfFuel | Status::NeedsInput | Status::NeedsHost)
                    if is_ahead =>
                {
                    self.postpone(path);
                    return Ok(());
                }
                Pause::Choice => self.choose(&mut path, spare)?,
                Pause::Recurred(recurrence) => self.repeat(&mut path, recurrence)?,
                Pause::Status(status) if self.stays_silent(&mut path, status, fuel) => {
                    self.event(&mut path, Label::Diverge, |_| Ok(Observation::Diverge))?;
                    self.close(&path, Node::End)
                }
                Pause::Status(Status::OutOfFuel) if path.steps < fuel => Flow::Continue,
                Pause::Status(status) => self.react(&mut path, status)?,
            };
            if flow == Flow::Over {
                return Ok(());
            }
        }
    }

    fn tries_proofs(&self) -> bool {
        self.plan.purpose != Purpose::Endings && self.wasted_proof_work < MAX_WASTED_PROOF_WORK
    }

    /// Whether a path provably runs for ever and shows nothing more. That is tried once the stretch
    /// is long, and when the fuel or a limit stops it.
    fn stays_silent(&mut self, path: &mut ExecutionPath, status: Status, fuel: u64) -> bool {
        let is_long = path.opening.is_some() && path.age() >= LONG_STRETCH;
        let is_due = matches!(status, Status::Limit(_))
            || status == Status::OutOfFuel && (is_long || path.steps == fuel);
        if !is_due || !self.tries_proofs() {
            return false;
        }
        let (present, opening) = (Start::of(&path.machine), path.opening.take());
        let is_enough = present.as_ref().is_some_and(|start| start.is_whole);
        let starts = present.iter().chain(opening.as_deref().filter(|_| !is_enough));
        let (is_silent, work) = prove_silence(&path.machine, &Vec::from_iter(starts));
        if is_silent {
            self.graph.work += work * PROOF_WORK;
        } else {
            self.wasted_proof_work += work;
        }
        is_silent
    }

    fn react(&mut self, path: &mut ExecutionPath, status: Status) -> Result<Flow, Obstacle> {
        match status {
            Status::Done => self.finish(path),
            Status::Crashed(crash) => self.crash(path, crash),
            Status::Output => self.output(path),
            Status::NeedsInput => self.input(path),
            Status::NeedsHost => self.host(path),
            Status::Interrupted => Err(Obstacle::Interrupted),
            Status::Limit(Limit::IntegerSize) => Err(Obstacle::IntegerSize),
            Status::Limit(_) => Err(Obstacle::Memory),
            Status::OutOfFuel => Err(Obstacle::Fuel),
            // `Status` is open to growth. A path that is cut short can only make an answer unknown.
            _ => Err(Obstacle::Fuel),
        }
    }

    fn choose(&mut self, path: &mut ExecutionPath, spare: u64) -> Result<Flow, Obstacle> {
        path.start_stretch();
        if self.merge(path)? == Flow::Over {
            return Ok(Flow::Over);
        }
        if let Some(&right) = self.plan.script.choices.read(&mut path.cursor.choice) {
            stepping::choose(&mut path.machine, right);
            return Ok(Flow::Continue);
        }
        let [left, right] = [self.new_node()?, self.new_node()?];
        self.close(path, Node::Choice([left, right]));
        self.graph.work += MACHINE_WORK + path.machine.memory() / 16;
        match (path.bytes() <= spare).then(|| path.machine.try_clone()) {
            Some(Ok(mut machine)) => {
                stepping::choose(&mut machine, true);
                let other = ExecutionPath::new(machine, right, path.cursor, path.steps);
                self.watch_headroom(&other);
                self.postpone(Box::new(other));
            }
            _ => self.cut(Obstacle::Memory, 1),
        }
        stepping::choose(&mut path.machine, false);
        path.node = left;
        Ok(Flow::Continue)
    }

    fn repeat(
        &mut self,
        path: &mut ExecutionPath,
        recurrence: Recurrence,
    ) -> Result<Flow, Obstacle> {
        let outputs = recurrence.outputs as usize;
        if recurrence.fills_heap {
            return if outputs == 0 {
                self.crash(path, Crash::HeapFull)
            } else {
                Ok(Flow::Continue)
            };
        }
        if outputs > 0 && self.plan.purpose != Purpose::Endings {
            return Ok(self.close(path, Node::Same(path.outputs[path.outputs.len() - outputs])));
        }
        self.event(path, Label::Diverge, |_| Ok(Observation::Diverge))?;
        Ok(self.close(path, Node::End))
    }
}
