//! What is to become of an expression's value.

use crate::Span;
use crate::ir::{Label, Place};
use ouro_bytecode::Form;

/// The most trace entries that can wait between a boolean and the branch on it.
const MAX_CHANGES: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Destination {
    /// It is written to this register.
    Register(u32),
    /// It is known to have this form, and its fields are written to the registers from `first` on.
    Fields { first: u32, count: u32, form: Form },
    /// The function returns it.
    Return,
    /// It decides a branch.
    Condition(Condition),
}

/// A boolean that is only jumped on, and so never made.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    pub yes: Label,
    pub no: Label,
    /// What the model's size does between the value and the `if`: nothing for each `not`, and −1
    /// for each return from an inlined call.
    changes: [i32; MAX_CHANGES],
    count: usize,
    /// How many of the changes come before the value is first checked to be a boolean.
    pub unchecked: usize,
    /// The inlined call whose result is checked, if the value is returned before that.
    pub checked_at: Option<Place>,
}

impl Condition {
    pub fn new(yes: Label, no: Label) -> Condition {
        Condition { yes, no, changes: [0; MAX_CHANGES], count: 0, unchecked: 0, checked_at: None }
    }

    pub fn changes(&self) -> &[i32] {
        &self.changes[..self.count]
    }

    pub fn preceded_by(mut self, change: i32) -> Condition {
        self.changes.rotate_right(1);
        self.changes[0] = change;
        Condition { count: self.count + 1, ..self }
    }

    /// Leaves room for the change that a comparison makes.
    fn has_spare_change(&self) -> bool {
        self.count + 1 < MAX_CHANGES
    }

    /// The test of a `not`'s operand.
    pub fn negated(self) -> Option<Condition> {
        self.has_spare_change().then(|| Condition {
            yes: self.no,
            no: self.yes,
            unchecked: 0,
            checked_at: None,
            ..self.preceded_by(0)
        })
    }

    /// The test of an inlined function's result.
    pub fn before_return(self, call: Place) -> Option<Condition> {
        self.has_spare_change().then(|| Condition {
            unchecked: self.unchecked + 1,
            checked_at: self.checked_at.or(Some(call)),
            ..self.preceded_by(-1)
        })
    }
}

/// An expression's destination, and whether it is in tail position.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub destination: Destination,
    /// In tail position, the index of the outermost activation that returns this value.
    pub tail_of: Option<usize>,
}

impl Context {
    pub fn not_tail(destination: Destination) -> Context {
        Context { destination, tail_of: None }
    }
}

/// Where a call starts.
#[derive(Clone, Copy)]
pub(super) struct CallSite {
    /// The registers in use and the model's size, before anything of the call was evaluated.
    pub top: u32,
    pub size: u32,
    /// Its `tail_of` is set only if the policy makes this a tail call.
    pub context: Context,
    pub span: Span,
}

impl CallSite {
    /// The model's size below the callee's frame, from which the callee's sizes count.
    pub fn held(&self) -> u32 {
        self.size + u32::from(self.context.tail_of.is_none())
    }

    /// Whether the running frame can be reused, which it cannot inside an inlined function.
    pub fn reuses_frame(&self) -> bool {
        self.context.tail_of.is_some() && matches!(self.context.destination, Destination::Return)
    }

    /// The site of a call whose result is applied to further arguments.
    pub fn inner(&self) -> CallSite {
        CallSite { context: Context::not_tail(Destination::Register(self.top)), ..*self }
    }
}
