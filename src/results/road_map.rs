//! A plan period by period: what opens and closes when, and what each period comes to.

use serde::{Deserialize, Serialize};

use super::sheet::{Cell, Sheet};
use crate::case::{Case, Choice, PeriodId};
use crate::model::{Breakdown, VerifiedPlan, fill_rate};

/// Each figure is a mean over the scenarios.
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
        let road_map = &verified.plan.road_map;
        let mut opens = Vec::new();
        let mut closes = Vec::new();
        let mut resizes = Vec::new();
        for &choice in &road_map.0[period].0 {
            if !road_map.starts(choice, period) {
                continue;
            }
            match choice {
                Choice::Open(size) if road_map.resizes_to(case, size, period) => resizes.push(case.size_name(size)),
                Choice::Open(size) if !case.facilities[case.sizes[size].facility].is_existing => {
                    opens.push(case.size_name(size));
                }
                Choice::Close(facility) => closes.push(case.facilities[facility].name.clone()),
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
