//! The features' declarations as the LP of one period, with its numbers worked out on demand.

use std::sync::OnceLock;

use typed_index_collections::TiVec;

use super::activity::Activities;
use super::big_numbers::BigNumbers;
use super::builder::ModelBuilder;
use super::covers::Covers;
use super::cut_sets::CutSets;
use super::features::{self, demand};
use super::magnitudes::magnitudes_of;
use super::plan::{Operation, Plan};
use super::reach::{PerProduct, Reach, StockBounds, Volumes};
use super::recourse_rows::RecourseRows;
use super::situation::{Situation, by_hard_demand};
use crate::case::{Case, Choice, Customer, DecisionTree, EconomyId, PeriodId, RoadMap, When};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::Foresight;
use crate::program::Block;
use crate::two_stage::{JoinedStages, Magnitudes, Quantities, StagedPlan, TwoStage};

/// With fewer decisions than this, a solver branches on them all sooner than it solves a tighter relaxation.
const FEWEST_FOR_TIGHT_ROWS: usize = 13;
/// So it does with more columns than this in all scenarios together, as there is a tight row for most.
const MOST_COLUMNS_FOR_TIGHT_ROWS: usize = 60_000;

/// One row of one period of one scenario.
#[derive(Clone, Copy)]
pub struct RowPlace {
    pub scenario: ScenarioId,
    pub period: PeriodId,
    pub row: usize,
}

/// A column's or a row's name, and the words for what it stands for.
pub type LegendEntry<'a> = (String, Vec<&'a str>);

/// A two-stage program that is made of periods.
pub trait PeriodProgram<'a>: TwoStage {
    fn period_model(&self) -> &PeriodModel<'a>;

    /// A scenario's, for each period.
    fn situations(&self, scenario: ScenarioId, _waste: f64) -> Vec<Situation<'a>> {
        self.period_model().situations(scenario)
    }

    /// Where a row of a block is from; `None` if it is no period's.
    fn place_of(&self, scenario: ScenarioId, row: usize) -> Option<RowPlace>;

    fn plan(&self, plan: &StagedPlan) -> Plan;

    /// Of a block's columns.
    fn column_legend(&self) -> Vec<LegendEntry<'_>>;

    /// Of its rows in the extensive form.
    fn row_legend(&self) -> Vec<LegendEntry<'_>>;
}

/// What tightens one period's decisions.
struct Inequalities {
    cut_sets: Option<CutSets>,
    covers: Option<Covers>,
}

pub struct PeriodModel<'a> {
    pub case: &'a Case,
    pub big_numbers: BigNumbers,
    pub(super) model: ModelBuilder<'a>,
    pub(super) rows: RecourseRows<'a>,
    /// Those of a model file.
    tight_rows: OnceLock<RecourseRows<'a>>,
    pub(super) magnitudes: Magnitudes,
    pub(super) reach: Reach<'a>,
    /// Those of cheapest plans.
    volumes: TiVec<EconomyId, Volumes>,
    pub(super) elastic_rows: Vec<usize>,
    inequalities: OnceLock<TiVec<PeriodId, Inequalities>>,
}

/// What a model is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It has the paper's columns, with a flow of every product to every customer.
    Files,
    /// It leaves out the flows that no best plan has.
    Search,
}

/// Whether a plan may have to waste money by sending customers what they never want. One scenario has no variance to
/// lower, and a shortfall that is only paid for wastes any amount.
fn may_waste_by_sending(case: &Case) -> bool {
    let can_overpay = |economy: EconomyId| {
        let when = When {
            economy,
            period: PeriodId::FIRST,
        };
        let is_paid = |customer: &Customer, product| {
            customer
                .shortage_cost
                .stated(product, when)
                .is_some_and(|cost| cost > 0.0 && cost.is_finite())
        };
        case.customers
            .iter()
            .any(|customer| case.products.keys().any(|product| is_paid(customer, product)))
    };
    let is_counted = case.periods[PeriodId::FIRST].discount_factor > 0.0;
    case.scenarios.len() > 1 && !(is_counted && case.economies.keys().all(can_overpay))
}

/// With no money to waste.
pub(super) fn situation<'a>(
    case: &'a Case,
    (id, period): (ScenarioId, PeriodId),
    (reach, stock): (PerProduct, StockBounds),
) -> Situation<'a> {
    let scenario = &case.scenarios[id];
    Situation {
        scenario,
        when: scenario.when(period),
        reach,
        stock,
        spendable: 0.0,
        overdelivers: false,
    }
}

impl<'a> PeriodModel<'a> {
    pub(super) fn new(case: &'a Case, foresight: Foresight, purpose: Purpose) -> Self {
        let sends_unwanted = !case.caps_deliveries() && (purpose == Purpose::Files || may_waste_by_sending(case));
        let mut model = ModelBuilder::new(case, sends_unwanted);
        let reach = Reach::new(case, foresight);
        let big_numbers = BigNumbers::of(case);
        features::declare(&mut model, false);
        let volumes: TiVec<EconomyId, _> = case
            .economies
            .keys()
            .map(|economy| reach.volumes(economy, |when| reach.demand(when), 0.0))
            .collect();
        let first = situation(
            case,
            (ScenarioId(0), PeriodId::FIRST),
            volumes[EconomyId(0)][PeriodId::FIRST].clone(),
        );
        let rows = RecourseRows::of(&mut model, &first);
        Self {
            case,
            big_numbers,
            magnitudes: magnitudes_of(case, &model.first_stage, &reach, big_numbers),
            reach,
            volumes,
            elastic_rows: (0..rows.rows.len())
                .filter(|&row| rows.rows[row].label.lacking.is_some())
                .collect(),
            inequalities: OnceLock::new(),
            tight_rows: OnceLock::new(),
            rows,
            model,
        }
    }

    pub(super) fn situation(&self, id: ScenarioId, period: PeriodId) -> Situation<'a> {
        situation(
            self.case,
            (id, period),
            self.volumes[self.case.scenarios[id].economy][period].clone(),
        )
    }

    pub(super) fn situations(&self, id: ScenarioId) -> Vec<Situation<'a>> {
        self.case
            .periods
            .keys()
            .map(|period| self.situation(id, period))
            .collect()
    }

    /// What each decision of a period stands for.
    pub fn choices(&self) -> &[Choice] {
        &self.model.choices
    }

    pub fn decision_tree(&self) -> &DecisionTree {
        &self.model.tree
    }

    pub(super) fn first_decision(&self, period: PeriodId) -> usize {
        self.model.in_period(DecisionId(0), period).0
    }

    pub fn road_map(&self, design: &[bool]) -> RoadMap {
        RoadMap::of(self.case, self.choices(), design)
    }

    pub(super) fn activities(&self) -> &Activities {
        &self.model.activities
    }

    /// Each unit cost times `weight`, and NaN for a column that can't be used.
    pub(super) fn costs(&self, at: &Situation, weight: f64) -> Vec<f64> {
        let mut costs = self.model.costs.at(at, |sum, cost| sum + cost);
        if weight != 1.0 {
            costs.iter_mut().for_each(|cost| *cost *= weight);
        }
        costs
    }

    pub(super) fn bounds(&self, at: &Situation) -> Vec<f64> {
        self.model.bounds.at(at, f64::min)
    }

    /// With its costs times `weight`.
    pub(super) fn block(&self, rows: &RecourseRows, at: &Situation, weight: f64) -> Block {
        rows.block(at, self.costs(at, weight))
    }

    /// The rows of the extensive form.
    pub(super) fn tightest_rows(&self) -> &RecourseRows<'a> {
        self.tight_rows.get_or_init(|| {
            let columns = self.activities().len() * self.case.scenarios.len() * self.case.periods.len();
            let decisions = self.model.first_stage.decisions.len();
            if decisions < FEWEST_FOR_TIGHT_ROWS || columns > MOST_COLUMNS_FOR_TIGHT_ROWS {
                return self.rows.clone().with_names(&self.model);
            }
            let mut model = ModelBuilder::new(self.case, self.model.sends_unwanted);
            features::declare(&mut model, true);
            RecourseRows::of(&mut model, &self.situation(ScenarioId(0), PeriodId::FIRST)).with_names(&model)
        })
    }

    /// One stage of the quantities of several.
    pub(super) fn operation(&self, quantities: &Quantities, stage: usize) -> Operation {
        let first = stage * self.activities().len();
        let own = quantities.range(first..first + self.activities().len());
        own.map(|(column, &quantity)| (self.activities().at(column - first), quantity))
            .collect()
    }

    /// `stages` has the words that end each stage's entries.
    pub(super) fn column_legend(&self, joined: &JoinedStages, stages: &[Vec<&'a str>]) -> Vec<LegendEntry<'a>> {
        let words = stages.iter().flat_map(|stage| {
            self.activities()
                .iter()
                .map(|it| [&it.legend(self.case)[..], stage].concat())
        });
        joined
            .layout
            .columns
            .iter()
            .map(|column| column.name.clone())
            .zip(words)
            .collect()
    }

    /// The same for the rows of the extensive form.
    pub(super) fn row_legend(&self, joined: &JoinedStages, stages: &[Vec<&'a str>]) -> Vec<LegendEntry<'a>> {
        let rows = &self.tightest_rows().rows;
        let words = joined
            .rows
            .iter()
            .map(|&(stage, row)| [&rows[row].label.legend(self.case)[..], &stages[stage]].concat());
        joined
            .layout
            .rows
            .iter()
            .map(|row| row.name.clone())
            .zip(words)
            .collect()
    }

    fn inequalities(&self) -> &TiVec<PeriodId, Inequalities> {
        let of = |period: PeriodId| Inequalities {
            cut_sets: CutSets::of(&self.model, period, |scenario| self.situation(scenario, period)),
            covers: by_hard_demand(self.case, period)
                .first()
                .map(|&it| Covers::of(self.case, &self.situation(it, period))),
        };
        self.inequalities
            .get_or_init(|| self.case.periods.keys().map(of).collect())
    }

    pub(super) fn violated_inequalities(&self, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        let mut rows = Vec::new();
        for (period, Inequalities { cut_sets, covers }) in self.inequalities().iter_enumerated() {
            let own = &point[self.first_decision(period)..][..self.choices().len()];
            let found = cut_sets
                .iter()
                .flat_map(|it| it.violated_at(own))
                .chain(covers.iter().flat_map(|it| it.violated_at(own)));
            let shifted = |(decision, value)| (self.model.in_period(decision, period), value);
            rows.extend(found.map(|row| row.into_iter().map(shifted).collect()));
        }
        rows
    }

    pub(super) fn is_rich_in_inequalities(&self) -> bool {
        let contracts = self
            .choices()
            .iter()
            .filter(|choice| matches!(choice, Choice::ContractLane(_)))
            .count();
        2 * contracts > self.choices().len() && self.inequalities().iter().any(|it| it.cut_sets.is_some())
    }

    /// What the names in a model file mean.
    pub(super) fn comments(&self) -> Vec<&'static str> {
        let lines = [
            (
                true,
                "build_F: facility F is built. ship_A_B_P: flow of product P from A to B.",
            ),
            (
                true,
                "short_C_P: shortfall at customer C. add_F: expansion. _sN: in scenario N.",
            ),
            (
                !self.case.fits_the_paper(),
                "build_F_Z: at size Z. close_F: F is closed. contract_S, contract_A_B: a contract.",
            ),
            (
                !self.case.fits_the_paper(),
                "source_A_C: A is C's single source. make_F_P: production. A mode or a recipe follows its lane or product.",
            ),
            (
                self.case.has_stock(),
                "stock_F_P: stock at the end of a period. initial_F_P, lose_F_P: initial and lost stock.",
            ),
            (
                self.case.periods.len() > 1,
                "_tN: in period N. build_F_tN is 1 in each period in which F is open.",
            ),
        ];
        lines
            .into_iter()
            .filter_map(|(applies, line)| applies.then_some(line))
            .collect()
    }

    /// " in 2028", or nothing for a row that is about all periods.
    fn timing(&self, place: RowPlace) -> String {
        if self.rows.rows[place.row].label.kind.spans_periods {
            String::new()
        } else {
            self.case.in_period(place.period)
        }
    }

    /// A row in words, if it is a limit of the case's own.
    pub fn explain_limit(&self, place: RowPlace, road_map: &RoadMap) -> Option<String> {
        let words = self.rows.rows[place.row].label.limiting.as_ref()?;
        let at = self.situation(place.scenario, place.period);
        Some(words(&at, &road_map.0[place.period])? + &self.timing(place))
    }

    /// An elastic row whose left side lacks this much, in words.
    pub fn explain_violation(&self, place: RowPlace, amount: f64) -> Option<String> {
        let words = self.rows.rows[place.row].label.lacking.as_ref()?;
        Some(words(&self.situation(place.scenario, place.period), amount) + &self.timing(place))
    }

    pub fn is_demand_row(&self, place: RowPlace) -> bool {
        *self.rows.rows[place.row].label.kind == demand::DEMAND
    }
}
