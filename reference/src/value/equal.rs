//! Structural equality, in time near-linear in the number of cells however they are shared.

use std::rc::Rc;

use hashbrown::HashMap;
use ouro_fallible::{TryGrow, TryPush};

use super::data::Value;
use crate::limits::Limits;
use crate::outcome::Outcome;

impl<C> Value<C> {
    /// The meaning of `==`: functions, and values of different kinds, are never equal.
    pub fn equals(&self, other: &Self, limits: &Limits<'_>) -> Result<bool, Outcome> {
        if self.holds_function() || other.holds_function() {
            return Ok(false);
        }
        let mut assumed = Classes::default();
        let mut pending = vec![(self, other)];
        while let Some(sides) = pending.pop() {
            limits.poll()?;
            match sides {
                (Value::Int(a), Value::Int(b)) if **a == **b => {}
                (Value::Bool(a), Value::Bool(b)) if a == b => {}
                (Value::Nil, Value::Nil) => {}
                (Value::Cons(a), Value::Cons(b)) | (Value::Pair(a), Value::Pair(b)) => {
                    if assumed.merge(Rc::as_ptr(a).addr(), Rc::as_ptr(b).addr()) {
                        pending.try_extend([(&a.second, &b.second), (&a.first, &b.first)]);
                    }
                }
                (Value::String(a), Value::String(b)) if **a == **b => {}
                (Value::Data(a), Value::Data(b)) if a.shape == b.shape => {
                    if assumed.merge(Rc::as_ptr(a).addr(), Rc::as_ptr(b).addr()) {
                        pending.try_extend(a.fields.iter().zip(&b.fields).rev());
                    }
                }
                (Value::Int(_) | Value::Bool(_) | Value::Nil, _) => return Ok(false),
                (Value::String(_) | Value::Data(_), _) => return Ok(false),
                (Value::Cons(_) | Value::Pair(_) | Value::Closure(..), _) => return Ok(false),
            }
        }
        Ok(true)
    }
}

/// A union-find of the cells that are equal unless the comparison fails as a whole.
#[derive(Default)]
struct Classes {
    parents: HashMap<usize, usize>,
}

impl Classes {
    /// Joins two classes, and tells whether they were apart.
    fn merge(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.parents.try_grow(1).insert(a, b);
        }
        a != b
    }

    fn root(&mut self, mut cell: usize) -> usize {
        while let Some(&parent) = self.parents.get(&cell) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.try_grow(1).insert(cell, grandparent);
            cell = grandparent;
        }
        cell
    }
}
