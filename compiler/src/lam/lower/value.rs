//! Values that may not have been built yet.

use ouro_bytecode::{Arg, Form};

/// The most fields, at all depths, that one value is kept in. It bounds recursion over them too.
pub(super) const MAX_PARTS: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Whole(Arg),
    /// The fields of a value of this form. The model has built it, and the code has not.
    Parts(Form, &'a [Value<'a>]),
}
