//! A case as a two-stage program: each scenario's block is a chain of its periods.

use std::sync::{Arc, OnceLock};

use anyhow::Result;
use typed_index_collections::TiVec;

use super::activity::Activity;
use super::as_flow::AsFlow;
use super::bounds::{cheapest_move, wasteful_situations};
use super::checker::{Checker, Tolerance, VerifiedPlan};
use super::levels::{simplified, with_fitting_levels};
use super::names::period_suffix;
use super::parts::PeriodParts;
use super::period::{LegendEntry, PeriodModel, Purpose, RowPlace};
use super::period_program::PeriodProgram;
use super::plan::Plan;
use super::recourse_rows::RecourseRows;
use super::situation::{Situation, by_hard_demand};
use crate::case::{Case, Choice, EconomyId, PeriodId, Policy};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::{Foresight, Probabilities};
use crate::program::{Block, ColumnId};
use crate::two_stage::{
    Design, FirstStage, Gates, JoinedStages, Magnitudes, MiniatureWork, Quantities, RecourseProgram, RowRole,
    Separation, SimplifiedWork, Stage, StagedPlan, SubproblemSolver, TwoStage,
};

/// What is worked out once for all the scenarios of an economy.
#[derive(Default)]
struct EconomyFacts {
    waste_column: OnceLock<Option<(usize, f64)>>,
    /// The least that moving a unit costs, where it costs anything.
    cheapest_move: OnceLock<f64>,
}

pub struct NetworkProgram<'a> {
    pub case: &'a Case,
    pub period: Arc<PeriodModel<'a>>,
    probabilities: Probabilities,
    fingerprint: String,
    economies: TiVec<EconomyId, EconomyFacts>,
    chain: OnceLock<JoinedStages>,
    /// The chain with the rows of the extensive form.
    extensive_chain: OnceLock<JoinedStages>,
    gates: OnceLock<Gates>,
    elastic_rows: OnceLock<Vec<usize>>,
    as_flow: OnceLock<Option<AsFlow<'a>>>,
    parts: OnceLock<Option<PeriodParts<'a>>>,
}

impl<'a> NetworkProgram<'a> {
    pub fn new(case: &'a Case) -> Self {
        Self::made_for(case, Purpose::Search)
    }

    pub(super) fn made_for(case: &'a Case, purpose: Purpose) -> Self {
        let period = Arc::new(PeriodModel::new(case, Foresight::Full, purpose));
        Self {
            case,
            fingerprint: period.fingerprint(),
            period,
            probabilities: case.probabilities(),
            economies: case.economies.iter().map(|_| EconomyFacts::default()).collect(),
            chain: OnceLock::new(),
            extensive_chain: OnceLock::new(),
            gates: OnceLock::new(),
            elastic_rows: OnceLock::new(),
            as_flow: OnceLock::new(),
            parts: OnceLock::new(),
        }
    }

    /// What each decision of a node stands for.
    pub fn choices(&self) -> &[Choice] {
        self.period.choices()
    }

    pub fn decisions_of(&self, policy: &Policy) -> Design {
        self.period.decisions_of(policy)
    }

    /// Where a period's decisions start among those that a scenario is operated under.
    fn first_decision(&self, period: PeriodId) -> usize {
        period.0 * self.choices().len()
    }

    fn verified(&self, plan: &StagedPlan) -> Result<VerifiedPlan> {
        let checker = Checker {
            case: self.case,
            tolerance: Tolerance::OWN_PLANS,
        };
        checker.verify(self.plan(plan))
    }

    fn economy_facts(&self, scenario: ScenarioId) -> &EconomyFacts {
        &self.economies[self.case.scenarios[scenario].economy]
    }

    fn blocks(&self, rows: &RecourseRows, scenario: ScenarioId, waste: f64) -> Vec<Block> {
        self.period.discounted_blocks(rows, &self.situations(scenario, waste))
    }

    fn chain_of(&self, rows: &RecourseRows) -> JoinedStages {
        let stage = |period: PeriodId| Stage {
            parent: period.previous().map(usize::from),
            first_decision: self.first_decision(period),
            suffix: period_suffix(self.case, period),
        };
        let stages = self.case.periods.keys().map(stage).collect();
        let situations = self.period.situations(ScenarioId(0));
        let layouts = situations.iter().map(|situation| rows.layout_at(situation)).collect();
        JoinedStages::new(stages, rows.ties(), layouts)
    }

    fn chain(&self) -> &JoinedStages {
        self.chain.get_or_init(|| self.chain_of(&self.period.rows))
    }

    fn extensive_chain(&self) -> &JoinedStages {
        self.extensive_chain
            .get_or_init(|| self.chain_of(self.period.extensive_rows()))
    }

    /// The words that end each period's entries in a legend: its name, unless it is the only one.
    fn period_words(&self) -> Vec<Vec<&'a str>> {
        let periods = &self.case.periods;
        if periods.len() == 1 {
            return vec![Vec::new()];
        }
        periods.iter().map(|period| vec![period.name.as_str()]).collect()
    }

    /// The activity and the discounted cost of each column of a scenario's block.
    fn column_costs(&self, scenario: ScenarioId) -> impl Iterator<Item = (Activity, f64)> {
        self.period.situations(scenario).into_iter().flat_map(|situation| {
            let costs = self.period.costs(&situation, self.period.discount_factor(&situation));
            self.period.activities().iter().zip(costs)
        })
    }

    /// The waste column with the highest cost, of which the least is needed. Of several that tie, it is the last.
    fn dearest_waste_column(&self, scenario: ScenarioId) -> Option<(usize, f64)> {
        let mut dearest = None;
        for (stage, situation) in self.period.situations(scenario).iter().enumerate() {
            let first_column = stage * self.period.activities().len();
            for (ColumnId(column), unit_cost) in &self.period.model.waste_columns {
                let cost = self.period.discount_factor(situation) * unit_cost.at(situation);
                if cost > 0.0 && dearest.is_none_or(|(_, highest)| cost >= highest) {
                    dearest = Some((first_column + column, cost));
                }
            }
        }
        dearest
    }

    /// The scenarios' LPs as minimum cost flows, if they have one period and allow that.
    fn flow_solver(&self) -> Option<AsFlow<'a>> {
        if self.case.periods.len() > 1 {
            return None;
        }
        let whens = self
            .case
            .scenarios
            .iter()
            .map(|scenario| scenario.when(PeriodId::FIRST));
        AsFlow::of(&self.period.model, &self.period.rows, whens.collect())
    }

    /// These scenarios, and the one with the most hard demand in each period: a design must have a plan in that,
    /// however unlikely it is.
    fn with_hardest(&self, scenarios: &[(ScenarioId, f64)]) -> Vec<(ScenarioId, f64)> {
        let mut scenarios = scenarios.to_vec();
        for period in self.case.periods.keys() {
            if let Some(&hardest) = by_hard_demand(self.case, period).first()
                && scenarios.iter().all(|&(scenario, _)| scenario != hardest)
            {
                scenarios.push((hardest, 0.0));
            }
        }
        scenarios
    }
}

impl<'a> PeriodProgram<'a> for NetworkProgram<'a> {
    fn period_model(&self) -> &PeriodModel<'a> {
        &self.period
    }

    fn situations(&self, scenario: ScenarioId, waste: f64) -> Vec<Situation<'a>> {
        // A waste column takes any amount without anything moving.
        if waste == 0.0 || self.waste_column(scenario).is_some() {
            return self.period.situations(scenario);
        }
        let facts = self.economy_facts(scenario);
        let cheapest_move = *facts
            .cheapest_move
            .get_or_init(|| cheapest_move(self.column_costs(scenario)));
        wasteful_situations(self.case, &self.period.reach, scenario, waste, cheapest_move)
    }

    fn place_of(&self, scenario: ScenarioId, row: usize) -> Option<RowPlace> {
        let origin = self.chain().rows[row];
        Some(RowPlace {
            scenario,
            period: PeriodId(origin.stage),
            row: origin.row,
        })
    }

    fn plan(&self, plan: &StagedPlan) -> Plan {
        let operations = |quantities: &Quantities| {
            let stages = 0..self.case.periods.len();
            stages.map(|stage| self.period.operation(quantities, stage)).collect()
        };
        Plan {
            policy: self.period.policy(&plan.design),
            operations: plan.recourse.iter().map(operations).collect(),
        }
    }

    fn column_legend(&self) -> Vec<LegendEntry<'_>> {
        self.period.column_legend(self.extensive_chain(), &self.period_words())
    }

    fn row_legend(&self) -> Vec<LegendEntry<'_>> {
        self.period.row_legend(self.extensive_chain(), &self.period_words())
    }
}

impl RecourseProgram for NetworkProgram<'_> {
    fn block(&self, scenario: ScenarioId, waste: f64) -> Block {
        self.chain().join(self.blocks(&self.period.rows, scenario, waste))
    }

    fn bounds(&self, scenario: ScenarioId, waste: f64) -> Vec<f64> {
        let situations = self.situations(scenario, waste);
        let mut periods = situations.iter().map(|situation| self.period.bounds(situation));
        // The first period's list is extended, which spares a case of one period a copy.
        let mut bounds = periods.next().unwrap_or_default();
        for later in periods {
            bounds.extend(later);
        }
        bounds
    }

    fn gates(&self) -> &Gates {
        let of_period = &self.period.model.gates;
        if self.case.periods.len() == 1 {
            return of_period;
        }
        let first_decisions = self.case.periods.keys().map(|period| self.first_decision(period));
        self.gates.get_or_init(|| of_period.repeated(first_decisions))
    }

    fn elastic_rows(&self) -> &[usize] {
        self.elastic_rows
            .get_or_init(|| self.chain().places_of(&self.period.elastic_rows))
    }

    fn row_roles(&self) -> Vec<RowRole> {
        self.chain().roles(&self.period.rows.roles())
    }

    fn is_unimodular(&self) -> bool {
        let mut entries = self.period.rows.layout.rows.iter().flat_map(|row| row.entries());
        self.special_solver().is_some() && entries.all(|(_, value)| value.abs() == 1.0)
    }

    fn special_solver(&self) -> Option<&dyn SubproblemSolver> {
        let solver = self.as_flow.get_or_init(|| self.flow_solver()).as_ref()?;
        Some(solver)
    }
}

impl TwoStage for NetworkProgram<'_> {
    fn first_stage(&self) -> &FirstStage {
        &self.period.model.first_stage
    }

    fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    fn magnitudes(&self) -> &Magnitudes {
        &self.period.magnitudes
    }

    fn tight_block(&self, scenario: ScenarioId, waste: f64) -> Block {
        let chain = self.extensive_chain();
        let block = chain.join(self.blocks(self.period.extensive_rows(), scenario, waste));
        self.first_stage().scope_of(scenario.0).placed(block)
    }

    fn separation(&self) -> Option<Separation<'_>> {
        let parts = self.parts.get_or_init(|| PeriodParts::of(&self.period));
        parts.as_ref().map(PeriodParts::separation)
    }

    fn with_miniature(
        &self,
        scenarios: &[(ScenarioId, f64)],
        least_shrinking: usize,
        work: &mut MiniatureWork,
    ) -> Result<()> {
        // Other scenarios would make another tree, with other decisions.
        if self.period.decision_tree().branches() {
            return Ok(());
        }
        let case = self.case;
        let scenarios = self.with_hardest(scenarios);
        let merged_products = if case.has_like_products() {
            case.products.len()
        } else {
            1
        };
        if case.scenarios.len() * merged_products < least_shrinking * scenarios.len() {
            return Ok(());
        }
        let mut small = case.with_only(&scenarios);
        if merged_products > 1 {
            small = small.with_one_product();
        }
        let miniature = NetworkProgram::new(&small);
        if miniature.choices() != self.choices() {
            return Ok(());
        }
        work(Arc::new(miniature))
    }

    fn with_simplified(&self, around: Option<&StagedPlan>, work: &mut SimplifiedWork) -> Result<Option<Design>> {
        let around = around.map(|plan| self.verified(plan)).transpose()?;
        let simpler = simplified(self.case, around.as_ref());
        let program = Arc::new(NetworkProgram::new(&simpler));
        let Some(plan) = work(program.clone())? else {
            return Ok(None);
        };
        let policy = with_fitting_levels(self.case, &program.verified(&plan)?);
        Ok(Some(self.decisions_of(&policy)))
    }

    fn refitted(&self, plan: &StagedPlan) -> Result<Design> {
        Ok(self.decisions_of(&with_fitting_levels(self.case, &self.verified(plan)?)))
    }

    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>> {
        Ok(self.verified(plan)?.costs())
    }

    fn waste_column(&self, scenario: ScenarioId) -> Option<(usize, f64)> {
        let facts = self.economy_facts(scenario);
        *facts.waste_column.get_or_init(|| self.dearest_waste_column(scenario))
    }

    fn ensure_room_for_waste(&self) -> Result<()> {
        super::bounds::ensure_room_for_waste(self.case)
    }

    /// The flows on lanes that the planner meant to forbid.
    fn avoided_columns(&self, scenario: ScenarioId) -> Vec<usize> {
        let case = self.case;
        let activities = self.period.activities();
        let mut avoided = Vec::new();
        for (stage, period) in case.periods.keys().enumerate() {
            let when = case.scenarios[scenario].when(period);
            for (column, activity) in activities.iter().enumerate() {
                if let Activity::Ship(lane, product) = activity
                    && self.period.big_numbers.forbids(case.lanes[lane].cost.at(product, when))
                {
                    avoided.push(stage * activities.len() + column);
                }
            }
        }
        avoided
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
        self.period.comments()
    }
}
