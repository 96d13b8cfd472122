//! A claim about some values: their outer layers, and what holds of the integers in those.

use super::engine::Engine;
use super::lattice::Lattice;
use super::linear::Linear;
use super::path::Path;
use super::term::{Sort, Tag, Term, TermId};
use super::work::{Doubt, Work};
use dashu_int::IBig;

/// One layer of a value. In a list of them, the fields of a node follow it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    /// The next of the invariant's integers.
    Integer,
    Node(Tag, usize),
    OneOf(Sort),
}

/// A form over the invariant's integers, and the least that it can be.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub form: Linear,
    pub lowest: IBig,
    /// How often the search has lowered it.
    pub retreats: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Invariant {
    pub layers: Vec<Layer>,
    pub lattice: Lattice,
    pub bounds: Vec<Bound>,
}

/// The integers in the values, resolved, if the values have these layers.
pub(super) fn integers(
    layers: &[Layer],
    engine: &mut Engine,
    path: &Path,
    values: &[TermId],
) -> Result<Option<Vec<Linear>>, Doubt> {
    engine.work.charge(layers.len())?;
    let (mut pending, mut integers) = (Vec::from_iter(values.iter().rev().copied()), Vec::new());
    let mut folded = Vec::new();
    for layer in layers {
        let Some(id) = pending.pop() else { return Ok(None) };
        match (layer, &path.terms[id]) {
            (Layer::Integer, Term::Integer(value)) => integers.push(path.facts.resolve(value)),
            (Layer::Node(tag, _), Term::Node(own, fields)) if tag == own => {
                pending.extend(fields.iter().rev());
            }
            (Layer::OneOf(sort), _) if sort.contains(&Tag::Anything) => {}
            (Layer::OneOf(sort), term) if term.sort().is_subset(sort) => {
                folded.push(id);
            }
            _ => return Ok(None),
        }
    }
    engine.fields.fold(&path.terms, folded, engine.work)?;
    Ok(pending.is_empty().then_some(integers))
}

impl Invariant {
    /// Whether it holds of these values in all the states of a path.
    pub fn covers(
        &self,
        engine: &mut Engine,
        path: &mut Path,
        values: &[TermId],
    ) -> Result<bool, Doubt> {
        let Some(integers) = integers(&self.layers, engine, path, values)? else {
            return Ok(false);
        };
        let holds = |bound: &Bound| {
            path.facts.imply(&bound.form.at(&integers).shifted(-&bound.lowest), engine.work)
        };
        Ok(self.lattice.contains(&integers, engine.work) && self.bounds.iter().all(holds))
    }

    /// Adds to a path values of which just this is known. In a new path, the invariant's integers
    /// are the first symbols.
    pub fn any_values(&self, path: &mut Path, work: &Work) -> Vec<TermId> {
        work.spend(2 * self.layers.len());
        let mut integers = self.lattice.any_point(&mut path.facts);
        for bound in &self.bounds {
            path.facts.assume(&bound.form.at(&integers).shifted(-&bound.lowest), work);
        }
        let mut values = Vec::new();
        for layer in self.layers.iter().rev() {
            let term = match layer {
                Layer::Integer => Term::Integer(integers.pop().expect("each layer has its own")),
                Layer::Node(tag, count) => {
                    Term::Node(*tag, values.drain(values.len() - count..).rev().collect())
                }
                Layer::OneOf(sort) => Term::OneOf(sort.clone()),
            };
            values.push(path.add(term));
        }
        values.reverse();
        values
    }
}
