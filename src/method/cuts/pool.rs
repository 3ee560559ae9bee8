//! Every cut that is kept, and the bounds that follow from them.

use std::sync::Arc;

use super::bundle::{Bundle, DenseBundle, SparseBundle, largest};
use super::cut::{AggregatedCut, Cut};
use crate::objectives::Probabilities;
use crate::program::dot;
use crate::tolerances::{CUT_IMPROVEMENT, FEASIBILITY_CUT_TOLERANCE, LEAST_QUANTILE, WORTHWHILE_RISE};
use crate::two_stage::FirstStage;

/// Optimality cuts take about this much memory at most. Dropping one only weakens bounds.
const OPTIMALITY_CUT_BYTES: usize = 512 << 20;
/// The same for the slopes of the feasibility cuts that were found.
const FEASIBILITY_CUT_SLOPES: usize = 4 << 20;
/// Every node looks through them, so more of them than this cost more time than they save.
const MOST_FEASIBILITY_CUTS: usize = 1000;

/// The highest cut of each scenario at a point, and its value there.
pub struct HighestCuts {
    pub lower_bounds: Vec<f64>,
    chosen: Vec<usize>,
}

pub struct CutPool {
    /// Of the first stage.
    pub costs: Arc<[f64]>,
    pub is_dense: bool,
    pub bundles: Vec<Box<dyn Bundle>>,
    /// Each is at most 0 for every design that keeps the first stage's rows and has a plan. Those rows come first.
    pub feasibility_cuts: Vec<Cut>,
    first_stage_cuts: usize,
    /// The cuts of the program's relaxation, and the probabilities of its scenarios.
    inherited: Option<(Box<CutPool>, Probabilities)>,
}

impl CutPool {
    pub fn new(first_stage: &FirstStage, is_dense: bool) -> Self {
        let mut feasibility_cuts = Vec::new();
        for row in &first_stage.rows {
            let (least, most) = row.sense.range(row.rhs);
            for (sign, limit) in [(-1.0, least), (1.0, most)].into_iter().filter(|side| side.1.is_finite()) {
                let size = row.entries().fold(f64::MIN_POSITIVE.sqrt(), |size, (_, value)| size.max(value.abs()));
                let slopes = row.entries().map(|(decision, value)| (decision, sign * value / size)).collect();
                feasibility_cuts.push(Cut { constant: -sign * limit / size, slopes });
            }
        }
        let (costs, first_stage_cuts) = (first_stage.costs().into(), feasibility_cuts.len());
        Self { costs, is_dense, bundles: Vec::new(), feasibility_cuts, first_stage_cuts, inherited: None }
    }

    /// Adds the next scenario, whose recourse never costs less than this.
    pub fn add_scenario(&mut self, least_cost: f64) {
        let costs = Arc::clone(&self.costs);
        let mut bundle: Box<dyn Bundle> =
            if self.is_dense { Box::new(DenseBundle::new(costs)) } else { Box::new(SparseBundle::new(costs)) };
        bundle.push(&Cut { constant: least_cost, slopes: Vec::new() });
        self.bundles.push(bundle);
    }

    /// Keeps a cut on a scenario's recourse cost if it raises the bound at the point that it was made for.
    pub fn add_optimality_cut(&mut self, scenario: usize, cut: &Cut, point: &[f64]) {
        let most_bytes = OPTIMALITY_CUT_BYTES / self.bundles.len();
        let (bundle, mut values) = (&mut self.bundles[scenario], Vec::new());
        bundle.values_at(point, &mut values);
        let known = largest(&values);
        if dot(&self.costs, point) + cut.at(point) > known + CUT_IMPROVEMENT * known.abs() {
            if bundle.bytes() > most_bytes {
                bundle.thin_out();
            }
            bundle.push(cut);
        }
    }

    pub fn add_feasibility_cut(&mut self, mut cut: Cut) {
        cut.tighten(0.0);
        let Some(cut) = cut.normalised() else { return };
        let found = &self.feasibility_cuts[self.first_stage_cuts..];
        let slopes: usize = found.iter().map(|cut| cut.slopes.len()).sum();
        if slopes > FEASIBILITY_CUT_SLOPES || found.len() > MOST_FEASIBILITY_CUTS {
            self.feasibility_cuts.drain(self.first_stage_cuts..self.first_stage_cuts + found.len() / 2);
        }
        self.feasibility_cuts.extend(cut.cardinality_cut());
        self.feasibility_cuts.push(cut);
    }

    /// Takes over the cuts of the program's relaxation.
    pub fn inherit(&mut self, mut relaxed: CutPool, probabilities: Probabilities) {
        self.feasibility_cuts.extend(relaxed.feasibility_cuts.drain(relaxed.first_stage_cuts..));
        self.inherited = Some((Box::new(relaxed), probabilities));
    }

    /// Adds the mean of the relaxation's highest cuts at a point. Says whether that told enough to spare an LP.
    pub fn draw_inherited(&mut self, point: &[f64]) -> bool {
        let Some((relaxed, probabilities)) = &self.inherited else { return false };
        let mean = relaxed.aggregate(&relaxed.highest_at(point), probabilities);
        let known = self.highest_at(point).lower_bounds[0];
        let rise = mean.at(point, &self.costs) - known;
        let slopes = mean.total_slopes(&self.costs).zip(&*self.costs).map(|(slope, cost)| slope - cost);
        self.add_optimality_cut(0, &Cut::from_dense(mean.constant, &Vec::from_iter(slopes)), point);
        // With a rise that is mere rounding, the same point would be asked for again without end.
        rise > WORTHWHILE_RISE * known.abs() && self.highest_at(point).lower_bounds[0] > known
    }

    pub fn is_first_stage_row(&self, feasibility_cut: usize) -> bool {
        feasibility_cut < self.first_stage_cuts
    }

    /// Whether no design in the region is feasible, as far as a single cut shows.
    pub fn rules_out(&self, region: &[Option<bool>]) -> bool {
        self.feasibility_cuts.iter().any(|cut| cut.least_over(region) > FEASIBILITY_CUT_TOLERANCE)
    }

    /// No design in the region costs less in each scenario.
    pub fn lower_bounds_over(&self, region: &[Option<bool>]) -> Vec<f64> {
        let (mut lows, mut bounds) = (Vec::new(), Vec::with_capacity(self.bundles.len()));
        for bundle in &self.bundles {
            bundle.lows_over(region, &mut lows);
            bounds.push(largest(&lows));
        }
        bounds
    }

    pub fn highest_at(&self, point: &[f64]) -> HighestCuts {
        let (mut values, mut highest) = (Vec::new(), HighestCuts { lower_bounds: Vec::new(), chosen: Vec::new() });
        for bundle in &self.bundles {
            bundle.values_at(point, &mut values);
            let bound = largest(&values);
            highest.lower_bounds.push(bound);
            highest.chosen.push(values.iter().position(|&value| value == bound).unwrap_or(0));
        }
        highest
    }

    /// A weighted sum of the highest cuts.
    pub fn aggregate(&self, highest: &HighestCuts, weights: &[f64]) -> AggregatedCut {
        let mut sum = AggregatedCut::zero(self.costs.len());
        let terms = self.bundles.iter().zip(&highest.chosen).zip(weights).filter(|(_, weight)| **weight > 0.0);
        terms.for_each(|((bundle, &cut), &weight)| bundle.add_to(&mut sum, weight, cut));
        sum
    }

    /// A lower bound on the cost that is exceeded with a probability of at most `risk`.
    ///
    /// A quantile isn't convex, but cuts that share their slopes keep their order everywhere. So
    /// the highest cuts are weakened to common slopes, losing nothing at the nearest design.
    pub fn quantile_cut(
        &self,
        highest: &HighestCuts,
        point: &[f64],
        probabilities: &Probabilities,
        risk: f64,
    ) -> Option<AggregatedCut> {
        let mut cuts: Vec<AggregatedCut> = Vec::with_capacity(self.bundles.len());
        for (bundle, &chosen) in self.bundles.iter().zip(&highest.chosen) {
            let mut cut = AggregatedCut::zero(point.len());
            bundle.add_to(&mut cut, 1.0, chosen);
            cuts.push(cut);
        }
        let mut constants: Vec<f64> = cuts.iter().map(|cut| cut.constant).collect();
        let common = |(decision, &taken): (usize, &f64)| {
            let own: Vec<f64> = cuts.iter().map(|cut| cut.slopes[decision]).collect();
            let slope = probabilities.quantile(&own, 1.0 - taken.max(LEAST_QUANTILE)).unwrap_or(0.0);
            constants.iter_mut().zip(own).for_each(|(constant, own)| *constant += (own - slope).min(0.0));
            slope
        };
        let slopes = point.iter().enumerate().map(common).collect();
        Some(AggregatedCut { constant: probabilities.quantile(&constants, risk)?, outlay: cuts[0].outlay, slopes })
    }
}
