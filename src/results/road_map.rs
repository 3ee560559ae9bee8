//! A plan period by period: what opens and closes when, and what each period comes to.

use serde::{Deserialize, Serialize};

use super::policy::{Change, changes_in};
use super::sheet::{Cell, Sheet};
use crate::case::{Case, PeriodId};
use crate::model::{Breakdown, VerifiedPlan, fill_rate};

/// Each figure is a mean over the scenarios. It lists only the changes that are made in all of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PeriodFigures {
    pub period: String,
    /// The facilities that open in this period. An existing one that is kept isn't among them.
    pub opens: Vec<String>,
    pub closes: Vec<String>,
    pub cost: f64,
    pub discounted_cost: f64,
    /// The stock at the end of the period.
    pub stock: f64,
    pub fill_rate: f64,
    pub emissions: f64,
    /// The open facilities that change their size in this period, each at its new one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub resizes: Vec<String>,
}

impl PeriodFigures {
    /// One for each period, or none for a case without periods.csv.
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Vec<Self> {
        if !case.names_periods() {
            return Vec::new();
        }
        let periods = case.periods.keys();
        periods.map(|period| Self::of_period(case, verified, period)).collect()
    }

    fn of_period(case: &Case, verified: &VerifiedPlan, period: PeriodId) -> Self {
        let road_maps = verified.plan.policy.road_maps();
        let changes: Vec<Vec<Change>> = road_maps
            .iter()
            .map(|road_map| changes_in(case, road_map, period))
            .collect();
        let is_certain = |change: &&Change| changes.iter().all(|of_road_map| of_road_map.contains(change));
        let mut opens = Vec::new();
        let mut closes = Vec::new();
        let mut resizes = Vec::new();
        for &change in changes[0]
            .iter()
            .filter(|change| change.is_of_a_site())
            .filter(is_certain)
        {
            match change {
                Change::Open(size) => opens.push(case.size_name(size)),
                Change::Resize(size) => resizes.push(case.size_name(size)),
                Change::Close(facility) => closes.push(case.facilities[facility].name.clone()),
                _ => {}
            }
        }

        let mean = |figure: fn(&Breakdown) -> f64| -> f64 {
            let scenarios = case.scenarios.iter().zip(&verified.breakdowns);
            scenarios
                .map(|(scenario, breakdown)| scenario.probability * figure(&breakdown.0[period]))
                .sum()
        };
        Self {
            period: case.periods[period].name.clone(),
            opens,
            closes,
            resizes,
            cost: mean(Breakdown::total),
            discounted_cost: mean(|breakdown| breakdown.discount_factor * breakdown.total()),
            stock: mean(|breakdown| breakdown.stock),
            fill_rate: fill_rate(mean(Breakdown::total_unmet), mean(|breakdown| breakdown.demand)),
            emissions: mean(|breakdown| breakdown.emissions),
        }
    }

    fn cells(&self, shows_resizes: bool) -> Vec<Cell> {
        let mut cells = vec![
            Cell::Text(self.period.clone()),
            Cell::Names(self.opens.clone()),
            Cell::Names(self.closes.clone()),
            Cell::Amount(self.cost),
            Cell::Amount(self.discounted_cost),
            Cell::Amount(self.stock),
            Cell::Fraction(self.fill_rate),
            Cell::Amount(self.emissions),
        ];
        if shows_resizes {
            cells.push(Cell::Names(self.resizes.clone()));
        }
        cells
    }

    /// The column `resizes` is there only if some facility changes its size.
    pub fn sheet<'a>(periods: impl IntoIterator<Item = &'a Self> + Clone) -> Sheet {
        let shows_resizes = periods.clone().into_iter().any(|period| !period.resizes.is_empty());
        let columns = "period opens closes cost discounted_cost stock fill_rate emissions";
        let rows = periods.into_iter().map(|period| period.cells(shows_resizes));
        Sheet::new("road_map", "Road map", columns, rows).and_columns(shows_resizes.then_some("resizes"))
    }
}
