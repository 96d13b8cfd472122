//! What is known of the unknown integers on one path, and what follows from it.
//!
//! Equations are solved, so that remainders show in the coefficients. Inequalities are combined by
//! Fourier and Motzkin's elimination. Forgetting a fact is always sound, and keeps the work small.

use super::linear::{Linear, Symbol};
use super::work::Work;
use dashu_int::IBig;
use dashu_int::ops::{DivEuclid, UnsignedAbs};

/// No fact or value holds a longer number.
pub(super) const MAX_BITS: usize = 1024;
/// The most inequalities that an elimination keeps.
const MAX_ROWS: usize = 48;
/// Stands for the form whose bound is sought.
const SOUGHT: Symbol = Symbol::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    /// For each symbol, its value in terms of those that have none.
    solved: Vec<Option<Linear>>,
    /// Forms that are at least 0, over symbols that are not solved.
    rows: Vec<Linear>,
    /// No integers satisfy the facts, so no run takes the path.
    pub are_contradictory: bool,
}

/// Adds an inequality to others, and tells whether it can hold.
fn insert(rows: &mut Vec<Linear>, row: Linear) -> bool {
    let row = row.tightened();
    if let Some(constant) = row.as_constant() {
        return *constant >= IBig::ZERO;
    }
    match rows.iter_mut().find(|known| known.terms == row.terms) {
        Some(known) if row.constant < known.constant => known.constant = row.constant,
        None if row.bits() <= 2 * MAX_BITS => rows.push(row),
        Some(_) | None => {}
    }
    true
}

impl Facts {
    pub fn size(&self) -> usize {
        self.solved.len() + self.rows.len()
    }

    /// A new integer, of which nothing is known.
    pub fn fresh(&mut self) -> Linear {
        self.solved.push(None);
        Linear::symbol(self.solved.len() as Symbol - 1)
    }

    /// Gives a value to a symbol that is fresh and not yet used.
    pub fn define(&mut self, fresh: &Linear, value: Linear) {
        self.solved[fresh.terms[0].0 as usize] = Some(value);
    }

    /// The same value, over symbols that are not solved.
    pub fn resolve(&self, form: &Linear) -> Linear {
        let mut sum = Linear::of(form.constant.clone());
        for (symbol, coefficient) in &form.terms {
            sum = match &self.solved[*symbol as usize] {
                Some(value) => sum.plus_times(coefficient, value),
                None => sum.plus_times(coefficient, &Linear::symbol(*symbol)),
            };
        }
        sum
    }

    /// Learns that `form` is at least 0.
    pub fn assume(&mut self, form: &Linear, work: &Work) {
        work.spend(2 + self.rows.len() / 8);
        let row = self.resolve(form).tightened();
        if self.rows.contains(&row.negated()) {
            self.assume_zero(&row, work);
        } else {
            self.are_contradictory |= !insert(&mut self.rows, row);
        }
    }

    /// Learns that `form` is 0. As in Euclid's algorithm, symbols are exchanged until one has the
    /// coefficient 1 or -1.
    pub fn assume_zero(&mut self, form: &Linear, work: &Work) {
        while !work.is_spent() {
            let form = self.resolve(form);
            let stride = form.stride();
            if stride.is_zero() || !(&form.constant % &stride).is_zero() {
                self.are_contradictory |= !form.constant.is_zero();
                return;
            }
            let form = form.divided(&stride);
            let least = form.terms.iter().min_by_key(|term| (&term.1).unsigned_abs());
            let Some((symbol, coefficient)) = least.cloned() else { return };
            if (&coefficient).unsigned_abs().is_one() {
                let value = Linear::symbol(symbol).plus_times(&-coefficient, &form);
                return self.solve(symbol, value, work);
            }
            let mut value = self.fresh();
            for (other, factor) in form.terms.iter().filter(|term| term.0 != symbol) {
                value = value.plus_times(&-(factor / &coefficient), &Linear::symbol(*other));
            }
            self.solve(symbol, value, work);
        }
    }

    fn solve(&mut self, symbol: Symbol, value: Linear, work: &Work) {
        work.spend(1 + self.size());
        let change = value.minus(&Linear::symbol(symbol));
        let rewrite = |form: &mut Linear| {
            if let Some(coefficient) = form.coefficient(symbol) {
                *form = form.plus_times(coefficient, &change);
            }
        };
        self.solved.iter_mut().flatten().for_each(rewrite);
        for mut row in std::mem::take(&mut self.rows) {
            rewrite(&mut row);
            self.are_contradictory |= !insert(&mut self.rows, row);
        }
        self.solved[symbol as usize] = Some(value);
    }

    /// A number that `form` is never below.
    pub fn lowest(&mut self, form: &Linear, work: &Work) -> Option<IBig> {
        work.spend(1 + form.terms.len());
        let mut form = self.resolve(form);
        let (stride, constant) = (form.stride(), std::mem::take(&mut form.constant));
        if stride.is_zero() {
            return Some(constant);
        }
        let sought = Linear::symbol(SOUGHT).minus(&form.divided(&stride));
        let mut rows = self.connected(sought, work);
        while let Some(symbol) = cheapest(&rows) {
            let Some(rest) = eliminate(rows, symbol, work) else {
                self.are_contradictory = true;
                return None;
            };
            rows = rest;
            if work.is_spent() {
                return None;
            }
        }
        // Only multiples of `sought` were added, so what is left is `SOUGHT + c >= 0`.
        rows.first().map(|row| constant - stride * &row.constant)
    }

    /// A number that `form` is never above.
    pub fn highest(&mut self, form: &Linear, work: &Work) -> Option<IBig> {
        self.lowest(&form.negated(), work).map(|bound| -bound)
    }

    /// Whether `form` is surely at least 0.
    pub fn imply(&mut self, form: &Linear, work: &Work) -> bool {
        self.lowest(form, work).is_some_and(|bound| bound >= IBig::ZERO)
    }

    /// `first`, and the inequalities that share symbols with it, directly or through others.
    fn connected(&self, first: Linear, work: &Work) -> Vec<Linear> {
        let mut symbols: Vec<Symbol> = first.terms.iter().map(|term| term.0).collect();
        let (mut rows, mut others) = (vec![first], Vec::from_iter(self.rows.iter().rev()));
        let mut next = 0;
        while let Some(&symbol) = symbols.get(next).filter(|_| rows.len() < MAX_ROWS) {
            work.spend(others.len() / 16);
            for row in others.extract_if(.., |row| row.coefficient(symbol).is_some()) {
                for term in &row.terms {
                    if !symbols.contains(&term.0) {
                        symbols.push(term.0);
                    }
                }
                rows.push(row.clone());
            }
            next += 1;
        }
        work.spend(rows.len());
        rows
    }
}

/// The symbol whose elimination makes the fewest inequalities.
fn cheapest(rows: &[Linear]) -> Option<Symbol> {
    let mut counts: Vec<(Symbol, [usize; 2])> = Vec::new();
    for (symbol, coefficient) in rows.iter().flat_map(|row| &row.terms) {
        let index = counts.iter().position(|count| count.0 == *symbol).unwrap_or_else(|| {
            counts.push((*symbol, [0; 2]));
            counts.len() - 1
        });
        counts[index].1[usize::from(*coefficient > IBig::ZERO)] += 1;
    }
    let others = counts.into_iter().filter(|count| count.0 != SOUGHT);
    others.min_by_key(|(_, [below, above])| below * above).map(|count| count.0)
}

/// Inequalities that follow from `rows` and lack `symbol`; none if the rows cannot all hold.
fn eliminate(mut rows: Vec<Linear>, symbol: Symbol, work: &Work) -> Option<Vec<Linear>> {
    work.spend(1 + rows.len() / 4);
    let having: Vec<_> = rows.extract_if(.., |row| row.coefficient(symbol).is_some()).collect();
    let with_factors = || having.iter().filter_map(|row| Some((row, row.coefficient(symbol)?)));
    for (lower, rise) in with_factors().filter(|row| *row.1 > IBig::ZERO) {
        for (upper, fall) in with_factors().filter(|row| *row.1 < IBig::ZERO) {
            let sum = lower.times(&-fall).plus_times(rise, upper);
            work.spend(2 + sum.terms.len() / 2 + sum.bits() / 64 + rows.len() / 16);
            if !insert(&mut rows, sum) {
                return None;
            }
        }
        if work.is_spent() {
            break;
        }
    }
    if rows.len() > MAX_ROWS {
        rows.sort_by_key(|row| row.terms.len());
        rows.truncate(MAX_ROWS);
    }
    Some(rows)
}

/// The remainder of a division by a positive number.
pub(super) fn remainder(dividend: &IBig, divisor: &IBig) -> IBig {
    dividend - dividend.div_euclid(divisor) * divisor
}
