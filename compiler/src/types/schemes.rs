//! Polymorphism by levels: generalising a type and copying it for each use.
//!
//! Both walks touch only the nodes that can reach a variable of the `let` in hand. Ground types,
//! and those of enclosing scopes, are shared however large they are.

use hashbrown::HashMap;

use super::cycles::Visit;
use super::graph::{Constructor, Type};
use super::solver::{Provenance, Solver};
use ouro_fallible::{TryGrow, TryPush, try_collect};

/// The level of a node that each use must copy.
const GENERIC: u32 = u32::MAX;

impl<S: Provenance> Solver<S> {
    /// Starts on the value of a `let`, or on a group of `def`s.
    pub(crate) fn enter(&mut self) {
        self.level += 1;
    }

    /// Ends what [`Self::enter`] began, and generalises the variables that only `types` reach.
    pub(crate) fn generalise(&mut self, types: impl IntoIterator<Item = Type>) {
        self.level -= 1;
        let outer = self.level;
        let mut pending = try_collect(types.into_iter().map(Visit::Enter));
        let mut generic = Vec::new();
        let mut has_variable = false;
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(ty) => {
                    let node = self.graph.node(ty);
                    if node.level <= outer || node.level == GENERIC {
                        continue;
                    }
                    node.level = GENERIC;
                    if node.constructor == Constructor::Variable {
                        has_variable = true;
                    } else {
                        pending.try_push(Visit::Leave(ty));
                        pending.try_extend(node.constructor.parts().map(Visit::Enter));
                    }
                    self.spend();
                }
                Visit::Leave(ty) => {
                    let constructor = self.constructor(ty);
                    let level = self.level_of_parts(constructor);
                    self.graph.node(ty).level = level;
                    if level == GENERIC {
                        generic.try_push(ty);
                    }
                }
            }
        }
        // A cycle looks generic from the inside, even when there is nothing in it to copy.
        if !has_variable {
            for ty in generic {
                self.graph.node(ty).level = outer;
            }
        }
    }

    /// `scheme`, with fresh variables for its generic ones.
    pub(crate) fn instantiate(&mut self, scheme: Type) -> Type {
        if self.graph.node(scheme).level != GENERIC {
            return scheme;
        }
        let mut copies = HashMap::new();
        let mut unfilled = Vec::new();
        let instance = self.copy_of(scheme, &mut copies, &mut unfilled);
        while let Some(copy) = unfilled.pop() {
            let constructor =
                self.constructor(copy).map(|part| self.copy_of(part, &mut copies, &mut unfilled));
            self.graph.node(copy).constructor = constructor;
        }
        instance
    }

    /// The copy of one node. A new one is listed as `unfilled`: its parts are still the original's.
    fn copy_of(
        &mut self,
        ty: Type,
        copies: &mut HashMap<Type, Type>,
        unfilled: &mut Vec<Type>,
    ) -> Type {
        let ty = self.graph.root(ty);
        if self.graph.node(ty).level != GENERIC {
            return ty;
        }
        *copies.try_grow(1).entry(ty).or_insert_with(|| {
            self.spend();
            let constructor = self.constructor(ty);
            let copy = self.graph.add(constructor, self.level);
            unfilled.try_push(copy);
            copy
        })
    }
}
