//! The lanes that sites must get their goods over, and in which shares, where a case is run as its history.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ids::{LaneId, PeriodId, ProductId, Site};
use super::scenario::Scenario;
use super::varying::Varying;

/// One way in which a site gets a product.
#[derive(Debug, Clone)]
pub struct Way {
    /// They are from one site. There are several only where the history doesn't say by which mode goods went.
    pub lanes: Vec<LaneId>,
    /// Its share of all that the site gets over its lanes, in each period.
    pub share: Varying,
}

/// How one site gets one product.
#[derive(Debug, Clone)]
pub struct Route {
    pub ways: Vec<Way>,
    /// The sites that can fail, of those that the goods pass on their way here.
    pub depends_on: Arc<[Site]>,
    /// It holds in every period of every scenario, so no other lane is ever needed.
    pub always_holds: bool,
}

#[derive(Debug, Clone)]
pub struct Routing {
    pub routes: BTreeMap<(Site, ProductId), Route>,
    /// The most times that a unit passes one point. Sites that send to each other make it more than 1.
    pub most_passes: f64,
}

impl Routing {
    /// Whether a customer may go short of a product that has a route. It may not, until some site has failed.
    pub fn allows_shortage(scenario: &Scenario, period: PeriodId) -> bool {
        scenario.outages.iter().any(|outage| outage.first <= period)
    }
}
