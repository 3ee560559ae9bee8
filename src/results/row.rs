//! A row of results.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::detail::PlanDetail;
use super::job::Job;
use super::policy::PolicyOutline;
use super::road_map::PeriodFigures;
use super::summary::CaseSummary;
use super::variation::Variation;
use crate::case::ChoiceRecord;
use crate::objectives::{Point, Spread};
use crate::solver::Tally;
use crate::tolerances::{INVISIBLE_SHARE, WIDEST_UNSPOKEN_GAP};

/// How the work on one row ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// A bound proves the plan best, to within the gap that was asked for.
    Optimal,
    /// The plan is verified, and not proven best.
    Feasible,
    /// No plan meets the demands, the rules and the hard limits.
    Infeasible,
    /// No plan was found within the limits.
    NoSolution,
    /// The solver crashed, or its answer was refused.
    Failed,
}

impl Status {
    /// The name that tables give it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::NoSolution => "no_solution",
            Self::Failed => "failed",
        }
    }
}

/// The distribution of a plan's total cost, in the case's own units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Figures {
    /// The expected cost.
    pub mean: f64,
    /// The variance of the cost.
    pub variance: f64,
    /// The probability that the cost exceeds the budget, if there is one.
    pub risk: Option<f64>,
    /// The expected cost of the most expensive `1 − alpha` of outcomes.
    pub cvar: f64,
    /// The mean, less the same design's mean under cheapest operation.
    pub waste: f64,
    /// The expected emissions.
    #[serde(default)]
    pub emissions: f64,
}

/// One Pareto point.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The goal's id, or the name of the objective minimised.
    pub id: String,
    /// How the work ended.
    pub status: Status,
    /// The facilities that are open in any period, in input order. One with several sizes reads like `Lyon (large)`.
    pub open: Vec<String>,
    /// Recomputed from the verified plan; `None` when the row has no plan.
    pub figures: Option<Figures>,
    /// The cost that risk is measured against.
    pub budget: Option<f64>,
    /// The most that any scenario may emit.
    #[serde(default)]
    pub emissions_limit: Option<f64>,
    /// The level of the CVaR.
    pub alpha: f64,
    /// The attainment level, for a goal.
    pub w: Option<f64>,
    /// The proven relative gap.
    pub gap: Option<f64>,
    /// The gap in money: how much may be left on the table. `None` without a bound, or where only risk is minimised.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gap_amount: Option<f64>,
    /// The time that the row took.
    pub seconds: Option<f64>,
    /// Why the row has no plan, why its plan is not proven, or which solver failed on the way. May span lines.
    pub message: Option<String>,
    /// The expected deliveries over the expected demand.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fill_rate: Option<f64>,
    /// The id of a row whose design costs less than this one's in every scenario, when both are run at least cost.
    #[serde(skip)]
    pub dominated_by: Option<String>,
    /// How it stands to the other rows of a comparison, a sweep, a stress test or a list of alternatives.
    #[serde(default, skip_serializing_if = "Variation::is_empty")]
    pub variation: Variation,
    /// What the HTML report shows of the plan. Rows that were stored by the first release have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) detail: Option<Arc<PlanDetail>>,
    /// What its reader should know before acting on the plan, each a sentence without its stop.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<String>,
    /// Every choice that the design takes. The first release stored only `open`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) design: Vec<ChoiceRecord>,
    /// The figures of each period. It is empty unless the case has periods.csv.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) periods: Vec<PeriodFigures>,
    /// What to commit to now and what can wait, where a notice lets anything wait.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) policy: Option<Arc<PolicyOutline>>,
    /// How the LPs since the row before were solved.
    #[serde(default)]
    pub(crate) lps: Tally,
    /// The plan's total cost in each scenario.
    pub(crate) costs: Vec<f64>,
    /// The same design's cost in each scenario under cheapest operation.
    pub(crate) least_costs: Vec<f64>,
    /// The expected flow on each lane of the case, over all products and periods.
    pub(crate) flows: Vec<f64>,
}

impl Row {
    pub(crate) fn without_plan(job: &Job, status: Status, message: String) -> Self {
        Self {
            id: job.id.clone(),
            status,
            open: Vec::new(),
            figures: None,
            budget: job.target.budget,
            emissions_limit: None,
            alpha: job.target.alpha,
            w: None,
            gap: None,
            gap_amount: None,
            seconds: None,
            message: Some(message),
            fill_rate: None,
            dominated_by: None,
            variation: Default::default(),
            detail: None,
            warnings: Vec::new(),
            design: Vec::new(),
            periods: Vec::new(),
            policy: None,
            lps: Default::default(),
            costs: Vec::new(),
            least_costs: Vec::new(),
            flows: Vec::new(),
        }
    }

    /// Adds to its message, after a semicolon.
    pub(crate) fn add_to_message(&mut self, more: &str) {
        self.message = Some(match self.message.take() {
            Some(message) => format!("{message}; {more}"),
            None => more.to_owned(),
        });
    }

    /// Its message after its id, for the notes of a result that shows no rows.
    pub(crate) fn message_as_note(&self) -> Option<String> {
        Some(format!("{}: {}", self.id, self.message.as_ref()?))
    }

    /// The row of a job that the deadline left no time to begin.
    pub(crate) fn too_late(job: &Job) -> Self {
        Self::without_plan(job, Status::NoSolution, "the deadline came before its turn".to_owned())
    }

    /// Whether its plan may be worse than the best by enough to tell a reader, whatever its status.
    pub(crate) fn has_wide_gap(&self) -> bool {
        self.gap.is_some_and(|gap| gap > WIDEST_UNSPOKEN_GAP)
    }

    /// What may be left on the table, if the gap is wide and money has a part in it.
    pub(crate) fn wide_gap_amount(&self) -> Option<f64> {
        self.gap_amount.filter(|&amount| self.has_wide_gap() && amount > 0.0)
    }

    pub(crate) fn mean(&self) -> Option<f64> {
        self.figures.map(|figures| figures.mean)
    }

    /// Whether its design has no plan, as it can't meet the hard demand.
    pub(crate) fn misses_demand(&self) -> bool {
        self.variation.misses.is_some_and(|misses| misses.demand > 0.0)
    }

    /// Its choices of one kind, each with the periods in which some scenario takes it.
    pub(crate) fn choices_of(&self, decision: &str) -> IndexMap<ChoiceRecord, Vec<&str>> {
        let mut choices: IndexMap<ChoiceRecord, Vec<&str>> = IndexMap::new();
        for choice in self.design.iter().filter(|choice| choice.decision == decision) {
            let periods = choices.entry(choice.timeless()).or_default();
            if periods.last() != Some(&choice.period.as_str()) {
                periods.push(&choice.period);
            }
        }
        choices
    }

    pub(crate) fn count_of(&self, decision: &str) -> usize {
        self.choices_of(decision).len()
    }

    /// The scenarios that its costs are for, each with its probability.
    pub(crate) fn scenarios<'s>(&'s self, summary: &'s CaseSummary) -> &'s [(String, f64)] {
        if self.variation.scenarios.is_empty() {
            &summary.scenarios
        } else {
            &self.variation.scenarios
        }
    }

    /// Whether it has a plan or is known to have none, unlike a row that failed, ran out of time or is still to come.
    pub(crate) fn is_settled(&self) -> bool {
        self.figures.is_some() || self.status == Status::Infeasible
    }

    /// Every choice that the design takes.
    pub(crate) fn choices(&self) -> Cow<'_, [ChoiceRecord]> {
        if self.design.is_empty() {
            // The first release stored only the open facilities.
            self.open.iter().map(|name| ChoiceRecord::opening(name)).collect()
        } else {
            Cow::Borrowed(&self.design)
        }
    }
}

impl Figures {
    /// The standard deviation of the cost.
    pub fn std_dev(&self) -> f64 {
        self.variance.max(0.0).sqrt()
    }

    /// The waste, or 0 where it is only rounding error.
    pub(crate) fn visible_waste(&self) -> f64 {
        if self.waste > INVISIBLE_SHARE * self.mean.abs() {
            self.waste
        } else {
            0.0
        }
    }

    pub(crate) fn point(&self, spread: Spread) -> Point {
        let spread = match spread {
            Spread::Cvar => self.cvar,
            Spread::Variance => self.variance,
        };
        Point::of([self.mean, spread, self.risk.unwrap_or(0.0)])
    }
}
