//! A case as a two-stage program: each scenario's block is a chain of its periods.

use std::sync::{Arc, OnceLock};

use anyhow::Result;
use typed_index_collections::TiVec;

use super::activity::Activity;
use super::as_flow::AsFlow;
use super::checker::{Checker, Tolerance};
use super::names::period_suffix;
use super::parts::PeriodParts;
use super::period::{LegendEntry, PeriodModel, PeriodProgram, Purpose, RowPlace, situation};
use super::plan::Plan;
use super::recourse_rows::RecourseRows;
use super::situation::{Situation, by_hard_demand};
use crate::case::{Case, Choice, EconomyId, PeriodId, RoadMap};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::{Foresight, Probabilities};
use crate::program::Block;
use crate::two_stage::{
    Design, FirstStage, Gates, JoinedStages, Magnitudes, MiniatureWork, Quantities, RecourseProgram, RowRole,
    Separation, Stage, StagedPlan, SubproblemSolver, TwoStage,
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
    caps_deliveries: bool,
    economies: TiVec<EconomyId, EconomyFacts>,
    chain: OnceLock<JoinedStages>,
    tight_chain: OnceLock<JoinedStages>,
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
        Self {
            case,
            period: Arc::new(PeriodModel::new(case, Foresight::Full, purpose)),
            probabilities: case.probabilities(),
            caps_deliveries: case.caps_deliveries(),
            economies: case.economies.iter().map(|_| EconomyFacts::default()).collect(),
            chain: OnceLock::new(),
            tight_chain: OnceLock::new(),
            gates: OnceLock::new(),
            elastic_rows: OnceLock::new(),
            as_flow: OnceLock::new(),
            parts: OnceLock::new(),
        }
    }

    /// What each decision of a period stands for.
    pub fn choices(&self) -> &[Choice] {
        self.period.choices()
    }

    pub fn decisions_of(&self, road_map: &RoadMap) -> Design {
        road_map.among(self.choices())
    }

    fn discount_factor(&self, at: &Situation) -> f64 {
        self.case.periods[at.when.period].discount_factor
    }

    fn blocks(&self, rows: &RecourseRows, scenario: ScenarioId, waste: f64) -> Vec<Block> {
        self.situations(scenario, waste)
            .iter()
            .map(|at| self.period.block(rows, at, self.discount_factor(at)))
            .collect()
    }

    fn chain_of(&self, rows: &RecourseRows) -> JoinedStages {
        let stage = |period: PeriodId| Stage {
            parent: period.previous().map(usize::from),
            first_decision: self.period.first_decision(period),
            suffix: period_suffix(self.case, period),
        };
        let layouts = self
            .situations(ScenarioId(0), 0.0)
            .iter()
            .map(|at| rows.layout_at(at))
            .collect();
        JoinedStages::new(self.case.periods.keys().map(stage).collect(), rows.ties(), layouts)
    }

    fn chain(&self) -> &JoinedStages {
        self.chain.get_or_init(|| self.chain_of(&self.period.rows))
    }

    fn tight_chain(&self) -> &JoinedStages {
        self.tight_chain
            .get_or_init(|| self.chain_of(self.period.tightest_rows()))
    }

    /// The word for each period in a legend, unless there is only one.
    fn period_words(&self) -> Vec<Vec<&'a str>> {
        let periods = &self.case.periods;
        periods
            .iter()
            .map(|period| {
                if periods.len() > 1 {
                    vec![period.name.as_str()]
                } else {
                    Vec::new()
                }
            })
            .collect()
    }
}

impl<'a> PeriodProgram<'a> for NetworkProgram<'a> {
    fn period_model(&self) -> &PeriodModel<'a> {
        &self.period
    }

    fn situations(&self, id: ScenarioId, waste: f64) -> Vec<Situation<'a>> {
        let economy = self.case.scenarios[id].economy;
        let reach = &self.period.reach;
        let cheapest = self.period.situations(id);
        // A waste column takes any amount without anything moving.
        if waste == 0.0 || self.waste_column(id).is_some() {
            return cheapest;
        }
        let cheapest_move = self.economies[economy].cheapest_move.get_or_init(|| {
            let costs = cheapest.iter().flat_map(|at| {
                self.period
                    .activities()
                    .iter()
                    .zip(self.period.costs(at, self.discount_factor(at)))
            });
            let moves = costs.filter(|(activity, cost)| !matches!(activity, Activity::Expand(_)) && *cost > 0.0);
            moves.map(|(_, cost)| cost).fold(f64::INFINITY, f64::min)
        });
        // What is moved only to waste money pays for some move, of itself or of what it is made of.
        let volumes = reach.volumes(economy, |when| reach.demand(when), waste / cheapest_move);
        let wasteful = |(period, volumes): (PeriodId, _)| {
            let factor = self.case.periods[period].discount_factor;
            let spendable = if factor > 0.0 { waste / factor } else { 0.0 };
            Situation {
                spendable,
                overdelivers: !self.caps_deliveries,
                ..situation(self.case, (id, period), volumes)
            }
        };
        volumes.into_iter_enumerated().map(wasteful).collect()
    }

    fn place_of(&self, scenario: ScenarioId, row: usize) -> Option<RowPlace> {
        let (period, row) = self.chain().rows[row];
        Some(RowPlace {
            scenario,
            period: PeriodId(period),
            row,
        })
    }

    fn plan(&self, StagedPlan { design, recourse }: &StagedPlan) -> Plan {
        let operations = |quantities: &Quantities| {
            self.case
                .periods
                .keys()
                .map(|period| self.period.operation(quantities, period.0))
                .collect()
        };
        Plan {
            road_map: self.period.road_map(design),
            operations: recourse.iter().map(operations).collect(),
        }
    }

    fn column_legend(&self) -> Vec<LegendEntry<'_>> {
        self.period.column_legend(self.tight_chain(), &self.period_words())
    }

    fn row_legend(&self) -> Vec<LegendEntry<'_>> {
        self.period.row_legend(self.tight_chain(), &self.period_words())
    }
}

impl RecourseProgram for NetworkProgram<'_> {
    fn block(&self, scenario: ScenarioId, waste: f64) -> Block {
        self.chain().join(self.blocks(&self.period.rows, scenario, waste))
    }

    fn bounds(&self, scenario: ScenarioId, waste: f64) -> Vec<f64> {
        let bounds = self
            .situations(scenario, waste)
            .into_iter()
            .map(|at| self.period.bounds(&at));
        bounds
            .reduce(|mut all, next| {
                all.extend(next);
                all
            })
            .unwrap_or_default()
    }

    fn gates(&self) -> &Gates {
        let own = &self.period.model.gates;
        let periods = self.case.periods.keys();
        match self.case.periods.len() {
            1 => own,
            _ => self
                .gates
                .get_or_init(|| own.repeated(periods.map(|period| self.period.first_decision(period)))),
        }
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
        let of_one_period = || {
            let whens = self
                .case
                .scenarios
                .iter()
                .map(|scenario| scenario.when(PeriodId::FIRST));
            (self.case.periods.len() == 1)
                .then(|| AsFlow::of(&self.period.model, &self.period.rows, whens.collect()))?
        };
        self.as_flow.get_or_init(of_one_period).as_ref().map(|flow| flow as _)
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
        self.tight_chain()
            .join(self.blocks(self.period.tightest_rows(), scenario, waste))
    }

    fn separation(&self) -> Option<Separation<'_>> {
        self.parts
            .get_or_init(|| PeriodParts::of(&self.period))
            .as_ref()
            .map(PeriodParts::separation)
    }

    fn with_miniature(
        &self,
        scenarios: &[(ScenarioId, f64)],
        least_shrinking: usize,
        work: &mut MiniatureWork,
    ) -> Result<()> {
        let case = self.case;
        let mut scenarios = scenarios.to_vec();
        // A design must have a plan in these, however unlikely they are.
        for hardest in case
            .periods
            .keys()
            .filter_map(|period| by_hard_demand(case, period).first().copied())
        {
            scenarios.extend(scenarios.iter().all(|it| it.0 != hardest).then_some((hardest, 0.0)));
        }
        let merged = if case.has_like_products() {
            case.products.len()
        } else {
            1
        };
        if case.scenarios.len() * merged < least_shrinking * scenarios.len() {
            return Ok(());
        }
        let fewer = case.with_only(&scenarios);
        let small = if merged > 1 { fewer.with_one_product() } else { fewer };
        let miniature = NetworkProgram::new(&small);
        if miniature.choices() == self.choices() {
            work(Arc::new(miniature))
        } else {
            Ok(())
        }
    }

    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>> {
        Ok(Checker {
            case: self.case,
            tolerance: Tolerance::OWN_PLANS,
        }
        .verify(self.plan(plan))?
        .costs())
    }

    /// The most expensive one, of which the least is needed.
    fn waste_column(&self, scenario: ScenarioId) -> Option<(usize, f64)> {
        *self.economies[self.case.scenarios[scenario].economy]
            .waste_column
            .get_or_init(|| {
                let costs = self.situations(scenario, 0.0).into_iter().flat_map(|at| {
                    let first = at.when.period.0 * self.period.activities().len();
                    let factor = self.discount_factor(&at);
                    self.period
                        .model
                        .waste_columns
                        .iter()
                        .map(move |(column, cost)| (first + column.0, factor * cost.at(&at)))
                });
                costs.filter(|&(_, cost)| cost > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
            })
    }

    /// The lanes that the planner meant to forbid.
    fn avoided_columns(&self, scenario: ScenarioId) -> Vec<usize> {
        let case = self.case;
        let activities = self.period.activities();
        let is_forbidden = |&column: &usize| {
            let when = case.scenarios[scenario].when(PeriodId(column / activities.len()));
            matches!(activities.at(column % activities.len()), Activity::Ship(lane, product)
                if self.period.big_numbers.forbids(case.lanes[lane].cost.at(product, when)))
        };
        (0..activities.len() * case.periods.len())
            .filter(is_forbidden)
            .collect()
    }

    fn violated_inequalities(&self, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        self.period.violated_inequalities(point)
    }

    fn is_rich_in_inequalities(&self) -> bool {
        self.period.is_rich_in_inequalities()
    }

    fn fingerprint(&self) -> &str {
        &self.case.fingerprint.hash
    }

    fn comments(&self) -> Vec<&str> {
        self.period.comments()
    }
}
