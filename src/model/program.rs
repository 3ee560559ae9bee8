//! The features' declarations as a two-stage program, with each scenario's numbers worked out on demand.

use std::sync::{Arc, OnceLock};

use anyhow::Result;
use typed_index_collections::TiVec;

use super::activity::Activity;
use super::as_flow::AsFlow;
use super::big_numbers::BigNumbers;
use super::builder::{ModelBuilder, RecourseRow};
use super::checker::{Checker, Tolerance};
use super::expression::Number;
use super::features;
use super::magnitudes::magnitudes_of;
use super::plan::Plan;
use super::situation::{Situation, cheapest_reach};
use crate::case::{Case, EconomyId, ProductId};
use crate::ids::ScenarioId;
use crate::objectives::Probabilities;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Priced, Program};
use crate::two_stage::{FirstStage, Gates, Magnitudes, Quantities, StagedPlan, SubproblemSolver, TwoStage};

/// What is worked out once for all the scenarios of an economy.
struct EconomyFacts {
    reach: TiVec<ProductId, f64>,
    waste_column: OnceLock<Option<(usize, f64)>>,
    /// The least that moving a unit costs, where it costs anything.
    cheapest_move: OnceLock<f64>,
}

pub struct NetworkProgram<'a> {
    pub case: &'a Case,
    pub big_numbers: BigNumbers,
    model: ModelBuilder<'a>,
    probabilities: Probabilities,
    magnitudes: Magnitudes,
    economies: TiVec<EconomyId, EconomyFacts>,
    /// The names and matrix of the first scenario.
    layout: Arc<Program>,
    /// The rows whose coefficients differ by scenario. Only these keep their sums.
    varying_rows: Vec<usize>,
    elastic_rows: Vec<usize>,
    as_flow: OnceLock<Option<AsFlow<'a>>>,
}

fn constraint(name: String, row: &RecourseRow, at: &Situation) -> Constraint {
    Constraint::new(name, row.sum.0.iter().map(|(column, number)| (*column, number.at(at))), row.sense, 0.0)
}

impl<'a> NetworkProgram<'a> {
    pub fn new(case: &'a Case) -> Self {
        let mut model = ModelBuilder::new(case);
        features::declare(&mut model);
        // A site's rows then stand together in a model file.
        model.rows.sort_by_key(|row| row.label.subject);
        let those =
            |test: fn(&RecourseRow) -> bool| (0..model.rows.len()).filter(|&row| test(&model.rows[row])).collect();
        let facts = |economy| EconomyFacts {
            reach: cheapest_reach(case, economy),
            waste_column: OnceLock::new(),
            cheapest_move: OnceLock::new(),
        };
        let big_numbers = BigNumbers::of(case);
        let mut program = Self {
            case,
            big_numbers,
            probabilities: case.probabilities(),
            magnitudes: magnitudes_of(case, big_numbers),
            economies: case.economies.keys().map(facts).collect(),
            layout: Arc::default(),
            varying_rows: those(|row| row.sum.0.iter().any(|term| !matches!(term.1, Number::Constant(_)))),
            elastic_rows: those(|row| row.label.lacking.is_some()),
            as_flow: OnceLock::new(),
            model,
        };
        program.lay_out();
        program
    }

    fn lay_out(&mut self) {
        let (ModelBuilder { activities, rows, tokens, .. }, first) = (&self.model, self.situation(ScenarioId(0), 0.0));
        self.layout = Arc::new(Program {
            columns: activities.iter().map(|activity| Column::nonnegative(activity.name(tokens))).collect(),
            rows: rows.iter().map(|row| constraint(row.label.name(tokens), row, &first)).collect(),
            quadratic: None,
        });
        for (index, row) in self.model.rows.iter_mut().enumerate() {
            if self.varying_rows.binary_search(&index).is_err() {
                row.sum = Default::default();
            }
        }
    }

    pub(super) fn situation(&self, id: ScenarioId, waste: f64) -> Situation<'a> {
        let scenario = &self.case.scenarios[id];
        let (economy, facts) = (scenario.economy, &self.economies[scenario.economy]);
        let mut at = Situation { scenario, economy, reach: facts.reach.clone(), spendable: 0.0 };
        // A waste column takes any amount without anything moving.
        if waste > 0.0 && self.waste_column(id).is_none() {
            let cheapest_move = facts.cheapest_move.get_or_init(|| {
                let costs = self.model.activities.iter().zip(self.costs(&at));
                let moves = costs.filter(|(activity, cost)| !matches!(activity, Activity::Expand(_)) && *cost > 0.0);
                moves.map(|(_, cost)| cost).fold(f64::INFINITY, f64::min)
            });
            at.reach.iter_mut().for_each(|reach| *reach += waste / cheapest_move);
            at.spendable = waste;
        }
        at
    }

    /// NaN for a column that can't be used.
    fn costs(&self, at: &Situation) -> Vec<f64> {
        self.model.costs.at(at, |sum, cost| sum + cost)
    }

    pub fn plan(&self, StagedPlan { design, recourse }: &StagedPlan) -> Plan {
        let operation = |quantities: &Quantities| {
            quantities.iter().map(|(&column, &quantity)| (self.model.activities[column], quantity)).collect()
        };
        Plan { design: design.clone(), operations: recourse.iter().map(operation).collect() }
    }

    /// Each recourse column's name, and what it stands for.
    pub fn column_legend(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        let columns = self.layout.columns.iter().zip(&self.model.activities);
        columns.map(|(column, activity)| (column.name.as_str(), activity.legend(self.case)))
    }

    pub fn row_legend(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        self.layout.rows.iter().zip(&self.model.rows).map(|(row, own)| (row.name.as_str(), own.label.legend(self.case)))
    }

    /// Those of these rows that are limits of the case's own, in words.
    pub fn explain_limits(&self, scenario: ScenarioId, design: &[bool], rows: &[usize]) -> Vec<String> {
        let at = self.situation(scenario, 0.0);
        rows.iter().filter_map(|&row| self.model.rows[row].label.limiting.as_ref()?(&at, design)).collect()
    }

    /// An elastic row that is off by this much, in words.
    pub fn explain_violation(&self, scenario: ScenarioId, row: usize, amount: f64) -> Option<String> {
        Some(self.model.rows[row].label.lacking.as_ref()?(&self.situation(scenario, 0.0), amount))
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
        let (at, rows, mut layout) = (self.situation(scenario, waste), &self.model.rows, Arc::clone(&self.layout));
        for &row in &self.varying_rows {
            Arc::make_mut(&mut layout).rows[row] = constraint(self.layout.rows[row].name.clone(), &rows[row], &at);
        }
        let mut cost = self.costs(&at);
        let upper = cost.iter().map(|cost| if cost.is_nan() { 0.0 } else { f64::INFINITY }).collect();
        cost.iter_mut().for_each(|cost| *cost = if cost.is_nan() { 0.0 } else { *cost });
        let mut links = Vec::new();
        for (row, RecourseRow { limit, .. }) in rows.iter().enumerate() {
            let terms = limit.decisions.iter().map(|(decision, number)| (ColumnId(decision.0), -number.at(&at)));
            links.extend(terms.filter(|term| term.1 != 0.0).map(|(column, coefficient)| Link {
                row,
                column,
                coefficient,
            }));
        }
        let rhs = rows.iter().map(|row| row.limit.constant.at(&at)).collect();
        Block { layout, cost, upper, rhs, links, priced: Priced::Objective { probability: at.scenario.probability } }
    }

    fn bounds(&self, scenario: ScenarioId, waste: f64) -> Vec<f64> {
        let at = self.situation(scenario, waste);
        let mut bounds = self.model.bounds.at(&at, f64::min);
        if waste == 0.0 {
            let lower = self.model.bounds_without_waste.at(&at, f64::min);
            bounds.iter_mut().zip(lower).for_each(|(bound, lower)| *bound = bound.min(lower));
        }
        bounds
    }

    fn gates(&self) -> &Gates {
        &self.model.gates
    }

    fn elastic_rows(&self) -> &[usize] {
        &self.elastic_rows
    }

    fn check(&self, plan: &StagedPlan) -> Result<Vec<f64>> {
        Ok(Checker { case: self.case, tolerance: Tolerance::OWN_PLANS }.verify_operations(self.plan(plan))?.costs())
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

    fn special_solver(&self) -> Option<&dyn SubproblemSolver> {
        self.as_flow.get_or_init(|| AsFlow::of(&self.model)).as_ref().map(|flow| flow as _)
    }

    fn fingerprint(&self) -> &str {
        &self.case.fingerprint
    }

    fn comments(&self) -> &[&str] {
        &[
            "build_F: facility F is built. ship_A_B_P: flow of product P from A to B.",
            "short_C_P: shortfall at customer C. add_F: expansion. _sN: in scenario N.",
        ]
    }
}
