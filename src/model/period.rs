//! The features' declarations as the LP of one period, with its numbers worked out on demand.

use std::sync::OnceLock;

use typed_index_collections::TiVec;

use super::activity::Activities;
use super::big_numbers::BigNumbers;
use super::bounds::{Inequalities, Reach, add_tight_rows, may_waste_by_sending};
use super::builder::ModelBuilder;
use super::features::{self, demand};
use super::magnitudes::magnitudes_of;
use super::plan::Operation;
use super::recourse_rows::RecourseRows;
use super::row_label::RowLabel;
use super::situation::{Situation, Volumes};
use super::state::State;
use crate::case::{Case, Choice, DecisionTree, EconomyId, PeriodId, Policy};
use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::Foresight;
use crate::program::Block;
use crate::two_stage::{Design, JoinedStages, Magnitudes, Quantities};

/// With fewer decisions than this, a solver branches on them all sooner than it solves a tighter relaxation.
const FEWEST_DECISIONS_FOR_TIGHT_ROWS: usize = 13;
/// With more columns than this in all scenarios together, the tight rows slow a solver down, as most columns get one.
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

/// What a model is made for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A model file has the paper's columns, with a flow of every product to every customer.
    Files,
    /// A search leaves out the flows that no best plan has.
    Search,
}

pub struct PeriodModel<'a> {
    pub case: &'a Case,
    pub big_numbers: BigNumbers,
    pub(super) model: ModelBuilder<'a>,
    pub(super) rows: RecourseRows<'a>,
    /// The rows of the extensive form, once they are asked for.
    extensive_rows: OnceLock<RecourseRows<'a>>,
    pub(super) magnitudes: Magnitudes,
    pub(super) reach: Reach<'a>,
    /// The volumes of plans that waste no money.
    volumes: TiVec<EconomyId, TiVec<PeriodId, Volumes>>,
    pub(super) elastic_rows: Vec<usize>,
    inequalities: OnceLock<Inequalities>,
}

impl<'a> PeriodModel<'a> {
    pub(super) fn new(case: &'a Case, foresight: Foresight, purpose: Purpose) -> Self {
        let sends_unwanted = !case.caps_deliveries() && (purpose == Purpose::Files || may_waste_by_sending(case));
        let mut model = ModelBuilder::new(case, sends_unwanted);
        features::declare(&mut model);

        let reach = Reach::new(case, foresight);
        let volumes: TiVec<EconomyId, _> = case
            .economies
            .keys()
            .map(|economy| reach.volumes(economy, 0.0))
            .collect();
        let first_volumes = volumes[EconomyId(0)][PeriodId::FIRST].clone();
        let first = Situation::new(&case.scenarios[ScenarioId(0)], PeriodId::FIRST, first_volumes);
        let rows = RecourseRows::of(&mut model, &first);
        let big_numbers = BigNumbers::of(case);
        Self {
            case,
            big_numbers,
            magnitudes: magnitudes_of(case, &model.first_stage, &reach, big_numbers),
            reach,
            volumes,
            elastic_rows: rows.elastic_rows(),
            inequalities: OnceLock::new(),
            extensive_rows: OnceLock::new(),
            rows,
            model,
        }
    }

    /// One period of a scenario, for a plan that wastes no money.
    pub(super) fn situation(&self, id: ScenarioId, period: PeriodId) -> Situation<'a> {
        let scenario = &self.case.scenarios[id];
        Situation::new(scenario, period, self.volumes[scenario.economy][period].clone())
    }

    pub(super) fn situations(&self, id: ScenarioId) -> Vec<Situation<'a>> {
        self.case
            .periods
            .keys()
            .map(|period| self.situation(id, period))
            .collect()
    }

    /// What each decision of a node stands for.
    pub fn choices(&self) -> &[Choice] {
        &self.model.choices
    }

    pub fn decision_tree(&self) -> &DecisionTree {
        &self.model.tree
    }

    /// Where the decisions that a period of a scenario is operated under start in a design.
    pub(super) fn first_decision(&self, scenario: ScenarioId, period: PeriodId) -> usize {
        let tree = self.decision_tree();
        tree.decisions_of(tree.node_in(scenario, period)).start
    }

    pub fn policy(&self, design: &[bool]) -> Policy {
        Policy::of(self.decision_tree(), self.choices(), design)
    }

    pub fn decisions_of(&self, policy: &Policy) -> Design {
        policy.among(self.case, self.decision_tree(), self.choices())
    }

    /// Text that tells its programs from those of any other case or notice.
    pub(super) fn fingerprint(&self) -> String {
        let hash = &self.case.fingerprint.hash;
        match self.case.notice {
            Some(notice) if self.decision_tree().branches() => format!("{hash} notice {notice}"),
            _ => hash.clone(),
        }
    }

    pub(super) fn activities(&self) -> &Activities {
        &self.model.activities
    }

    pub(super) fn discount_factor(&self, situation: &Situation) -> f64 {
        self.case.periods[situation.when.period].discount_factor
    }

    /// Each unit cost times `weight`, and NaN for a column that can't be used.
    pub(super) fn costs(&self, situation: &Situation, weight: f64) -> Vec<f64> {
        let mut costs = self.model.costs_at(situation);
        if weight != 1.0 {
            for cost in &mut costs {
                *cost *= weight;
            }
        }
        costs
    }

    pub(super) fn bounds(&self, situation: &Situation) -> Vec<f64> {
        self.model.bounds_at(situation)
    }

    /// The LP of each situation with these rows, and with its costs discounted.
    pub(super) fn discounted_blocks(&self, rows: &RecourseRows, situations: &[Situation]) -> Vec<Block> {
        let block = |situation| rows.block(situation, self.costs(situation, self.discount_factor(situation)));
        situations.iter().map(block).collect()
    }

    /// The rows of the extensive form, whose layout names its columns. They include the tight rows where those help.
    pub(super) fn extensive_rows(&self) -> &RecourseRows<'a> {
        self.extensive_rows.get_or_init(|| {
            let columns = self.activities().len() * self.case.scenarios.len() * self.case.periods.len();
            let decisions = self.model.first_stage.decisions.len();
            if decisions < FEWEST_DECISIONS_FOR_TIGHT_ROWS || columns > MOST_COLUMNS_FOR_TIGHT_ROWS {
                self.rows.clone().with_names(&self.model)
            } else {
                self.tightened_rows()
            }
        })
    }

    /// Gives the extensive form its tight rows, however small the case.
    #[cfg(test)]
    pub(super) fn insist_on_tight_rows(&self) {
        assert!(self.extensive_rows.set(self.tightened_rows()).is_ok());
    }

    fn tightened_rows(&self) -> RecourseRows<'a> {
        let mut model = ModelBuilder::new(self.case, self.model.sends_unwanted);
        let flows = features::declare(&mut model);
        add_tight_rows(&mut model, &flows);
        drop(flows);
        let first = self.situation(ScenarioId(0), PeriodId::FIRST);
        RecourseRows::of(&mut model, &first).with_names(&model)
    }

    /// What is done in one stage, given the quantities of all the stages of a block.
    pub(super) fn operation(&self, quantities: &Quantities, stage: usize) -> Operation {
        let activities = self.activities();
        let first = stage * activities.len();
        quantities
            .range(first..first + activities.len())
            .map(|(column, &quantity)| (activities.at(column - first), quantity))
            .collect()
    }

    /// The legend of the columns of joined stages. `endings` has the words that end each stage's entries.
    pub(super) fn column_legend(&self, joined: &JoinedStages, endings: &[Vec<&'a str>]) -> Vec<LegendEntry<'a>> {
        let names = joined.layout.columns.iter().map(|column| column.name.clone());
        let words = endings.iter().flat_map(|ending| {
            let activities = self.activities().iter();
            activities.map(|activity| [activity.legend(self.case).as_slice(), ending].concat())
        });
        names.zip(words).collect()
    }

    /// The legend of the extensive form's rows in joined stages. `endings` has the words that end each stage's entries.
    pub(super) fn row_legend(&self, joined: &JoinedStages, endings: &[Vec<&'a str>]) -> Vec<LegendEntry<'a>> {
        let rows = &self.extensive_rows().rows;
        let names = joined.layout.rows.iter().map(|row| row.name.clone());
        let words = joined.rows.iter().map(|origin| {
            let legend = rows[origin.row].label.legend(self.case);
            [legend.as_slice(), &endings[origin.stage]].concat()
        });
        names.zip(words).collect()
    }

    fn inequalities(&self) -> &Inequalities {
        self.inequalities
            .get_or_init(|| Inequalities::of(&self.model, |scenario, period| self.situation(scenario, period)))
    }

    pub(super) fn violated_inequalities(&self, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        self.inequalities().violated_at(&self.model, point)
    }

    /// Whether most decisions are lane contracts, and there are cut-sets on them.
    pub(super) fn is_rich_in_inequalities(&self) -> bool {
        let choices = self.choices();
        let contracts = choices
            .iter()
            .filter(|choice| matches!(choice, Choice::ContractLane(_)));
        2 * contracts.count() > choices.len() && self.inequalities().has_cut_sets()
    }

    /// What the names in a model file mean.
    pub(super) fn comments(&self) -> Vec<&'static str> {
        let mut lines = vec![
            "build_F: facility F is built. ship_A_B_P: flow of product P from A to B.",
            "short_C_P: shortfall at customer C. add_F: expansion. _sN: in scenario N.",
        ];
        if !self.case.fits_the_paper() {
            lines.extend([
                "build_F_Z: at size Z. close_F: F is closed. contract_S, contract_A_B: a contract.",
                "source_A_C: A is C's single source. make_F_P: production. A mode or a recipe follows its lane or product.",
            ]);
        }
        lines.extend(State::explain_names(self.case));
        if self.case.pools_stock() {
            lines.push("level_F_N: F plans its pooled stock for its Nth highest level. load_F_N: its throughput at that level.");
        }
        if self.choices().iter().any(|choice| choice.is_implied()) {
            lines.push("start_F_Z: F opens at size Z. resize_F_Z: F changes to size Z.");
        }
        if self
            .case
            .service_levels
            .iter()
            .any(|level| level.penalty.is_ever_stated())
        {
            lines.push("lackN: what service level N lacks.");
        }
        if self.case.periods.len() > 1 {
            lines.push("_tN: in period N. build_F_tN is 1 in each period in which F is open.");
        }
        if self.decision_tree().branches() {
            lines.push("_bN: in the Nth of the branches that can be told apart when the period is decided for.");
        }
        lines
    }

    fn label(&self, place: RowPlace) -> &RowLabel<'a> {
        &self.rows.rows[place.row].label
    }

    /// " in 2028", or nothing for a row that is about all periods.
    fn timing(&self, place: RowPlace) -> String {
        if self.label(place).kind.spans_periods {
            String::new()
        } else {
            self.case.in_period(place.period)
        }
    }

    /// A row in words, if it is a limit of the case's own.
    pub fn explain_limit(&self, place: RowPlace, policy: &Policy) -> Option<String> {
        let describe = self.label(place).describe_limit.as_ref()?;
        let situation = self.situation(place.scenario, place.period);
        Some(describe(&situation, policy.design(place.scenario, place.period))? + &self.timing(place))
    }

    /// An elastic row whose left side lacks this much, in words.
    pub fn explain_violation(&self, place: RowPlace, amount: f64) -> Option<String> {
        let describe = self.label(place).describe_violation.as_ref()?;
        let situation = self.situation(place.scenario, place.period);
        Some(describe(&situation, amount) + &self.timing(place))
    }

    pub fn is_demand_row(&self, place: RowPlace) -> bool {
        *self.label(place).kind == demand::DEMAND
    }
}
