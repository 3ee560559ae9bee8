//! Every cut that is kept, and the bounds that follow from them.

use std::sync::Arc;

use rayon::prelude::*;

use super::bundle::{Bundle, DenseBundle, SparseBundle, largest};
use super::cut::{AggregatedCut, Cut};
use super::scenario_cuts::{Allowance, ScenarioCuts};
use crate::method::tuning::Tuning;
use crate::objectives::{Aim, MEAN, Probabilities, Target};
use crate::program::dot;
use crate::tolerances::{CUT_IMPROVEMENT, FEASIBILITY_CUT_TOLERANCE, LEAST_QUANTILE, WORTHWHILE_RISE};
use crate::two_stage::FirstStage;

/// The highest cut of each scenario at a point, and its value there.
pub struct HighestCuts {
    /// Each scenario's highest value of a cut.
    pub lower_bounds: Vec<f64>,
    /// Each scenario's highest cut, by its index in the bundle.
    chosen: Vec<usize>,
}

/// The cuts of a program's relaxation, and what they say of the program's own cost.
pub struct Inherited {
    pub pool: CutPool,
    pub probabilities: Probabilities,
    /// The relaxation's `w` for this target is at most the program's for `least_cost`.
    pub target: Target,
    pub least_cost: Aim,
}

impl Inherited {
    /// The highest bound on the program's total cost that the cuts give at a point, by its constant and its slopes.
    fn bound_at(&mut self, point: &[f64]) -> (f64, Vec<f64>) {
        self.pool.recall(point);
        let highest = self.pool.highest_at(point);
        let by_objective = |(objective, aim): (usize, Aim)| {
            let weights = if objective == MEAN {
                self.probabilities.to_vec()
            } else {
                self.probabilities
                    .tail_weights(&highest.lower_bounds, self.target.alpha)
            };
            let cut = self.pool.aggregate(&highest, &weights);
            let factor = self.least_cost.weight / aim.weight;
            let slopes: Vec<f64> = cut.total_slopes(&self.pool.costs).map(|slope| factor * slope).collect();
            (
                factor * cut.constant + (self.least_cost.goal - factor * aim.goal),
                slopes,
            )
        };
        let value = |(constant, slopes): &(f64, Vec<f64>)| constant + dot(slopes, point);
        let bounds = self.target.weighted().map(by_objective);
        let best = bounds.max_by(|one, other| value(one).total_cmp(&value(other)));
        best.unwrap_or((f64::NEG_INFINITY, Vec::new()))
    }
}

pub struct CutPool {
    /// The costs of the decisions that every scenario pays for. Those of the others are in the scenarios' cuts.
    pub costs: Arc<[f64]>,
    pub is_dense: bool,
    tuning: Tuning,
    /// Each scenario's optimality cuts.
    pub bundles: Vec<ScenarioCuts>,
    /// How many of one scenario's cuts may be active.
    most_active: usize,
    /// Counts the rounds of cuts.
    clock: u32,
    /// Each is at most 0 for every design that keeps the first stage's rows and has a plan. Those rows come first.
    pub feasibility_cuts: Vec<Cut>,
    /// How many of the feasibility cuts are the first stage's rows, which are never dropped.
    first_stage_cuts: usize,
    inherited: Option<Box<Inherited>>,
}

/// A feasibility cut for each finite limit of each row on the decisions, scaled to a largest slope of 1.
fn rows_as_cuts(first_stage: &FirstStage) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for row in &first_stage.rows {
        let sizes = row.entries().map(|(_, value)| value.abs());
        let size = sizes.fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let (least, most) = row.sense.range(row.rhs);
        for (sign, limit) in [(-1.0, least), (1.0, most)] {
            if limit.is_finite() {
                cuts.push(Cut {
                    constant: -sign * limit / size,
                    slopes: row
                        .entries()
                        .map(|(decision, value)| (decision, sign * value / size))
                        .collect(),
                });
            }
        }
    }
    cuts
}

impl CutPool {
    pub fn new(first_stage: &FirstStage, scenarios: usize, tuning: &Tuning) -> Self {
        let feasibility_cuts = rows_as_cuts(first_stage);
        let costs = first_stage.shared_costs().into();
        let first_stage_cuts = feasibility_cuts.len();
        let most_active = (tuning.active_cuts / scenarios)
            .max(tuning.fewest_active_per_scenario)
            .min(tuning.most_active_per_scenario);
        Self {
            costs,
            is_dense: first_stage.decisions.len() <= tuning.dense_decisions,
            tuning: *tuning,
            bundles: Vec::new(),
            most_active,
            clock: 0,
            feasibility_cuts,
            first_stage_cuts,
            inherited: None,
        }
    }

    /// Adds the row that one of these decisions is taken. It is kept like one of the first stage's own.
    pub fn require_one_of(&mut self, decisions: &[usize]) {
        let slopes = decisions.iter().map(|&decision| (decision, -1.0)).collect();
        self.feasibility_cuts
            .insert(self.first_stage_cuts, Cut { constant: 1.0, slopes });
        self.first_stage_cuts += 1;
    }

    pub fn has_first_stage_rows(&self) -> bool {
        self.first_stage_cuts > 0
    }

    /// Adds the next scenario, whose recourse never costs less than this.
    pub fn add_scenario(&mut self, least_cost: &Cut) {
        let costs = Arc::clone(&self.costs);
        let bundle: Box<dyn Bundle> = if self.is_dense {
            Box::new(DenseBundle::new(costs, self.most_active))
        } else {
            Box::new(SparseBundle::new(costs))
        };
        self.bundles.push(ScenarioCuts::new(bundle, least_cost));
    }

    /// Moves the clock on, and returns what each scenario may keep.
    fn tick(&mut self) -> Allowance {
        self.clock += 1;
        Allowance {
            active: self.most_active,
            bytes: self.tuning.optimality_cut_bytes / self.bundles.len(),
            now: self.clock,
        }
    }

    /// How many scenarios are worth a thread's while.
    fn task_length(&self) -> usize {
        let slopes_per_scenario = self.bundles[0].active() * self.costs.len().max(1);
        self.tuning.slopes_per_task.div_ceil(slopes_per_scenario)
    }

    /// Keeps each scenario's cut on its recourse cost, if that raises the bound at the point that it was made for.
    pub fn add_optimality_cuts(&mut self, cuts: &[Option<Cut>], point: &[f64]) {
        let allowance = self.tick();
        let outlay = dot(&self.costs, point);
        let length = self.task_length();
        let add = |values: &mut Vec<f64>, (bundle, cut): (&mut ScenarioCuts, &Option<Cut>)| {
            let Some(cut) = cut else { return };
            let (known, _) = bundle.highest_at(point, allowance.now, values);
            if outlay + cut.at(point) > known + CUT_IMPROVEMENT * known.abs() {
                bundle.add(cut, allowance);
            }
        };
        self.bundles
            .par_iter_mut()
            .zip(cuts)
            .with_min_len(length)
            .for_each_init(Vec::new, add);
    }

    /// Makes active the cuts in reserve that are the highest at a point. Says whether there were any.
    pub fn recall(&mut self, point: &[f64]) -> bool {
        let allowance = self.tick();
        let length = self.task_length();
        let recall = |values: &mut Vec<f64>, bundle: &mut ScenarioCuts| bundle.recall(point, allowance, values);
        self.bundles
            .par_iter_mut()
            .with_min_len(length)
            .map_init(Vec::new, recall)
            .reduce(|| false, |a, b| a | b)
    }

    /// Adds a feasibility cut and its cardinality cut. If there are too many, the older half is dropped first.
    pub fn add_feasibility_cut(&mut self, mut cut: Cut) {
        cut.tighten(0.0);
        let Some(cut) = cut.normalised() else { return };
        let found = &self.feasibility_cuts[self.first_stage_cuts..];
        let slopes: usize = found.iter().map(|cut| cut.slopes.len()).sum();
        if slopes > self.tuning.feasibility_cut_slopes || found.len() > self.tuning.most_feasibility_cuts {
            let older_half = self.first_stage_cuts..self.first_stage_cuts + found.len() / 2;
            self.feasibility_cuts.drain(older_half);
        }
        if let Some(cardinality_cut) = cut.cardinality_cut() {
            self.feasibility_cuts.push(cardinality_cut);
        }
        self.feasibility_cuts.push(cut);
    }

    /// Takes over the cuts of a program that differs only in the rows on its decisions.
    pub fn adopt(&mut self, mut other: CutPool) {
        self.feasibility_cuts
            .extend(other.feasibility_cuts.drain(other.first_stage_cuts..));
        self.bundles = other.bundles;
        self.clock = other.clock;
        self.inherited = other.inherited;
    }

    /// Takes over the cuts of the program's relaxation.
    pub fn inherit(&mut self, mut relaxed: Inherited) {
        let found = relaxed.pool.feasibility_cuts.drain(relaxed.pool.first_stage_cuts..);
        self.feasibility_cuts.extend(found);
        self.inherited = Some(Box::new(relaxed));
    }

    /// Adds what the relaxation's highest cuts at a point come to, as a cut on this program's only scenario. Says
    /// whether that told enough to spare an LP.
    pub fn draw_inherited(&mut self, point: &[f64]) -> bool {
        let Some(inherited) = &mut self.inherited else {
            return false;
        };
        let (constant, total_slopes) = inherited.bound_at(point);
        let known = self.highest_at(point).lower_bounds[0];
        let rise = constant + dot(&total_slopes, point) - known;
        let recourse_slopes: Vec<f64> = total_slopes
            .iter()
            .zip(&*self.costs)
            .map(|(slope, cost)| slope - cost)
            .collect();
        self.add_optimality_cuts(&[Some(Cut::from_dense(constant, &recourse_slopes))], point);
        // With a rise that is mere rounding, the same point would be asked for again without end.
        rise > WORTHWHILE_RISE * known.abs() && self.highest_at(point).lower_bounds[0] > known
    }

    pub fn is_first_stage_row(&self, feasibility_cut: usize) -> bool {
        feasibility_cut < self.first_stage_cuts
    }

    /// Whether no design in the region is feasible, as far as a single cut shows.
    pub fn rules_out(&self, region: &[Option<bool>]) -> bool {
        self.feasibility_cuts
            .iter()
            .any(|cut| cut.least_over(region) > FEASIBILITY_CUT_TOLERANCE)
    }

    /// For each scenario, a total cost that no design in the region is below.
    pub fn lower_bounds_over(&self, region: &[Option<bool>]) -> Vec<f64> {
        let bound = |lows: &mut Vec<f64>, bundle: &ScenarioCuts| {
            bundle.lows_over(region, lows);
            largest(lows)
        };
        self.bundles
            .par_iter()
            .with_min_len(self.task_length())
            .map_init(Vec::new, bound)
            .collect()
    }

    pub fn highest_at(&self, point: &[f64]) -> HighestCuts {
        let highest = |values: &mut Vec<f64>, bundle: &ScenarioCuts| bundle.highest_at(point, self.clock, values);
        let bundles = self.bundles.par_iter().with_min_len(self.task_length());
        let (lower_bounds, chosen) = bundles.map_init(Vec::new, highest).unzip();
        HighestCuts { lower_bounds, chosen }
    }

    /// One scenario's highest cut at a point.
    pub fn highest_of(&self, scenario: usize, point: &[f64]) -> AggregatedCut {
        let (_, highest) = self.bundles[scenario].highest_at(point, self.clock, &mut Vec::new());
        self.cut_of(scenario, highest)
    }

    fn cut_of(&self, scenario: usize, index: usize) -> AggregatedCut {
        let mut cut = AggregatedCut::zero(self.costs.len());
        self.bundles[scenario].add_to(&mut cut, 1.0, index);
        cut
    }

    /// A weighted sum of the highest cuts.
    pub fn aggregate(&self, highest: &HighestCuts, weights: &[f64]) -> AggregatedCut {
        let sum_of = |scenarios: &[usize]| {
            let mut sum = AggregatedCut::zero(self.costs.len());
            for &scenario in scenarios {
                self.bundles[scenario].add_to(&mut sum, weights[scenario], highest.chosen[scenario]);
            }
            sum
        };
        let weighted: Vec<usize> = (0..weights.len()).filter(|&scenario| weights[scenario] > 0.0).collect();
        // Sums of fixed runs, added in their order, are the same with any number of threads.
        let sums: Vec<AggregatedCut> = weighted.par_chunks(self.tuning.summed_run).map(sum_of).collect();
        let mut sums = sums.into_iter();
        let mut total = sums.next().unwrap_or_else(|| AggregatedCut::zero(self.costs.len()));
        for sum in sums {
            total.add_sum(&sum);
        }
        total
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
        let chosen = highest.chosen.iter().enumerate();
        let cuts: Vec<AggregatedCut> = chosen.map(|(scenario, &index)| self.cut_of(scenario, index)).collect();
        let mut constants: Vec<f64> = cuts.iter().map(|cut| cut.constant).collect();
        let mut slopes = Vec::with_capacity(point.len());
        for (decision, &share) in point.iter().enumerate() {
            let own_slopes: Vec<f64> = cuts.iter().map(|cut| cut.slopes[decision]).collect();
            let common = probabilities
                .quantile(&own_slopes, 1.0 - share.max(LEAST_QUANTILE))
                .unwrap_or(0.0);
            // A cut whose slope is raised must start that much lower.
            for (constant, own) in constants.iter_mut().zip(own_slopes) {
                *constant += (own - common).min(0.0);
            }
            slopes.push(common);
        }
        Some(AggregatedCut {
            constant: probabilities.quantile(&constants, risk)?,
            outlay: cuts[0].outlay,
            slopes,
        })
    }
}
