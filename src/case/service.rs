//! A row of service.csv: how much of a group's demand must arrive from near enough, or soon enough.

use super::ids::{PeriodId, ProductId, Site, When};
use super::network::{Case, ServiceLevel};
use super::parameters::Lane;
use crate::tolerances::INPUT_ROUNDING;

impl ServiceLevel {
    pub fn includes(&self, site: Site) -> bool {
        site.customer()
            .is_some_and(|customer| self.customers.binary_search(&customer).is_ok())
    }

    /// Whether what a lane delivers counts toward the share.
    pub fn counts(&self, lane: &Lane) -> bool {
        let is_near = lane.length.is_none_or(|length| length <= self.distance);
        // A lane's days are a sum, which rounding mustn't take over a limit that it just meets.
        let is_quick = lane
            .days()
            .is_none_or(|days| days <= self.days * (1.0 + INPUT_ROUNDING));
        self.includes(lane.to) && is_near && is_quick
    }

    /// `None` where the level must be met.
    pub fn penalty_in(&self, period: PeriodId) -> Option<f64> {
        self.penalty.stated(ProductId(0), When::in_period(period))
    }

    /// Whether it asks for something in a period, and may not be missed then.
    pub fn is_hard_in(&self, period: PeriodId) -> bool {
        self.share.in_period(period) > 0.0 && self.penalty_in(period).is_none()
    }

    /// The demand of its customers, over all products.
    pub fn demands<'c>(&'c self, case: &'c Case, when: When) -> impl Iterator<Item = f64> + 'c {
        self.customers.iter().flat_map(move |&id| {
            let demand = &case.customers[id].demand;
            case.products.keys().map(move |product| demand.at(product, when))
        })
    }

    /// " within 500 km and 2 days", or as much of that as it has.
    pub fn within(&self, case: &Case) -> String {
        let mut limits = Vec::new();
        if self.distance.is_finite() {
            limits.push(format!("{} {}", self.distance, case.geography.unit()));
        }
        if self.days.is_finite() {
            let noun = if self.days == 1.0 { "day" } else { "days" };
            limits.push(format!("{} {noun}", self.days));
        }
        if limits.is_empty() {
            return String::new();
        }
        format!(" within {}", limits.join(" and "))
    }

    /// Such as "within 500 km" or "within 2 days, in West".
    pub fn name(&self, case: &Case) -> String {
        let within = self.within(case);
        let limits = if within.is_empty() {
            "at all"
        } else {
            within.trim_start()
        };
        if self.customers.len() == case.customers.len() {
            limits.to_owned()
        } else {
            format!("{limits}, in {}", self.label)
        }
    }

    /// Such as "the service level of 95% within 500 km for all customers".
    pub fn describe(&self, case: &Case, period: PeriodId) -> String {
        let percent = (100.0 * self.share.in_period(period)) as f32;
        let group = if self.label == "*" {
            "all customers"
        } else {
            &self.label
        };
        format!("the service level of {percent}%{} for {group}", self.within(case))
    }
}
