//! The patterns of a `match`, as tests on the parts of its value.

use crate::lam::ast::VarId;
use crate::lam::lower::value::Value;
use ouro_bytecode::{Arg, Form};
use std::ops::Range;

/// An index into [`Table::occurrences`].
pub(super) type OccurrenceId = usize;

/// The matched value itself.
pub(super) const ROOT: OccurrenceId = 0;

/// A part of the matched value.
#[derive(Clone, Copy)]
pub(super) enum Occurrence<'a> {
    /// It is at hand when the `match` starts.
    Given(Value<'a>),
    /// It can be read once `parent` is known to have this form.
    Field { parent: OccurrenceId, form: Form, index: u32 },
}

/// What a test asks of a value. No value meets two different cases.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Case {
    Form(Form),
    Equal(Arg),
}

#[derive(Clone, Copy)]
pub(super) struct Test {
    pub occurrence: OccurrenceId,
    pub case: Case,
    /// The tests on its fields follow it in [`Table::tests`], up to here.
    pub end: usize,
}

/// One pattern of an arm.
pub(super) struct Row {
    pub arm: usize,
    pub tests: Range<usize>,
    pub bindings: Range<usize>,
}

#[derive(Default)]
pub(super) struct Table<'a> {
    pub occurrences: Vec<Occurrence<'a>>,
    /// Without the patterns that are known not to fit.
    pub rows: Vec<Row>,
    pub tests: Vec<Test>,
    /// The variables that are read, each with what it names.
    pub bindings: Vec<(VarId, OccurrenceId)>,
}
