//! A case without foresight: the multi-stage problem of section 6 of Azaron et al., on its scenario tree.
//!
//! Each node of the tree is operated once, for all the scenarios that pass through it. So no scenario's cost can
//! be found alone, and the methods see a program with one block: the whole tree, costed by its aim.
//!
//! The block has the columns of each node in turn, and then those of `tree_objective`.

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
use super::tree_objective::TreeObjective;
use crate::case::{Case, ScenarioTree, TreeNode};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::{Foresight, Probabilities, Target};
use crate::program::{Block, Priced};
use crate::two_stage::{FirstStage, Gates, JoinedStages, Magnitudes, RecourseProgram, Stage, StagedPlan, TwoStage};

/// In the rows of the CVaR a unit cost is a coefficient. Its ratio to the typical one troubles a solver as much as
/// quantities whose range is this many times as wide.
const COEFFICIENT_RANGE: f64 = 100.0;

/// All that a legend says of the columns and rows of the objective.
pub const CVAR_WORD: &str = "cvar";

pub struct TreeProgram<'a> {
    period: PeriodModel<'a>,
    tree: ScenarioTree,
    objective: TreeObjective,
    /// Where decisions wait, the first stage as the one block sees it: with all of its decisions, each at its mean cost.
    flat_first_stage: Option<FirstStage>,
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
        first_decision: period.first_decision(node.scenario, node.period),
        suffix: format!("{}_n{number}", period_suffix(period.case, node.period)),
    };
    let stages = (1..).zip(&tree.nodes).map(stage).collect();
    let situations = node_situations(period, tree);
    let layouts = situations.iter().map(|situation| rows.layout_at(situation)).collect();
    JoinedStages::new(stages, rows.ties(), layouts)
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
        Self::made_for(case, tree, aim, Purpose::Search, false)
    }

    /// With `has_all_columns`, its block has the same columns as that of any other aim.
    pub(super) fn made_for(
        case: &'a Case,
        tree: ScenarioTree,
        aim: TreeAim,
        purpose: Purpose,
        has_all_columns: bool,
    ) -> Self {
        let period = PeriodModel::new(case, Foresight::None, purpose);
        let joined = join_nodes(&period, &tree, &period.rows);
        let first_decisions = tree
            .nodes
            .iter()
            .map(|node| period.first_decision(node.scenario, node.period));
        let mut gates = period.model.gates.repeated(first_decisions);
        let mut magnitudes = period.magnitudes.clone();
        let objective = TreeObjective::new(&period, aim, has_all_columns);
        if objective.column_count() > 0 {
            let highest_cost = unit_costs(&period, &tree).map(f64::abs).fold(0.0, f64::max);
            let cost_range = highest_cost / magnitudes.typical_unit_cost;
            magnitudes.quantity_range = magnitudes.quantity_range.max(COEFFICIENT_RANGE * cost_range);
            magnitudes.most_cost = objective.most_cost(&period);
        }
        for _ in 0..objective.column_count() {
            gates.push(None::<DecisionId>);
        }
        let mut elastic_rows = joined.places_of(&period.elastic_rows);
        elastic_rows.extend(objective.limit_rows().map(|row| joined.rows.len() + row));
        let first_stage = &period.model.first_stage;
        let flat_first_stage = first_stage.branches.is_some().then(|| FirstStage {
            branches: None,
            ..first_stage.clone()
        });
        Self {
            fingerprint: format!("{} {objective:?}", period.fingerprint()),
            period,
            tree,
            objective,
            flat_first_stage,
            joined,
            extensive: OnceLock::new(),
            gates,
            elastic_rows,
            magnitudes,
            certainty: Probabilities::new(vec![1.0], 1.0),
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

    fn whole_block(&self, rows: &RecourseRows, joined: &JoinedStages) -> Block {
        let situations = node_situations(&self.period, &self.tree);
        let mut block = joined.join(self.period.discounted_blocks(rows, &situations));
        block.priced = Priced::Objective { probability: 1.0 };
        for &column in &self.avoided {
            block.upper[column] = 0.0;
        }
        self.objective.apply(&mut block, &self.period, &self.tree);
        block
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
            policy: self.period.policy(&plan.design),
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
        bounds.extend(self.objective.bounds(&self.period));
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
        self.flat_first_stage.as_ref().unwrap_or(&self.period.model.first_stage)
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

    fn relaxed_target(&self, least_cost: &Target) -> Target {
        self.objective.aim.as_goals(least_cost)
    }

    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>> {
        let costs = self.verify(plan)?.costs();
        Ok(vec![self.objective.aim.value(self.period.case, &costs)])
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
        lines.extend(self.objective.comment());
        lines
    }
}
