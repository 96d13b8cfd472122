//! Proving a bound on a program's size, and what a run will do for ever.

use crate::allocation::boxed;
use crate::boundary::{Out, Outcome, catch_out_of_memory};
use crate::error::Failure;
use crate::findings::{Found, Judgement, ouro_findings};
use crate::machine::{ouro_machine, stopped, with_machine};
use crate::status::*;
use ouro::analysis::{Judge, Verdict, ceiling};
use ouro::{Machine, Status};
use std::mem::MaybeUninit;
use std::ptr;

/// More than the reasoning about code asks for. Without its room that gives up, as if for want of
/// a proof, so the room is set aside while a refusal can still be reported with nothing changed.
const PROOF_BYTES: usize = 34 << 20;

/// Looks for a size that no run of the machine's program passes, without running it. For a library,
/// that covers every call. The findings have `OURO_FACT_BOUND`, or else notes on what may grow.
///
/// An interrupt gives `OURO_ERROR_INTERRUPTED`, and is still pending for the machine's next run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_ceiling(
    machine: *mut ouro_machine,
    findings: *mut *mut ouro_findings,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_findings(machine, findings, |machine, findings| {
            let found = ouro_findings(Found::Ceiling(ceiling(machine)?));
            catch_out_of_memory(|| Ok(findings.put(Box::into_raw(boxed(found)))))
        })
    }
}

/// Runs as `ouro_run` does, but passes over outputs, and proves where it can what the run will do
/// for ever. Unless the status is an error, there are findings with `OURO_FACT_VERDICT`.
///
/// The machine stands where the run stopped, and can go on. To leave it as it is, judge a clone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_judge(
    machine: *mut ouro_machine,
    fuel: u64,
    findings: *mut *mut ouro_findings,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_findings(machine, findings, |machine, findings| {
            let place = catch_out_of_memory(|| Ok(boxed(MaybeUninit::uninit())))?;
            let (stop, judgement) = judge(machine, fuel)?;
            findings
                .put(Box::into_raw(Box::write(place, ouro_findings(Found::Judgement(judgement)))));
            stopped(machine, stop)
        })
    }
}

/// As [`with_machine`], for work that gives findings. They are null until it does.
///
/// # Safety
///
/// That of [`with_machine`], and `findings` must be null or writable.
unsafe fn with_findings(
    machine: *mut ouro_machine,
    findings: *mut *mut ouro_findings,
    work: impl FnOnce(&mut Machine, Out<*mut ouro_findings>) -> Outcome,
) -> ouro_status {
    // SAFETY: the caller vouches for both.
    unsafe {
        let findings = Out::new(findings, "findings").inspect(|it| _ = it.put(ptr::null_mut()));
        with_machine(machine, |machine| work(machine, findings?))
    }
}

fn judge(machine: &mut Machine, fuel: u64) -> Outcome<(Status, Judgement)> {
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(PROOF_BYTES).map_err(|_| Failure::NO_MEMORY)?;
    let mut judge = Judge::new(machine, fuel);
    let mut stop = judge.run(fuel);
    while stop == Status::Output {
        stop = judge.run(fuel);
    }
    drop(std::hint::black_box(room));

    let verdict = judge.verdict();
    let bound = match &verdict {
        Verdict::Terminates | Verdict::Crashes => Some(judge.machine().peak()),
        Verdict::Diverges(cycle) => cycle.bound(),
        _ => None,
    };
    let (is_endless, reason) = (judge.is_endless(), judge.reason().map(String::from));
    Ok((stop, Judgement { verdict, bound, is_endless, reason }))
}
