//! What a routing asks of a case's lanes.

use super::ids::{LaneId, PeriodId, ProductId, Site};
use super::network::Case;
use super::parameters::Lane;
use super::routing::{Route, Way};
use super::scenario::Scenario;

impl Route {
    /// Whether the shares hold in a period. They lapse while a site upstream is down, or a way can't be taken.
    pub fn holds(&self, case: &Case, product: ProductId, scenario: &Scenario, period: PeriodId) -> bool {
        let is_open = |&lane: &LaneId| {
            case.lane_cost(&case.lanes[lane], product, scenario.when(period))
                .is_some()
        };
        let can_be_taken = |way: &Way| way.share.in_period(period) == 0.0 || way.lanes.iter().any(is_open);
        self.always_holds
            || (!self.depends_on.iter().any(|&site| scenario.has_failed(site, period))
                && self.ways.iter().all(can_be_taken))
    }
}

impl Case {
    /// How a site must get a product, if that is laid down.
    pub(crate) fn route(&self, site: impl Into<Site>, product: ProductId) -> Option<&Route> {
        self.restrictions.routing.as_ref()?.routes.get(&(site.into(), product))
    }

    /// Whether the routing leaves a product no use for a lane.
    pub(crate) fn is_off_route(&self, lane: &Lane, product: ProductId) -> bool {
        let is_this = |&id: &LaneId| self.lanes[id].from == lane.from && self.lanes[id].mode == lane.mode;
        self.route(lane.to, product)
            .is_some_and(|route| route.always_holds && !route.ways.iter().flat_map(|way| &way.lanes).any(is_this))
    }
}
