//! A given design, scenario by scenario and facility by facility.

mod accounts;
mod capacities;
mod cost_to_serve;
mod distance_bands;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use self::accounts::{FacilityAccount, ScenarioAccount, ServiceAccount};
pub use self::capacities::CapacityValue;
use self::cost_to_serve::CostToServe;
pub use self::distance_bands::Deliveries;
use super::plan_sheets::category_sheet;
use super::{CaseSummary, PeriodFigures, PolicyOutline, Row, Sheet};
use crate::case::Case;
use crate::model::VerifiedPlan;
use crate::model::{LedgerLine, ledger_lines};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Evaluation {
    scenarios: Vec<ScenarioAccount>,
    facilities: Vec<FacilityAccount>,
    #[serde(default)]
    service: Vec<ServiceAccount>,
    /// The expected deliveries over the expected demand.
    fill_rate: f64,
    /// The first release stored neither this field nor those after it.
    #[serde(default)]
    cost_to_serve: CostToServe,
    #[serde(default)]
    deliveries: Deliveries,
    #[serde(default)]
    capacities: Vec<CapacityValue>,
    #[serde(default)]
    ledger: Vec<LedgerLine>,
}

impl Evaluation {
    pub fn of(case: &Case, verified: &VerifiedPlan, capacities: Vec<CapacityValue>) -> Result<Self> {
        Ok(Self {
            scenarios: verified.breakdowns.iter().map(ScenarioAccount::of).collect(),
            facilities: FacilityAccount::all(case, verified),
            service: ServiceAccount::all(case, verified),
            fill_rate: verified.fill_rate(case),
            cost_to_serve: CostToServe::of(case, verified)?,
            deliveries: Deliveries::of(case, verified),
            ledger: ledger_lines(case, verified),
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
        sheets.extend(row.policy.as_deref().map(PolicyOutline::sheet));
        sheets.push(ScenarioAccount::sheet(&self.scenarios, summary));
        sheets.push(FacilityAccount::sheet(&self.facilities, summary));
        sheets.push(ServiceAccount::sheet(&self.service, summary));
        sheets.push(row.design_sheet());
        sheets.push(capacities::sheet(&self.capacities));
        sheets.push(self.deliveries.sheet(bands));
        sheets.extend(self.cost_to_serve.sheets());
        sheets.push(category_sheet(&self.ledger));
        sheets
    }

    /// The notes that say how to read [`Self::sheets`].
    pub fn notes(&self) -> Vec<String> {
        let mut notes = capacities::notes(&self.capacities);
        notes.extend(self.cost_to_serve.notes());
        notes
    }
}
