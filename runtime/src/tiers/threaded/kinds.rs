//! The kinds of operation. The letters after a name tell where its operands come from: a
//! `R`egister, the `A`ccumulator, its `P`revious value, a `C`apture, the `F`irst capture or a
//! constant (`K`).

use super::dispatch;
use super::operations::arithmetic::*;
use super::operations::calls::*;
use super::operations::control::*;
use super::operations::data::*;
use super::operations::slow;
use super::registers::{Handler, Operation};
use super::sources::{A, C, F, K, P, R};
use std::marker::PhantomData;

/// A kind of operation whose handler reads operands of type `T`. The linker emits only these, so a
/// kind with the wrong operands does not compile.
#[derive(Clone, Copy)]
pub(super) struct Opcode<T>(Kind, PhantomData<T>);

impl<T> Opcode<T> {
    pub fn kind(self) -> Kind {
        self.0
    }
}

macro_rules! kinds {
    ($($kind:ident = $operation:ty),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Kind {
            $($kind),*
        }

        /// Each kind's opcode, under the kind's name.
        #[expect(dead_code, reason = "the linker emits no `Resume`")]
        #[expect(non_upper_case_globals, reason = "they are named as the kinds are")]
        pub(super) mod opcode {
            use super::{Kind, Opcode, Operation, PhantomData, operation};
            $(pub(in crate::tiers::threaded) const $kind:
                Opcode<<operation::$kind as Operation>::Operands> = Opcode(Kind::$kind, PhantomData);)*
        }

        /// Each kind's operation, under the kind's name.
        pub(super) mod operation {
            use super::*;
            $(pub(in crate::tiers::threaded) type $kind = $operation;)*
        }

        impl Kind {
            pub(super) fn portable_handler(self) -> Handler {
                match self {
                    $(Kind::$kind => dispatch::returning::<operation::$kind>),*
                }
            }

            #[cfg(tail_calls)]
            pub(super) fn threaded_handler(self) -> Handler {
                match self {
                    $(Kind::$kind => dispatch::jumping::<operation::$kind>),*
                }
            }
        }
    };
}

kinds! {
    MoveR = Move<R>, MoveA = Move<A>, MoveC = Move<C>, MoveK = Constant,
    MoveFunction = ConstantClosure,
    AddRR = Add<R>, AddAR = Add<A>, AddPR = Add<P>,
    AddRK = AddConstant<R>, AddAK = AddConstant<A>,
    SubRR = Subtract<R, R>, SubAR = Subtract<A, R>, SubRA = Subtract<R, A>,
    MulRR = Multiply<R, R>, MulAR = Multiply<A, R>, MulAA = Multiply<A, A>,
    MulRK = MultiplyConstant<R>, MulAK = MultiplyConstant<A>,
    DivRR = Divide<R, R, false>, DivAR = Divide<A, R, false>, DivRA = Divide<R, A, false>,
    ModRR = Divide<R, R, true>, ModAR = Divide<A, R, true>, ModRA = Divide<R, A, true>,
    DivRK = DivideConstant<R, false>, DivAK = DivideConstant<A, false>,
    ModRK = DivideConstant<R, true>, ModAK = DivideConstant<A, true>,
    ShiftR = Shift<R>, ShiftA = Shift<A>, MaskR = Mask<R>, MaskA = Mask<A>,

    FieldR = Field<R>, FieldA = Field<A>,
    CellRR = Cell<R, R>, CellAR = Cell<A, R>, CellRA = Cell<R, A>,
    CellRK = Cell<R, K>, CellAK = Cell<A, K>,
    CaptureR = Capture<R>, CaptureC = Capture<C>, ClosureR = Closure<R>, ClosureC = Closure<C>,
    Construct1 = Construct<1>, Construct2 = Construct<2>, Construct3 = Construct<3>,
    Construct4 = Construct<4>, OnStrings = slow::OnStrings, RequireRoom = super::RequireRoom,

    WithinR = Within<R>, WithinA = Within<A>, WithinP = Within<P>,
    CompareRR = Compare<R>, CompareAR = Compare<A>,
    IsTrueR = IsTrue<R>, IsTrueA = IsTrue<A>, IsNullR = IsNull<R>, IsNullA = IsNull<A>,
    IsNullP = IsNull<P>,
    IsPairR = IsPair<R>, IsPairA = IsPair<A>, IsDataR = IsData<R>, IsDataA = IsData<A>,
    ExpectData = super::ExpectData, SwitchDataR = SwitchData<R>, SwitchDataA = SwitchData<A>,
    SwitchIntegerR = SwitchInteger<R>, SwitchIntegerA = SwitchInteger<A>,
    Choose = super::Choose, Jump = super::Jump,
    ReturnR = Return<R>, ReturnA = Return<A>, ReturnK = Return<K>,

    Call = super::Call, Expect = super::Expect,
    ApplyRR = Apply<R, R, false>, ApplyAR = Apply<A, R, false>, ApplyRA = Apply<R, A, false>,
    ApplyCR = Apply<C, R, false>, ApplyCA = Apply<C, A, false>,
    ApplyFR = Apply<F, R, false>, ApplyFA = Apply<F, A, false>,
    TailApplyRR = Apply<R, R, true>, TailApplyAR = Apply<A, R, true>,
    TailApplyRA = Apply<R, A, true>,
    TailApplyCR = Apply<C, R, true>, TailApplyCA = Apply<C, A, true>,
    TailApplyFR = Apply<F, R, true>, TailApplyFA = Apply<F, A, true>,
    Saturate2F = Saturate<F, 2, false>, TailSaturate2F = Saturate<F, 2, true>,
    Saturate2R = Saturate<R, 2, false>, Saturate2C = Saturate<C, 2, false>,
    Saturate3R = Saturate<R, 3, false>, Saturate3C = Saturate<C, 3, false>,
    TailSaturate2R = Saturate<R, 2, true>, TailSaturate2C = Saturate<C, 2, true>,
    TailSaturate3R = Saturate<R, 3, true>, TailSaturate3C = Saturate<C, 3, true>,

    Require = super::Require, Grow = super::Grow, Shrink = super::Shrink,
    Poll = super::Poll, Resume = super::Resume, Exit = super::Exit,
}
