//! The instruction table. Opcodes, encoding, decoding, disassembly, control flow and the
//! verifier's operand walks all come from this one list, so they cannot drift apart.
//!
//! Stored files depend on the opcodes and on the order of operands: add, never change.

use crate::operand::{Arg, Comparison, Form, List, Operand};

/// One row of the instruction table.
#[derive(Clone, Copy, Debug)]
pub struct InstructionInfo {
    /// The first byte of the encoding.
    pub opcode: u8,
    /// The name in disassembly.
    pub mnemonic: &'static str,
    /// The name and the [`Operand`] kind of each operand, in encoding order.
    pub operands: &'static [(&'static str, &'static str)],
}

/// Where the machine goes after an instruction, and whether that takes a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    /// To the next instruction.
    Next,
    /// To the next instruction, with a step.
    Step,
    /// Forwards to its target.
    Jump,
    /// Forwards to its target, or to the next instruction.
    Branch,
    /// Back to a `loop`, with a step.
    Repeat,
    /// Into a function, with a step, and on its return to the next instruction.
    Call,
    /// Into a function for good, with a step.
    TailCall,
    /// Back to the caller.
    Return,
    /// Nowhere: the run ends in a crash.
    Crash,
}

/// The operands that every call which returns has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallFrame {
    /// The register that takes the result.
    pub dst: u32,
    /// The register that takes the return address; the callee's registers follow it.
    pub window: u32,
    /// What the call adds to the base of the sizes.
    pub held: u32,
}

#[rustfmt::skip]
macro_rules! operand {
    (type In) => { Arg };
    (type Ins) => { List };
    (type Test) => { Comparison };
    (type Form) => { Form };
    (type Flag) => { bool };
    (type $number:ident) => { u32 };
    (blank In) => { Arg::Nil };
    (blank Test) => { Comparison::Equal };
    (blank Form) => { Form::Pair };
    (blank $other:ident) => { Default::default() };
}

macro_rules! instructions {
    ($(
        $(#[$doc:meta])*
        $opcode:literal $mnemonic:literal $name:ident $({ $($field:ident: $kind:ident),* })?
            => $control:ident;
    )*) => {
        /// An instruction. An operand of the wrong kind is a `type` crash.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[expect(missing_docs, reason = "each instruction's text explains its operands")]
        pub enum Instruction {
            $($(#[$doc])* $name $({ $($field: operand!(type $kind)),* })?,)*
        }

        /// Every instruction, in the order of their opcodes.
        pub const INSTRUCTIONS: &[InstructionInfo] = &[$(InstructionInfo {
            opcode: $opcode,
            mnemonic: $mnemonic,
            operands: &[$($((stringify!($field), stringify!($kind))),*)?],
        }),*];

        impl Instruction {
            /// The instruction with this opcode, its operands still to be filled in.
            #[inline]
            pub fn blank(opcode: u8) -> Option<Instruction> {
                match opcode {
                    $($opcode => Some(Self::$name $({ $($field: operand!(blank $kind)),* })?),)*
                    _ => None,
                }
            }

            /// This instruction's row of the table.
            #[inline]
            pub fn info(&self) -> &'static InstructionInfo {
                match self {
                    $(Self::$name { .. } => &INSTRUCTIONS[$opcode],)*
                }
            }

            /// Where the machine goes after it.
            #[inline]
            pub fn control(&self) -> Control {
                match self {
                    $(Self::$name { .. } => Control::$control,)*
                }
            }

            /// Visits the operands in encoding order.
            #[inline]
            pub fn operands(&mut self, mut visit: impl FnMut(Operand<'_>)) {
                match self {
                    $(Self::$name $({ $($field),* })? => { $($(visit(Operand::$kind($field));)*)? })*
                }
            }
        }
    };
}

instructions! {
    /// Does nothing; it carries trace entries.
    0 "nop" Nop => Next;
    /// `dst = value`.
    1 "move" Move { dst: Out, value: In } => Next;
    /// `dst = left + right`.
    2 "add" Add { dst: Out, left: In, right: In } => Next;
    /// `dst = left - right`.
    3 "sub" Subtract { dst: Out, left: In, right: In } => Next;
    /// `dst = left * right`.
    4 "mul" Multiply { dst: Out, left: In, right: In } => Next;
    /// `dst = left / right`, rounded towards minus infinity.
    5 "div" Divide { dst: Out, left: In, right: In } => Next;
    /// `dst = left % right`, with the sign of `right`.
    6 "mod" Modulo { dst: Out, left: In, right: In } => Next;
    /// `dst = (left, right)`.
    7 "pair" Pair { dst: Out, left: In, right: In } => Next;
    /// `dst = left :: right`, where `right` is a list.
    8 "cons" Cons { dst: Out, left: In, right: In } => Next;
    /// The left of a pair.
    9 "fst" First { dst: Out, value: In } => Next;
    /// The right of a pair.
    10 "snd" Second { dst: Out, value: In } => Next;
    /// The first item of a list; an `empty-list` crash if there is none.
    11 "head" Head { dst: Out, value: In } => Next;
    /// The rest of a list; an `empty-list` crash if it is empty.
    12 "tail" Tail { dst: Out, value: In } => Next;
    /// A closure of `function` over `captures`.
    13 "closure" Closure { dst: Out, function: Callee, captures: Ins } => Next;
    /// Jumps forwards.
    14 "jump" Jump { target: Target } => Jump;
    /// Jumps forwards if the comparison holds.
    15 "branch" Branch { left: In, test: Test, right: In, target: Target } => Branch;
    /// Jumps forwards if the boolean `value` is `when`.
    16 "branch-bool" BranchBool { value: In, when: Flag, target: Target } => Branch;
    /// Jumps forwards if the emptiness of the list `value` is `when`.
    17 "branch-null" BranchNull { value: In, when: Flag, target: Target } => Branch;
    /// Jumps forwards if the machine chooses the right side.
    18 "choose" Choose { target: Target } => Branch;
    /// Takes one step.
    19 "step" Step => Step;
    /// Starts a loop that keeps the first `registers` registers.
    20 "loop" Loop { registers: Count } => Next;
    /// Takes one step and jumps back to a `loop`.
    21 "repeat" Repeat { target: Target } => Repeat;
    /// Takes one step and calls `function` on the registers after `window`. The callee's sizes
    /// count from `held` above the caller's.
    22 "call" Call { dst: Out, window: Window, function: Callee, held: Count } => Call;
    /// Takes one step and becomes `function`, on the registers from 0.
    23 "tail-call" TailCall { function: Callee } => TailCall;
    /// Takes one step and applies the closure `function`; `window` and `held` are as for `call`.
    24 "apply" Apply { dst: Out, window: Window, function: In, argument: In, held: Count } => Call;
    /// Takes one step and becomes the application of the closure `function`.
    25 "tail-apply" TailApply { function: In, argument: In } => TailCall;
    /// Gives `value` to the caller, or ends the run.
    26 "return" Return { value: In } => Return;
    /// Reads an integer, waiting for one if need be.
    27 "input" Input { dst: Out } => Next;
    /// Hands `value` to the host.
    28 "output" Output { value: In } => Next;
    /// Waits for the host to answer a call of its `function`.
    29 "host" Host { dst: Out, function: Import, arguments: Ins } => Next;
    /// An `uninitialised` crash if `value` is a store variable that was never set.
    30 "require" Require { value: In } => Next;
    /// Adds one to the size; a `heap-full` crash at the size limit.
    31 "grow" Grow => Next;
    /// Takes one from the size, stopping at 0.
    32 "shrink" Shrink => Next;
    /// `dst` = the size that the running function's sizes count from.
    33 "size" Size { dst: Out } => Next;
    /// `dst` = `constructor` applied to all its `fields`, of which it has one or more.
    34 "construct" Construct { dst: Out, constructor: Constructor, fields: Ins } => Next;
    /// The field at `index`, from 0, of a `value` that `constructor` made.
    35 "field" Field { dst: Out, value: In, constructor: Constructor, index: Count } => Next;
    /// Jumps forwards if whether `value` has this `form` is `when`. It never crashes.
    36 "branch-form" BranchForm { value: In, form: Form, when: Flag, target: Target } => Branch;
    /// `dst` = two strings, joined.
    37 "append" Append { dst: Out, left: In, right: In } => Next;
    /// `dst` = a list of strings, joined.
    38 "concat" Concat { dst: Out, value: In } => Next;
    /// `dst` = the string that `value` prints as.
    39 "show" Show { dst: Out, value: In } => Next;
    /// `dst` = the list of a string's code points.
    40 "explode" Explode { dst: Out, value: In } => Next;
    /// `dst` = the string of a list of integers; one that is no Unicode scalar gives U+FFFD.
    41 "implode" Implode { dst: Out, value: In } => Next;
    /// `dst` = -1, 0 or 1, by the order of two strings' code points.
    42 "order" Order { dst: Out, left: In, right: In } => Next;
    /// A `failed` crash, whose message is the string `value`.
    43 "fail" Fail { value: In } => Crash;
    /// A `no-match` crash on `value`.
    44 "no-match" NoMatch { value: In } => Crash;
}

impl Instruction {
    /// Where it may jump within its function.
    #[inline]
    pub fn target(mut self) -> Option<u32> {
        let mut found = None;
        self.operands(|operand| {
            if let Operand::Target(target) = operand {
                found = Some(*target);
            }
        });
        found
    }

    /// The register it writes.
    #[inline]
    pub fn written(mut self) -> Option<u32> {
        let mut found = None;
        self.operands(|operand| {
            if let Operand::Out(register) = operand {
                found = Some(*register);
            }
        });
        found
    }

    /// For a call that returns here, the first register that it overwrites.
    #[inline]
    pub fn window(mut self) -> Option<u32> {
        let mut found = None;
        self.operands(|operand| {
            if let Operand::Window(window) = operand {
                found = Some(*window);
            }
        });
        found
    }

    /// For a call that returns here, how its callee's frame lies.
    #[inline]
    pub fn call(self) -> Option<CallFrame> {
        let (Self::Call { dst, window, held, .. } | Self::Apply { dst, window, held, .. }) = self
        else {
            assert!(self.control() != Control::Call, "a call has no frame");
            return None;
        };
        Some(CallFrame { dst, window, held })
    }

    /// Whether it has an operand of any length.
    #[inline]
    pub fn has_list(mut self) -> bool {
        let mut found = false;
        self.operands(|operand| found |= matches!(operand, Operand::Ins(_)));
        found
    }

    /// Visits the values that it names, given the table that its lists refer to.
    #[inline]
    pub fn inputs(mut self, arguments: &[Arg], mut visit: impl FnMut(Arg)) {
        self.operands(|operand| match operand {
            Operand::In(arg) => visit(*arg),
            Operand::Ins(list) => arguments[list.range()].iter().for_each(|&arg| visit(arg)),
            Operand::Out(_)
            | Operand::Window(_)
            | Operand::Target(_)
            | Operand::Callee(_)
            | Operand::Import(_)
            | Operand::Constructor(_)
            | Operand::Form(_)
            | Operand::Count(_)
            | Operand::Test(_)
            | Operand::Flag(_) => {}
        });
    }

    /// Whether the next instruction can follow it.
    #[inline]
    pub fn falls_through(self) -> bool {
        use Control::*;
        match self.control() {
            Next | Step | Branch | Call => true,
            Jump | Repeat | TailCall | Return | Crash => false,
        }
    }

    /// Whether it takes a step.
    #[inline]
    pub fn takes_step(self) -> bool {
        use Control::*;
        match self.control() {
            Step | Repeat | Call | TailCall => true,
            Next | Jump | Branch | Return | Crash => false,
        }
    }
}
