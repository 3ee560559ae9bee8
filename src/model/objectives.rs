//! The mean, spread and risk of the scenarios' costs, and the goal rows that tie them to `w`.

use super::bounds::Sizes;
use super::statistics::Odds;
use super::target::{MEAN, Point, RISK, SPREAD, Spread, Target};
use crate::program::{Column, ColumnId, Program, QuadraticRow, Row, Sense, Term, block_suffix};

/// Neighbouring tangents to a square in a model that is solved once.
const FINE_RATIO: f64 = 1.1;
/// The share of a square that those tangents can miss.
pub const TANGENT_ERROR: f64 = ((FINE_RATIO - 1.0) / (FINE_RATIO + 1.0)) * ((FINE_RATIO - 1.0) / (FINE_RATIO + 1.0));
/// The same in a model that is refined and solved again.
const COARSE_RATIO: f64 = 1.6;
/// Deviations below this share of the total cost count as none.
const LEAST_DEVIATION: f64 = 1e-5;
/// Risk rows are in percent, to be of the same size as the money rows.
const PERCENT: f64 = 0.01;

#[derive(Debug, Clone)]
pub enum VarianceForm {
    Quadratic,
    /// An outer approximation, exact at each of these vectors of scenario costs.
    Tangents(Vec<Vec<f64>>),
}

/// A known plan, around which a model is scaled. Only plans as good or better stay feasible.
#[derive(Debug, Clone, Copy)]
pub struct Anchor {
    pub point: Point,
    /// The excess over its caps that is allowed, so that rounding can't cut it off.
    pub margin: f64,
}

/// `w = origin + step × objective`.
#[derive(Debug, Clone, Copy)]
pub struct Gauge {
    pub origin: f64,
    pub step: f64,
}

pub struct Objectives<'a> {
    pub target: &'a Target,
    pub odds: &'a Odds,
    pub sizes: &'a Sizes,
    pub money: f64,
    pub anchor: Option<Anchor>,
    pub variance: &'a VarianceForm,
}

pub struct Added {
    /// Each scenario's operating cost.
    pub operating: Vec<ColumnId>,
    /// Whether each scenario may pass the budget; empty where risk plays no part.
    pub over: Vec<ColumnId>,
    pub gauge: Gauge,
}

/// The goal rows in a program's units: `objective − slope × w ≤ rhs`.
struct GoalRows {
    w: Column,
    slopes: Point,
    rhs: Point,
    gauge: Gauge,
}

impl Objectives<'_> {
    /// Adds everything above the scenarios' operating costs.
    pub fn add_to(&self, program: &mut Program, investment: &[Term]) -> Added {
        let goal = self.goal_rows();
        let w = program.add_column(goal.w.clone().costing(1.0));
        let invested = program.add_column(Column::nonnegative("outlay"));
        program.add_row("sum_outlay", investment.iter().copied().chain([(invested, -1.0)]), Sense::Equal, 0.0);
        let (mut operating, mut costs) = (Vec::new(), Vec::new());
        for scenario in 0..self.odds.probabilities.len() {
            let suffix = block_suffix(scenario);
            let running = program.add_column(Column::nonnegative(format!("running{suffix}")));
            let cost = program.add_column(Column::within(format!("cost{suffix}"), 0.0, self.most_cost(scenario)));
            program.add_row(
                format!("sum_cost{suffix}"),
                [(invested, 1.0), (running, 1.0), (cost, -1.0)],
                Sense::Equal,
                0.0,
            );
            operating.push(running);
            costs.push(cost);
        }
        let mean = program.add_column(Column::within("mean", 0.0, self.most_mean().max(0.0) / self.money));
        program.add_row("sum_mean", self.expected(&costs, 1.0).chain([(mean, -1.0)]), Sense::Equal, 0.0);

        let goal_row = |index: usize, name: &str, terms: Vec<Term>| {
            Row::new(name, terms.into_iter().chain([(w, -goal.slopes[index])]), Sense::AtMost, goal.rhs[index])
        };
        if goal.rhs[MEAN].is_finite() {
            program.rows.push(goal_row(MEAN, "goal_mean", vec![(mean, 1.0)]));
        }
        if goal.rhs[SPREAD].is_finite() && self.target.spread == Spread::Cvar {
            let cvar = self.cvar(program, &costs);
            program.rows.push(goal_row(SPREAD, "goal_cvar", cvar));
        } else if goal.rhs[SPREAD].is_finite() {
            let deviations = self.deviations(program, &costs, mean);
            if let VarianceForm::Tangents(exact_at) = self.variance {
                let squares = self.squares(program, &deviations, exact_at);
                let variance = self.expected(&squares, self.odds.variance_factor).collect();
                program.rows.push(goal_row(SPREAD, "goal_variance", variance));
            } else {
                let squares = self.expected(&deviations, self.odds.variance_factor).collect();
                program.quadratic =
                    Some(QuadraticRow { squares, linear: goal_row(SPREAD, "goal_variance", Vec::new()) });
            }
        }
        let mut over = Vec::new();
        if goal.rhs[RISK].is_finite() {
            over = self.over_budget(program, &costs);
            program.rows.push(goal_row(RISK, "goal_risk", self.expected(&over, 1.0 / PERCENT).collect()));
        }
        Added { operating, over, gauge: goal.gauge }
    }

    fn expected<'c>(&'c self, columns: &'c [ColumnId], factor: f64) -> impl Iterator<Item = Term> + 'c {
        let terms = columns.iter().zip(&self.odds.probabilities).filter(|(_, probability)| **probability > 0.0);
        terms.map(move |(&column, probability)| (column, factor * probability))
    }

    fn units(&self) -> Point {
        let spread = if self.target.spread == Spread::Variance { self.money * self.money } else { self.money };
        [self.money, spread, PERCENT]
    }

    /// The caps that every feasible point of the model keeps, in the case's units.
    fn caps(&self) -> Point {
        let Some(Anchor { point, margin }) = self.anchor else { return self.target.caps(f64::INFINITY) };
        let mut caps = self.target.loosened(self.target.caps_around(point), margin, point[MEAN]);
        if self.target.spread == Spread::Variance {
            // Solvers can't find the inside of a smaller ball.
            caps[SPREAD] = caps[SPREAD].max((LEAST_DEVIATION * point[MEAN]).powi(2));
        }
        caps
    }

    fn most_mean(&self) -> f64 {
        self.target.most_mean(self.caps())
    }

    /// The most that a scenario need cost, in the program's units.
    fn most_cost(&self, scenario: usize) -> f64 {
        let (caps, probability) = (self.caps(), self.odds.probabilities[scenario]);
        let by_spread = match self.target.spread {
            Spread::Variance => self.most_mean() + (caps[SPREAD].max(0.0) / probability).sqrt(),
            Spread::Cvar => caps[SPREAD] * ((1.0 - self.target.alpha) / probability).max(1.0),
        };
        let most = (self.sizes.most_cost * (1.0 + 1e-6)).min(caps[MEAN] / probability).min(by_spread);
        most.max(0.0) / self.money
    }

    fn goal_rows(&self) -> GoalRows {
        let (target, units) = (self.target, self.units());
        let weights: Point =
            std::array::from_fn(|index| target.aims[index].map_or(0.0, |aim| aim.weight / units[index]));
        let in_units = |values: Point| -> Point { std::array::from_fn(|index| values[index] / units[index]) };
        let Some(Anchor { point, .. }) = self.anchor else {
            let mut positive: Vec<f64> = weights.into_iter().filter(|&weight| weight > 0.0).collect();
            positive.sort_by(f64::total_cmp);
            let step = match positive[..] {
                [only] | [_, only, _] => 1.0 / only,
                [low, high] => 1.0 / (low * high).sqrt(),
                _ => 1.0,
            };
            let (slopes, rhs) = (weights.map(|weight| weight * step), in_units(target.caps(0.0)));
            return GoalRows { w: Column::free("w"), slopes, rhs, gauge: Gauge { origin: 0.0, step } };
        };
        // One step of the column moves the objective that binds the anchor by one of its units.
        let known = target.attainment(point);
        let binding = target.weighted().find(|(index, aim)| (point[*index] - aim.goal) / aim.weight >= known);
        let step = binding.map_or(1.0, |(index, _)| 1.0 / weights[index]);
        // The column never passes `top`, so lowering a slope only relaxes its row.
        let slopes = weights.map(|weight| if weight * step < 1e-6 { 0.0 } else { (weight * step).min(1e3) });
        // A solver's relative gap on the column is then about our gap on `w`.
        let top = (known.abs() / step).clamp(1.0, 1e3);
        let caps = in_units(self.caps());
        let most = self.sizes.most_cost * 1.001;
        let ceilings = in_units([most, if target.spread == Spread::Variance { most * most } else { most }, 1.0]);
        // A row that can't bind at the anchor is left out, which also only relaxes the model.
        let kept = |index: usize| caps[index] < ceilings[index] || binding.is_some_and(|(binding, _)| binding == index);
        let rhs =
            std::array::from_fn(|index| if kept(index) { caps[index] - slopes[index] * top } else { f64::INFINITY });
        GoalRows {
            w: Column::within("w", f64::NEG_INFINITY, top),
            slopes,
            rhs,
            gauge: Gauge { origin: known - step * top, step },
        }
    }

    fn deviations(&self, program: &mut Program, costs: &[ColumnId], mean: ColumnId) -> Vec<ColumnId> {
        let (most_cost, variance) = (self.sizes.most_cost * (1.0 + 1e-6), self.caps()[SPREAD].max(0.0));
        let deviation = |(scenario, &cost): (usize, &ColumnId)| {
            let most = most_cost.min((variance / self.odds.probabilities[scenario]).sqrt()) / self.money;
            let suffix = block_suffix(scenario);
            let deviation = program.add_column(Column::within(format!("dev{suffix}"), -most, most));
            program.add_row(
                format!("sum_dev{suffix}"),
                [(cost, 1.0), (mean, -1.0), (deviation, -1.0)],
                Sense::Equal,
                0.0,
            );
            deviation
        };
        costs.iter().enumerate().map(deviation).collect()
    }

    /// Columns that lie above tangents to each deviation's square.
    fn squares(&self, program: &mut Program, deviations: &[ColumnId], exact_at: &[Vec<f64>]) -> Vec<ColumnId> {
        let means: Vec<f64> = exact_at.iter().map(|costs| self.odds.mean(costs)).collect();
        let total = self.anchor.map(|anchor| anchor.point[MEAN]).filter(|&mean| mean > 0.0);
        let (widest, least) =
            (self.caps()[SPREAD].max(0.0).sqrt(), LEAST_DEVIATION * total.unwrap_or(self.sizes.typical_total));
        let (ratio, nearest) = match self.anchor {
            Some(anchor) => (COARSE_RATIO, least.max(anchor.point[SPREAD].sqrt().min(widest) / 20.0)),
            None => (FINE_RATIO, least),
        };
        let square = |(scenario, &deviation): (usize, &ColumnId)| {
            let suffix = block_suffix(scenario);
            let square = program.add_column(Column::nonnegative(format!("square{suffix}")));
            let farthest = (widest / self.odds.probabilities[scenario].sqrt()).min(self.sizes.most_cost).max(nearest);
            let grid =
                std::iter::successors(Some(nearest), |at| Some(at * ratio)).take_while(|&at| at < farthest * ratio);
            let known = exact_at.iter().zip(&means).map(|(costs, mean)| costs[scenario] - mean);
            for (index, at) in grid.flat_map(|at| [at, -at]).chain(known.filter(|at| at.abs() > least)).enumerate() {
                // square ≥ 2 × at × deviation − at², divided through to keep far tangents small.
                let at = at / self.money;
                let size = at.abs().max(1.0);
                let terms = [(deviation, 2.0 * at / size), (square, -1.0 / size)];
                program.add_row(format!("tangent{index}{suffix}"), terms, Sense::AtMost, at * at / size);
            }
            square
        };
        deviations.iter().enumerate().map(square).collect()
    }

    /// Rockafellar and Uryasev's form: a threshold, plus the expected excess over it.
    fn cvar(&self, program: &mut Program, costs: &[ColumnId]) -> Vec<Term> {
        let threshold = program.add_column(Column::nonnegative("threshold"));
        let tail = |(scenario, &cost): (usize, &ColumnId)| {
            let suffix = block_suffix(scenario);
            let tail = program.add_column(Column::nonnegative(format!("tail{suffix}")));
            program.add_row(
                format!("beyond{suffix}"),
                [(cost, 1.0), (threshold, -1.0), (tail, -1.0)],
                Sense::AtMost,
                0.0,
            );
            tail
        };
        let tails: Vec<ColumnId> = costs.iter().enumerate().map(tail).collect();
        self.expected(&tails, 1.0 / (1.0 - self.target.alpha)).chain([(threshold, 1.0)]).collect()
    }

    /// A binary for each scenario, without which its cost stays within the budget.
    fn over_budget(&self, program: &mut Program, costs: &[ColumnId]) -> Vec<ColumnId> {
        let budget = Odds::threshold(self.target.budget) / self.money;
        let over = |(scenario, &cost): (usize, &ColumnId)| {
            let suffix = block_suffix(scenario);
            let over = program.add_column(Column::binary(format!("over{suffix}")));
            let most_overrun = self.most_cost(scenario) - budget;
            if most_overrun > 0.0 {
                let terms = [(cost, 1.0), (over, -most_overrun.max(0.01))];
                program.add_row(format!("budget{suffix}"), terms, Sense::AtMost, budget);
            }
            over
        };
        costs.iter().enumerate().map(over).collect()
    }
}
