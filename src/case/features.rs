//! Which features a case makes use of.

use super::ids::Site;
use super::network::Case;
use super::varying::Varying;

impl Case {
    pub(crate) fn has_prices(&self) -> bool {
        self.customers.iter().any(|customer| customer.price.is_ever_positive())
    }

    /// Whether a plan's cost can be below 0.
    pub(crate) fn can_earn(&self) -> bool {
        self.has_prices() || self.facilities.iter().any(|facility| facility.closing_cost.value() < 0.0)
    }

    pub(crate) fn has_emissions(&self) -> bool {
        self.parameters().any(|(_, column, value)| column.name.contains("emissions") && value.is_ever_positive())
    }

    /// Whether a minimum throughput, a minimum flow or a service level can force goods to move.
    pub(crate) fn has_minimums(&self) -> bool {
        self.sizes.iter().any(|size| size.min_throughput.is_ever_positive())
            || self.lanes.iter().any(|lane| lane.min_flow.is_ever_positive())
            || !self.service_levels.is_empty()
    }

    /// Whether no plan may deliver more than is wanted, since that could meet a minimum or earn a price.
    pub(crate) fn caps_deliveries(&self) -> bool {
        self.has_minimums() || self.has_prices()
    }

    /// Whether a site is down in some scenario.
    pub(crate) fn can_fail(&self, site: impl Into<Site>) -> bool {
        self.reliability(site.into()) < 1.0
    }

    pub(super) fn reliability(&self, site: Site) -> f64 {
        match site {
            Site::Supplier(id) => self.suppliers[id].reliability.value(),
            Site::Facility(id) => self.facilities[id].reliability.value(),
            Site::Customer(_) => 1.0,
        }
    }

    /// Whether the paper's model holds it.
    pub(crate) fn fits_the_paper(&self) -> bool {
        let is_stated =
            |default: Option<f64>, value: &Varying| value.any(|value| !value.is_nan() && Some(value) != default);
        let is_beyond = |(_, column, value): (_, &super::column::InputColumn, _)| {
            column.is_of_format_2
                && !["opening_cost", "distance", "max_distance"].contains(&column.name)
                && is_stated(column.default_value(), value)
        };
        !self.facilities.is_empty()
            && self.sizes.len() == self.facilities.len()
            && !self.lists_production
            && self.bills.is_empty()
            && self.service_levels.is_empty()
            && self.lanes.iter().all(|lane| lane.mode.is_empty())
            && self.customers.iter().all(|customer| !customer.is_single_sourced)
            && !self.parameters().any(is_beyond)
    }
}
