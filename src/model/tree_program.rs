//! A case without foresight: the multi-stage problem of section 6 of Azaron et al., on its scenario tree.
//!
//! Each node of the tree is operated once, for all the scenarios that pass through it. So no scenario's cost can
//! be found alone, and the methods see a program with one block: the whole tree, costed by its mean or its CVaR.

use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::checker::{Checker, Tolerance, VerifiedPlan};
use super::names::period_suffix;
use super::period::{LegendEntry, PeriodModel, PeriodProgram, Purpose, RowPlace};
use super::plan::Plan;
use super::program::NetworkProgram;
use super::recourse_rows::RecourseRows;
use super::situation::Situation;
use crate::case::{Case, ScenarioTree, TreeNode};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::{Foresight, MEAN, Probabilities, Spread, Target};
use crate::program::{Block, Column, ColumnId, Link, Priced, Program, Sense, Term, power_of_two_below};
use crate::tolerances::ABOVE_ANY_COST;
use crate::two_stage::{FirstStage, Gates, JoinedStages, Magnitudes, RecourseProgram, Stage, StagedPlan, TwoStage};

/// In the rows of the CVaR a unit cost is a coefficient. Its ratio to the typical one troubles a solver as much as
/// quantities whose range is this many times as wide.
const COEFFICIENT_RANGE: f64 = 100.0;

/// All that a legend says of the columns and rows of the CVaR.
pub const CVAR_WORD: &str = "cvar";

/// What a tree's block costs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TreeAim {
    Mean,
    Cvar {
        alpha: f64,
    },
    /// The mean, with the CVaR of the total cost at most `limit`.
    MeanWithinCvar {
        alpha: f64,
        limit: f64,
    },
}

impl TreeAim {
    /// For a target of the least mean or the least CVaR.
    pub fn of(target: &Target) -> Self {
        if target.is_mean_alone() {
            Self::Mean
        } else {
            Self::Cvar { alpha: target.alpha }
        }
    }

    /// What the methods are asked of a tree, whatever its aim.
    pub fn least_cost(target: &Target) -> Target {
        Target {
            budget: None,
            spread: Spread::Variance,
            ..*target
        }
        .least(MEAN, [f64::INFINITY; 3])
    }

    /// Its value for the total costs of a case's scenarios.
    pub fn value(self, case: &Case, costs: &[f64]) -> f64 {
        match self {
            Self::Cvar { alpha } => case.probabilities().cvar(costs, alpha),
            _ => case.probabilities().mean(costs),
        }
    }

    fn alpha(self) -> Option<f64> {
        match self {
            Self::Mean => None,
            Self::Cvar { alpha } | Self::MeanWithinCvar { alpha, .. } => Some(alpha),
        }
    }
}

pub struct TreeProgram<'a> {
    period: PeriodModel<'a>,
    tree: ScenarioTree,
    aim: TreeAim,
    joined: JoinedStages,
    tight: OnceLock<JoinedStages>,
    gates: Gates,
    elastic_rows: Vec<usize>,
    magnitudes: Magnitudes,
    /// Of its one block.
    certainty: Probabilities,
    fingerprint: String,
    /// Columns that must stay at 0.
    avoided: Vec<usize>,
}

fn situations<'a>(period: &PeriodModel<'a>, tree: &ScenarioTree) -> Vec<Situation<'a>> {
    tree.nodes
        .iter()
        .map(|node| period.situation(node.scenario, node.period))
        .collect()
}

fn join(period: &PeriodModel, tree: &ScenarioTree, rows: &RecourseRows) -> JoinedStages {
    let stage = |(number, node): (usize, &TreeNode)| Stage {
        parent: node.parent,
        first_decision: period.first_decision(node.period),
        suffix: format!("{}_n{number}", period_suffix(period.case, node.period)),
    };
    let layouts = situations(period, tree).iter().map(|at| rows.layout_at(at)).collect();
    JoinedStages::new((1..).zip(&tree.nodes).map(stage).collect(), rows.ties(), layouts)
}

impl<'a> TreeProgram<'a> {
    /// The tree of a case, if a plan that keeps to a target's foresight can differ from one with full foresight.
    pub fn tree_for(case: &Case, target: &Target) -> Option<ScenarioTree> {
        let is_blind = target.foresight == Foresight::None && case.ties_periods();
        is_blind.then(|| case.scenario_tree()).filter(ScenarioTree::branches)
    }

    pub fn new(case: &'a Case, tree: ScenarioTree, aim: TreeAim) -> Self {
        Self::made_for(case, tree, aim, Purpose::Search)
    }

    pub(super) fn made_for(case: &'a Case, tree: ScenarioTree, aim: TreeAim, purpose: Purpose) -> Self {
        let period = PeriodModel::new(case, Foresight::None, purpose);
        let joined = join(&period, &tree, &period.rows);
        let mut elastic_rows = joined.places_of(&period.elastic_rows);
        let mut magnitudes = period.magnitudes.clone();
        if aim.alpha().is_some() {
            let costs = situations(&period, &tree)
                .into_iter()
                .flat_map(|at| period.costs(&at, 1.0));
            let widest = costs.map(f64::abs).fold(0.0, f64::max) / magnitudes.typical_unit_cost;
            magnitudes.quantity_range = magnitudes.quantity_range.max(COEFFICIENT_RANGE * widest);
        }
        if let TreeAim::MeanWithinCvar { .. } = aim {
            elastic_rows.push(joined.rows.len() + case.scenarios.len());
        }
        let mut gates = period
            .model
            .gates
            .repeated(tree.nodes.iter().map(|node| period.first_decision(node.period)));
        let of_cvar = aim.alpha().map_or(0, |_| 2 + case.scenarios.len());
        (0..of_cvar).for_each(|_| gates.push(None::<DecisionId>));
        let certainty = Probabilities::new(vec![1.0], 1.0);
        let fingerprint = format!("{} {aim:?}", case.fingerprint.hash);
        Self {
            period,
            tree,
            aim,
            joined,
            tight: OnceLock::new(),
            gates,
            elastic_rows,
            magnitudes,
            certainty,
            fingerprint,
            avoided: Vec::new(),
        }
    }

    /// The same program without any activity of which a unit costs this much. Its bounds don't hold for the case.
    pub fn avoiding(self, unit_cost: f64) -> Self {
        let costs = situations(&self.period, &self.tree)
            .into_iter()
            .flat_map(|at| self.period.costs(&at, 1.0));
        let avoided = costs
            .enumerate()
            .filter(|&(_, cost)| cost >= unit_cost)
            .map(|(column, _)| column)
            .collect();
        let fingerprint = format!("{} avoiding {unit_cost}", self.fingerprint);
        Self {
            avoided,
            fingerprint,
            ..self
        }
    }

    pub fn verify(&self, plan: &StagedPlan) -> Result<VerifiedPlan> {
        Checker {
            case: self.period.case,
            tolerance: Tolerance::OWN_PLANS,
        }
        .verify_without_foresight(self.plan(plan))
    }

    fn tight(&self) -> &JoinedStages {
        self.tight
            .get_or_init(|| join(&self.period, &self.tree, self.period.tightest_rows()))
    }

    /// The money in one unit of the CVaR's columns, which are then of a size with the quantities.
    fn money_unit(&self) -> f64 {
        power_of_two_below(self.magnitudes.typical_unit_cost)
    }

    fn whole_block(&self, rows: &RecourseRows, joined: &JoinedStages) -> Block {
        let case = self.period.case;
        let columns = self.period.activities().len();
        let block = |at: &Situation| {
            self.period
                .block(rows, at, case.periods[at.when.period].discount_factor)
        };
        let mut block = joined.join(situations(&self.period, &self.tree).iter().map(block).collect());
        for &column in &self.avoided {
            block.upper[column] = 0.0;
        }
        let discounted = block.cost.clone();
        for (column, cost) in block.cost.iter_mut().enumerate() {
            let is_counted = !matches!(self.aim, TreeAim::Cvar { .. });
            *cost = if is_counted {
                *cost * self.tree.nodes[column / columns].probability
            } else {
                0.0
            };
        }
        self.aim
            .alpha()
            .inspect(|&alpha| self.add_cvar(&mut block, &discounted, alpha));
        Block {
            priced: Priced::Objective { probability: 1.0 },
            ..block
        }
    }

    /// Rockafellar and Uryasev's form: a threshold, plus the expected excess over it. The first stage costs the same
    /// in every scenario, so it stays outside.
    fn add_cvar(&self, block: &mut Block, costs: &[f64], alpha: f64) {
        let case = self.period.case;
        let unit = self.money_unit();
        let columns = self.period.activities().len();
        let layout = Arc::make_mut(&mut block.layout);
        let mut column_count = costs.len();
        let is_named = layout.columns.len() == column_count;
        let mut add_column = |layout: &mut Program, name: &str| {
            // Only a model file's layout has columns.
            if is_named {
                layout.add_column(Column::nonnegative(name));
            }
            column_count += 1;
            ColumnId(column_count - 1)
        };
        // No column is negative, and the threshold may be.
        let threshold =
            [("threshold", 1.0), ("negative_threshold", -1.0)].map(|(name, sign)| (add_column(layout, name), sign));
        let mut cvar: Vec<Term> = threshold.to_vec();
        for ((number, scenario), path) in (1..).zip(&case.scenarios).zip(&self.tree.paths) {
            let tail = add_column(layout, &format!("tail{number}"));
            let own = path
                .iter()
                .flat_map(|node| node * columns..(node + 1) * columns)
                .map(|it| (ColumnId(it), costs[it] / unit));
            let terms = own
                .chain(threshold.map(|(column, sign)| (column, -sign)))
                .chain([(tail, -1.0)]);
            layout.add_row(format!("beyond{number}"), terms, Sense::AtMost, 0.0);
            cvar.push((tail, scenario.probability / (1.0 - alpha)));
        }
        block.rhs.resize(layout.rows.len(), 0.0);
        block.upper.resize(column_count, f64::INFINITY);
        block.cost.resize(column_count, 0.0);
        let TreeAim::MeanWithinCvar { limit, .. } = self.aim else {
            return cvar
                .into_iter()
                .for_each(|(column, weight)| block.cost[column.0] = weight * unit);
        };
        let row = layout.add_row("limit_cvar", cvar, Sense::AtMost, 0.0);
        block.rhs.push(limit / unit);
        let outlays = self
            .first_stage()
            .costs()
            .into_iter()
            .enumerate()
            .filter(|(_, cost)| *cost != 0.0);
        block.links.extend(outlays.map(|(decision, cost)| Link {
            row,
            column: ColumnId(decision),
            coefficient: cost / unit,
        }));
    }

    /// A node is known by its period and its first scenario.
    fn node_words(&self) -> Vec<Vec<&'a str>> {
        let case = self.period.case;
        self.tree
            .nodes
            .iter()
            .map(|it| vec![&*case.periods[it.period].name, &case.scenarios[it.scenario].name])
            .collect()
    }
}

/// A legend with entries for what the CVaR has added.
fn with_cvar<'a, 'n>(
    mut legend: Vec<LegendEntry<'a>>,
    names: impl Iterator<Item = &'n String>,
) -> Vec<LegendEntry<'a>> {
    legend.extend(names.skip(legend.len()).map(|name| (name.clone(), vec![CVAR_WORD])));
    legend
}

impl<'a> PeriodProgram<'a> for TreeProgram<'a> {
    fn period_model(&self) -> &PeriodModel<'a> {
        &self.period
    }

    fn place_of(&self, _: ScenarioId, row: usize) -> Option<RowPlace> {
        let &(node, row) = self.joined.rows.get(row)?;
        Some(RowPlace {
            scenario: self.tree.nodes[node].scenario,
            period: self.tree.nodes[node].period,
            row,
        })
    }

    fn plan(&self, StagedPlan { design, recourse }: &StagedPlan) -> Plan {
        let operations = |path: &Vec<usize>| {
            path.iter()
                .map(|&node| self.period.operation(&recourse[0], node))
                .collect()
        };
        Plan {
            road_map: self.period.road_map(design),
            operations: self.tree.paths.iter().map(operations).collect(),
        }
    }

    fn column_legend(&self) -> Vec<LegendEntry<'_>> {
        let layout = self.tight_block(ScenarioId(0), 0.0).layout;
        with_cvar(
            self.period.column_legend(self.tight(), &self.node_words()),
            layout.columns.iter().map(|it| &it.name),
        )
    }

    fn row_legend(&self) -> Vec<LegendEntry<'_>> {
        let layout = self.tight_block(ScenarioId(0), 0.0).layout;
        with_cvar(
            self.period.row_legend(self.tight(), &self.node_words()),
            layout.rows.iter().map(|it| &it.name),
        )
    }
}

/// Neither the mean nor the CVaR gains by waste.
impl RecourseProgram for TreeProgram<'_> {
    fn block(&self, _: ScenarioId, _: f64) -> Block {
        self.whole_block(&self.period.rows, &self.joined)
    }

    fn bounds(&self, _: ScenarioId, _: f64) -> Vec<f64> {
        let mut bounds = Vec::from_iter(
            situations(&self.period, &self.tree)
                .iter()
                .flat_map(|at| self.period.bounds(at)),
        );
        for &column in &self.avoided {
            bounds[column] = 0.0;
        }
        if self.aim.alpha().is_some() {
            let Magnitudes {
                most_cost, most_earned, ..
            } = self.magnitudes;
            let [most, earned] = [most_cost * ABOVE_ANY_COST, most_earned].map(|money| money / self.money_unit());
            bounds.extend([most, earned]);
            bounds.resize(self.gates.columns(), most + earned);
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
        self.whole_block(self.period.tightest_rows(), self.tight())
    }

    /// Foresight never costs more, and no CVaR is below the mean.
    fn relaxation(&self) -> Option<Arc<dyn TwoStage + '_>> {
        Some(Arc::new(NetworkProgram::new(self.period.case)))
    }

    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>> {
        Ok(vec![self.aim.value(self.period.case, &self.verify(plan)?.costs())])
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
        let of_tree = "_nN: at node N of the scenario tree, which is all in the one block _s1.";
        let of_cvar = self
            .aim
            .alpha()
            .map(|_| "Here the expected cost stands for the CVaR: a threshold, plus tailN for scenario N.");
        self.period
            .comments()
            .into_iter()
            .chain([of_tree])
            .chain(of_cvar)
            .collect()
    }
}
