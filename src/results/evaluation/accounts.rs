//! A plan's figures for each scenario, each open facility and each service level.

use serde::{Deserialize, Serialize};

use crate::case::{Case, Choice, PeriodId, SizeId, When};
use crate::ids::ScenarioId;
use crate::model::{CostKind, ScenarioBreakdown, VerifiedPlan};
use crate::results::detail::{chance_of_being_open, shares_used};
use crate::results::{CaseSummary, Cell, Sheet, cost_columns};
use crate::tolerances::MISSED;

/// The expected value of a figure that each scenario has.
fn mean(case: &Case, figure: impl Fn(ScenarioId) -> f64) -> f64 {
    case.scenarios
        .iter_enumerated()
        .map(|(id, scenario)| scenario.probability * figure(id))
        .sum()
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ScenarioAccount {
    /// The cost of each kind. The first release stored only the paper's kinds.
    costs: Vec<f64>,
    fill_rate: f64,
    #[serde(default)]
    emissions: f64,
    #[serde(default)]
    freight_by_leg: Vec<f64>,
}

impl ScenarioAccount {
    pub fn of(breakdown: &ScenarioBreakdown) -> Self {
        Self {
            costs: breakdown.costs().to_vec(),
            fill_rate: breakdown.fill_rate(),
            emissions: breakdown.emissions(),
            freight_by_leg: breakdown.freight_by_leg().to_vec(),
        }
    }

    fn cells(&self, name: &str, probability: f64) -> Vec<Cell> {
        let mut cells = vec![
            Cell::Text(name.to_owned()),
            Cell::Fraction(probability),
            Cell::Amount(self.costs.iter().sum()),
        ];
        cells.extend((0..CostKind::OF_THE_PAPER).map(|kind| cost_columns::cost_cell(&self.costs, kind)));
        cells.push(Cell::Fraction(self.fill_rate));
        cells.extend(cost_columns::cells(
            CostKind::OF_THE_PAPER,
            &self.costs,
            self.emissions,
            &self.freight_by_leg,
        ));
        cells.shrink_to_fit();
        cells
    }

    pub fn sheet(accounts: &[Self], summary: &CaseSummary) -> Sheet {
        let mut rows = Vec::with_capacity(accounts.len());
        for ((name, probability), account) in summary.scenarios.iter().zip(accounts) {
            rows.push(account.cells(name, *probability));
        }

        let first_kinds = &CostKind::NAMES[..CostKind::OF_THE_PAPER];
        let later_columns = [
            first_kinds,
            &["fill_rate"],
            &cost_columns::names(CostKind::OF_THE_PAPER),
        ]
        .concat();
        Sheet::new("scenarios", "Scenarios", "scenario probability cost", rows).and_columns(later_columns)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FacilityAccount {
    name: String,
    mean_load: f64,
    /// The expected and the highest share of the capacity used; `None` where it is unlimited or 0.
    utilisation: Option<(f64, f64)>,
    mean_expansion: f64,
    peak_expansion: f64,
    expansion_probability: f64,
    /// The chance that it is open, where that depends on the scenario.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    open_probability: Option<f64>,
    #[serde(default)]
    period: String,
}

impl FacilityAccount {
    /// One for each size and each period in which it is open. Its figures are over the scenarios in which it is.
    pub fn all(case: &Case, verified: &VerifiedPlan) -> Vec<Self> {
        let policy = &verified.plan.policy;
        let mut accounts = Vec::new();
        for size in policy.open_sizes() {
            for period in case.periods.keys() {
                if policy
                    .road_maps()
                    .iter()
                    .any(|road_map| road_map.0[period].has(Choice::Open(size)))
                {
                    accounts.push(Self::of(case, verified, size, period));
                }
            }
        }
        accounts
    }

    fn of(case: &Case, verified: &VerifiedPlan, size: SizeId, period: PeriodId) -> Self {
        let facility = case.sizes[size].facility;
        let policy = &verified.plan.policy;
        let is_open = |scenario: &ScenarioId| policy.design(*scenario, period).has(Choice::Open(size));
        let chance = chance_of_being_open(case, policy, size, period);
        let mean_if_open = |figure: &dyn Fn(ScenarioId) -> f64| {
            let counted = |scenario| if is_open(&scenario) { figure(scenario) } else { 0.0 };
            mean(case, counted) / chance.max(f64::MIN_POSITIVE)
        };
        let load = |scenario: ScenarioId| verified.breakdowns[scenario].0[period].loads[facility];
        let expansion = |scenario: ScenarioId| {
            let expansions = &verified.plan.operations[scenario][period].expansions;
            expansions.get(&facility).copied().unwrap_or(0.0)
        };

        Self {
            name: case.size_name(size),
            mean_load: mean_if_open(&load),
            utilisation: shares_used(case, verified, size, period),
            mean_expansion: mean_if_open(&expansion),
            peak_expansion: case.scenarios.keys().filter(is_open).map(expansion).fold(0.0, f64::max),
            expansion_probability: mean_if_open(&|scenario| f64::from(expansion(scenario) > 0.0)),
            open_probability: (!policy.is_fixed()).then_some(chance.min(1.0)),
            period: case.periods[period].name.clone(),
        }
    }

    fn cells(&self) -> Vec<Cell> {
        vec![
            Cell::Text(self.name.clone()),
            Cell::Amount(self.mean_load),
            Cell::fraction(self.utilisation.map(|(mean, _)| mean)),
            Cell::fraction(self.utilisation.map(|(_, peak)| peak)),
            Cell::Amount(self.mean_expansion),
            Cell::Amount(self.peak_expansion),
            Cell::Fraction(self.expansion_probability),
            Cell::Text(self.period.clone()),
            Cell::fraction(self.open_probability),
        ]
    }

    pub fn sheet(accounts: &[Self], summary: &CaseSummary) -> Sheet {
        let columns = "facility mean_load utilisation peak_utilisation mean_expansion peak_expansion \
                       expansion_probability period open_probability";
        let rows = accounts.iter().map(Self::cells);
        let depends_on_scenario = accounts.iter().any(|account| account.open_probability.is_some());
        Sheet::new("facilities", "Facilities", columns, rows)
            .with_column_if("period", !summary.periods.is_empty())
            .with_column_if("open_probability", depends_on_scenario)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ServiceAccount {
    customers: String,
    distance: Option<f64>,
    required: f64,
    mean: f64,
    least: f64,
    #[serde(default)]
    period: String,
    #[serde(default)]
    days: Option<f64>,
    #[serde(default)]
    penalty: Option<f64>,
    /// The chance that it is missed, where it may be.
    #[serde(default)]
    miss_probability: Option<f64>,
}

impl ServiceAccount {
    /// One for each service level and each period in which it applies.
    pub fn all(case: &Case, verified: &VerifiedPlan) -> Vec<Self> {
        let mut accounts = Vec::new();
        for (index, level) in case.service_levels.iter().enumerate() {
            for period in case.periods.keys() {
                let when = When {
                    period,
                    ..When::default()
                };
                if level.share.during(when).is_nan() {
                    continue;
                }

                let served = |scenario: ScenarioId| verified.breakdowns[scenario].0[period].served[index];
                let is_missed = |scenario| level.share.in_period(period) - served(scenario) > MISSED;
                let penalty = level.penalty_in(period);
                accounts.push(Self {
                    customers: level.label.clone(),
                    distance: level.distance.is_finite().then_some(level.distance),
                    required: level.share.in_period(period),
                    mean: mean(case, served),
                    least: case.scenarios.keys().map(served).fold(1.0, f64::min),
                    period: case.periods[period].name.clone(),
                    days: level.days.is_finite().then_some(level.days),
                    penalty,
                    miss_probability: penalty.map(|_| mean(case, |scenario| f64::from(is_missed(scenario))).min(1.0)),
                });
            }
        }
        accounts
    }

    fn cells(&self) -> Vec<Cell> {
        vec![
            Cell::Text(self.customers.clone()),
            Cell::amount(self.distance),
            Cell::Fraction(self.required),
            Cell::Fraction(self.mean),
            Cell::Fraction(self.least),
            Cell::Text(self.period.clone()),
            Cell::amount(self.days),
            Cell::amount(self.penalty),
            Cell::fraction(self.miss_probability),
        ]
    }

    pub fn sheet(accounts: &[Self], summary: &CaseSummary) -> Sheet {
        let columns = "customers distance required_share mean_share least_share period days penalty miss_probability";
        let rows = accounts.iter().map(Self::cells);
        Sheet::new("service", "Service levels", columns, rows).with_column_if("period", !summary.periods.is_empty())
    }
}
