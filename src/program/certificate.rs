//! Whether a point is an LP's optimum: it keeps every row, and its duals bound its cost from below.
//!
//! Each tolerance is a share of numbers that the point itself uses, so a price or a limit that it
//! has no use for, however large, loosens nothing. Sums are in double-double arithmetic, because
//! large duals cancel.

use twofloat::TwoFloat;

use super::linear::Sense;
use super::numeric::Lp;
use crate::tolerances::{COST_TOLERANCE, ROW_TOLERANCE};

/// A sum in double-double arithmetic, which is rounded to a double only at its end.
pub fn precise_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let sum = terms.into_iter().fold(TwoFloat::from(0.0), |sum, term| sum + term);
    sum.into()
}

impl Lp {
    pub fn cost_of(&self, values: &[f64]) -> f64 {
        let used = self.cost.iter().zip(values).filter(|(_, value)| **value != 0.0);
        precise_sum(used.map(|(cost, value)| cost * value))
    }

    fn keeps_row(&self, values: &[f64], row: usize, sense: Sense, rhs: f64) -> bool {
        let terms = || {
            let products = self
                .matrix
                .row(row)
                .map(|(column, coefficient)| coefficient * values[column]);
            products.filter(|&term| term != 0.0)
        };
        let activity = precise_sum(terms());
        let size = rhs.abs() + terms().map(f64::abs).sum::<f64>();
        sense.violation(activity, rhs) <= ROW_TOLERANCE * size
    }

    pub fn is_feasible(&self, values: &[f64]) -> bool {
        let keeps_bounds = |(column, value): (usize, &f64)| (self.lower(column)..=self.upper[column]).contains(value);
        if !values.iter().enumerate().all(keeps_bounds) {
            return false;
        }
        let mut rows = self.matrix.senses.iter().zip(&self.rhs).enumerate();
        rows.all(|(row, (&sense, &rhs))| self.keeps_row(values, row, sense, rhs))
    }

    pub fn precise_reduced_costs(&self, duals: &[TwoFloat]) -> Vec<TwoFloat> {
        let mut reduced: Vec<TwoFloat> = self.cost.iter().map(|&cost| cost.into()).collect();
        for (row, &dual) in duals.iter().enumerate().filter(|(_, dual)| dual.hi() != 0.0) {
            for (column, coefficient) in self.matrix.row(row) {
                reduced[column] -= dual * coefficient;
            }
        }
        reduced
    }

    /// No feasible point costs less than this, by weak duality, whatever the duals are.
    pub fn dual_bound(&self, duals: &[TwoFloat]) -> f64 {
        let zero = TwoFloat::from(0.0);
        let unless_wrong_sign =
            |(&dual, sense): (&TwoFloat, &Sense)| if sense.allows_dual(dual.hi()) { dual } else { zero };
        let duals: Vec<TwoFloat> = duals.iter().zip(&self.matrix.senses).map(unless_wrong_sign).collect();
        let mut bound = zero;
        for (&dual, &rhs) in duals.iter().zip(&self.rhs) {
            bound += dual * rhs;
        }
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
        let size: f64 = self
            .cost
            .iter()
            .zip(values)
            .map(|(cost, value)| (cost * value).abs())
            .sum();
        let nothing_is_cheaper = size == 0.0 && self.cost.iter().all(|&cost| cost >= 0.0);
        if nothing_is_cheaper {
            return true;
        }
        let gap = self.cost_of(values) - self.dual_bound(duals);
        gap.abs() <= COST_TOLERANCE * (size + other_cost.abs())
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
