//! One possible future: an economy, and the sites that fail in it.

use super::ids::{EconomyId, PeriodId, Site, When};

/// A row of scenarios.csv.
#[derive(Debug, Clone)]
pub struct Economy {
    pub name: String,
    pub probability: f64,
}

impl Economy {
    /// The name of the one economy of a case without scenarios.csv.
    pub const IMPLIED_NAME: &str = "base";
}

#[derive(Debug, Clone)]
pub struct Scenario {
    /// A unique name: "boom", or "boom, D down" when sites have failed.
    pub name: String,
    pub economy: EconomyId,
    pub probability: f64,
    /// They are in order of site, and then of time. The outages of one site neither overlap nor touch.
    pub outages: Vec<Outage>,
}

/// A stretch of periods in which a supplier or a facility does nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outage {
    pub site: Site,
    pub first: PeriodId,
    /// The period in which it works again, if it does.
    pub end: Option<PeriodId>,
}

impl Outage {
    /// An outage that never ends.
    pub fn for_good(site: Site, first: PeriodId) -> Self {
        Self { site, first, end: None }
    }

    pub fn covers(&self, period: PeriodId) -> bool {
        self.first <= period && self.end.is_none_or(|end| period < end)
    }

    /// Sorts outages and joins those that overlap or touch, as [`Scenario::outages`] needs.
    pub fn merged(mut outages: Vec<Self>) -> Vec<Self> {
        outages.sort_unstable();
        outages.dedup_by(|later, earlier| {
            let are_one = later.site == earlier.site && earlier.end.is_none_or(|end| later.first <= end);
            if are_one {
                earlier.end = match (earlier.end, later.end) {
                    (Some(one), Some(other)) => Some(one.max(other)),
                    _ => None,
                };
            }
            are_one
        });
        outages
    }
}

impl Scenario {
    pub fn has_failed(&self, site: impl Into<Site>, period: PeriodId) -> bool {
        let site = site.into();
        let begun = self
            .outages
            .partition_point(|outage| (outage.site, outage.first) <= (site, period));
        let latest = self.outages[..begun].last();
        latest.is_some_and(|outage| outage.site == site && outage.covers(period))
    }

    /// The sites that do nothing in a period, ascending.
    pub fn failed(&self, period: PeriodId) -> impl Iterator<Item = Site> {
        self.outages
            .iter()
            .filter(move |outage| outage.covers(period))
            .map(|outage| outage.site)
    }

    pub fn when(&self, period: PeriodId) -> When {
        When {
            economy: self.economy,
            period,
        }
    }
}
