//! A given design, scenario by scenario and facility by facility.

mod capacities;
mod cost_to_serve;
mod distance_bands;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use self::capacities::CapacityValue;
use self::cost_to_serve::CostToServe;
use self::distance_bands::Deliveries;
use super::detail::shares_used;
use super::{CaseSummary, Cell, PeriodFigures, Row, Sheet};
use crate::case::{Case, Choice, PeriodId, ServiceLevel, SizeId, When};
use crate::ids::ScenarioId;
use crate::model::{CostKind, ScenarioBreakdown, VerifiedPlan};

#[derive(Debug, Clone, Serialize, Deserialize)]
struct ScenarioAccount {
    /// By kind. The first release stored only the paper's kinds.
    costs: Vec<f64>,
    fill_rate: f64,
    #[serde(default)]
    emissions: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct ServiceAccount {
    customers: String,
    distance: Option<f64>,
    required: f64,
    mean: f64,
    least: f64,
    #[serde(default)]
    period: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct FacilityAccount {
    name: String,
    mean_load: f64,
    /// The expected and the highest share of the capacity used; `None` where it is unlimited or 0.
    utilisation: Option<(f64, f64)>,
    mean_expansion: f64,
    peak_expansion: f64,
    expansion_probability: f64,
    #[serde(default)]
    period: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Evaluation {
    scenarios: Vec<ScenarioAccount>,
    facilities: Vec<FacilityAccount>,
    #[serde(default)]
    service: Vec<ServiceAccount>,
    /// The expected deliveries over the expected demand.
    fill_rate: f64,
    /// The first release stored none of these three.
    #[serde(default)]
    cost_to_serve: CostToServe,
    #[serde(default)]
    deliveries: Deliveries,
    #[serde(default)]
    capacities: Vec<CapacityValue>,
}

impl Evaluation {
    pub fn of(case: &Case, verified: &VerifiedPlan, capacities: Vec<CapacityValue>) -> Result<Self> {
        let VerifiedPlan { plan, breakdowns } = verified;
        let scenarios = || case.scenarios.keys();
        let expect = |value: &dyn Fn(ScenarioId) -> f64| {
            scenarios()
                .map(|at| case.scenarios[at].probability * value(at))
                .sum::<f64>()
        };
        let peak = |value: &dyn Fn(ScenarioId) -> f64| scenarios().map(value).fold(0.0, f64::max);
        let facility = |(size, period): (SizeId, PeriodId)| {
            let index = case.sizes[size].facility;
            let load = |at: ScenarioId| breakdowns[at].0[period].loads[index];
            let added = |at: ScenarioId| {
                plan.operations[at][period]
                    .expansions
                    .get(&index)
                    .copied()
                    .unwrap_or(0.0)
            };
            FacilityAccount {
                name: case.size_name(size),
                mean_load: expect(&load),
                utilisation: shares_used(case, verified, size, period),
                mean_expansion: expect(&added),
                peak_expansion: peak(&added),
                expansion_probability: expect(&|at| f64::from(added(at) > 0.0)),
                period: case.periods[period].name.clone(),
            }
        };
        let scenario = |it: &ScenarioBreakdown| ScenarioAccount {
            costs: it.costs().to_vec(),
            fill_rate: it.fill_rate(),
            emissions: it.emissions(),
        };
        let service = |((index, level), period): ((usize, &ServiceLevel), PeriodId)| ServiceAccount {
            customers: level.label.clone(),
            distance: Some(level.distance).filter(|distance| distance.is_finite()),
            required: level.share.in_period(period),
            mean: expect(&|at| breakdowns[at].0[period].served[index]),
            least: breakdowns
                .iter()
                .map(|it| it.0[period].served[index])
                .fold(1.0, f64::min),
            period: case.periods[period].name.clone(),
        };
        let periods = || case.periods.keys();
        let designs = &plan.road_map.0;
        let sizes = plan
            .road_map
            .open_sizes()
            .into_iter()
            .flat_map(|size| periods().map(move |period| (size, period)));
        let levels = case
            .service_levels
            .iter()
            .enumerate()
            .flat_map(|level| periods().map(move |period| (level, period)));
        let holds = |((_, level), period): &((usize, &ServiceLevel), PeriodId)| {
            !level
                .share
                .during(When {
                    period: *period,
                    ..When::default()
                })
                .is_nan()
        };
        Ok(Self {
            scenarios: breakdowns.iter().map(scenario).collect(),
            facilities: sizes
                .filter(|&(size, period)| designs[period].has(Choice::Open(size)))
                .map(facility)
                .collect(),
            service: levels.filter(holds).map(service).collect(),
            fill_rate: verified.fill_rate(case),
            cost_to_serve: CostToServe::of(case, verified)?,
            deliveries: Deliveries::of(case, verified),
            capacities,
        })
    }

    pub fn fill_rate(&self) -> f64 {
        self.fill_rate
    }

    /// `row` is the design's own. `bands` are the ends of the distance bands, or empty to have them chosen.
    pub fn sheets(&self, summary: &CaseSummary, row: &Row, bands: &[f64]) -> Vec<Sheet> {
        let mut sheets = Vec::new();
        if !row.periods.is_empty() {
            sheets.push(PeriodFigures::sheet(&row.periods));
        }
        sheets.extend(self.account_sheets(summary));
        sheets.push(row.design_sheet());
        sheets.push(capacities::sheet(&self.capacities));
        sheets.push(self.deliveries.sheet(bands));
        sheets.extend(self.cost_to_serve.sheets());
        sheets
    }

    /// How to read those sheets.
    pub fn notes(&self) -> Vec<String> {
        capacities::notes(&self.capacities)
            .into_iter()
            .chain(self.cost_to_serve.notes())
            .collect()
    }

    fn account_sheets(&self, summary: &CaseSummary) -> Vec<Sheet> {
        let scenario = |((name, probability), account): (&(String, f64), &ScenarioAccount)| {
            let head = [
                Cell::Text(name.clone()),
                Cell::Fraction(*probability),
                Cell::Amount(account.costs.iter().sum()),
            ];
            let cost = |kind: usize| Cell::Amount(account.costs.get(kind).map_or(0.0, |cost| cost + 0.0));
            let first = (0..CostKind::OF_THE_PAPER).map(cost);
            let later = (CostKind::OF_THE_PAPER..CostKind::NAMES.len()).map(cost);
            let first = head.into_iter().chain(first).chain([Cell::Fraction(account.fill_rate)]);
            first.chain(later).chain([Cell::Amount(account.emissions)]).collect()
        };
        let facility = |account: &FacilityAccount| {
            vec![
                Cell::Text(account.name.clone()),
                Cell::Amount(account.mean_load),
                Cell::fraction(account.utilisation.map(|shares| shares.0)),
                Cell::fraction(account.utilisation.map(|shares| shares.1)),
                Cell::Amount(account.mean_expansion),
                Cell::Amount(account.peak_expansion),
                Cell::Fraction(account.expansion_probability),
                Cell::Text(account.period.clone()),
            ]
        };
        let service = |it: &ServiceAccount| {
            let shares = [it.required, it.mean, it.least].map(Cell::Fraction);
            [Cell::Text(it.customers.clone()), Cell::amount(it.distance)]
                .into_iter()
                .chain(shares)
                .chain([Cell::Text(it.period.clone())])
                .collect()
        };
        let (first_kinds, later_kinds) = CostKind::NAMES.split_at(CostKind::OF_THE_PAPER);
        vec![
            Sheet::new(
                "scenarios",
                "Scenarios",
                "scenario probability cost",
                summary.scenarios.iter().zip(&self.scenarios).map(scenario),
            )
            .and_columns([first_kinds, &["fill_rate"], later_kinds, &["emissions"]].concat()),
            Sheet::new(
                "facilities",
                "Facilities",
                "facility mean_load utilisation peak_utilisation mean_expansion peak_expansion expansion_probability period",
                self.facilities.iter().map(facility),
            ).timed(!summary.periods.is_empty()),
            Sheet::new(
                "service",
                "Service levels",
                "customers distance required_share mean_share least_share period",
                self.service.iter().map(service),
            ).timed(!summary.periods.is_empty()),
        ]
    }
}
