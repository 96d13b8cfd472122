//! Exact fuel and peaks, kept off the hot path by owing them.
//!
//! Along a path through a function, a tier counts at compile time the steps taken and the highest
//! size reached. Only calls, returns and jumps pay at run time. The debt at each entry and side
//! exit is kept beside the code, and settled when the machine passes there.

use ouro_bytecode::{Control, Instruction};

/// More would lengthen the end of each slice of fuel, which the stepper has to run.
pub(crate) const MOST_STEPS_OWED: u32 = 12;
/// A loop may be entered owing this much, and then owes it on every round.
const MOST_STEPS_INTO_A_LOOP: u32 = 2;

/// What is owed at a point on one path. Sizes count from the running function's base.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Debt {
    /// Steps taken and not yet paid for.
    pub steps: u32,
    /// The highest size reached, if it is above `recorded`; else 0.
    pub high: u32,
    /// The highest size that the peak is known to cover.
    recorded: u32,
}

/// What a jump, a call or a return pays.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Payment {
    /// Steps. A jump may get some back, if its target will pay for them again.
    pub cost: i64,
    /// A size to count towards the peak.
    pub high: u32,
}

impl Debt {
    /// Notes a trace entry.
    pub fn reach(&mut self, size: u32) {
        if size > self.recorded {
            self.high = self.high.max(size);
        }
    }

    /// The highest size on the path so far.
    #[inline(always)]
    pub fn reached(self) -> u32 {
        self.high.max(self.recorded)
    }

    /// Pays all that is owed.
    pub fn pay(&mut self) -> Payment {
        let payment = Payment { cost: self.steps.into(), high: self.high };
        *self = Debt { steps: 0, high: 0, recorded: self.reached() };
        payment
    }

    /// Pays all that is owed, and for a call that adds `held` to the base.
    pub fn pay_for_call(&mut self, held: u32) -> Payment {
        self.steps += 1;
        self.reach(held);
        let payment = self.pay();
        // The peak may start afresh while the call waits, and then covers only the callee's base.
        self.recorded = held;
        payment
    }

    /// Notes that the base has moved, so that the peak may no longer cover the same sizes.
    pub fn rebase(&mut self) {
        self.recorded = 0;
    }

    /// Whether the debt must be paid before `instruction`, which cannot take it along, in a tier
    /// that owes `most_steps` at most.
    pub fn is_due_before(self, instruction: Instruction, most_steps: u32) -> bool {
        match instruction.control() {
            Control::Step | Control::Repeat => self.steps >= most_steps,
            Control::Return => self.steps > 0,
            Control::Next => {
                self.high > 0 && matches!(instruction, Instruction::Grow | Instruction::Shrink)
            }
            Control::Jump
            | Control::Branch
            | Control::Call
            | Control::TailCall
            | Control::Crash => false,
        }
    }

    /// Whether the debt must be paid before code that other paths will join.
    pub fn is_due_at_merge(self, starts_loop: bool) -> bool {
        self.high > 0 || (starts_loop && self.steps > MOST_STEPS_INTO_A_LOOP)
    }

    /// What code that other paths will join may assume, once nothing is due.
    pub fn merged(self) -> Debt {
        Debt { steps: self.steps, ..Debt::default() }
    }

    /// Whether code made for a path that owed `assumed` can go on from here with no payment.
    pub fn fits(self, assumed: Debt) -> bool {
        (self.steps, self.high) == (assumed.steps, assumed.high)
            && self.recorded >= assumed.recorded
    }

    /// The payment with which code made for a path that owed `assumed` can go on from here, unless
    /// that code would count a size that this path has not reached.
    pub fn payment_to_join(self, assumed: Debt) -> Option<Payment> {
        let cost = i64::from(self.steps) - i64::from(assumed.steps);
        (self.reached() >= assumed.reached()).then_some(Payment { cost, high: self.high })
    }
}
