//! The mean, the spread and the risk of the scenarios' costs, as the columns and rows of a model.

use super::goal_rows::{Anchor, Gauge, GoalRows, PERCENT, caps_of};
use crate::objectives::{Caps, MEAN, Probabilities, RISK, SPREAD, Spread, Target};
use crate::program::{Column, ColumnId, Constraint, Program, QuadraticRow, Sense, Term, block_suffix};
use crate::tolerances::{BIG_M_MARGIN, LEAST_DEVIATION};
use crate::two_stage::magnitudes::Magnitudes;

/// The nearest tangent to 0 is at the known plan's standard deviation divided by this. Leaving out nearer ones only
/// relaxes the model.
const NEAREST_TANGENT: f64 = 20.0;
/// The least big-M, in the model's money. A larger big-M is still valid, and a solver would take a smaller one for 0.
const LEAST_BIG_M: f64 = 0.01;
/// The ratio of neighbouring tangents to a square, in a model that is solved once.
const FINE_RATIO: f64 = 1.1;
/// The share of a square that tangents at that ratio can miss.
pub const TANGENT_ERROR: f64 = ((FINE_RATIO - 1.0) / (FINE_RATIO + 1.0)) * ((FINE_RATIO - 1.0) / (FINE_RATIO + 1.0));
/// The ratio of neighbouring tangents in a model that is refined and solved again.
const COARSE_RATIO: f64 = 1.6;

/// How a model states the variance.
#[derive(Debug, Clone)]
pub enum VarianceForm {
    Quadratic,
    /// An outer approximation, exact at each of these vectors of scenario costs.
    Tangents(Vec<Vec<f64>>),
}

pub struct Objectives<'a> {
    pub target: &'a Target,
    pub probabilities: &'a Probabilities,
    pub magnitudes: &'a Magnitudes,
    /// How much of the case's money one unit of the model's stands for.
    pub money: f64,
    pub anchor: Option<Anchor>,
    pub variance: &'a VarianceForm,
}

/// The cost of the decisions.
pub struct Outlays {
    /// Every scenario pays this.
    pub shared: Vec<Term>,
    /// Each scenario also pays for the decisions of its own branch.
    pub own: Vec<Vec<Term>>,
}

pub struct ObjectiveColumns {
    pub w: ColumnId,
    /// Each scenario's recourse cost.
    pub recourse: Vec<ColumnId>,
    /// Whether each scenario may exceed the budget. It is empty where risk plays no part.
    pub over: Vec<ColumnId>,
    pub gauge: Gauge,
}

/// The columns of money that every objective is built on.
struct CostColumns {
    /// Each scenario's recourse cost.
    recourse: Vec<ColumnId>,
    /// Each scenario's total cost.
    totals: Vec<ColumnId>,
    mean: ColumnId,
}

/// The deviations, in the case's money, at which squares get tangents.
struct TangentGrid {
    /// No tangent is worth having nearer to 0 than this.
    least: f64,
    /// The grid's first point.
    nearest: f64,
    /// The ratio of each point to the one before.
    ratio: f64,
    /// The greatest standard deviation that the model allows.
    most_deviation: f64,
}

/// Adds the row `column = Σ terms`.
fn define(program: &mut Program, name: impl Into<String>, column: ColumnId, terms: impl IntoIterator<Item = Term>) {
    program.add_row(name, terms.into_iter().chain([(column, -1.0)]), Sense::Equal, 0.0);
}

impl Objectives<'_> {
    /// Adds everything above the scenarios' recourse costs.
    pub fn add_to(&self, program: &mut Program, outlays: &Outlays) -> ObjectiveColumns {
        let goals = match self.anchor {
            Some(anchor) => GoalRows::anchored(self.target, self.magnitudes, self.money, anchor),
            None => GoalRows::unanchored(self.target, self.money),
        };
        let w = program.add_column(goals.w.clone().costing(1.0));
        let goal_row = |objective: usize, name: &str, mut terms: Vec<Term>| {
            terms.push((w, -goals.slopes[objective]));
            Constraint::new(name, terms, Sense::AtMost, goals.rhs[objective])
        };
        let costs = self.add_costs(program, outlays);

        if goals.limits(MEAN) {
            program.rows.push(goal_row(MEAN, "goal_mean", vec![(costs.mean, 1.0)]));
        }
        if goals.limits(SPREAD) {
            self.limit_spread(program, &costs, |name, terms| goal_row(SPREAD, name, terms));
        }
        let mut over = Vec::new();
        if goals.limits(RISK) {
            over = self.add_over_budget(program, &costs.totals);
            program
                .rows
                .push(goal_row(RISK, "goal_risk", self.expected(&over, 1.0 / PERCENT)));
        }
        ObjectiveColumns {
            w,
            recourse: costs.recourse,
            over,
            gauge: goals.gauge,
        }
    }

    fn add_costs(&self, program: &mut Program, outlays: &Outlays) -> CostColumns {
        let invested = program.add_column(self.money_column("outlay", f64::INFINITY));
        define(program, "sum_outlay", invested, outlays.shared.iter().copied());
        let mut recourse = Vec::new();
        let mut totals = Vec::new();
        for scenario in 0..self.probabilities.len() {
            let suffix = block_suffix(scenario);
            let running = program.add_column(self.money_column(&format!("running{suffix}"), f64::INFINITY));
            let total = program.add_column(self.money_column(&format!("cost{suffix}"), self.most_cost(scenario)));
            let parts = outlays.own[scenario]
                .iter()
                .copied()
                .chain([(invested, 1.0), (running, 1.0)]);
            define(program, format!("sum_cost{suffix}"), total, parts);
            recourse.push(running);
            totals.push(total);
        }
        let mean = program.add_column(self.money_column("mean", self.most_mean()));
        define(program, "sum_mean", mean, self.expected(&totals, 1.0));
        CostColumns { recourse, totals, mean }
    }

    /// Adds the spread and its goal row, which `goal_row` makes from a name and the spread's linear terms.
    fn limit_spread(
        &self,
        program: &mut Program,
        costs: &CostColumns,
        goal_row: impl Fn(&str, Vec<Term>) -> Constraint,
    ) {
        if self.target.spread == Spread::Cvar {
            let cvar = self.add_cvar(program, &costs.totals);
            program.rows.push(goal_row("goal_cvar", cvar));
            return;
        }
        let deviations = self.add_deviations(program, costs);
        let factor = self.probabilities.variance_factor;
        match self.variance {
            VarianceForm::Tangents(exact_at) => {
                let squares = self.add_squares(program, &deviations, exact_at);
                program
                    .rows
                    .push(goal_row("goal_variance", self.expected(&squares, factor)));
            }
            VarianceForm::Quadratic => {
                program.quadratic = Some(QuadraticRow {
                    squares: self.expected(&deviations, factor),
                    linear: goal_row("goal_variance", Vec::new()),
                });
            }
        }
    }

    /// A column for an amount of money, which is at most `most` in the case's units.
    fn money_column(&self, name: &str, most: f64) -> Column {
        let least = self.magnitudes.least_cost();
        Column::within(name, least / self.money, most.max(least) / self.money)
    }

    /// The mean of a column for each scenario, times `factor`.
    fn expected(&self, columns: &[ColumnId], factor: f64) -> Vec<Term> {
        columns
            .iter()
            .zip(self.probabilities.iter())
            .filter(|(_, probability)| **probability > 0.0)
            .map(|(&column, probability)| (column, factor * probability))
            .collect()
    }

    fn caps(&self) -> Caps {
        caps_of(self.target, self.anchor)
    }

    fn most_mean(&self) -> f64 {
        self.target.most_mean(self.caps())
    }

    /// The most that a scenario need cost. A cap on an average limits it most when all the others cost the least.
    fn most_cost(&self, scenario: usize) -> f64 {
        let caps = self.caps();
        let probability = self.probabilities[scenario];
        let least = self.magnitudes.least_cost();
        let by_case = self.magnitudes.most_cost * (1.0 + BIG_M_MARGIN);
        let by_mean = least + (caps[MEAN] - least) / probability;
        let by_spread = match self.target.spread {
            Spread::Variance => self.most_mean() + (caps[SPREAD].max(0.0) / probability).sqrt(),
            Spread::Cvar => least + (caps[SPREAD] - least) * ((1.0 - self.target.alpha) / probability).max(1.0),
        };
        by_case.min(by_mean).min(by_spread).max(least)
    }

    /// Adds a column for each scenario's cost less the mean.
    fn add_deviations(&self, program: &mut Program, costs: &CostColumns) -> Vec<ColumnId> {
        let widest = self.magnitudes.widest_difference() * (1.0 + BIG_M_MARGIN);
        let most_variance = self.caps()[SPREAD].max(0.0);
        let mut deviations = Vec::new();
        for (scenario, &total) in costs.totals.iter().enumerate() {
            let most = widest.min((most_variance / self.probabilities[scenario]).sqrt()) / self.money;
            let suffix = block_suffix(scenario);
            let deviation = program.add_column(Column::within(format!("dev{suffix}"), -most, most));
            define(
                program,
                format!("sum_dev{suffix}"),
                deviation,
                [(total, 1.0), (costs.mean, -1.0)],
            );
            deviations.push(deviation);
        }
        deviations
    }

    fn tangent_grid(&self) -> TangentGrid {
        let known_size = self.anchor.map(|anchor| anchor.point.size()).filter(|&size| size > 0.0);
        let least = LEAST_DEVIATION * known_size.unwrap_or(self.magnitudes.typical_total);
        let mut grid = TangentGrid {
            least,
            nearest: least,
            ratio: FINE_RATIO,
            most_deviation: self.caps()[SPREAD].max(0.0).sqrt(),
        };
        if let Some(anchor) = self.anchor {
            let known_deviation = anchor.point[SPREAD].sqrt().min(grid.most_deviation);
            grid.nearest = least.max(known_deviation / NEAREST_TANGENT);
            grid.ratio = COARSE_RATIO;
        }
        grid
    }

    /// The points of the grid, on both sides of 0, that span all that a scenario can deviate by.
    fn grid_points(&self, grid: &TangentGrid, scenario: usize) -> Vec<f64> {
        let by_variance = grid.most_deviation / self.probabilities[scenario].sqrt();
        let farthest = by_variance.min(self.magnitudes.widest_difference()).max(grid.nearest);
        let mut points = Vec::new();
        let mut point = grid.nearest;
        while point < farthest * grid.ratio {
            points.extend([point, -point]);
            point *= grid.ratio;
        }
        points
    }

    /// Adds a column for each scenario that lies above tangents to its deviation's square.
    fn add_squares(&self, program: &mut Program, deviations: &[ColumnId], exact_at: &[Vec<f64>]) -> Vec<ColumnId> {
        let means: Vec<f64> = exact_at.iter().map(|costs| self.probabilities.mean(costs)).collect();
        let grid = self.tangent_grid();
        let mut squares = Vec::new();
        for (scenario, &deviation) in deviations.iter().enumerate() {
            let suffix = block_suffix(scenario);
            let square = program.add_column(Column::nonnegative(format!("square{suffix}")));
            let mut points = self.grid_points(&grid, scenario);
            let known = exact_at.iter().zip(&means).map(|(costs, mean)| costs[scenario] - mean);
            points.extend(known.filter(|point| point.abs() > grid.least));
            for (index, point) in points.into_iter().enumerate() {
                // The row is square ≥ 2 × point × deviation − point², divided through to keep far tangents small.
                let point = point / self.money;
                let divisor = point.abs().max(1.0);
                let terms = [(deviation, 2.0 * point / divisor), (square, -1.0 / divisor)];
                program.add_row(
                    format!("tangent{index}{suffix}"),
                    terms,
                    Sense::AtMost,
                    point * point / divisor,
                );
            }
            squares.push(square);
        }
        squares
    }

    /// Adds the columns of the CVaR, and returns it in Rockafellar and Uryasev's form: a threshold, plus the expected
    /// excess over it.
    fn add_cvar(&self, program: &mut Program, totals: &[ColumnId]) -> Vec<Term> {
        let threshold = program.add_column(self.money_column("threshold", f64::INFINITY));
        let mut tails = Vec::new();
        for (scenario, &total) in totals.iter().enumerate() {
            let suffix = block_suffix(scenario);
            let tail = program.add_column(Column::nonnegative(format!("tail{suffix}")));
            let excess = [(total, 1.0), (threshold, -1.0), (tail, -1.0)];
            program.add_row(format!("beyond{suffix}"), excess, Sense::AtMost, 0.0);
            tails.push(tail);
        }
        let mut cvar = self.expected(&tails, 1.0 / (1.0 - self.target.alpha));
        cvar.push((threshold, 1.0));
        cvar
    }

    /// Adds a binary for each scenario, without which its cost stays within the budget.
    fn add_over_budget(&self, program: &mut Program, totals: &[ColumnId]) -> Vec<ColumnId> {
        let budget = self.target.threshold() / self.money;
        let mut binaries = Vec::new();
        for (scenario, &total) in totals.iter().enumerate() {
            let suffix = block_suffix(scenario);
            let over = program.add_column(Column::binary(format!("over{suffix}")));
            let most_overrun = self.most_cost(scenario) / self.money - budget;
            if most_overrun > 0.0 {
                let terms = [(total, 1.0), (over, -most_overrun.max(LEAST_BIG_M))];
                program.add_row(format!("budget{suffix}"), terms, Sense::AtMost, budget);
            }
            binaries.push(over);
        }
        binaries
    }
}
