//! The places that operations read their operands from, and the macro that defines operations.

use super::registers::{Registers, Slot, check};
use crate::memory::{Word, tag};

/// Where an operand comes from.
pub(super) trait Source {
    /// # Safety
    ///
    /// The linker must have chosen `slot` for this source.
    #[inline(always)]
    unsafe fn read(r: &Registers, slot: Slot) -> Word {
        // SAFETY: passed on to the caller.
        unsafe {
            let word = Self::load(r, slot);
            check!(r.check_value(word));
            word
        }
    }

    unsafe fn load(r: &Registers, slot: Slot) -> Word;
}

/// A register.
pub(super) struct R;
/// The register that was written last, from the accumulator.
pub(super) struct A;
/// The register that the accumulator stood for before.
pub(super) struct P;
/// A capture of the running closure.
pub(super) struct C;
/// Its first capture, which is often the function that it calls; that is then one load nearer.
pub(super) struct F;
/// A constant that fits in the slot itself.
pub(super) struct K;

impl Source for R {
    #[inline(always)]
    unsafe fn load(r: &Registers, slot: Slot) -> Word {
        // SAFETY: the verifier proved that the register was written.
        unsafe { r.register(slot).read() }
    }
}

impl Source for A {
    #[inline(always)]
    unsafe fn load(r: &Registers, _slot: Slot) -> Word {
        #[cfg(feature = "checked")]
        // SAFETY: the accumulator stands for this register.
        assert!(r.acc == unsafe { R::load(r, _slot) }, "the accumulator is out of date");
        r.acc
    }
}

impl Source for P {
    #[inline(always)]
    unsafe fn load(r: &Registers, slot: Slot) -> Word {
        // SAFETY: the register holds the same value.
        unsafe {
            let Some(previous) = r.previous else { return R::load(r, slot) };
            #[cfg(feature = "checked")]
            assert!(previous == R::load(r, slot), "the previous accumulator is out of date");
            previous
        }
    }
}

impl Source for C {
    #[inline(always)]
    unsafe fn load(r: &Registers, slot: Slot) -> Word {
        // SAFETY: the verifier proved that register 0 holds a closure with this capture.
        unsafe {
            let closure = R::read(r, Slot::word(0));
            #[cfg(feature = "checked")]
            assert!(
                closure.has_tag(tag::CLOSURE)
                    && closure.closure_info().arity > 0
                    && slot.0 < Slot::word(closure.closure_info().words).0
            );
            closure.untag::<Word>(tag::CLOSURE).byte_offset(slot.0 as isize).read()
        }
    }
}

impl Source for F {
    #[inline(always)]
    unsafe fn load(r: &Registers, _: Slot) -> Word {
        // SAFETY: the linker saw that the capture is the one after the header.
        unsafe { C::load(r, Slot::capture(0)) }
    }
}

impl Source for K {
    #[inline(always)]
    unsafe fn load(_: &Registers, slot: Slot) -> Word {
        Word(i64::from(slot.0) as u64)
    }
}

/// Defines operations: each is a type with an `execute` whose body may read registers.
macro_rules! operations {
    ($(
        $(#[$doc:meta])*
        $name:ident $(<$($source:ident),* $(; $(const $flag:ident: $flag_type:ty),*)?>)?
        ($r:ident, $operands:tt: $operands_type:ty) $body:block
    )*) => {$(
        $(#[$doc])*
        pub(in crate::tiers::threaded) struct $name $(<$($source,)* $($(const $flag: $flag_type),*)?>(
            std::marker::PhantomData<($($source,)*)>
        ))?;

        impl $(<$($source: Source,)* $($(const $flag: $flag_type),*)?>)?
            Operation for $name $(<$($source,)* $($($flag),*)?>)?
        {
            type Operands = $operands_type;

            #[inline(always)]
            unsafe fn execute($r: &mut Registers) -> Flow {
                // SAFETY: the linker made these operands from verified code, so its registers,
                // captures and targets are in range, and hold valid values.
                unsafe {
                    let $operands: &$operands_type = $r.operands();
                    $body
                }
            }
        }
    )*};
}
pub(super) use operations;
