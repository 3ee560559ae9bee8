//! Whether a point is an LP's optimum: it keeps every row, and its duals bound its cost from below.
//!
//! Each tolerance is a share of numbers that the point itself uses, so a price or a limit that it
//! has no use for, however large, loosens nothing. Sums are in double-double arithmetic, because
//! large duals cancel.

use twofloat::TwoFloat;

use super::linear::Sense;
use super::numeric::Lp;
use crate::tolerances::{COST_TOLERANCE, ROW_TOLERANCE};

pub fn precise_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    terms
        .into_iter()
        .fold(TwoFloat::from(0.0), |sum, term| sum + term)
        .into()
}

impl Lp {
    pub fn cost_of(&self, values: &[f64]) -> f64 {
        precise_sum(
            self.cost
                .iter()
                .zip(values)
                .filter(|(_, value)| **value != 0.0)
                .map(|(cost, value)| cost * value),
        )
    }

    pub fn is_feasible(&self, values: &[f64]) -> bool {
        let holds = |(row, (sense, &rhs)): (usize, (&Sense, &f64))| {
            let terms = || {
                self.matrix
                    .row(row)
                    .map(|(column, value)| value * values[column])
                    .filter(|&term| term != 0.0)
            };
            let activity = precise_sum(terms());
            let size = rhs.abs() + terms().map(f64::abs).sum::<f64>();
            let (least, most) = sense.range(rhs);
            (least - activity).max(activity - most) <= ROW_TOLERANCE * size
        };
        let within_bounds = |(column, value): (usize, &f64)| (self.lower(column)..=self.upper[column]).contains(value);
        values.iter().enumerate().all(within_bounds) && self.matrix.senses.iter().zip(&self.rhs).enumerate().all(holds)
    }

    pub fn precise_reduced_costs(&self, duals: &[TwoFloat]) -> Vec<TwoFloat> {
        let mut reduced: Vec<TwoFloat> = self.cost.iter().map(|&cost| cost.into()).collect();
        for (row, &dual) in duals.iter().enumerate().filter(|(_, dual)| dual.hi() != 0.0) {
            self.matrix
                .row(row)
                .for_each(|(column, value)| reduced[column] -= dual * value);
        }
        reduced
    }

    /// No feasible point costs less than this, by weak duality, whatever the duals are.
    pub fn dual_bound(&self, duals: &[TwoFloat]) -> f64 {
        let allowed =
            |(&dual, sense): (&TwoFloat, &Sense)| if sense.allows_dual(dual.hi()) { dual } else { 0.0.into() };
        let duals: Vec<TwoFloat> = duals.iter().zip(&self.matrix.senses).map(allowed).collect();
        let mut bound = duals
            .iter()
            .zip(&self.rhs)
            .fold(TwoFloat::from(0.0), |sum, (&dual, &rhs)| sum + dual * rhs);
        for (column, reduced) in self.precise_reduced_costs(&duals).into_iter().enumerate() {
            let cheapest = if reduced.hi() < 0.0 {
                self.upper[column]
            } else {
                self.lower(column)
            };
            if cheapest != 0.0 {
                bound += reduced * cheapest;
            }
        }
        bound.into()
    }

    /// Whether the duals show that these feasible values cost the least. `other_cost` is what
    /// their plan pays outside this LP.
    ///
    /// A cost below the bound fails too: it has gained by bending a row whose dual is large.
    pub fn is_least(&self, values: &[f64], duals: &[TwoFloat], other_cost: f64) -> bool {
        let cost = self.cost_of(values);
        let size: f64 = self
            .cost
            .iter()
            .zip(values)
            .map(|(cost, value)| (cost * value).abs())
            .sum();
        let is_free = size == 0.0 && self.cost.iter().all(|&cost| cost >= 0.0);
        is_free || (cost - self.dual_bound(duals)).abs() <= COST_TOLERANCE * (size + other_cost.abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::samples::two_customers;

    fn proves(lp: &Lp, values: [f64; 4], duals: [f64; 3]) -> bool {
        lp.is_feasible(&values) && lp.is_least(&values, &duals.map(TwoFloat::from), 0.0)
    }

    #[test]
    fn an_unused_price_excuses_no_waste() {
        let lp = two_customers(100.0, [10.0, 20.0], 1e15);
        assert!(proves(&lp, [10.0, 20.0, 0.0, 0.0], [0.0, 0.01, 0.03]));
        assert!(!proves(&lp, [10.000_001, 20.0, 0.0, 0.0], [0.0, 0.01, 0.03]));
    }

    #[test]
    fn a_large_customer_excuses_no_shortfall_at_a_small_one() {
        let lp = two_customers(1e13, [1e12, 1e-3], 1e9);
        assert!(lp.is_feasible(&[1e12, 1e-3, 0.0, 0.0]));
        assert!(!lp.is_feasible(&[1e12, 0.999e-3, 0.0, 0.0]));
    }

    #[test]
    fn duals_that_cancel_in_doubles_still_bound_the_cost() {
        let lp = two_customers(3e8, [1e8, 2e8], 1e15);
        let rent = TwoFloat::from(1e14);
        assert!((lp.dual_bound(&[-rent, rent + 0.01, rent + 0.03]) - 7e6).abs() < 1e-6);
    }

    #[test]
    fn a_dual_of_the_wrong_sign_proves_nothing() {
        let lp = two_customers(100.0, [10.0, 20.0], 5.0);
        assert!(lp.dual_bound(&[1.0, 0.01, 0.03].map(TwoFloat::from)) <= 0.7 + 1e-15);
    }
}
