//! A plan period by period: what opens and closes when, and what each period comes to.

use serde::{Deserialize, Serialize};

use super::sheet::{Cell, Sheet};
use crate::case::{Case, Choice, PeriodId};
use crate::model::{Breakdown, VerifiedPlan, fill_rate};

/// Each figure is a mean over the scenarios.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PeriodFigures {
    pub period: String,
    /// An existing site that is kept isn't among them.
    pub opens: Vec<String>,
    pub closes: Vec<String>,
    pub cost: f64,
    pub discounted_cost: f64,
    /// At the end of the period.
    pub stock: f64,
    pub fill_rate: f64,
    pub emissions: f64,
}

impl PeriodFigures {
    /// Empty for a case without periods.csv.
    pub fn of(case: &Case, VerifiedPlan { plan, breakdowns }: &VerifiedPlan) -> Vec<Self> {
        let figures = |period: PeriodId| {
            let mean = |of: fn(&Breakdown) -> f64| -> f64 {
                case.scenarios
                    .iter()
                    .zip(breakdowns)
                    .map(|(it, own)| it.probability * of(&own.0[period]))
                    .sum()
            };
            let starting = || {
                plan.road_map.0[period]
                    .0
                    .iter()
                    .copied()
                    .filter(|&it| plan.road_map.starts(it, period))
            };
            let opening = |choice| match choice {
                Choice::Open(size) if !case.facilities[case.sizes[size].facility].is_existing => {
                    Some(case.size_name(size))
                }
                _ => None,
            };
            let closing = |choice| {
                if let Choice::Close(id) = choice {
                    Some(case.facilities[id].name.clone())
                } else {
                    None
                }
            };
            Self {
                period: case.periods[period].name.clone(),
                opens: starting().filter_map(opening).collect(),
                closes: starting().filter_map(closing).collect(),
                cost: mean(Breakdown::total),
                discounted_cost: mean(|it| it.discount_factor * it.total()),
                stock: mean(|it| it.stock),
                fill_rate: fill_rate(mean(Breakdown::total_unmet), mean(|it| it.demand)),
                emissions: mean(|it| it.emissions),
            }
        };
        case.periods
            .keys()
            .filter(|_| case.names_periods())
            .map(figures)
            .collect()
    }

    pub fn sheet(periods: &[Self]) -> Sheet {
        let line = |it: &Self| {
            let names = [
                Cell::Text(it.period.clone()),
                Cell::Names(it.opens.clone()),
                Cell::Names(it.closes.clone()),
            ];
            let amounts = [it.cost, it.discounted_cost, it.stock].map(Cell::Amount);
            names
                .into_iter()
                .chain(amounts)
                .chain([Cell::Fraction(it.fill_rate), Cell::Amount(it.emissions)])
                .collect()
        };
        let columns = "period opens closes cost discounted_cost stock fill_rate emissions";
        Sheet::new("road_map", "Road map", columns, periods.iter().map(line))
    }
}
