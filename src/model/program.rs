//! The features' declarations as a two-stage program, with each scenario's numbers worked out on demand.

use std::sync::OnceLock;

use anyhow::Result;
use typed_index_collections::TiVec;

use super::activity::Activity;
use super::as_flow::AsFlow;
use super::big_numbers::BigNumbers;
use super::builder::ModelBuilder;
use super::checker::{Checker, Tolerance};
use super::covers::Covers;
use super::cut_sets::CutSets;
use super::features::{self, demand};
use super::magnitudes::magnitudes_of;
use super::plan::Plan;
use super::reach::{PerProduct, Reach, most_per_ingredient};
use super::recourse_rows::RecourseRows;
use super::situation::{Situation, by_hard_demand};
use crate::case::{Case, Choice, EconomyId, NetworkDesign};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::Probabilities;
use crate::program::Block;
use crate::two_stage::{Design, FirstStage, Gates, Magnitudes, Quantities, StagedPlan, SubproblemSolver, TwoStage};

/// With fewer decisions than this, a solver branches on them all sooner than it solves a tighter relaxation.
const FEWEST_FOR_TIGHT_ROWS: usize = 13;
/// So it does with more columns than this in all scenarios together, as there is a tight row for most.
const MOST_COLUMNS_FOR_TIGHT_ROWS: usize = 60_000;

/// What is worked out once for all the scenarios of an economy.
struct EconomyFacts {
    reach: PerProduct,
    waste_column: OnceLock<Option<(usize, f64)>>,
    /// The least that moving a unit costs, where it costs anything.
    cheapest_move: OnceLock<f64>,
}

pub struct NetworkProgram<'a> {
    pub case: &'a Case,
    pub big_numbers: BigNumbers,
    model: ModelBuilder<'a>,
    rows: RecourseRows<'a>,
    /// `None` where they wouldn't pay.
    tight_rows: OnceLock<Option<RecourseRows<'a>>>,
    probabilities: Probabilities,
    magnitudes: Magnitudes,
    reach: Reach<'a>,
    caps_deliveries: bool,
    economies: TiVec<EconomyId, EconomyFacts>,
    elastic_rows: Vec<usize>,
    as_flow: OnceLock<Option<AsFlow<'a>>>,
    cut_sets: OnceLock<Option<CutSets>>,
    covers: OnceLock<Option<Covers>>,
}

fn without_waste<'a>(case: &'a Case, id: ScenarioId, economies: &TiVec<EconomyId, EconomyFacts>) -> Situation<'a> {
    let (scenario, economy) = (&case.scenarios[id], case.scenarios[id].economy);
    Situation { scenario, economy, reach: economies[economy].reach.clone(), spendable: 0.0, overdelivers: false }
}

impl<'a> NetworkProgram<'a> {
    pub fn new(case: &'a Case) -> Self {
        let (mut model, reach, big_numbers) = (ModelBuilder::new(case), Reach::new(case), BigNumbers::of(case));
        features::declare(&mut model, false);
        let facts = |economy| EconomyFacts {
            reach: reach.of_cheapest_plans(economy),
            waste_column: OnceLock::new(),
            cheapest_move: OnceLock::new(),
        };
        let economies = case.economies.keys().map(facts).collect();
        let rows = RecourseRows::of(&mut model, &without_waste(case, ScenarioId(0), &economies));
        Self {
            case,
            big_numbers,
            probabilities: case.probabilities(),
            magnitudes: magnitudes_of(case, &model.first_stage, big_numbers),
            reach,
            caps_deliveries: case.caps_deliveries(),
            economies,
            elastic_rows: (0..rows.rows.len()).filter(|&row| rows.rows[row].label.lacking.is_some()).collect(),
            as_flow: OnceLock::new(),
            cut_sets: OnceLock::new(),
            covers: OnceLock::new(),
            tight_rows: OnceLock::new(),
            rows,
            model,
        }
    }

    pub(super) fn situation(&self, id: ScenarioId, waste: f64) -> Situation<'a> {
        let mut at = without_waste(self.case, id, &self.economies);
        // A waste column takes any amount without anything moving.
        if waste > 0.0 && self.waste_column(id).is_none() {
            let cheapest_move = self.economies[at.economy].cheapest_move.get_or_init(|| {
                let costs = self.model.activities.iter().zip(self.costs(&at));
                let moves = costs.filter(|(activity, cost)| !matches!(activity, Activity::Expand(_)) && *cost > 0.0);
                moves.map(|(_, cost)| cost).fold(f64::INFINITY, f64::min)
            });
            // What is moved only to waste money pays for some move, of itself or of what it is made of.
            let wanted = self.reach.demand(at.economy).into_iter().zip(most_per_ingredient(self.case));
            at.reach = self
                .reach
                .delivering(wanted.map(|(wanted, per)| wanted + per * waste / cheapest_move).collect(), at.economy);
            (at.spendable, at.overdelivers) = (waste, !self.caps_deliveries);
        }
        at
    }

    /// NaN for a column that can't be used.
    fn costs(&self, at: &Situation) -> Vec<f64> {
        self.model.costs.at(at, |sum, cost| sum + cost)
    }

    /// The rows of the extensive form.
    fn tightest_rows(&self) -> &RecourseRows<'a> {
        let tight = self.tight_rows.get_or_init(|| {
            let columns = self.model.activities.len() * self.case.scenarios.len();
            (self.model.choices.len() >= FEWEST_FOR_TIGHT_ROWS && columns <= MOST_COLUMNS_FOR_TIGHT_ROWS).then(|| {
                let mut model = ModelBuilder::new(self.case);
                features::declare(&mut model, true);
                RecourseRows::of(&mut model, &self.situation(ScenarioId(0), 0.0))
            })
        });
        tight.as_ref().unwrap_or(&self.rows)
    }

    fn cut_sets(&self) -> Option<&CutSets> {
        self.cut_sets.get_or_init(|| CutSets::of(&self.model, |scenario| self.situation(scenario, 0.0))).as_ref()
    }

    /// What each decision stands for.
    pub fn choices(&self) -> &[Choice] {
        &self.model.choices
    }

    pub fn plan(&self, StagedPlan { design, recourse }: &StagedPlan) -> Plan {
        let operation = |quantities: &Quantities| {
            quantities.iter().map(|(&column, &quantity)| (self.model.activities[column], quantity)).collect()
        };
        Plan { design: NetworkDesign::of(self.choices(), design), operations: recourse.iter().map(operation).collect() }
    }

    pub fn decisions_of(&self, design: &NetworkDesign) -> Design {
        design.among(self.choices())
    }

    /// Each recourse column's name, and what it stands for.
    pub fn column_legend(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        let columns = self.rows.layout.columns.iter().zip(&self.model.activities);
        columns.map(|(column, activity)| (column.name.as_str(), activity.legend(self.case)))
    }

    /// The same for the extensive form's rows.
    pub fn row_legend(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        self.tightest_rows().legend(self.case)
    }

    /// Those of these rows that are limits of the case's own, in words.
    pub fn explain_limits(&self, scenario: ScenarioId, design: &NetworkDesign, rows: &[usize]) -> Vec<String> {
        let at = self.situation(scenario, 0.0);
        rows.iter().filter_map(|&row| self.rows.rows[row].label.limiting.as_ref()?(&at, design)).collect()
    }

    /// An elastic row whose left side lacks this much, in words.
    pub fn explain_violation(&self, scenario: ScenarioId, row: usize, amount: f64) -> Option<String> {
        Some(self.rows.rows[row].label.lacking.as_ref()?(&self.situation(scenario, 0.0), amount))
    }

    pub fn is_demand_row(&self, row: usize) -> bool {
        *self.rows.rows[row].label.kind == demand::DEMAND
    }
}

impl TwoStage for NetworkProgram<'_> {
    fn first_stage(&self) -> &FirstStage {
        &self.model.first_stage
    }

    fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    fn magnitudes(&self) -> &Magnitudes {
        &self.magnitudes
    }

    fn block(&self, scenario: ScenarioId, waste: f64) -> Block {
        let at = self.situation(scenario, waste);
        self.rows.block(&at, self.costs(&at))
    }

    fn tight_block(&self, scenario: ScenarioId, waste: f64) -> Block {
        let at = self.situation(scenario, waste);
        self.tightest_rows().block(&at, self.costs(&at))
    }

    fn bounds(&self, scenario: ScenarioId, waste: f64) -> Vec<f64> {
        self.model.bounds.at(&self.situation(scenario, waste), f64::min)
    }

    fn gates(&self) -> &Gates {
        &self.model.gates
    }

    fn elastic_rows(&self) -> &[usize] {
        &self.elastic_rows
    }

    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>> {
        Ok(Checker { case: self.case, tolerance: Tolerance::OWN_PLANS }.verify(self.plan(plan))?.costs())
    }

    /// The most expensive one, of which the least is needed.
    fn waste_column(&self, scenario: ScenarioId) -> Option<(usize, f64)> {
        *self.economies[self.case.scenarios[scenario].economy].waste_column.get_or_init(|| {
            let at = self.situation(scenario, 0.0);
            let costs = self.model.waste_columns.iter().map(|(column, cost)| (column.0, cost.at(&at)));
            costs.filter(|&(_, cost)| cost > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
        })
    }

    /// The lanes that the planner meant to forbid.
    fn avoided_columns(&self, scenario: ScenarioId) -> Vec<usize> {
        let (case, activities) = (self.case, &self.model.activities);
        let is_forbidden = |&column: &usize| {
            matches!(activities[column], Activity::Ship(lane, product)
                if self.big_numbers.forbids(case.lanes[lane].cost.at(product, case.scenarios[scenario].economy)))
        };
        (0..activities.len()).filter(is_forbidden).collect()
    }

    fn violated_inequalities(&self, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        let covers = self
            .covers
            .get_or_init(|| Some(Covers::of(self.case, &self.situation(*by_hard_demand(self.case).first()?, 0.0))));
        let cut_sets = self.cut_sets().into_iter().flat_map(|cut_sets| cut_sets.violated_at(point));
        cut_sets.chain(covers.iter().flat_map(|covers| covers.violated_at(point))).collect()
    }

    fn is_rich_in_inequalities(&self) -> bool {
        let contracts = self.choices().iter().filter(|choice| matches!(choice, Choice::ContractLane(_))).count();
        2 * contracts > self.choices().len() && self.cut_sets().is_some()
    }

    fn special_solver(&self) -> Option<&dyn SubproblemSolver> {
        self.as_flow.get_or_init(|| AsFlow::of(&self.model, &self.rows)).as_ref().map(|flow| flow as _)
    }

    fn fingerprint(&self) -> &str {
        &self.case.fingerprint
    }

    fn comments(&self) -> &[&str] {
        let lines = &[
            "build_F: facility F is built. ship_A_B_P: flow of product P from A to B.",
            "short_C_P: shortfall at customer C. add_F: expansion. _sN: in scenario N.",
            "build_F_Z: at size Z. close_F: F is closed. contract_S, contract_A_B: a contract.",
            "source_A_C: A is C's single source. make_F_P: production. A mode or a recipe follows its lane or product.",
        ];
        &lines[..if self.case.fits_the_paper() { 2 } else { lines.len() }]
    }
}
