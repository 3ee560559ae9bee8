//! How far the demand is from the sites that deliver it.

use serde::{Deserialize, Serialize};
use typed_index_collections::ti_vec;

use crate::case::Case;
use crate::model::VerifiedPlan;
use crate::results::{Cell, Sheet};
use crate::text::{exact, round_step, rounded};

/// Without `--bands` there are at most this many, of equal and round width.
const MOST_BANDS: f64 = 8.0;

/// Each figure is a mean, over all products and periods.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Deliveries {
    /// The length of each lane that delivers to a customer, and what it delivers.
    lanes: Vec<(Option<f64>, f64)>,
    unmet: f64,
}

impl Deliveries {
    pub fn of(case: &Case, VerifiedPlan { plan, breakdowns }: &VerifiedPlan) -> Self {
        let mut carried = ti_vec![0.0; case.lanes.len()];
        let mut unmet = 0.0;
        for ((scenario, operations), breakdown) in case.scenarios.iter().zip(&plan.operations).zip(breakdowns) {
            for operation in operations {
                for (&(lane, _), flow) in &operation.flows {
                    carried[lane] += scenario.probability * flow;
                }
            }
            unmet += scenario.probability * breakdown.sum(|period| period.total_unmet());
        }

        let mut lanes = Vec::new();
        for (lane, quantity) in case.lanes.iter().zip(carried) {
            if lane.to.customer().is_some() && quantity > 0.0 {
                lanes.push((lane.length, quantity));
            }
        }
        Self { lanes, unmet }
    }

    /// What is delivered over the lanes whose length passes a test.
    fn delivered_where(&self, is_counted: impl Fn(Option<f64>) -> bool) -> f64 {
        let mut sum = 0.0;
        for &(length, quantity) in &self.lanes {
            if is_counted(length) {
                sum += quantity;
            }
        }
        sum
    }

    /// The share of the demand that is delivered over no more than this.
    pub fn share_within(&self, distance: f64) -> f64 {
        let total = self.delivered_where(|_| true) + self.unmet;
        if total > 0.0 {
            self.delivered_where(|length| length.is_some_and(|length| length <= distance)) / total
        } else {
            1.0
        }
    }

    /// The mean distance of what is delivered over a lane that has a length.
    pub fn mean_distance(&self) -> Option<f64> {
        let carried: f64 = self
            .lanes
            .iter()
            .filter_map(|&(length, quantity)| Some(length? * quantity))
            .sum();
        Some(carried / self.delivered_where(|length| length.is_some())).filter(|mean| mean.is_finite())
    }

    /// `ends` are the upper ends of the bands, in ascending order. The sheet has no rows unless some lane has a length.
    pub fn sheet(&self, ends: &[f64]) -> Sheet {
        let longest = self.lanes.iter().filter_map(|&(length, _)| length).reduce(f64::max);
        let rows = match longest {
            Some(longest) => self.rows(&band_ends(ends, longest)),
            None => Vec::new(),
        };

        let title = "Demand by the distance that it is delivered over";
        let columns = "band up_to quantity share cumulative_share";
        Sheet::new("distance_bands", title, columns, rows)
    }

    fn rows(&self, ends: &[f64]) -> Vec<Vec<Cell>> {
        let total = self.delivered_where(|_| true) + self.unmet;
        let mut rows = Vec::new();

        // The first band has no start, so that it takes in a length of 0. `None` is less than any length.
        let mut start = None;
        let mut cumulative = 0.0;
        for &end in ends {
            let quantity = self.delivered_where(|length| length > start && length <= Some(end));
            cumulative += quantity;
            rows.push(vec![
                Cell::Text(band_name(start.unwrap_or(0.0), end)),
                Cell::amount(end.is_finite().then_some(end)),
                Cell::Amount(quantity),
                Cell::Fraction(quantity / total),
                Cell::Fraction(cumulative / total),
            ]);
            start = Some(end);
        }

        let without_length = self.delivered_where(|length| length.is_none());
        for (name, quantity) in [("no distance", without_length), ("not delivered", self.unmet)] {
            if quantity > 0.0 {
                rows.push(vec![
                    Cell::Text(name.to_owned()),
                    Cell::Blank,
                    Cell::Amount(quantity),
                    Cell::Fraction(quantity / total),
                    Cell::Blank,
                ]);
            }
        }
        rows
    }
}

/// The given ends, or else evenly spaced ones. An endless band is added if they stop short of the longest lane.
fn band_ends(given: &[f64], longest: f64) -> Vec<f64> {
    let mut ends = given.to_vec();
    if ends.is_empty() {
        let width = if longest > 0.0 {
            round_step(longest / MOST_BANDS)
        } else {
            1.0
        };
        let count = (longest / width).ceil().max(1.0) as u32;
        ends.extend((1..=count).map(|band| rounded(f64::from(band) * width)));
    }

    if ends.last().is_some_and(|&last| last < longest) {
        ends.push(f64::INFINITY);
    }
    ends
}

fn band_name(start: f64, end: f64) -> String {
    if end.is_finite() {
        format!("{} to {}", exact(start), exact(end))
    } else {
        format!("over {}", exact(start))
    }
}
