//! The mean, spread and risk of the scenarios' costs, and the goal rows that tie them to `w`.

use crate::objectives::{Caps, MEAN, Point, Probabilities, RISK, SPREAD, Spread, Target};
use crate::program::{Column, ColumnId, Constraint, Program, QuadraticRow, Sense, Term, block_suffix};
use crate::tolerances::{ABOVE_ANY_COST, BIG_M_MARGIN, LEAST_DEVIATION, LEAST_SLOPE};
use crate::two_stage::magnitudes::Magnitudes;

/// No slope on `w`, and no bound on it, is further above 1 than a solver's tolerances can bear.
const WIDEST_SCALE: f64 = 1e3;
/// Tangents start at the known plan's deviation over this. Fewer of them only relax the model.
const NEAREST_TANGENT: f64 = 20.0;
/// In the model's money. A larger big-M is still valid, and a solver would take a smaller one for 0.
const LEAST_BIG_M: f64 = 0.01;
/// Neighbouring tangents to a square in a model that is solved once.
const FINE_RATIO: f64 = 1.1;
/// The share of a square that those tangents can miss.
pub const TANGENT_ERROR: f64 = ((FINE_RATIO - 1.0) / (FINE_RATIO + 1.0)) * ((FINE_RATIO - 1.0) / (FINE_RATIO + 1.0));
/// The same in a model that is refined and solved again.
const COARSE_RATIO: f64 = 1.6;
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
    pub probabilities: &'a Probabilities,
    pub magnitudes: &'a Magnitudes,
    pub money: f64,
    pub anchor: Option<Anchor>,
    pub variance: &'a VarianceForm,
}

pub struct ObjectiveColumns {
    pub w: ColumnId,
    /// Each scenario's recourse cost.
    pub recourse: Vec<ColumnId>,
    /// Whether each scenario may exceed the budget; empty where risk plays no part.
    pub over: Vec<ColumnId>,
    pub gauge: Gauge,
}

/// The goal rows in a program's units: `objective − slope × w ≤ rhs`.
struct GoalRows {
    w: Column,
    slopes: [f64; 3],
    rhs: [f64; 3],
    gauge: Gauge,
}

impl Objectives<'_> {
    /// Adds everything above the scenarios' recourse costs.
    pub fn add_to(&self, program: &mut Program, outlay: &[Term]) -> ObjectiveColumns {
        let goal = self.goal_rows();
        let w = program.add_column(goal.w.clone().costing(1.0));
        let invested = program.add_column(self.money_column("outlay", f64::INFINITY));
        program.add_row(
            "sum_outlay",
            outlay.iter().copied().chain([(invested, -1.0)]),
            Sense::Equal,
            0.0,
        );
        let mut recourse = Vec::new();
        let mut costs = Vec::new();
        for scenario in 0..self.probabilities.len() {
            let suffix = block_suffix(scenario);
            let running = program.add_column(self.money_column(&format!("running{suffix}"), f64::INFINITY));
            let cost = program.add_column(self.money_column(&format!("cost{suffix}"), self.most_cost(scenario)));
            program.add_row(
                format!("sum_cost{suffix}"),
                [(invested, 1.0), (running, 1.0), (cost, -1.0)],
                Sense::Equal,
                0.0,
            );
            recourse.push(running);
            costs.push(cost);
        }
        let mean = program.add_column(self.money_column("mean", self.most_mean()));
        program.add_row(
            "sum_mean",
            self.expected(&costs, 1.0).chain([(mean, -1.0)]),
            Sense::Equal,
            0.0,
        );

        let goal_row = |index: usize, name: &str, terms: Vec<Term>| {
            Constraint::new(
                name,
                terms.into_iter().chain([(w, -goal.slopes[index])]),
                Sense::AtMost,
                goal.rhs[index],
            )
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
                let variance = self.expected(&squares, self.probabilities.variance_factor).collect();
                program.rows.push(goal_row(SPREAD, "goal_variance", variance));
            } else {
                let squares = self.expected(&deviations, self.probabilities.variance_factor).collect();
                program.quadratic = Some(QuadraticRow {
                    squares,
                    linear: goal_row(SPREAD, "goal_variance", Vec::new()),
                });
            }
        }
        let mut over = Vec::new();
        if goal.rhs[RISK].is_finite() {
            over = self.over_budget(program, &costs);
            program.rows.push(goal_row(
                RISK,
                "goal_risk",
                self.expected(&over, 1.0 / PERCENT).collect(),
            ));
        }
        ObjectiveColumns {
            w,
            recourse,
            over,
            gauge: goal.gauge,
        }
    }

    /// A column for an amount of money, which is at most `most` in the case's units.
    fn money_column(&self, name: &str, most: f64) -> Column {
        let least = self.magnitudes.least_cost();
        Column::within(name, least / self.money, most.max(least) / self.money)
    }

    /// No two costs that a model need hold lie farther apart.
    fn widest_difference(&self) -> f64 {
        self.magnitudes.most_cost - self.magnitudes.least_cost()
    }

    fn expected<'c>(&'c self, columns: &'c [ColumnId], factor: f64) -> impl Iterator<Item = Term> + 'c {
        let terms = columns
            .iter()
            .zip(self.probabilities.iter())
            .filter(|(_, probability)| **probability > 0.0);
        terms.map(move |(&column, probability)| (column, factor * probability))
    }

    fn units(&self) -> [f64; 3] {
        let spread = if self.target.spread == Spread::Variance {
            self.money * self.money
        } else {
            self.money
        };
        [self.money, spread, PERCENT]
    }

    /// The caps that every feasible point of the model keeps, in the case's units.
    fn caps(&self) -> Caps {
        let Some(Anchor { point, margin }) = self.anchor else {
            return self.target.caps(f64::INFINITY);
        };
        let mut caps = self.target.near_on_w(point, margin);
        if self.target.spread == Spread::Variance {
            caps[SPREAD] = caps[SPREAD].max((LEAST_DEVIATION * point.size()).powi(2));
        }
        caps
    }

    fn most_mean(&self) -> f64 {
        self.target.most_mean(self.caps())
    }

    /// The most that a scenario need cost. A cap on an average limits it most when all the others cost the least.
    fn most_cost(&self, scenario: usize) -> f64 {
        let caps = self.caps();
        let probability = self.probabilities[scenario];
        let least = self.magnitudes.least_cost();
        let by_mean = least + (caps[MEAN] - least) / probability;
        let by_spread = match self.target.spread {
            Spread::Variance => self.most_mean() + (caps[SPREAD].max(0.0) / probability).sqrt(),
            Spread::Cvar => least + (caps[SPREAD] - least) * ((1.0 - self.target.alpha) / probability).max(1.0),
        };
        (self.magnitudes.most_cost * (1.0 + BIG_M_MARGIN))
            .min(by_mean)
            .min(by_spread)
            .max(least)
    }

    fn goal_rows(&self) -> GoalRows {
        let target = self.target;
        let units = self.units();
        let weights: [f64; 3] =
            std::array::from_fn(|index| target.aims[index].map_or(0.0, |aim| aim.weight / units[index]));
        let in_units = |values: Caps| -> Caps { std::array::from_fn(|index| values[index] / units[index]) };
        let Some(Anchor { point, .. }) = self.anchor else {
            let mut positive: Vec<f64> = weights.into_iter().filter(|&weight| weight > 0.0).collect();
            positive.sort_by(f64::total_cmp);
            let step = match positive[..] {
                [only] | [_, only, _] => 1.0 / only,
                [low, high] => 1.0 / (low * high).sqrt(),
                _ => 1.0,
            };
            let slopes = weights.map(|weight| weight * step);
            let rhs = in_units(target.caps(0.0));
            return GoalRows {
                w: Column::free("w"),
                slopes,
                rhs,
                gauge: Gauge { origin: 0.0, step },
            };
        };
        // One step of the column moves the objective that binds the anchor by one of its units.
        let known = target.attainment(point.values);
        let binding = target
            .weighted()
            .find(|(index, aim)| (point[*index] - aim.goal) / aim.weight >= known);
        let step = binding.map_or(1.0, |(index, _)| 1.0 / weights[index]);
        // The column never exceeds `top`, so lowering a slope only relaxes its row.
        let slopes = weights.map(|weight| {
            if weight * step < LEAST_SLOPE {
                0.0
            } else {
                (weight * step).min(WIDEST_SCALE)
            }
        });
        // A solver's relative gap on the column is then about our gap on `w`.
        let top = (known.abs() / step).clamp(1.0, WIDEST_SCALE);
        let caps = in_units(self.caps());
        let most = self.magnitudes.most_cost * ABOVE_ANY_COST;
        let widest = self.widest_difference() * ABOVE_ANY_COST;
        let highest = in_units([
            most,
            if target.spread == Spread::Variance {
                widest * widest
            } else {
                most
            },
            1.0,
        ]);
        // A row that can't bind at the anchor is left out, which also only relaxes the model.
        let kept = |index: usize| caps[index] < highest[index] || binding.is_some_and(|(binding, _)| binding == index);
        let rhs = std::array::from_fn(|index| {
            if kept(index) {
                caps[index] - slopes[index] * top
            } else {
                f64::INFINITY
            }
        });
        GoalRows {
            w: Column::within("w", f64::NEG_INFINITY, top),
            slopes,
            rhs,
            gauge: Gauge {
                origin: known - step * top,
                step,
            },
        }
    }

    fn deviations(&self, program: &mut Program, costs: &[ColumnId], mean: ColumnId) -> Vec<ColumnId> {
        let widest = self.widest_difference() * (1.0 + BIG_M_MARGIN);
        let variance = self.caps()[SPREAD].max(0.0);
        let deviation = |(scenario, &cost): (usize, &ColumnId)| {
            let most = widest.min((variance / self.probabilities[scenario]).sqrt()) / self.money;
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
        let means: Vec<f64> = exact_at.iter().map(|costs| self.probabilities.mean(costs)).collect();
        let total = self.anchor.map(|anchor| anchor.point.size()).filter(|&size| size > 0.0);
        let widest = self.caps()[SPREAD].max(0.0).sqrt();
        let least = LEAST_DEVIATION * total.unwrap_or(self.magnitudes.typical_total);
        let (ratio, nearest) = match self.anchor {
            Some(anchor) => (
                COARSE_RATIO,
                least.max(anchor.point[SPREAD].sqrt().min(widest) / NEAREST_TANGENT),
            ),
            None => (FINE_RATIO, least),
        };
        let square = |(scenario, &deviation): (usize, &ColumnId)| {
            let suffix = block_suffix(scenario);
            let square = program.add_column(Column::nonnegative(format!("square{suffix}")));
            let farthest = (widest / self.probabilities[scenario].sqrt())
                .min(self.widest_difference())
                .max(nearest);
            let grid =
                std::iter::successors(Some(nearest), |at| Some(at * ratio)).take_while(|&at| at < farthest * ratio);
            let known = exact_at.iter().zip(&means).map(|(costs, mean)| costs[scenario] - mean);
            for (index, at) in grid
                .flat_map(|at| [at, -at])
                .chain(known.filter(|at| at.abs() > least))
                .enumerate()
            {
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
        let threshold = program.add_column(self.money_column("threshold", f64::INFINITY));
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
        self.expected(&tails, 1.0 / (1.0 - self.target.alpha))
            .chain([(threshold, 1.0)])
            .collect()
    }

    /// A binary for each scenario, without which its cost stays within the budget.
    fn over_budget(&self, program: &mut Program, costs: &[ColumnId]) -> Vec<ColumnId> {
        let budget = self.target.threshold() / self.money;
        let over = |(scenario, &cost): (usize, &ColumnId)| {
            let suffix = block_suffix(scenario);
            let over = program.add_column(Column::binary(format!("over{suffix}")));
            let most_overrun = self.most_cost(scenario) / self.money - budget;
            if most_overrun > 0.0 {
                let terms = [(cost, 1.0), (over, -most_overrun.max(LEAST_BIG_M))];
                program.add_row(format!("budget{suffix}"), terms, Sense::AtMost, budget);
            }
            over
        };
        costs.iter().enumerate().map(over).collect()
    }
}
