//! The names of declared types, for printing.

use hashbrown::HashMap;

use crate::names::shortened;
use ouro_fallible::{TryGrow, TryPush, try_to_owned};

/// Who declared a type.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Prelude,
    Program {
        /// Whether one of its constructors has the name of one of the prelude's.
        hides_a_constructor: bool,
    },
}

/// The types that [`Constructor::Data`](super::Constructor::Data) numbers.
#[derive(Default)]
pub(crate) struct DeclaredTypes {
    types: Vec<(String, Origin)>,
    /// The numbers of the program's own.
    own: HashMap<String, u32>,
}

impl DeclaredTypes {
    /// Gives the next number to a type.
    pub(crate) fn add(&mut self, name: &str, origin: Origin) {
        if origin != Origin::Prelude {
            self.own.try_grow(1).insert(try_to_owned(name), self.types.len() as u32);
        }
        self.types.try_push((try_to_owned(&shortened(name)), origin));
    }

    pub(super) fn name(&self, id: u32) -> &str {
        &self.types[id as usize].0
    }

    pub(super) fn origin(&self, id: u32) -> Origin {
        self.types[id as usize].1
    }

    /// The type that the program itself declares under `name`.
    pub(super) fn own(&self, name: &str) -> Option<u32> {
        self.own.get(name).copied()
    }
}
