//! Finding the stack at a run's peak, which is only known to be the peak once the run is over.
//!
//! The run notes the slice that set its highest size, and keeps a copy of the machine from before
//! it. At the end that copy runs to the slice at full speed, and through it by single instructions.

use super::holders::{Holding, held_by, holdings};
use dashu_int::IBig;
use ouro_bytecode::{Program, Shape};
use ouro_fallible::{TryPush, require};
use ouro_runtime::inspect::{self, Ref, View};
use ouro_runtime::stepping::{self, Footprint, Frame};
use ouro_runtime::{Error, Machine, Status};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Fewer steps than these are cheap to run again.
const SHORT_REPLAY: u64 = 1 << 16;
/// A copy waits for so many steps for each byte of the machine, which keeps copying cheap.
const STEPS_PER_COPIED_BYTE: u64 = 4;
/// It also waits for this part of the run so far.
const PARTS_OF_RUN: u64 = 16;
/// A growing stack has its peak within so many frames of its top.
const RECENT_FRAMES: usize = 16;

/// A machine as it was, and the inputs that it has been given since.
struct Checkpoint {
    machine: Machine,
    inputs: Vec<IBig>,
    input_bytes: u64,
}

impl Checkpoint {
    fn of(machine: &Machine) -> Result<Checkpoint, Error> {
        Ok(Checkpoint { machine: machine.try_clone()?, inputs: Vec::new(), input_bytes: 0 })
    }
}

pub(super) struct PeakFinder {
    pub peak: u64,
    /// The counts of steps before and after the slice that first reached it.
    slice: Range<u64>,
    latest: Checkpoint,
    /// The checkpoint before that slice, unless it is the latest.
    earlier: Option<Checkpoint>,
    /// The memory that the run has used so far, and that it had used by the end of that slice.
    footprint: Footprint,
    footprint_at_peak: Footprint,
}

impl PeakFinder {
    pub fn new(machine: &mut Machine) -> Result<PeakFinder, Error> {
        stepping::take_recent_peak(machine);
        let (slice, latest) = (machine.steps()..machine.steps(), Checkpoint::of(machine)?);
        let (peak, footprint) = (machine.size(), Footprint::default());
        Ok(PeakFinder {
            peak,
            slice,
            latest,
            earlier: None,
            footprint,
            footprint_at_peak: footprint,
        })
    }

    /// Notes what the machine has done since it had taken `before` steps.
    pub fn note_slice(&mut self, machine: &mut Machine, before: u64) {
        let peak = stepping::take_recent_peak(machine);
        stepping::cover(machine, &mut self.footprint);
        if peak > self.peak {
            self.footprint_at_peak = self.footprint;
            (self.peak, self.slice, self.earlier) = (peak, before..machine.steps(), None);
        }
    }

    pub fn note_input(&mut self, integer: Ref) {
        let limb_bytes =
            if let View::Big(_, limbs) = integer.view() { size_of_val(limbs) } else { 0 };
        require(2 * limb_bytes);
        self.latest.input_bytes += (size_of::<IBig>() + limb_bytes) as u64;
        self.latest.inputs.try_extend(integer.integer());
    }

    pub fn checkpoint_if_due(&mut self, machine: &Machine) {
        let since = machine.steps().wrapping_sub(self.latest.machine.steps());
        if since < SHORT_REPLAY {
            return;
        }
        let wait = (STEPS_PER_COPIED_BYTE * machine.memory()).max(machine.steps() / PARTS_OF_RUN);
        if since >= wait || self.latest.input_bytes > machine.memory() {
            // Without memory for a copy, the older one still serves.
            _ = self.checkpoint(machine);
        }
    }

    pub fn checkpoint(&mut self, machine: &Machine) -> Result<(), Error> {
        let before = std::mem::replace(&mut self.latest, Checkpoint::of(machine)?);
        self.earlier.get_or_insert(before);
        Ok(())
    }

    /// The holders at the peak of a run that has stopped, unless `interrupt` or a lack of memory
    /// ends the search.
    pub fn holdings(
        self,
        stopped: &mut Machine,
        program: &Program,
        interrupt: Arc<AtomicBool>,
    ) -> Option<Vec<Holding>> {
        let PeakFinder { peak, slice, latest, earlier, footprint_at_peak, .. } = self;
        if peak == 0 {
            return Some(Vec::new());
        }
        let mut start = earlier.unwrap_or(latest);
        let is_far = slice.end.wrapping_sub(start.machine.steps()) > SHORT_REPLAY;
        if is_far && let Some(holdings) = still_standing(stopped, program, peak) {
            return Some(holdings);
        }
        stepping::set_interrupt_flag(&mut start.machine, interrupt);
        let footprint = if is_far { footprint_at_peak } else { Footprint::default() };
        stepping::prepare_replay(&mut start.machine, stopped, footprint);
        replay(start, program, peak, slice)
    }
}

fn replay(
    Checkpoint { mut machine, inputs, .. }: Checkpoint,
    program: &Program,
    peak: u64,
    slice: Range<u64>,
) -> Option<Vec<Holding>> {
    let mut inputs = inputs.into_iter();
    let mut go_on = |machine: &mut Machine, status| {
        if status == Status::NeedsInput {
            let integer = inputs.next()?;
            let value = inspect::integer(machine, &integer).ok()?;
            return machine.push_input(value).and_then(|()| machine.release(value)).ok();
        }
        (status == Status::Output).then_some(())
    };
    // A slice can start between two steps, so full speed ends a step before it.
    while machine.steps() < slice.start {
        let status = machine.run(slice.start - 1 - machine.steps());
        if status == Status::OutOfFuel {
            break;
        }
        go_on(&mut machine, status)?;
    }
    let fuel = slice.end.wrapping_sub(machine.steps());
    stepping::set_fuel(&mut machine, fuel);
    let running = loop {
        let (level, (pc, _)) = (stepping::level(&machine), stepping::next_instruction(&machine));
        if machine.size() >= peak || arrives_at(program, pc, stepping::base(&machine), peak) {
            break pc;
        }
        let status = stepping::advance(&mut machine, |_| {});
        // Such as `grow`, which raises the size itself.
        if stepping::take_recent_peak(&mut machine) >= peak {
            let has_called = stepping::level(&machine) > level;
            break if has_called { stepping::next_instruction(&machine).0 } else { pc };
        }
        status.map_or(Some(()), |status| go_on(&mut machine, status))?;
    };
    let waiting = stepping::frames(&machine).take(1).flat_map(|top| top.calls_under());
    Some(holdings(program, peak, running, waiting))
}

/// Whether a frame with this base reaches `peak` on arriving at `pc`.
fn arrives_at(program: &Program, pc: u32, base: i64, peak: u64) -> bool {
    program.entries_at(pc).iter().any(|&entry| base + i64::from(entry) >= peak as i64)
}

/// The holders, if a frame near the top must have passed through the peak on its way to where it
/// stands. A stack that grows until its run is stopped then needs no second run.
fn still_standing(machine: &Machine, program: &Program, peak: u64) -> Option<Vec<Holding>> {
    if program.shape != Shape::Value {
        return None;
    }
    let (mut frames, mut base) = (stepping::frames(machine), stepping::base(machine));
    for depth in 0..RECENT_FRAMES {
        let frame @ Frame { pc, .. } = frames.next()?;
        base -= if depth > 0 { i64::from(held_by(program, pc)) } else { 0 };
        let has_arrived = depth > 0 || stepping::stands_at_step(machine);
        let mut passed = unavoidable(program, pc).filter(|&at| at < pc || has_arrived);
        if let Some(at) = passed.find(|&at| arrives_at(program, at, base, peak)) {
            return Some(holdings(program, peak, at, frame.calls_under()));
        }
    }
    None
}

/// The instructions up to `pc` that no jump towards it leaps over.
fn unavoidable(program: &Program, pc: u32) -> impl Iterator<Item = u32> {
    let mut reach = 0;
    (program.functions[program.function_at(pc) as usize].code.start..=pc).filter(move |&at| {
        let is_unavoidable = reach <= at;
        let target = program.code[at as usize].target().filter(|&target| target <= pc);
        reach = reach.max(target.unwrap_or(0));
        is_unavoidable
    })
}
