//! A row of results, and as much of its case as a report needs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::detail::PlanDetail;
use super::road_map::PeriodFigures;
use super::variation::Variation;
use crate::case::{Case, ChoiceRecord, Facility, Identity, Place, Standing, name_with_size};
use crate::solver::Tally;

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
    /// The facilities that are open in any period, in input order. One that has several sizes reads like `Lyon (large)`.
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
    /// Rows that were stored by the first release have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) detail: Option<Arc<PlanDetail>>,
    /// What its reader should know before acting on the plan, each a sentence without its stop.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) warnings: Vec<String>,
    /// Every choice that the design takes. The first release stored only `open`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) design: Vec<ChoiceRecord>,
    /// Empty unless the case has periods.csv.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) periods: Vec<PeriodFigures>,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Supplier,
    Facility,
    Customer,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SiteSummary {
    pub name: String,
    pub role: Role,
    pub place: Option<Place>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_existing: bool,
    /// Empty unless it has several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sizes: Vec<String>,
    /// Those of an existing site's sizes that it doesn't have today.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_sizes: Vec<String>,
    /// Its status leaves no choice but to have it open.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_forced: bool,
}

impl SiteSummary {
    /// `open_name` is one of [`Self::open_names`].
    pub fn is_resized_to(&self, open_name: &str) -> bool {
        self.other_sizes
            .iter()
            .any(|size| name_with_size(&self.name, size) == open_name)
    }

    /// What a row's `open` can call it: nothing, unless it is a facility.
    pub fn open_names(&self) -> Vec<String> {
        match self.role {
            Role::Facility if self.sizes.is_empty() => vec![self.name.clone()],
            _ => self.sizes.iter().map(|size| name_with_size(&self.name, size)).collect(),
        }
    }
}

/// As much of a case as a report needs.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct CaseSummary {
    pub name: String,
    /// Suppliers, facilities and then customers, each in input order.
    pub sites: Vec<SiteSummary>,
    /// Each arc's ends, as indices into `sites`.
    pub arcs: Vec<(usize, usize)>,
    /// Each scenario's name and probability.
    pub scenarios: Vec<(String, f64)>,
    /// Reports then speak of profit.
    #[serde(default)]
    pub has_prices: bool,
    /// Empty where the case names none, and in the first release's folders.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub products: Vec<String>,
    /// The names in periods.csv.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub periods: Vec<String>,
    /// Stock or an emissions limit ties the periods together, so that foresight can matter.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ties_periods: bool,
    /// From reading the case.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

impl CaseSummary {
    pub fn of(case: &Case) -> Self {
        let site = |it: &Identity, role| SiteSummary {
            name: it.name.clone(),
            role,
            place: it.place,
            is_existing: false,
            sizes: Vec::new(),
            other_sizes: Vec::new(),
            is_forced: false,
        };
        let sizes = |it: &Facility| {
            it.sizes()
                .filter(|_| it.sizes().len() > 1)
                .map(|size| case.sizes[size].name.clone())
                .collect()
        };
        let suppliers = case.suppliers.iter().map(|it| site(it, Role::Supplier));
        let facilities = case.facilities.iter().map(|it| SiteSummary {
            sizes: sizes(it),
            other_sizes: it
                .sizes()
                .filter(|&size| case.is_change_of_size(size))
                .map(|size| case.sizes[size].name.clone())
                .collect(),
            is_existing: it.is_existing,
            is_forced: it.standing == Standing::Open,
            ..site(it, Role::Facility)
        });
        let customers = case.customers.iter().map(|it| site(it, Role::Customer));
        Self {
            name: case.name.clone(),
            sites: suppliers.chain(facilities).chain(customers).collect(),
            arcs: case
                .lanes
                .iter()
                .map(|lane| (case.position(lane.from), case.position(lane.to)))
                .collect(),
            scenarios: case
                .scenarios
                .iter()
                .map(|scenario| (scenario.name.clone(), scenario.probability))
                .collect(),
            products: case.products.iter().filter(|name| !name.is_empty()).cloned().collect(),
            has_prices: case.has_prices(),
            periods: case
                .periods
                .iter()
                .filter(|_| case.names_periods())
                .map(|period| period.name.clone())
                .collect(),
            ties_periods: case.ties_periods(),
            warnings: case.warnings().to_vec(),
        }
    }
}

/// What a frontier trades the mean against.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TradeOff {
    /// The variance, and risk
    #[default]
    Variance,
    /// CVaR, and risk
    Cvar,
    /// Emissions, by sweeping their limit
    Emissions,
}
