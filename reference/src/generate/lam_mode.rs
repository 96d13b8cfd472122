//! How closely a generated `.lam` program keeps to types.

/// The kinds of `.lam` program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LamMode {
    /// Has a simple type.
    Typed,
    /// Typed but for an occasional expression, and compares values of any two types.
    Faulty,
    /// Ignores types.
    Wild,
    /// Has a simple type, and uses only what translates to `.secd`.
    Translatable,
}
