//! One machine on its way from one choice, input or host call to the next.

use super::graph::NodeId;
use super::script::Cursor;
use super::work::{SLICE_WORK, WATCH_WORK, WORD_WORK};
use crate::cycle::{Detector, Event, Recurrence};
use crate::proof::Start;
use ouro_bytecode::Instruction;
use ouro_fallible::TryPush;
use ouro_runtime::{Machine, Status, stepping};

/// The steps at the start of a stretch that are all watched for a cycle.
const FIRST_WATCH: u64 = 1 << 16;
/// Why a path paused.
pub(super) enum Pause {
    Status(Status),
    Choice,
    Recurred(Recurrence),
}

pub(super) struct ExecutionPath {
    pub machine: Machine,
    /// The node that stands for what it will do.
    pub node: NodeId,
    pub cursor: Cursor,
    pub steps: u64,
    /// The events of the outputs that the detector has seen.
    pub outputs: Vec<NodeId>,
    /// The state at the start of the stretch, until a proof that it stays silent has been tried.
    pub opening: Option<Box<Start>>,
    detector: Option<Detector>,
    /// The steps at which the stretch began, and at which watching next starts or stops.
    stretch: u64,
    switch: u64,
    /// The most steps in the next slice.
    pace: u64,
}

impl ExecutionPath {
    pub fn new(machine: Machine, node: NodeId, cursor: Cursor, steps: u64) -> ExecutionPath {
        let (outputs, detector) = (Vec::new(), None);
        ExecutionPath {
            machine,
            node,
            cursor,
            steps,
            outputs,
            opening: None,
            detector,
            stretch: steps,
            switch: 0,
            pace: 64,
        }
    }

    pub fn bytes(&self) -> u64 {
        let watching = self.detector.as_ref().map_or(0, Detector::bytes);
        self.machine.memory()
            + (2 * size_of::<ExecutionPath>() + 8 * self.outputs.len() + watching) as u64
    }

    /// Must follow anything that the script does to the path, since no cycle can span that.
    pub fn start_stretch(&mut self) {
        self.stop_watching();
        (self.stretch, self.switch, self.opening) = (self.steps, 0, None);
    }

    /// The steps of the stretch so far.
    pub fn age(&self) -> u64 {
        self.steps - self.stretch
    }

    pub fn note_output(&mut self, event: NodeId) {
        if self.detector.is_some() {
            self.outputs.try_push(event);
        }
    }

    fn stop_watching(&mut self) {
        if let Some(mut detector) = self.detector.take() {
            detector.forget(&mut self.machine);
        }
        self.outputs.clear();
    }

    /// Alternates ever longer watches with runs at full speed, and watches as the fuel runs out.
    fn switch(&mut self, fuel_left: u64) {
        let age = self.age();
        // A later watch then costs as much work as the unwatched run before it.
        let watch = if age == 0 { FIRST_WATCH } else { age / WATCH_WORK };
        let unwatched = age.min(fuel_left.saturating_sub(watch));
        let was_watching = self.detector.is_some();
        self.stop_watching();
        if was_watching && unwatched > 0 {
            self.switch = self.steps + unwatched;
        } else {
            self.detector = Some(Detector::new(&self.machine));
            self.switch = self.steps + watch;
        }
    }

    /// Runs for a slice at most, and adds what that took to `work`.
    pub fn advance(&mut self, fuel_left: u64, work: &mut u64) -> Pause {
        if self.steps >= self.switch {
            self.switch(fuel_left);
        }
        let slice = fuel_left.min(self.switch - self.steps).min(self.pace);
        let machine = &mut self.machine;
        let (steps, collections) = (machine.steps(), machine.collections());
        let (pause, step_work, compared) = match &mut self.detector {
            Some(detector) => {
                let work_left = detector.work_left();
                (watch(detector, machine, slice), WATCH_WORK, work_left - detector.work_left())
            }
            None => (run(machine, slice), 1, 0),
        };
        let taken = machine.steps() - steps;
        // A step that allocates much, as on big integers, is slow.
        let allocated =
            (machine.collections() - collections) * stepping::nursery_words(machine) as u64;
        let spent = taken * step_work + allocated / 2 + compared * WORD_WORK + 32;
        self.steps += taken;
        *work += spent;
        if taken == self.pace {
            self.pace = (taken * SLICE_WORK / spent).clamp(1, 2 * taken);
        }
        pause
    }
}

fn run(machine: &mut Machine, fuel: u64) -> Pause {
    stepping::run_to_choice(machine, fuel).map_or(Pause::Choice, Pause::Status)
}

fn watch(detector: &mut Detector, machine: &mut Machine, fuel: u64) -> Pause {
    stepping::set_fuel(machine, fuel);
    loop {
        if let (_, Instruction::Choose { .. }) = stepping::next_instruction(machine) {
            return run(machine, 0);
        }
        match detector.advance(machine) {
            Some(Event::Stopped(status)) => return Pause::Status(status),
            Some(Event::Recurred(recurrence)) => return Pause::Recurred(recurrence),
            None => {}
        }
    }
}
