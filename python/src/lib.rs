//! `ouro_vm._native`: the primitives that the Python half of the package is built from.
//!
//! Nothing here calls an `extern` of an ordinary run. The machine returns to Python for that, so a
//! program and its host can call each other without native recursion. `_native.pyi` has the types.

#![cfg(feature = "extension")]
#![forbid(unsafe_code)]

mod analyses;
mod charts;
mod errors;
mod from_python;
mod machine;
mod module;
mod signals;
mod stopper;
mod to_python;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::analyses::{ceiling, judge, profile};
    #[pymodule_export]
    use crate::charts::{flame_graph, neutralise, plot};
    #[pymodule_export]
    use crate::machine::Machine;
    #[pymodule_export]
    use crate::module::{Module, check, compile};
    #[pymodule_export]
    use crate::stopper::Stopper;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
