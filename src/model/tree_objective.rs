//! The columns and rows that make a tree's block cost what its aim says.
//!
//! After the nodes' columns come two for the CVaR's threshold, one for each scenario's tail, and perhaps one for the
//! excess of the cost over the mean. The least mean needs none of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::period::PeriodModel;
use super::tree_aim::{Line, TreeAim};
use crate::case::ScenarioTree;
use crate::objectives::{MEAN, SPREAD};
use crate::program::{Block, Column, ColumnId, Link, Sense, Term, power_of_two_below};
use crate::tolerances::ABOVE_ANY_COST;

/// The CVaR's threshold may be below 0 and no column may, so it is the difference of two.
const THRESHOLD_COLUMNS: usize = 2;

/// Which further columns a block has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Form {
    /// It has none, and costs the mean.
    Mean,
    /// It has those of the CVaR, and costs the mean.
    MeanWithinLimits,
    /// It has those of the CVaR, and costs that. Every scenario pays for the same decisions, so they stay outside.
    Cvar,
    /// It has all of them, and costs the mean plus the excess. This serves any aim.
    Excess,
}

/// A sum of money, in the block's columns and in the decisions, and in units of [`TreeObjective::unit`].
#[derive(Default)]
struct Amount {
    columns: Vec<Term>,
    decisions: BTreeMap<usize, f64>,
}

impl Amount {
    fn add(&mut self, factor: f64, other: &Self) {
        let columns = other.columns.iter().map(|&(column, value)| (column, factor * value));
        self.columns.extend(columns.filter(|&(_, value)| value != 0.0));
        self.add_decisions(
            factor,
            other.decisions.iter().map(|(&decision, &value)| (decision, value)),
        );
    }

    fn add_decisions(&mut self, factor: f64, costs: impl Iterator<Item = (usize, f64)>) {
        for (decision, cost) in costs.filter(|&(_, cost)| cost != 0.0) {
            *self.decisions.entry(decision).or_default() += factor * cost;
        }
    }

    /// Adds to a block the row that this is at most `limit`.
    fn limit_to(self, limit: f64, block: &mut Block, name: &str) {
        block.rhs.push(limit);
        let row = Arc::make_mut(&mut block.layout).add_row(name, self.columns, Sense::AtMost, 0.0);
        let links = self.decisions.into_iter().filter(|&(_, value)| value != 0.0);
        block.links.extend(links.map(|(decision, coefficient)| Link {
            row,
            column: ColumnId(decision),
            coefficient,
        }));
    }
}

/// Adds a column that costs nothing to a block.
fn add_column(block: &mut Block, name: &str) -> ColumnId {
    let column = ColumnId(block.cost.len());
    // Only a model file's layout has columns.
    if block.layout.columns.len() == block.cost.len() {
        Arc::make_mut(&mut block.layout).add_column(Column::nonnegative(name));
    }
    block.cost.push(0.0);
    block.upper.push(f64::INFINITY);
    column
}

#[derive(Debug)]
pub(super) struct TreeObjective {
    pub aim: TreeAim,
    form: Form,
    scenarios: usize,
    /// The money in one unit of its columns, which are then of a size with the quantities.
    unit: f64,
}

impl TreeObjective {
    /// With `has_all_columns`, its block has the same columns as that of any other aim.
    pub fn new(period: &PeriodModel, aim: TreeAim, has_all_columns: bool) -> Self {
        let form = if has_all_columns {
            Form::Excess
        } else if aim.is_plain() {
            Form::Mean
        } else if aim.costs_the_mean() {
            Form::MeanWithinLimits
        } else if aim.is_cvar_alone() && !period.decision_tree().branches() {
            Form::Cvar
        } else {
            Form::Excess
        };
        Self {
            aim,
            form,
            scenarios: period.case.scenarios.len(),
            unit: power_of_two_below(period.magnitudes.typical_unit_cost),
        }
    }

    pub fn column_count(&self) -> usize {
        match self.form {
            Form::Mean => 0,
            Form::MeanWithinLimits | Form::Cvar => THRESHOLD_COLUMNS + self.scenarios,
            Form::Excess => THRESHOLD_COLUMNS + self.scenarios + 1,
        }
    }

    /// What its columns mean, for the head of a model file.
    pub fn comment(&self) -> Option<&'static str> {
        match self.form {
            Form::Mean => None,
            Form::MeanWithinLimits => Some("The CVaR is a threshold, plus tailN for scenario N."),
            Form::Cvar => Some("Here the expected cost stands for the CVaR: a threshold, plus tailN for scenario N."),
            Form::Excess => Some(
                "Here the objective is the expected cost plus its excess by the goals. tailN: the CVaR's, for scenario N.",
            ),
        }
    }

    /// The rows of the hard limits, counted from its first. They come after a row for each scenario.
    pub fn limit_rows(&self) -> std::ops::Range<usize> {
        let count = self.aim.limits.iter().filter(|limit| limit.is_finite()).count();
        self.scenarios..self.scenarios + count
    }

    /// No design's cheapest plan costs more by the aim.
    pub fn most_cost(&self, period: &PeriodModel) -> f64 {
        self.aim.cost_at([period.magnitudes.most_cost; 2])
    }

    /// A bound on each of its columns.
    pub fn bounds(&self, period: &PeriodModel) -> Vec<f64> {
        // The threshold lies within the range of costs, and no tail is wider than that range.
        let most_cost = period.magnitudes.most_cost * ABOVE_ANY_COST / self.unit;
        let most_earned = period.magnitudes.most_earned / self.unit;
        let mut bounds = vec![most_cost, most_earned];
        bounds.resize(THRESHOLD_COLUMNS + self.scenarios, most_cost + most_earned);
        bounds.push(self.aim.cost_at([most_cost * self.unit; 2]) / self.unit + most_earned);
        bounds.truncate(self.column_count());
        bounds
    }

    /// Turns a block that has each node's discounted costs into one that costs what the aim says.
    pub fn apply(&self, block: &mut Block, period: &PeriodModel, tree: &ScenarioTree) {
        if self.form == Form::Mean {
            return weigh_by_probability(&mut block.cost, period, tree);
        }
        let cvar = self.add_cvar(block, period, tree);
        if self.form == Form::Cvar {
            block.cost.fill(0.0);
            for (ColumnId(column), weight) in cvar.columns {
                block.cost[column] = weight * self.unit;
            }
            return;
        }

        weigh_by_probability(&mut block.cost, period, tree);
        let mut mean = Amount::default();
        let costs = block.cost.iter().enumerate().filter(|&(_, &cost)| cost != 0.0);
        mean.columns = costs
            .map(|(column, cost)| (ColumnId(column), cost / self.unit))
            .collect();
        mean.add_decisions(
            1.0 / self.unit,
            period.model.first_stage.costs().into_iter().enumerate(),
        );
        let blend = |of_mean: f64, of_cvar: f64| {
            let mut sum = Amount::default();
            sum.add(of_mean, &mean);
            sum.add(of_cvar, &cvar);
            sum
        };

        let [most_mean, most_cvar] = self.aim.limits;
        if most_mean.is_finite() {
            blend(1.0, 0.0).limit_to(most_mean / self.unit, block, "limit_mean");
        }
        if most_cvar.is_finite() {
            blend(0.0, 1.0).limit_to(most_cvar / self.unit, block, "limit_cvar");
        }
        if self.form == Form::Excess {
            let excess = add_column(block, "excess");
            block.cost[excess.0] = self.unit;
            let mut cover = |name: &str, mut beyond_mean: Amount, offset: f64| {
                beyond_mean.columns.push((excess, -1.0));
                beyond_mean.limit_to(-offset / self.unit, block, name);
            };
            if let Some(Line { offset, slope }) = self.aim.lines[MEAN] {
                cover("goal_mean", blend(slope - 1.0, 0.0), offset);
            }
            if let Some(Line { offset, slope }) = self.aim.lines[SPREAD] {
                cover("goal_cvar", blend(-1.0, slope), offset);
            }
        }
    }

    /// Adds the columns and rows of the CVaR of the scenarios' total costs, and returns it. It has Rockafellar and
    /// Uryasev's form: a threshold, plus the expected excess over it.
    fn add_cvar(&self, block: &mut Block, period: &PeriodModel, tree: &ScenarioTree) -> Amount {
        let first_stage = &period.model.first_stage;
        let node_columns = period.activities().len();
        let positive_threshold = add_column(block, "threshold");
        let negative_threshold = add_column(block, "negative_threshold");

        let mut cvar = Amount::default();
        cvar.columns
            .extend([(positive_threshold, 1.0), (negative_threshold, -1.0)]);
        cvar.add_decisions(1.0 / self.unit, first_stage.shared_costs().into_iter().enumerate());
        for (index, (scenario, path)) in period.case.scenarios.iter().zip(&tree.paths).enumerate() {
            let tail = add_column(block, &format!("tail{}", index + 1));
            let columns = path
                .iter()
                .flat_map(|node| node * node_columns..(node + 1) * node_columns);
            let mut beyond = Amount::default();
            beyond
                .columns
                .extend(columns.map(|column| (ColumnId(column), block.cost[column] / self.unit)));
            beyond
                .columns
                .extend([(positive_threshold, -1.0), (negative_threshold, 1.0), (tail, -1.0)]);
            beyond.add_decisions(1.0 / self.unit, first_stage.own_prices(index));
            beyond.limit_to(0.0, block, &format!("beyond{}", index + 1));
            cvar.columns.push((tail, scenario.probability / (1.0 - self.aim.alpha)));
        }
        cvar
    }
}

/// Multiplies the costs of each node's columns by its probability.
fn weigh_by_probability(costs: &mut [f64], period: &PeriodModel, tree: &ScenarioTree) {
    let mut costs = costs.iter_mut();
    for node in &tree.nodes {
        for cost in costs.by_ref().take(period.activities().len()) {
            *cost *= node.probability;
        }
    }
}
