//! The choice between simple and recursive types.

/// Which types a `.lam` program may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TypeSystem {
    /// Finite types.
    #[default]
    Simple,
    /// Also types that contain themselves, each equal to its unfolding.
    Recursive,
}
