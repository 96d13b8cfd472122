//! The values that a host can give a program.

use dashu_int::IBig;

/// A value that a host can make.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Datum {
    /// An integer.
    Int(IBig),
    /// A boolean.
    Bool(bool),
    /// A pair.
    Pair(Box<(Datum, Datum)>),
    /// A list.
    List(Vec<Datum>),
}
