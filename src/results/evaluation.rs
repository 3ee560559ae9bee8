//! A given design, scenario by scenario and facility by facility.

use serde::{Deserialize, Serialize};

use super::{CaseSummary, Cell, Document, Row, Sheet};
use crate::case::{Case, Facility, FacilityId};
use crate::ids::ScenarioId;
use crate::model::{Breakdown, CostKind, VerifiedPlan};

#[derive(Debug, Clone, Serialize, Deserialize)]
struct ScenarioAccount {
    costs: [f64; CostKind::NAMES.len()],
    fill_rate: f64,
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
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Evaluation {
    scenarios: Vec<ScenarioAccount>,
    facilities: Vec<FacilityAccount>,
    /// The expected deliveries over the expected demand.
    fill_rate: f64,
}

impl Evaluation {
    pub fn of(case: &Case, VerifiedPlan { plan, breakdowns }: &VerifiedPlan) -> Self {
        let scenarios = || case.scenarios.keys();
        let expect = |value: &dyn Fn(ScenarioId) -> f64| {
            scenarios().map(|at| case.scenarios[at].probability * value(at)).sum::<f64>()
        };
        let peak = |value: &dyn Fn(ScenarioId) -> f64| scenarios().map(value).fold(0.0, f64::max);
        let facility = |(index, site): (FacilityId, &Facility)| {
            let load = |at: ScenarioId| breakdowns[at].loads[index];
            let added = |at: ScenarioId| plan.operations[at].expansions.get(&index).copied().unwrap_or(0.0);
            let capacity = |at: ScenarioId| site.capacity.during(case.scenarios[at].economy);
            let share = |at: ScenarioId| if capacity(at) > 0.0 { load(at) / capacity(at) } else { 0.0 };
            FacilityAccount {
                name: site.name.clone(),
                mean_load: expect(&load),
                utilisation: scenarios().any(|at| capacity(at).is_normal()).then(|| (expect(&share), peak(&share))),
                mean_expansion: expect(&added),
                peak_expansion: peak(&added),
                expansion_probability: expect(&|at| f64::from(added(at) > 0.0)),
            }
        };
        let scenario = |it: &Breakdown| ScenarioAccount { costs: it.costs, fill_rate: it.fill_rate() };
        let demand = expect(&|at| breakdowns[at].demand);
        Self {
            scenarios: breakdowns.iter().map(scenario).collect(),
            facilities: case.built(&plan.design).map(facility).collect(),
            fill_rate: if demand > 0.0 {
                expect(&|at| breakdowns[at].demand * breakdowns[at].fill_rate()) / demand
            } else {
                1.0
            },
        }
    }

    fn sheets(&self, summary: &CaseSummary) -> Vec<Sheet> {
        let scenario = |((name, probability), account): (&(String, f64), &ScenarioAccount)| {
            let head =
                [Cell::Text(name.clone()), Cell::Fraction(*probability), Cell::Amount(account.costs.iter().sum())];
            head.into_iter().chain(account.costs.map(Cell::Amount)).chain([Cell::Fraction(account.fill_rate)]).collect()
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
            ]
        };
        vec![
            Sheet::new(
                "scenarios",
                "Scenarios",
                "scenario probability cost",
                summary.scenarios.iter().zip(&self.scenarios).map(scenario),
            )
            .and_columns(CostKind::NAMES)
            .and_columns(["fill_rate"]),
            Sheet::new(
                "facilities",
                "Facilities",
                "facility mean_load utilisation peak_utilisation mean_expansion peak_expansion expansion_probability",
                self.facilities.iter().map(facility),
            ),
        ]
    }
}

pub fn evaluation_document(summary: &CaseSummary, row: &Row, evaluation: Option<&Evaluation>) -> Document {
    let mut facts = row.cells();
    facts.push(("fill_rate", Cell::fraction(evaluation.map(|evaluation| evaluation.fill_rate))));
    Document {
        title: format!("{}: one design, operated at least cost", summary.name),
        facts,
        sheets: evaluation.map_or_else(Vec::new, |evaluation| evaluation.sheets(summary)),
        notes: row.message.iter().cloned().collect(),
    }
}
