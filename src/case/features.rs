//! Which features a case makes use of.

use super::ids::{FacilityId, PeriodId, Site, When};
use super::network::Case;
use super::parameters::{Facility, Lane, Standing};
use super::varying::Varying;

impl Case {
    pub(crate) fn has_prices(&self) -> bool {
        self.customers.iter().any(|customer| customer.price.is_ever_positive())
    }

    /// Whether a plan's cost can be below 0.
    pub(crate) fn can_earn(&self) -> bool {
        self.has_prices()
            || self
                .facilities
                .iter()
                .any(|facility| facility.closing_cost.any(|cost| cost < 0.0))
    }

    /// Over all customers, products and periods, in the economy with the most.
    pub(crate) fn greatest_total_demand(&self) -> f64 {
        let in_period = |when: When| -> f64 {
            self.customers
                .iter()
                .flat_map(|it| self.products.keys().map(move |product| it.demand.at(product, when)))
                .sum()
        };
        let in_economy = |economy| {
            self.periods
                .keys()
                .map(|period| in_period(When { economy, period }))
                .sum()
        };
        self.economies.keys().map(in_economy).fold(0.0, f64::max)
    }

    pub(crate) fn has_emissions(&self) -> bool {
        self.parameters()
            .any(|(_, column, value)| column.name.contains("emissions") && value.is_ever_positive())
    }

    pub(crate) fn has_stock(&self) -> bool {
        self.facilities.iter().any(Facility::holds_stock)
    }

    /// Whether what is done in one period limits what can be done in another.
    pub(crate) fn ties_periods(&self) -> bool {
        self.periods.len() > 1 && (self.has_stock() || self.emissions_limit.is_some())
    }

    /// Whether a minimum, a service level or stock can force goods to move.
    pub(crate) fn has_minimums(&self) -> bool {
        self.sizes.iter().any(|size| size.min_throughput.is_ever_positive())
            || self.lanes.iter().any(Lane::has_minimum)
            || !self.service_levels.is_empty()
            || self.has_stock()
    }

    /// Whether no plan may deliver more than is wanted, since that could meet a minimum, clear stock or earn a price.
    pub(crate) fn caps_deliveries(&self) -> bool {
        self.has_minimums() || self.has_prices()
    }

    /// Whether a facility is open in a period, where its status settles that.
    pub(crate) fn forced_state(&self, id: FacilityId, period: PeriodId) -> Option<bool> {
        // If it is ever open, it is open then.
        let surest = if self.facilities[id].is_existing {
            0
        } else {
            self.periods.len() - 1
        };
        match self.facilities[id].standing {
            Standing::Candidate => None,
            Standing::Open => Some(true),
            Standing::Closed => Some(false),
            Standing::Used => (period.0 == surest).then_some(true),
        }
    }

    /// Whether a site is down in some scenario.
    pub(crate) fn can_fail(&self, site: impl Into<Site>) -> bool {
        let site = site.into();
        self.reliability(site)
            .is_some_and(|reliability| reliability.any(|chance| chance < 1.0))
            || self.down(site).is_some_and(Varying::is_ever_positive)
    }

    pub(crate) fn down(&self, site: Site) -> Option<&Varying> {
        match site {
            Site::Supplier(id) => Some(&self.suppliers[id].down),
            Site::Facility(id) => Some(&self.facilities[id].down),
            Site::Customer(_) => None,
        }
    }

    /// Whether the column `down` ends an outage.
    pub(crate) fn has_recoveries(&self) -> bool {
        let may_end = self
            .sites()
            .filter_map(|site| self.down(site))
            .any(|down| down.any(|it| it == 0.0));
        may_end
            && self
                .stated_outages()
                .iter()
                .flatten()
                .any(|outage| outage.end.is_some())
    }

    /// Whether it has something that only format 3 can state.
    pub(crate) fn needs_format_3(&self) -> bool {
        self.suppliers
            .iter()
            .any(|it| it.standing != Standing::Candidate || it.down.is_ever_stated())
            || self.lanes.iter().any(|lane| lane.standing != Standing::Candidate)
    }

    pub(crate) fn reliability(&self, site: Site) -> Option<&Varying> {
        match site {
            Site::Supplier(id) => Some(&self.suppliers[id].reliability),
            Site::Facility(id) => Some(&self.facilities[id].reliability),
            Site::Customer(_) => None,
        }
    }

    /// Whether the paper's model holds it.
    pub(crate) fn fits_the_paper(&self) -> bool {
        let is_stated =
            |default: Option<f64>, value: &Varying| value.any(|value| !value.is_nan() && Some(value) != default);
        let is_beyond = |(_, column, value): (_, &super::column::InputColumn, _)| {
            column.first_format > 1
                && !["opening_cost", "distance", "max_distance"].contains(&column.name)
                && is_stated(column.default_value(), value)
        };
        !self.facilities.is_empty()
            && !self.names_periods()
            && self.sizes.len() == self.facilities.len()
            && !self.lists_production
            && self.bills.is_empty()
            && self.service_levels.is_empty()
            && self.lanes.iter().all(|lane| lane.mode.is_empty() && !lane.is_shut())
            && self
                .suppliers
                .iter()
                .all(|supplier| supplier.standing != Standing::Closed)
            && self.customers.iter().all(|customer| !customer.is_single_sourced)
            && !self.parameters().any(is_beyond)
    }
}
