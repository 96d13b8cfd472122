//! The traits of the released types, with those that the compiler infers.

use ouro::analysis::{
    Cycle, Equivalence, Exploration, Judge, Observation, Obstacle, Outline, Proof, Run, Sample,
    Sampler, Search, Verdict, Witness,
};
use ouro::{
    Choice, Crash, Error, ErrorKind, Interrupter, Language, Limit, Machine, Module, Printed,
    Source, Status, TailCalls, Value, ValueKind,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// What a type of plain data has.
trait Plain: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

implement!([Plain + Copy + Eq + Hash] Language, TailCalls, ErrorKind, ValueKind);
implement!([Plain + Copy + Eq + Hash] Status, Crash, Limit, Proof, Obstacle);
implement!([Plain + Copy + Eq] Choice, Sample);
implement!([Plain + Copy + From<bool> + From<i32>] Value);
implement!([Plain + Eq + Hash] Printed);
implement!([Plain + Eq] Verdict, Cycle, Exploration, Observation);
implement!([Plain] Source, Module, Error, Interrupter);
implement!([Plain] Sampler, Outline, Search, Equivalence, Witness, Run);
implement!([Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static] Machine);
implement!([Debug + Send + Sync + Unpin + RefUnwindSafe] Judge<'static>);
implement!([Default] Language, TailCalls, Choice, Sample, Outline, Search);
implement!([Display] Error, Printed, Proof, Obstacle, Observation);
implement!([std::error::Error] Error);
implement!([From<Crash>] Status);
implement!([Ord + From<Error>] Obstacle);
