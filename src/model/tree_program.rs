//! A case without foresight: the multi-stage problem of section 6 of Azaron et al., on its scenario tree.
//!
//! Each node of the tree is operated once, for all the scenarios that pass through it. So no scenario's cost can
//! be found alone, and the methods see a program with one block: the whole tree, costed by its mean or its CVaR.
//!
//! The block has the columns of each node in turn. The CVaR adds two for its threshold, and then one for each scenario.

use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::checker::{Checker, Tolerance, VerifiedPlan};
use super::names::period_suffix;
use super::period::{LegendEntry, PeriodModel, Purpose, RowPlace};
use super::period_program::PeriodProgram;
use super::plan::Plan;
use super::program::NetworkProgram;
use super::recourse_rows::RecourseRows;
use super::situation::Situation;
use super::tree_aim::TreeAim;
use crate::case::{Case, ScenarioTree, TreeNode};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::{Foresight, Probabilities, Target};
use crate::program::{Block, Column, ColumnId, Link, Priced, Sense, Term, power_of_two_below};
use crate::tolerances::ABOVE_ANY_COST;
use crate::two_stage::{FirstStage, Gates, JoinedStages, Magnitudes, RecourseProgram, Stage, StagedPlan, TwoStage};

/// In the rows of the CVaR a unit cost is a coefficient. Its ratio to the typical one troubles a solver as much as
/// quantities whose range is this many times as wide.
const COEFFICIENT_RANGE: f64 = 100.0;
/// The CVaR's threshold may be below 0 and no column may, so it is the difference of two.
const THRESHOLD_COLUMNS: usize = 2;

/// All that a legend says of the columns and rows of the CVaR.
pub const CVAR_WORD: &str = "cvar";

pub struct TreeProgram<'a> {
    period: PeriodModel<'a>,
    tree: ScenarioTree,
    aim: TreeAim,
    joined: JoinedStages,
    /// The nodes joined with the rows of the extensive form.
    extensive: OnceLock<JoinedStages>,
    gates: Gates,
    elastic_rows: Vec<usize>,
    magnitudes: Magnitudes,
    /// The probability of the one block, which is 1.
    certainty: Probabilities,
    fingerprint: String,
    /// Columns that must stay at 0.
    avoided: Vec<usize>,
}

fn node_situations<'a>(period: &PeriodModel<'a>, tree: &ScenarioTree) -> Vec<Situation<'a>> {
    tree.nodes
        .iter()
        .map(|node| period.situation(node.scenario, node.period))
        .collect()
}

/// The cost of each column of each node, before discounting.
fn unit_costs(period: &PeriodModel, tree: &ScenarioTree) -> impl Iterator<Item = f64> {
    let situations = node_situations(period, tree).into_iter();
    situations.flat_map(|situation| period.costs(&situation, 1.0))
}

fn join_nodes(period: &PeriodModel, tree: &ScenarioTree, rows: &RecourseRows) -> JoinedStages {
    let stage = |(number, node): (usize, &TreeNode)| Stage {
        parent: node.parent,
        first_decision: period.first_decision(node.period),
        suffix: format!("{}_n{number}", period_suffix(period.case, node.period)),
    };
    let stages = (1..).zip(&tree.nodes).map(stage).collect();
    let situations = node_situations(period, tree);
    let layouts = situations.iter().map(|situation| rows.layout_at(situation)).collect();
    JoinedStages::new(stages, rows.ties(), layouts)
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

/// Adds the row `terms ≤ limit` to a block.
fn add_row(block: &mut Block, name: &str, terms: impl IntoIterator<Item = Term>, limit: f64) -> usize {
    block.rhs.push(limit);
    Arc::make_mut(&mut block.layout).add_row(name, terms, Sense::AtMost, 0.0)
}

/// A legend with entries for the further `names` that the CVaR has added.
fn with_cvar<'a, 'n>(
    mut legend: Vec<LegendEntry<'a>>,
    names: impl Iterator<Item = &'n String>,
) -> Vec<LegendEntry<'a>> {
    legend.extend(names.skip(legend.len()).map(|name| (name.clone(), vec![CVAR_WORD])));
    legend
}

impl<'a> TreeProgram<'a> {
    /// The tree of a case, if a plan that keeps to a target's foresight can differ from one with full foresight.
    pub fn tree_for(case: &Case, target: &Target) -> Option<ScenarioTree> {
        if target.foresight != Foresight::None || !case.ties_periods() {
            return None;
        }
        Some(case.scenario_tree()).filter(ScenarioTree::branches)
    }

    pub fn new(case: &'a Case, tree: ScenarioTree, aim: TreeAim) -> Self {
        Self::made_for(case, tree, aim, Purpose::Search)
    }

    pub(super) fn made_for(case: &'a Case, tree: ScenarioTree, aim: TreeAim, purpose: Purpose) -> Self {
        let period = PeriodModel::new(case, Foresight::None, purpose);
        let joined = join_nodes(&period, &tree, &period.rows);
        let first_decisions = tree.nodes.iter().map(|node| period.first_decision(node.period));
        let mut gates = period.model.gates.repeated(first_decisions);
        let mut magnitudes = period.magnitudes.clone();
        if aim.alpha().is_some() {
            let highest_cost = unit_costs(&period, &tree).map(f64::abs).fold(0.0, f64::max);
            let cost_range = highest_cost / magnitudes.typical_unit_cost;
            magnitudes.quantity_range = magnitudes.quantity_range.max(COEFFICIENT_RANGE * cost_range);
            for _ in 0..THRESHOLD_COLUMNS + case.scenarios.len() {
                gates.push(None::<DecisionId>);
            }
        }
        let mut elastic_rows = joined.places_of(&period.elastic_rows);
        if let TreeAim::MeanWithinCvar { .. } = aim {
            // The limit on the CVaR comes after a row for each scenario.
            elastic_rows.push(joined.rows.len() + case.scenarios.len());
        }
        Self {
            period,
            tree,
            aim,
            joined,
            extensive: OnceLock::new(),
            gates,
            elastic_rows,
            magnitudes,
            certainty: Probabilities::new(vec![1.0], 1.0),
            fingerprint: format!("{} {aim:?}", case.fingerprint.hash),
            avoided: Vec::new(),
        }
    }

    /// The same program without any activity of which a unit costs this much. Its bounds don't hold for the case.
    pub fn avoiding(mut self, unit_cost: f64) -> Self {
        self.avoided = unit_costs(&self.period, &self.tree)
            .enumerate()
            .filter(|&(_, cost)| cost >= unit_cost)
            .map(|(column, _)| column)
            .collect();
        self.fingerprint = format!("{} avoiding {unit_cost}", self.fingerprint);
        self
    }

    pub fn verify(&self, plan: &StagedPlan) -> Result<VerifiedPlan> {
        let checker = Checker {
            case: self.period.case,
            tolerance: Tolerance::OWN_PLANS,
        };
        checker.verify_without_foresight(self.plan(plan))
    }

    fn extensive(&self) -> &JoinedStages {
        self.extensive
            .get_or_init(|| join_nodes(&self.period, &self.tree, self.period.extensive_rows()))
    }

    /// The money in one unit of the CVaR's columns, which are then of a size with the quantities.
    fn money_unit(&self) -> f64 {
        power_of_two_below(self.magnitudes.typical_unit_cost)
    }

    fn whole_block(&self, rows: &RecourseRows, joined: &JoinedStages) -> Block {
        let situations = node_situations(&self.period, &self.tree);
        let mut block = joined.join(self.period.discounted_blocks(rows, &situations));
        block.priced = Priced::Objective { probability: 1.0 };
        for &column in &self.avoided {
            block.upper[column] = 0.0;
        }
        match self.aim {
            TreeAim::Mean => self.weigh_by_probability(&mut block.cost),
            TreeAim::Cvar { alpha } => {
                let cvar = self.add_cvar(&mut block, alpha);
                block.cost.fill(0.0);
                for (ColumnId(column), weight) in cvar {
                    block.cost[column] = weight * self.money_unit();
                }
            }
            TreeAim::MeanWithinCvar { alpha, limit } => {
                let cvar = self.add_cvar(&mut block, alpha);
                self.limit_cvar(&mut block, cvar, limit);
                self.weigh_by_probability(&mut block.cost);
            }
        }
        block
    }

    /// Multiplies the costs of each node's columns by its probability.
    fn weigh_by_probability(&self, costs: &mut [f64]) {
        let mut costs = costs.iter_mut();
        for node in &self.tree.nodes {
            for cost in costs.by_ref().take(self.period.activities().len()) {
                *cost *= node.probability;
            }
        }
    }

    /// Adds the columns and rows of the CVaR of a block's discounted costs, and returns that CVaR in money units.
    ///
    /// It has Rockafellar and Uryasev's form: a threshold, plus the expected excess over it. The first stage costs the
    /// same in every scenario, so it stays outside.
    fn add_cvar(&self, block: &mut Block, alpha: f64) -> Vec<Term> {
        let unit = self.money_unit();
        let node_columns = self.period.activities().len();
        let positive_threshold = add_column(block, "threshold");
        let negative_threshold = add_column(block, "negative_threshold");
        let mut cvar = vec![(positive_threshold, 1.0), (negative_threshold, -1.0)];
        for ((number, scenario), path) in (1..).zip(&self.period.case.scenarios).zip(&self.tree.paths) {
            let tail = add_column(block, &format!("tail{number}"));
            let columns = path
                .iter()
                .flat_map(|node| node * node_columns..(node + 1) * node_columns);
            let mut excess: Vec<Term> = columns
                .map(|column| (ColumnId(column), block.cost[column] / unit))
                .collect();
            excess.extend([(positive_threshold, -1.0), (negative_threshold, 1.0), (tail, -1.0)]);
            add_row(block, &format!("beyond{number}"), excess, 0.0);
            cvar.push((tail, scenario.probability / (1.0 - alpha)));
        }
        cvar
    }

    /// Adds the row that the CVaR of operation, plus the cost of the design, is at most `limit`.
    fn limit_cvar(&self, block: &mut Block, cvar: Vec<Term>, limit: f64) {
        let unit = self.money_unit();
        let row = add_row(block, "limit_cvar", cvar, limit / unit);
        for (index, decision) in self.first_stage().decisions.iter().enumerate() {
            if decision.cost != 0.0 {
                block.links.push(Link {
                    row,
                    column: ColumnId(index),
                    coefficient: decision.cost / unit,
                });
            }
        }
    }

    /// The words that end each node's entries in a legend: the names of its period and of its first scenario.
    fn node_words(&self) -> Vec<Vec<&'a str>> {
        let case = self.period.case;
        let words = |node: &TreeNode| {
            let period = case.periods[node.period].name.as_str();
            vec![period, case.scenarios[node.scenario].name.as_str()]
        };
        self.tree.nodes.iter().map(words).collect()
    }
}

impl<'a> PeriodProgram<'a> for TreeProgram<'a> {
    fn period_model(&self) -> &PeriodModel<'a> {
        &self.period
    }

    fn place_of(&self, _: ScenarioId, row: usize) -> Option<RowPlace> {
        let origin = self.joined.rows.get(row)?;
        let node = &self.tree.nodes[origin.stage];
        Some(RowPlace {
            scenario: node.scenario,
            period: node.period,
            row: origin.row,
        })
    }

    fn plan(&self, plan: &StagedPlan) -> Plan {
        let operation = |&node: &usize| self.period.operation(&plan.recourse[0], node);
        let paths = self.tree.paths.iter();
        Plan {
            road_map: self.period.road_map(&plan.design),
            operations: paths.map(|path| path.iter().map(operation).collect()).collect(),
        }
    }

    fn column_legend(&self) -> Vec<LegendEntry<'_>> {
        let layout = self.tight_block(ScenarioId(0), 0.0).layout;
        let of_nodes = self.period.column_legend(self.extensive(), &self.node_words());
        with_cvar(of_nodes, layout.columns.iter().map(|column| &column.name))
    }

    fn row_legend(&self) -> Vec<LegendEntry<'_>> {
        let layout = self.tight_block(ScenarioId(0), 0.0).layout;
        let of_nodes = self.period.row_legend(self.extensive(), &self.node_words());
        with_cvar(of_nodes, layout.rows.iter().map(|row| &row.name))
    }
}

/// Neither the mean nor the CVaR gains by waste, so no block leaves room for any.
impl RecourseProgram for TreeProgram<'_> {
    fn block(&self, _: ScenarioId, _: f64) -> Block {
        self.whole_block(&self.period.rows, &self.joined)
    }

    fn bounds(&self, _: ScenarioId, _: f64) -> Vec<f64> {
        let mut bounds = Vec::new();
        for situation in node_situations(&self.period, &self.tree) {
            bounds.extend(self.period.bounds(&situation));
        }
        for &column in &self.avoided {
            bounds[column] = 0.0;
        }
        if self.aim.alpha().is_some() {
            // The threshold lies within the range of costs, and no tail is wider than that range.
            let most_cost = self.magnitudes.most_cost * ABOVE_ANY_COST / self.money_unit();
            let most_earned = self.magnitudes.most_earned / self.money_unit();
            bounds.extend([most_cost, most_earned]);
            bounds.resize(self.gates.columns(), most_cost + most_earned);
        }
        bounds
    }

    fn gates(&self) -> &Gates {
        &self.gates
    }

    fn elastic_rows(&self) -> &[usize] {
        &self.elastic_rows
    }
}

impl TwoStage for TreeProgram<'_> {
    fn first_stage(&self) -> &FirstStage {
        &self.period.model.first_stage
    }

    fn probabilities(&self) -> &Probabilities {
        &self.certainty
    }

    fn magnitudes(&self) -> &Magnitudes {
        &self.magnitudes
    }

    fn tight_block(&self, _: ScenarioId, _: f64) -> Block {
        self.whole_block(self.period.extensive_rows(), self.extensive())
    }

    /// Foresight never costs more, and no CVaR is below the mean.
    fn relaxation(&self) -> Option<Arc<dyn TwoStage + '_>> {
        Some(Arc::new(NetworkProgram::new(self.period.case)))
    }

    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>> {
        let costs = self.verify(plan)?.costs();
        Ok(vec![self.aim.value(self.period.case, &costs)])
    }

    fn violated_inequalities(&self, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        self.period.violated_inequalities(point)
    }

    fn is_rich_in_inequalities(&self) -> bool {
        self.period.is_rich_in_inequalities()
    }

    fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    fn comments(&self) -> Vec<&str> {
        let mut lines = self.period.comments();
        lines.push("_nN: at node N of the scenario tree, which is all in the one block _s1.");
        if self.aim.alpha().is_some() {
            lines.push("Here the expected cost stands for the CVaR: a threshold, plus tailN for scenario N.");
        }
        lines
    }
}
