//! Superinstructions: handlers that run several operations for one dispatch.
//!
//! Fusing changes only which handler an operation has: the fused one runs the operations that are
//! expected to follow as well. Each of those keeps its own handler, so code can still be entered or
//! left between any two.

use super::dispatch::jumping;
use super::kinds::{Kind, operation};
use super::registers::{Flow, Handler, Operation, Registers};
use std::marker::PhantomData;

struct Then<First, Second>(PhantomData<(First, Second)>);

impl<First: Operation, Second: Operation> Operation for Then<First, Second> {
    type Operands = First::Operands;

    #[inline(always)]
    unsafe fn execute(r: &mut Registers) -> Flow {
        // SAFETY: the handler was chosen because the expected operation is a `Second`.
        unsafe {
            match First::execute(r) {
                Flow::Expected => Second::execute(r),
                other => other,
            }
        }
    }
}

/// Passes the kinds of a class on to `fuse`. The classes come from counting which operations
/// follow which in the benchmarks' programs.
#[rustfmt::skip]
macro_rules! class {
    // What tests an argument or a loop's variable.
    (GUARD $($rest:tt)*) => { fuse!(@each [WithinR CompareRR IsNullR WithinA IsNullA] $($rest)*) };
    // What tests a result.
    (TEST $($rest:tt)*) => { fuse!(@each [WithinA CompareAR] $($rest)*) };
    // What tests a variable at the end of an unrolled round.
    (RETEST $($rest:tt)*) => { fuse!(@each [WithinR WithinA WithinP IsNullR] $($rest)*) };
    // What most arguments are, and what the first is when it was just tested.
    (ARGUMENT $($rest:tt)*) => { fuse!(@each [MoveR AddRK FieldR] $($rest)*) };
    (OPENING $($rest:tt)*) => { fuse!(@each [MoveR AddRK FieldR MoveA AddAK FieldA] $($rest)*) };
    // What computes a value to test.
    (PROBE $($rest:tt)*) => {
        fuse!(@each [AddRR SubRR MulRR MulAA ModRR ModRK MaskA FieldR FieldA] $($rest)*)
    };
    // What takes a call's result further.
    (COMBINE $($rest:tt)*) => { fuse!(@each [AddAK AddAR MulAR CellRA CellAK] $($rest)*) };
    // What has a result.
    (VALUE $($rest:tt)*) => {
        fuse!(@each [
            MoveR MoveA MoveK MoveC AddRK AddAK AddRR AddAR SubRR MulRR MulRK ModAK DivRK ShiftR
            FieldR FieldA CellRR CellAR CellRA CellAK ClosureR ClosureC
        ] $($rest)*)
    };
    // What has none, and goes on.
    (CONTROL $($rest:tt)*) => {
        fuse!(@each [
            WithinR WithinA CompareRR CompareAR IsNullR IsNullA IsTrueA CaptureR CaptureC Jump
        ] $($rest)*)
    };
    // What is common after anything.
    (COMMON $($rest:tt)*) => {
        fuse!(@each [
            MoveR MoveK AddRK AddAK AddRR AddAR MulRK FieldR FieldA CellRA CellAR ClosureR
            WithinR WithinA CompareRR CompareAR IsNullR Jump Call ReturnA
        ] $($rest)*)
    };
    ([$($kind:ident)*] $($rest:tt)*) => { fuse!(@each [$($kind)*] $($rest)*) };
}

/// Returns a handler if the kinds start with one from each class in turn. A class is a list of
/// kinds, or the name of one.
macro_rules! fuse {
    ($kinds:ident: $first:tt $($later:tt)*) => {
        class!($first $kinds, 0, (), ($($later)*))
    };
    (@each [$($kind:ident)*] $kinds:ident, $index:expr, $chosen:tt, $later:tt) => {
        match $kinds[$index] {
            $(Kind::$kind => fuse!(@next $kinds, $index + 1, $chosen, $kind, $later),)*
            _ => {}
        }
    };
    (@next $kinds:ident, $index:expr, ($($chosen:ident)*), $kind:ident, ()) => {
        return jumping::<fuse!(@type $($chosen)* $kind)>
    };
    (@next $kinds:ident, $index:expr, ($($chosen:ident)*), $kind:ident, ($next:tt $($later:tt)*)) => {
        class!($next $kinds, $index, ($($chosen)* $kind), ($($later)*))
    };
    (@type $last:ident) => { operation::$last };
    (@type $first:ident $($rest:ident)+) => { Then<operation::$first, fuse!(@type $($rest)+)> };
}

/// The handler for the longest run that starts with these kinds. Each line costs build time and
/// code for the product of its classes.
pub(super) fn handler(kinds: [Kind; 5]) -> Handler {
    // Calls and loops, up to the first test on the other side.
    fuse!(kinds: [MoveR AddRK FieldR] ARGUMENT ARGUMENT [Call] GUARD);
    fuse!(kinds: OPENING ARGUMENT [Call Jump] GUARD);
    fuse!(kinds: OPENING [Call Jump] GUARD);
    fuse!(kinds: [AddAK] [FieldR] [FieldA] [Call] GUARD);
    // Rounds of a loop.
    fuse!(kinds: [MoveR MoveA] [AddAK FieldA] [AddPR AddRR MulRR MulRK FieldR] [WithinR WithinP IsNullP Jump]);
    fuse!(kinds: [MoveR AddRK AddAK AddAR ShiftR ModRA] [MoveR AddRK DivRK FieldR] RETEST);
    // Conditions.
    fuse!(kinds: [AddRK] [MulAA MulAR AddAR] TEST [ModRR FieldR] TEST);
    fuse!(kinds: PROBE TEST [AddRR SubRR ModRR FieldR] TEST);
    fuse!(kinds: [WithinR WithinP AddRK FieldR] PROBE TEST);
    fuse!(kinds: PROBE TEST);
    // What is left to do after a call.
    fuse!(kinds: COMBINE [CellRA CellAK AddAK AddAR Jump] [ReturnA]);
    fuse!(kinds: [MoveC] [AddAR AddAK] [ReturnA ApplyCA ApplyFA]);
    fuse!(kinds: [CaptureR CaptureC] [ClosureR ClosureC] [ReturnA Jump]);
    // Taking data apart, and making it.
    fuse!(kinds: [IsDataR IsDataA ExpectData IsPairR IsPairA] [FieldA] [FieldR] [FieldR] [FieldR]);
    fuse!(kinds: [IsDataR IsDataA ExpectData IsPairR IsPairA] [FieldA] [FieldR] [FieldR]);
    fuse!(kinds: [IsDataR IsDataA ExpectData IsPairR IsPairA] [FieldA] [FieldR WithinA IsDataA]);
    fuse!(kinds: [IsDataR IsDataA ExpectData IsPairR IsPairA] [FieldA WithinR IsDataR]);
    fuse!(kinds: [WithinR WithinA FieldR FieldA] [IsDataR IsDataA ExpectData]);
    fuse!(kinds: [MoveK MoveR] [Construct2 Construct3 Construct4]);
    fuse!(kinds: [Construct1 Construct2 Construct3 Construct4] [ReturnA]);
    fuse!(kinds: [MoveR FieldR FieldA] [MoveR FieldR] [Call Jump] [SwitchDataR IsDataR]);
    fuse!(kinds: [MoveR FieldR FieldA] [Call Jump] [SwitchDataR IsDataR]);
    fuse!(kinds: [Call Jump] [SwitchDataR IsDataR]);
    // Applications.
    fuse!(kinds: [MoveC AddAK AddAR AddRK FieldR FieldA] [ApplyRA ApplyFA TailApplyRA Saturate2R]);
    fuse!(kinds: [IsNullR] [FieldA] [ApplyRA Saturate2R]);

    fuse!(kinds: VALUE COMMON);
    fuse!(kinds: CONTROL COMMON);
    fuse!(kinds: [Call] GUARD);
    kinds[0].threaded_handler()
}
