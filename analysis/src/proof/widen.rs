//! Guesses an invariant from the first states at a place, and weakens it for each that follows.

use super::engine::Engine;
use super::invariant::{Bound, Invariant, Layer, integers};
use super::lattice::Lattice;
use super::linear::{Linear, Symbol};
use super::path::Path;
use super::term::{Tag, Term, TermId};
use super::work::Doubt;

/// Below so many layers, a value is known only by its sort. A list's cell counts as three.
const DEPTH: u32 = 5;
/// Sums and differences are bounded for so many integers.
const RELATED: usize = 7;
/// A bound retreats just as far as it must so many times, then to thresholds, and at last for good.
const EXACT_RETREATS: u32 = 1;
const MAX_RETREATS: u32 = 10;

/// The forms to bound besides the integers themselves, if relations are wanted at all.
pub(super) type Relations<'a> = Option<&'a [Linear]>;

/// The layers that two lists of values, each in its path, have in common.
fn common_layers(engine: &Engine, sides: [(&Path, &[TermId]); 2]) -> Result<Vec<Layer>, Doubt> {
    let [(left, lefts), (right, rights)] = sides;
    let mut pending: Vec<_> = lefts.iter().zip(rights).map(|ids| (ids, 0)).rev().collect();
    let mut layers = Vec::new();
    while let Some(((&first, &second), depth)) = pending.pop() {
        engine.work.charge(1)?;
        layers.push(match (&left.terms[first], &right.terms[second]) {
            (Term::Integer(_), Term::Integer(_)) => Layer::Integer,
            (Term::Node(tag, firsts), Term::Node(other, seconds))
                if tag == other && depth < DEPTH =>
            {
                let depth = depth + if *tag == Tag::Cons { 3 } else { 1 };
                pending.extend(firsts.iter().zip(seconds).map(|ids| (ids, depth)).rev());
                Layer::Node(*tag, firsts.len())
            }
            (first, second) => Layer::OneOf(&first.sort() | &second.sort()),
        });
    }
    Ok(layers)
}

fn forms(count: usize, relations: Relations) -> Vec<Linear> {
    let mut forms: Vec<_> = (0..count as Symbol).map(Linear::symbol).collect();
    if let Some(guards) = relations {
        for second in 0..count.min(RELATED) {
            for first in 0..second {
                forms.extend([
                    forms[first].minus(&forms[second]),
                    forms[first].plus(&forms[second]),
                ]);
            }
        }
        for guard in guards {
            let fits = guard.terms.iter().all(|term| (term.0 as usize) < count);
            if fits && !forms.contains(guard) && !forms.contains(&guard.negated()) {
                forms.push(guard.clone());
            }
        }
    }
    forms.into_iter().flat_map(|form| [form.negated(), form]).collect()
}

impl Invariant {
    /// The strongest guess that covers the values.
    pub fn of(
        engine: &mut Engine,
        path: &mut Path,
        values: &[TermId],
        relations: Relations,
    ) -> Result<Invariant, Doubt> {
        let layers = common_layers(engine, [(path, values); 2])?;
        Invariant::with_layers(layers, engine, path, values, relations)
    }

    fn with_layers(
        layers: Vec<Layer>,
        engine: &mut Engine,
        path: &mut Path,
        values: &[TermId],
        relations: Relations,
    ) -> Result<Invariant, Doubt> {
        let integers = integers(&layers, engine, path, values)?.ok_or(Doubt::Unfit)?;
        let mut lattice = Lattice::point_of(&integers);
        lattice.include(&integers, engine.work)?;
        let bound = |form: Linear| {
            let lowest = path.facts.lowest(&form.at(&integers), engine.work)?;
            Some(Bound { form, lowest, retreats: 0 })
        };
        let bounds = forms(integers.len(), relations).into_iter().filter_map(bound).collect();
        Ok(Invariant { layers, lattice, bounds })
    }

    /// Weakens it to cover the values too, and tells whether it had to.
    pub fn widen(
        &mut self,
        engine: &mut Engine,
        path: &mut Path,
        values: &[TermId],
        relations: Relations,
    ) -> Result<bool, Doubt> {
        let mut found = integers(&self.layers, engine, path, values)?;
        let mut has_changed = found.is_none();
        if has_changed {
            let mut before = Path::new();
            let earlier = self.any_values(&mut before, engine.work);
            let layers = common_layers(engine, [(&before, &earlier), (path, values)])?;
            *self = Invariant::with_layers(layers, engine, &mut before, &earlier, relations)?;
            found = integers(&self.layers, engine, path, values)?;
        }
        let integers = found.ok_or(Doubt::Unfit)?;
        if !self.lattice.contains(&integers, engine.work) {
            self.lattice.include(&integers, engine.work)?;
            has_changed = true;
        }
        self.bounds.retain_mut(|bound| {
            let lowest = path.facts.lowest(&bound.form.at(&integers), engine.work);
            if lowest.as_ref().is_some_and(|lowest| *lowest >= bound.lowest) {
                return true;
            }
            has_changed = true;
            bound.retreats += 1;
            let retreat = lowest.and_then(|lowest| match bound.retreats {
                ..=EXACT_RETREATS => Some(lowest),
                MAX_RETREATS.. => None,
                _ => engine.thresholds.range(..=lowest).next_back().cloned(),
            });
            retreat.map(|lowest| bound.lowest = lowest).is_some()
        });
        Ok(has_changed)
    }
}
