//! Linear functions of the decisions.

use crate::program::{add_scaled, dot, rounded_down};
use crate::tolerances::FEASIBILITY_CUT_TOLERANCE;

/// `constant + slopes · y`, where `y` says how much of each decision is taken.
#[derive(Debug, Clone)]
pub struct Cut {
    pub constant: f64,
    /// Pairs of a decision and its slope. They ascend by decision, and no slope is 0.
    pub slopes: Vec<(usize, f64)>,
}

impl Cut {
    pub fn from_dense(constant: f64, slopes: &[f64]) -> Self {
        let entries = slopes.iter().copied().enumerate();
        Self {
            constant,
            slopes: entries.filter(|&(_, slope)| slope != 0.0).collect(),
        }
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        let terms = self.slopes.iter().map(|&(decision, slope)| slope * point[decision]);
        self.constant + terms.sum::<f64>()
    }

    pub fn least_over(&self, region: &[Option<bool>]) -> f64 {
        let terms = self
            .slopes
            .iter()
            .map(|&(decision, slope)| least_term(slope, region[decision]));
        self.constant + terms.sum::<f64>()
    }

    pub fn slope_in(&self, decision: usize) -> f64 {
        let Ok(index) = self.slopes.binary_search_by_key(&decision, |&(own, _)| own) else {
            return 0.0;
        };
        let (_, slope) = self.slopes[index];
        slope
    }

    /// Adds to the slopes of some decisions.
    pub fn add_slopes(&mut self, more: impl Iterator<Item = (usize, f64)>) {
        let before = self.slopes.len();
        self.slopes.extend(more);
        if self.slopes.len() == before {
            return;
        }
        self.slopes.sort_by_key(|&(decision, _)| decision);
        self.slopes.dedup_by(|(decision, slope), (earlier, sum)| {
            let is_same = decision == earlier;
            if is_same {
                *sum += *slope;
            }
            is_same
        });
        self.slopes.retain(|&(_, slope)| slope != 0.0);
    }

    /// The cut scaled so that its largest number is 1 in size, or `None` if all are 0.
    pub fn normalised(mut self) -> Option<Self> {
        let sizes = self.slopes.iter().map(|(_, slope)| slope.abs());
        let size = sizes.fold(self.constant.abs(), f64::max);
        self.constant /= size;
        for (_, slope) in &mut self.slopes {
            *slope /= size;
        }
        (size > 0.0).then_some(self)
    }

    /// The cardinality cut of a feasibility cut: of the decisions that help, at least as many are taken
    /// as it would need of those that help most.
    pub fn cardinality_cut(&self) -> Option<Self> {
        let helping = || self.slopes.iter().filter(|(_, slope)| *slope < 0.0);
        let mut gains: Vec<f64> = helping().map(|(_, slope)| -slope).collect();
        gains.sort_by(|a, b| b.total_cmp(a));
        let mut lacking = self.constant;
        let mut needed = 0;
        while needed < gains.len() && lacking > FEASIBILITY_CUT_TOLERANCE {
            lacking -= gains[needed];
            needed += 1;
        }
        (needed > 0).then(|| Self {
            constant: needed as f64,
            slopes: helping().map(|&(decision, _)| (decision, -1.0)).collect(),
        })
    }

    /// Coefficient tightening, given that the function bounded is at least `least` for every design. A
    /// decision that alone takes the cut's highest value below that need take it only that far.
    pub fn tighten(&mut self, least: f64) {
        let highest = self.constant + self.slopes.iter().map(|(_, slope)| slope.max(0.0)).sum::<f64>();
        let steepest = rounded_down((least - highest).min(0.0));
        self.slopes.retain_mut(|(_, slope)| {
            *slope = slope.max(steepest);
            *slope != 0.0
        });
    }
}

/// The least of `slope × y` for a decision that is fixed or free.
#[inline]
pub fn least_term(slope: f64, fixed: Option<bool>) -> f64 {
    fixed.map_or(slope.min(0.0), |taken| slope * f64::from(taken))
}

/// `constant + outlay × (the first stage's cost) + slopes · y`. With that cost kept apart, most slopes can be 0.
pub struct AggregatedCut {
    pub constant: f64,
    pub outlay: f64,
    pub slopes: Vec<f64>,
}

impl AggregatedCut {
    pub fn zero(decisions: usize) -> Self {
        Self {
            constant: 0.0,
            outlay: 0.0,
            slopes: vec![0.0; decisions],
        }
    }

    pub fn of(cut: &Cut, decisions: usize) -> Self {
        let mut sum = Self::zero(decisions);
        sum.add(1.0, cut);
        sum
    }

    pub fn add(&mut self, weight: f64, cut: &Cut) {
        self.constant += weight * cut.constant;
        for &(decision, slope) in &cut.slopes {
            self.slopes[decision] += weight * slope;
        }
    }

    pub fn add_sum(&mut self, other: &Self) {
        self.constant += other.constant;
        self.outlay += other.outlay;
        add_scaled(&mut self.slopes, 1.0, &other.slopes);
    }

    /// The value at a point, given the first stage's costs.
    pub fn at(&self, point: &[f64], costs: &[f64]) -> f64 {
        let outlay = if self.outlay == 0.0 {
            0.0
        } else {
            self.outlay * dot(costs, point)
        };
        self.constant + dot(&self.slopes, point) + outlay
    }

    /// The slopes with the first stage's costs in them.
    pub fn total_slopes(&self, costs: &[f64]) -> impl Iterator<Item = f64> {
        self.slopes
            .iter()
            .zip(costs)
            .map(|(slope, cost)| slope + self.outlay * cost)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn tightening_keeps_a_cut_valid_whichever_way_its_slopes_go(
            constant in -20.0..20.0,
            slopes in prop::array::uniform4(-30.0..30.0_f64),
            least in -25.0..10.0_f64,
        ) {
            let cut = Cut::from_dense(constant, &slopes);
            let mut tightened = cut.clone();
            tightened.tighten(least);
            for design in 0..16 {
                let point = [1, 2, 4, 8].map(|bit| f64::from(design & bit > 0));
                let before = cut.at(&point);
                let after = tightened.at(&point);
                prop_assert!(before - 1e-12 <= after && after <= before.max(least) + 1e-12);
            }
        }
    }
}
