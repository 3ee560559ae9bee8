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
            let flows = operations.iter().flat_map(|operation| &operation.flows);
            flows.for_each(|(&(lane, _), flow)| carried[lane] += scenario.probability * flow);
            unmet += scenario.probability * breakdown.sum(|period| period.total_unmet());
        }
        let delivering = case
            .lanes
            .iter()
            .zip(carried)
            .filter(|(lane, it)| lane.to.customer().is_some() && *it > 0.0);
        Self {
            lanes: delivering.map(|(lane, carried)| (lane.length, carried)).collect(),
            unmet,
        }
    }

    fn within(&self, is_within: impl Fn(Option<f64>) -> bool) -> f64 {
        self.lanes
            .iter()
            .filter(|lane| is_within(lane.0))
            .fold(0.0, |sum, lane| sum + lane.1)
    }

    /// `ends` ascend. It has no rows unless some lane has a length.
    pub fn sheet(&self, ends: &[f64]) -> Sheet {
        let sheet = |rows| {
            let columns = "band up_to quantity share cumulative_share";
            Sheet::new(
                "distance_bands",
                "Demand by the distance that it is delivered over",
                columns,
                rows,
            )
        };
        let Some(longest) = self.lanes.iter().filter_map(|lane| lane.0).reduce(f64::max) else {
            return sheet(Vec::new());
        };
        let step = if longest > 0.0 {
            round_step(longest / MOST_BANDS)
        } else {
            1.0
        };
        let even = (1..=(longest / step).ceil().max(1.0) as u32).map(|count| rounded(f64::from(count) * step));
        let mut ends = if ends.is_empty() { even.collect() } else { ends.to_vec() };
        ends.extend(ends.last().filter(|&&last| last < longest).map(|_| f64::INFINITY));
        let total = self.within(|_| true) + self.unmet;
        let mut start = None;
        let mut sum = 0.0;
        let mut rows = Vec::new();
        for end in ends {
            let quantity = self.within(|length| length > start && length <= Some(end));
            let from = exact(start.replace(end).unwrap_or(0.0));
            let band = if end.is_finite() {
                format!("{from} to {}", exact(end))
            } else {
                format!("over {from}")
            };
            sum += quantity;
            let shares = [quantity, sum].map(|it| Cell::Fraction(it / total));
            rows.push(
                [
                    Cell::Text(band),
                    Cell::amount(Some(end).filter(|end| end.is_finite())),
                    Cell::Amount(quantity),
                ]
                .into_iter()
                .chain(shares)
                .collect(),
            );
        }
        for (band, quantity) in [
            ("no distance", self.within(|length| length.is_none())),
            ("not delivered", self.unmet),
        ] {
            let cells = [
                Cell::Text(band.to_owned()),
                Cell::Blank,
                Cell::Amount(quantity),
                Cell::Fraction(quantity / total),
            ];
            rows.extend((quantity > 0.0).then(|| cells.into_iter().chain([Cell::Blank]).collect()));
        }
        sheet(rows)
    }
}
