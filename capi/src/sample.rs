//! Samples of the size, into the host's own buffer.

use crate::boundary::Out;
use crate::error::Failure;
use crate::machine::{ouro_machine, stopped, with_machine};
use crate::status::*;
use ouro::Status;
use ouro::analysis::{Sample, Sampler};

/// The size when so many steps are spent and the next is due.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct ouro_sample {
    /// The steps spent.
    pub step: u64,
    /// `OURO_SIZE` then.
    pub size: u64,
}

/// Runs as `ouro_run` does, and samples each step that is a multiple of `every`. It writes at most
/// `capacity` samples, and their number to `count`.
///
/// A full buffer also returns `OURO_OUT_OF_FUEL`, with the rest of the fuel in `OURO_FUEL_LEFT`.
/// Call it again to go on; no sample is lost or repeated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_run_sampled(
    machine: *mut ouro_machine,
    mut fuel: u64,
    every: u64,
    samples: *mut ouro_sample,
    capacity: usize,
    count: *mut usize,
) -> ouro_status {
    // SAFETY: each pointer is null or valid, and `samples` has room for `capacity`.
    unsafe {
        with_machine(machine, |machine| {
            let (count, _) = (Out::new(count, "count")?, Out::new(samples, "samples")?);
            if every == 0 || capacity == 0 {
                return Err(Failure::usage(if every == 0 { "every" } else { "capacity" }, "is 0"));
            }
            let mut sampler = Sampler::new(every);
            // One at a time, because the host's buffer may be uninitialised and so cannot be lent.
            for index in 0..capacity {
                let mut next = [Sample::default()];
                let (taken, stop) = sampler.fill(machine, fuel, &mut next);
                if taken == 1 {
                    samples
                        .add(index)
                        .write(ouro_sample { step: next[0].step, size: next[0].size });
                }
                if taken == 0 || stop != Status::OutOfFuel {
                    count.put(index + taken);
                    return stopped(machine, stop);
                }
                fuel = machine.fuel();
            }
            count.put(capacity);
            Ok(OURO_OUT_OF_FUEL)
        })
    }
}
