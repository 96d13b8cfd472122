//! Sets of points that are an origin plus whole multiples of some directions (Granger).
//!
//! One such set holds all the linear equations between some integers, and all their remainders.

use super::facts::{Facts, remainder};
use super::linear::{Linear, Symbol};
use super::work::{Doubt, Work};
use dashu_int::IBig;
use dashu_int::ops::DivEuclid;
use std::collections::BTreeMap;

/// A vector is a form whose symbols are the coordinates.
type Vector = Linear;

#[derive(Clone, Debug, Default)]
pub(super) struct Lattice {
    origin: Vec<IBig>,
    /// By their first coordinate that is not 0, which is positive.
    directions: BTreeMap<Symbol, Vector>,
}

impl Lattice {
    /// One of the points that resolved forms can stand for.
    pub fn point_of(values: &[Linear]) -> Lattice {
        let origin = values.iter().map(|value| value.constant.clone()).collect();
        Lattice { origin, directions: BTreeMap::new() }
    }

    /// Vectors whose multiples lead from the origin to all that resolved forms can stand for.
    fn offsets(&self, values: &[Linear]) -> impl Iterator<Item = Vector> + use<> {
        let mut vectors = BTreeMap::<Option<Symbol>, Vector>::new();
        for (index, (value, origin)) in (0..).zip(values.iter().zip(&self.origin)) {
            if value.constant != *origin {
                vectors.entry(None).or_default().terms.push((index, &value.constant - origin));
            }
            for (symbol, coefficient) in &value.terms {
                vectors.entry(Some(*symbol)).or_default().terms.push((index, coefficient.clone()));
            }
        }
        vectors.into_values()
    }

    pub fn contains(&self, values: &[Linear], work: &Work) -> bool {
        self.offsets(values).all(|mut vector| {
            while let Some((first, length)) = vector.terms.first() {
                work.spend(1 + vector.terms.len() / 2);
                match self.directions.get(first) {
                    Some(along) if (length % &along.terms[0].1).is_zero() && !work.is_spent() => {
                        vector = vector.plus_times(&-(length / &along.terms[0].1), along);
                    }
                    Some(_) | None => return false,
                }
            }
            true
        })
    }

    /// Grows to contain the values, and keeps its directions in Hermite's normal form.
    pub fn include(&mut self, values: &[Linear], work: &Work) -> Result<(), Doubt> {
        for mut vector in self.offsets(values) {
            while let Some((first, length)) = vector.terms.first().cloned() {
                work.charge(1 + vector.terms.len() * (1 + vector.bits() / 256))?;
                let Some(along) = self.directions.get_mut(&first) else {
                    self.directions.insert(first, vector.times(&length.signum()));
                    break;
                };
                vector = vector.plus_times(&-length.div_euclid(&along.terms[0].1), along);
                if vector.coefficient(first).is_some() {
                    std::mem::swap(along, &mut vector);
                }
            }
        }
        for first in Vec::from_iter(self.directions.keys().copied()) {
            let along = self.directions[&first].clone();
            let length = &along.terms[0].1;
            work.charge(self.directions.len() * along.terms.len())?;
            for (_, earlier) in self.directions.range_mut(..first) {
                if let Some(own) = earlier.coefficient(first) {
                    *earlier = earlier.plus_times(&-own.div_euclid(length), &along);
                }
            }
            let start = &self.origin[first as usize];
            let turns = (start - remainder(start, length)) / length;
            for (index, step) in &along.terms {
                self.origin[*index as usize] -= &turns * step;
            }
        }
        Ok(())
    }

    /// New unknowns that stand for any of its points.
    pub fn any_point(&self, facts: &mut Facts) -> Vec<Linear> {
        let unknowns: Vec<_> = self.origin.iter().map(|_| facts.fresh()).collect();
        let mut values: Vec<_> = self.origin.iter().cloned().map(Linear::of).collect();
        for direction in self.directions.values() {
            let multiple = facts.fresh();
            for (index, step) in &direction.terms {
                values[*index as usize] = values[*index as usize].plus_times(step, &multiple);
            }
        }
        unknowns.iter().zip(values).for_each(|(unknown, value)| facts.define(unknown, value));
        unknowns
    }
}
