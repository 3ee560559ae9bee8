//! Which features a case makes use of.

use super::column::InputColumn;
use super::identity::Standing;
use super::ids::{FacilityId, PeriodId, ProductId, Site, When};
use super::network::{Case, ServiceLevel, Units};
use super::parameters::{Customer, Facility, Lane};
use super::varying::Varying;

impl Case {
    pub(crate) fn has_prices(&self) -> bool {
        self.customers.iter().any(|customer| customer.price.is_ever_positive())
    }

    pub(crate) fn has_gate_fees(&self) -> bool {
        self.suppliers
            .iter()
            .any(|supplier| supplier.unit_cost.is_ever_negative())
    }

    pub(crate) fn has_by_products(&self) -> bool {
        let mut parts = self.bills.iter().flat_map(|bill| &bill.parts);
        parts.any(|&(_, quantity)| quantity < 0.0)
    }

    /// Whether goods can have a reason to move that is neither a demand nor a minimum: a market or a tip that takes them,
    /// a fee for accepting them, or that they come about as by-products.
    pub(crate) fn has_surpluses(&self) -> bool {
        let has_outlets = self
            .customers
            .iter()
            .any(|customer| customer.max_demand.is_ever_positive());
        has_outlets || self.has_gate_fees() || self.has_by_products()
    }

    /// Whether some goods arrive at a facility in a later period than that in which they left.
    pub(crate) fn has_transit(&self) -> bool {
        self.facilities
            .iter()
            .any(|facility| !facility.ties.awaited_lanes.is_empty())
    }

    fn has_lags(&self) -> bool {
        let mut awaited = self.facilities.iter().flat_map(|facility| &facility.ties.awaited_lanes);
        awaited.any(|&lane| self.lanes[lane].lag() > 0)
    }

    /// Whether a facility can change from one size to another while it is open.
    pub(crate) fn can_resize(&self, facility: FacilityId) -> bool {
        let mut sizes = self.facilities[facility].sizes();
        self.periods.len() > 1 && sizes.len() > 1 && sizes.any(|size| self.sizes[size].resize_cost.is_ever_stated())
    }

    /// Whether a facility has just one size that it may be open at.
    pub(crate) fn has_one_size(&self, facility: FacilityId) -> bool {
        self.facilities[facility]
            .sizes()
            .filter(|&size| self.sizes[size].is_available)
            .count()
            == 1
    }

    /// Whether a plan's cost can be below 0.
    pub(crate) fn can_earn(&self) -> bool {
        let saves_by_closing = |facility: &Facility| facility.closing_cost.any(|cost| cost < 0.0);
        self.has_prices() || self.has_gate_fees() || self.facilities.iter().any(saves_by_closing)
    }

    /// The demand of all customers, products and periods, in the economy with the most.
    pub(crate) fn greatest_total_demand(&self) -> f64 {
        let mut greatest = 0.0_f64;
        for economy in self.economies.keys() {
            let total = self
                .periods
                .keys()
                .map(|period| self.demand_of_all(When { economy, period }))
                .sum();
            greatest = greatest.max(total);
        }
        greatest
    }

    /// A customer's expected demand for a product, over all periods.
    pub(crate) fn mean_demand(&self, customer: &Customer, product: ProductId) -> f64 {
        let weighted = |when: When| self.economies[when.economy].probability * customer.demand.at(product, when);
        self.whens().map(weighted).sum()
    }

    fn demand_of_all(&self, when: When) -> f64 {
        let demands = self.customers.iter().map(|customer| &customer.demand);
        demands
            .flat_map(|demand| self.products.keys().map(move |product| demand.at(product, when)))
            .sum()
    }

    pub(crate) fn has_emissions(&self) -> bool {
        self.parameters()
            .any(|(_, column, value)| column.is_emissions && value.is_ever_positive())
    }

    pub(crate) fn has_stock(&self) -> bool {
        self.facilities.iter().any(Facility::holds_stock)
    }

    /// Whether what is done in one period limits what can be done in another.
    pub(crate) fn ties_periods(&self) -> bool {
        self.periods.len() > 1 && (self.has_stock() || self.has_lags() || self.emissions_limit.is_some())
    }

    /// Whether a minimum, a service level, stock or goods in transit can force goods to move.
    pub(crate) fn has_minimums(&self) -> bool {
        self.has_minimums_at_sites() || self.lanes.iter().any(Lane::has_minimum)
    }

    fn has_minimums_at_sites(&self) -> bool {
        self.sizes.iter().any(|size| size.min_throughput.is_ever_positive())
            || self
                .suppliers
                .iter()
                .any(|supplier| supplier.min_supply.is_ever_positive())
            || !self.service_levels.is_empty()
            || self.has_stock()
            || self.has_transit()
    }

    fn has_supplier_statuses(&self) -> bool {
        self.suppliers
            .iter()
            .any(|supplier| supplier.standing != Standing::Candidate)
    }

    /// Whether no plan may deliver more than is taken, since that could meet a minimum, clear stock or earn a price. A
    /// status or a usage of a lane or of storage brings this rule too.
    pub(crate) fn caps_deliveries(&self) -> bool {
        let has_disposal = self.customers.iter().any(|customer| customer.price.is_ever_negative());
        let is_stated = |usage: &Varying| usage.any(|usage| usage != 1.0);

        let has_storage_usage = self
            .facilities
            .iter()
            .any(|facility| is_stated(&facility.storage_usage));
        // There may be millions of lanes, so they are gone through once, and last.
        let is_bound = |lane: &Lane| {
            let has_usage = lane.stated_terms.as_ref().is_some_and(|terms| is_stated(&terms.usage));
            lane.has_minimum() || lane.standing != Standing::Candidate || has_usage
        };
        self.has_minimums_at_sites()
            || self.has_prices()
            || self.has_surpluses()
            || has_disposal
            || self.has_supplier_statuses()
            || has_storage_usage
            || self.lanes.iter().any(is_bound)
    }

    /// Whether a facility is open in a period, where its status settles that.
    pub(crate) fn forced_state(&self, id: FacilityId, period: PeriodId) -> Option<bool> {
        let facility = &self.facilities[id];
        match facility.standing {
            Standing::Candidate => None,
            Standing::Open => Some(true),
            Standing::Closed => Some(false),
            Standing::Used => {
                // An existing site can only close and a new one only open, so if it is ever open, it is open then.
                let surest = if facility.is_existing {
                    0
                } else {
                    self.periods.len() - 1
                };
                (period.0 == surest).then_some(true)
            }
        }
    }

    /// Whether a site is down in some scenario.
    pub(crate) fn can_fail(&self, site: impl Into<Site>) -> bool {
        let site = site.into();
        let is_unreliable = self
            .reliability(site)
            .is_some_and(|reliability| reliability.any(|chance| chance < 1.0));
        is_unreliable || self.down(site).is_some_and(Varying::is_ever_positive)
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
        // Most cases state no 0 at all, which is quicker to see than their outages are to list.
        let states_zero = self
            .sites()
            .filter_map(|site| self.down(site))
            .any(|down| down.any(|flag| flag == 0.0));
        states_zero
            && self
                .stated_outages()
                .iter()
                .flatten()
                .any(|outage| outage.end.is_some())
    }

    /// Whether it has something that only format 3 can state.
    pub(crate) fn needs_format_3(&self) -> bool {
        let is_new = |column: &InputColumn, table: &Varying| {
            let has_new_sign = column.former_holds.is_some() && table.is_ever_negative();
            has_new_sign || (column.first_format == 3 && !has_default(column, table))
        };
        let has_new_service = |level: &ServiceLevel| level.days.is_finite() || level.penalty.is_ever_stated();
        let has_status =
            self.has_supplier_statuses() || self.lanes.iter().any(|lane| lane.standing != Standing::Candidate);
        let has_new_tables = !self.rate_cards.is_empty()
            || self.history.has_lines()
            || !self.history.actuals.is_empty()
            || !self.families.is_empty();
        let has_new_settings = self.carrying_rate > 0.0
            || self.notice.is_some()
            || self.pooling_step != Self::DEFAULT_POOLING_STEP
            || self.units != Units::default();
        has_status
            || has_new_tables
            || has_new_settings
            || !self.labels.is_empty()
            || self.has_by_products()
            || self.service_levels.iter().any(has_new_service)
            || self.sites().any(|site| self.identity(site).point.is_some())
            || self.parameters().any(|(_, column, table)| is_new(column, table))
    }

    /// The chance that a site works again in each period, having been down by chance in the one before.
    pub(crate) fn recovery(&self, site: Site) -> Option<&Varying> {
        match site {
            Site::Supplier(id) => Some(&self.suppliers[id].recovery),
            Site::Facility(id) => Some(&self.facilities[id].recovery),
            Site::Customer(_) => None,
        }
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
        !self.facilities.is_empty()
            && !self.names_periods()
            && self.sizes.len() == self.facilities.len()
            && !self.lists_production
            && self.bills.is_empty()
            && self.service_levels.is_empty()
            && self.lanes.iter().all(|lane| lane.mode.is_empty() && !lane.is_shut())
            && !self.caps_deliveries()
            && self.customers.iter().all(|customer| !customer.is_single_sourced)
            && !self
                .parameters()
                .any(|(_, column, table)| is_beyond_the_paper(column, table))
    }
}

/// Whether a parameter that the paper's model lacks has anything but its default.
fn is_beyond_the_paper(column: &InputColumn, table: &Varying) -> bool {
    let is_in_the_paper = column.first_format == 1 || column.fits_the_paper;
    !is_in_the_paper && !has_default(column, table)
}

/// Whether a parameter is unstated or has its default throughout.
fn has_default(column: &InputColumn, table: &Varying) -> bool {
    !table.any(|value| !value.is_nan() && Some(value) != column.default_value())
}
