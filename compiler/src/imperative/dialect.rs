//! The two meanings of the imperative grammar.

/// Which meaning a program has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Nakata's: unset variables are 0, and `&&` and `||` short-circuit.
    While,
    /// Marangoni's: reading an unset variable crashes, and `&&` and `||` evaluate both sides.
    Imp,
}
