//! A machine's counts, limits, choices and use of native code.

use crate::boundary::Out;
use crate::error::Failure;
use crate::machine::{ouro_machine, with_machine};
use crate::status::*;
use ouro::{Choice, Native};

/// A count or a limit. `ouro_measure` reads those of a machine.
pub type ouro_quantity = i32;

/// The steps taken since the machine was made or reset.
pub const OURO_STEPS: ouro_quantity = 1;
/// The fuel that the latest run did not spend.
pub const OURO_FUEL_LEFT: ouro_quantity = 2;
/// The size where the machine stands: of the papers' stack, or of an `.alloc` program's heap.
pub const OURO_SIZE: ouro_quantity = 3;
/// The exact maximum of the size so far.
pub const OURO_PEAK: ouro_quantity = 4;
/// The bytes that the stack and the heap hold.
pub const OURO_MEMORY: ouro_quantity = 5;
/// The most bytes that they have held, counting the collector's copies.
pub const OURO_PEAK_MEMORY: ouro_quantity = 6;
/// How often the heap has been collected.
pub const OURO_COLLECTIONS: ouro_quantity = 7;
/// How many queued integers the program has not read.
pub const OURO_UNREAD_INPUTS: ouro_quantity = 8;
/// The limit on the stack and the heap together, in bytes; 1 GiB at first. Values in the heap
/// count twice, because the collector copies them.
pub const OURO_MAX_MEMORY: ouro_quantity = 9;
/// The limit on the bits of an arithmetic result; 2^22 at first, and never under 64.
pub const OURO_MAX_INTEGER_BITS: ouro_quantity = 10;
/// A compiler's limit on the bytes of a source; 64 MiB at first, and never more.
pub const OURO_MAX_SOURCE_BYTES: ouro_quantity = 11;
/// How many callbacks have begun and not ended.
pub const OURO_CALLBACK_DEPTH: ouro_quantity = 12;

/// Which side a program's choices take.
pub type ouro_choice = i32;

/// Always the left, as a new machine does.
pub const OURO_CHOOSE_LEFT: ouro_choice = 0;
/// Always the right.
pub const OURO_CHOOSE_RIGHT: ouro_choice = 1;
/// The right when the top bit of the next SplitMix64 number from the seed is set.
pub const OURO_CHOOSE_SEEDED: ouro_choice = 2;

/// When a machine makes and runs native code. It changes nothing but speed.
pub type ouro_native = i32;

/// Never, as in a new or restored machine.
pub const OURO_NATIVE_OFF: ouro_native = 0;
/// For the functions that turn out to be hot.
pub const OURO_NATIVE_AUTO: ouro_native = 1;
/// For each function when it is first used.
pub const OURO_NATIVE_ALWAYS: ouro_native = 2;

/// Reads one of a machine's counts or limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_measure(
    machine: *mut ouro_machine,
    quantity: ouro_quantity,
    amount: *mut u64,
) -> ouro_status {
    // SAFETY: each pointer is null or valid.
    unsafe {
        with_machine(machine, |machine| {
            Ok(Out::new(amount, "amount")?.put(match quantity {
                OURO_STEPS => machine.steps(),
                OURO_FUEL_LEFT => machine.fuel(),
                OURO_SIZE => machine.size(),
                OURO_PEAK => machine.peak(),
                OURO_MEMORY => machine.memory(),
                OURO_PEAK_MEMORY => machine.peak_memory(),
                OURO_COLLECTIONS => machine.collections(),
                OURO_UNREAD_INPUTS => machine.unread_inputs() as u64,
                OURO_CALLBACK_DEPTH => machine.callback_depth() as u64,
                OURO_MAX_MEMORY => machine.max_memory(),
                OURO_MAX_INTEGER_BITS => machine.max_integer_bits(),
                _ => return Err(Failure::usage("quantity", "is unknown")),
            }))
        })
    }
}

/// Sets `OURO_MAX_MEMORY` or `OURO_MAX_INTEGER_BITS`, before or between runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_set_limit(
    machine: *mut ouro_machine,
    limit: ouro_quantity,
    amount: u64,
) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| {
            match limit {
                OURO_MAX_MEMORY => machine.set_max_memory(amount),
                OURO_MAX_INTEGER_BITS => machine.set_max_integer_bits(amount),
                _ => return Err(Failure::usage("limit", "is not a limit")),
            }
            Ok(OURO_OK)
        })
    }
}

/// Decides the choices from here on. Only `OURO_CHOOSE_SEEDED` uses `seed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_set_choice(
    machine: *mut ouro_machine,
    choice: ouro_choice,
    seed: u64,
) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| {
            machine.set_choice(match choice {
                OURO_CHOOSE_LEFT => Choice::Left,
                OURO_CHOOSE_RIGHT => Choice::Right,
                OURO_CHOOSE_SEEDED => Choice::Seeded(seed),
                _ => return Err(Failure::usage("choice", "is unknown")),
            });
            Ok(OURO_OK)
        })
    }
}

/// Lets the machine make and run native code, which the machines of its module then share. A clone
/// keeps the setting. Where there is no back end, or the system refuses executable memory, the call
/// succeeds and the interpreter runs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ouro_set_native(
    machine: *mut ouro_machine,
    native: ouro_native,
) -> ouro_status {
    // SAFETY: the handle is null or live.
    unsafe {
        with_machine(machine, |machine| {
            machine.set_native(match native {
                OURO_NATIVE_OFF => Native::Off,
                OURO_NATIVE_AUTO => Native::Auto,
                OURO_NATIVE_ALWAYS => Native::Always,
                _ => return Err(Failure::usage("native", "is unknown")),
            });
            Ok(OURO_OK)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::ouro_run;
    use ouro::{Language, Machine};

    #[test]
    fn native_code_is_made_only_on_request() {
        let has_back_end = cfg!(all(feature = "native", target_arch = "x86_64", unix));
        for (native, fuel, compiles) in [
            (None, 100_000, false),
            (Some(OURO_NATIVE_OFF), 100_000, false),
            (Some(OURO_NATIVE_AUTO), 100, false),
            (Some(OURO_NATIVE_AUTO), 100_000, true),
            (Some(OURO_NATIVE_ALWAYS), 100, true),
        ] {
            let module = ouro::compile(Language::Lam, "def go x = go x  main = go 0").unwrap();
            let machine = &mut ouro_machine::from(Machine::new(&module).unwrap());
            // SAFETY: the machine is live.
            unsafe {
                assert!(native.is_none_or(|native| ouro_set_native(machine, native) == OURO_OK));
                assert_eq!(ouro_run(machine, fuel), OURO_OUT_OF_FUEL);
            }
            let mut has_code = false;
            ouro::visit_native_code(&module, |_| has_code = true).unwrap();
            assert_eq!(has_code, compiles && has_back_end, "{native:?} with fuel {fuel}");
        }
    }
}
