//! A case's limits on quantities, one by one, and the case without some of them.

use std::collections::BTreeSet;

use crate::case::{Case, Extent, FacilityId, LaneId, ProcessId, ProductId, Site, Subject, SupplierId, Varying};

/// Where goods can earn without end, a limit is not lifted but raised, by this many times all that is wanted and shipped.
const AMPLE: f64 = 100.0;

/// One limit that a case states, in all its periods and scenarios.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum OwnLimit {
    Supply(SupplierId, ProductId),
    TotalSupply(SupplierId),
    MinSupply(SupplierId, ProductId),
    Capacity(FacilityId),
    ProductCapacity(FacilityId, ProductId),
    MinThroughput(FacilityId),
    Production(ProcessId),
    LaneCapacity(LaneId),
    MinFlow(LaneId),
    Service(usize),
    Emissions,
}

impl OwnLimit {
    /// The column or the setting that states it.
    pub fn column(self) -> &'static str {
        match self {
            Self::Supply(..) => "supply",
            Self::TotalSupply(_) => "total_supply",
            Self::MinSupply(..) => "min_supply",
            Self::Capacity(_) | Self::Production(_) | Self::LaneCapacity(_) => "capacity",
            Self::ProductCapacity(..) => "product_capacity",
            Self::MinThroughput(_) => "min_throughput",
            Self::MinFlow(_) => "min_flow",
            Self::Service(_) => "service",
            Self::Emissions => "emissions_limit",
        }
    }

    pub fn is_minimum(self) -> bool {
        matches!(
            self,
            Self::MinSupply(..) | Self::MinThroughput(_) | Self::MinFlow(_) | Self::Service(_)
        )
    }

    pub fn product(self) -> Option<ProductId> {
        match self {
            Self::Supply(_, product) | Self::MinSupply(_, product) | Self::ProductCapacity(_, product) => Some(product),
            _ => None,
        }
    }

    /// Those whose parameter it is.
    fn subjects(self, case: &Case) -> Vec<Subject> {
        match self {
            Self::Supply(id, _) | Self::TotalSupply(id) | Self::MinSupply(id, _) => vec![id.into()],
            Self::Capacity(id) | Self::MinThroughput(id) => case.facilities[id].sizes().map(Subject::from).collect(),
            Self::ProductCapacity(id, _) => vec![id.into()],
            Self::Production(id) => vec![id.into()],
            Self::LaneCapacity(id) | Self::MinFlow(id) => vec![id.into()],
            Self::Service(_) | Self::Emissions => Vec::new(),
        }
    }

    /// Whether it ever holds a plan back.
    fn is_stated(self, case: &Case) -> bool {
        let binds = |value: f64| {
            if self.is_minimum() {
                value > 0.0
            } else {
                value.is_finite()
            }
        };
        let subjects = self.subjects(case);
        let mut tables = subjects
            .iter()
            .filter_map(|&subject| case.parameter(subject, self.column()));
        tables.any(|table| table.of_product(self.product().unwrap_or_default()).any(binds))
    }
}

impl Case {
    /// Its limits on what is bought, made, handled and carried, and on service and emissions. A supply of 0 is among them
    /// only if a route needs it, since to lift that would give the supplier a product that it has no price for.
    pub(crate) fn own_limits(&self) -> Vec<OwnLimit> {
        let mut routed = BTreeSet::new();
        for (&(_, product), route) in self.restrictions.routing.iter().flat_map(|routing| &routing.routes) {
            let origins = route.ways.iter().map(|way| self.lanes[way.lanes[0]].from);
            routed.extend(
                origins
                    .filter(|origin| matches!(origin, Site::Supplier(_)))
                    .map(|origin| (origin, product)),
            );
        }
        let mut limits = Vec::new();
        for (id, supplier) in self.suppliers.iter_enumerated() {
            limits.push(OwnLimit::TotalSupply(id));
            for product in self.products.keys() {
                limits.push(OwnLimit::MinSupply(id, product));
                if supplier.supply.peak(product) > Some(0.0) || routed.contains(&(id.into(), product)) {
                    limits.push(OwnLimit::Supply(id, product));
                }
            }
        }
        for id in self.facilities.keys() {
            limits.extend([OwnLimit::Capacity(id), OwnLimit::MinThroughput(id)]);
            limits.extend(
                self.products
                    .keys()
                    .map(|product| OwnLimit::ProductCapacity(id, product)),
            );
        }
        limits.extend(self.processes.keys().map(OwnLimit::Production));
        limits.extend(
            self.lanes
                .keys()
                .flat_map(|id| [OwnLimit::LaneCapacity(id), OwnLimit::MinFlow(id)]),
        );
        limits.retain(|limit| limit.is_stated(self));

        let is_hard = |&index: &usize| {
            self.periods
                .keys()
                .any(|period| self.service_levels[index].is_hard_in(period))
        };
        limits.extend((0..self.service_levels.len()).filter(is_hard).map(OwnLimit::Service));
        limits.extend(self.emissions_limit.map(|_| OwnLimit::Emissions));
        limits
    }

    /// What a lifted limit is raised by.
    fn ample_room(&self) -> f64 {
        if !self.has_surpluses() {
            return f64::INFINITY;
        }
        let shipped: f64 = self
            .sites()
            .flat_map(|site| self.history.lines_to(site))
            .map(|(_, line)| line.units)
            .sum();
        let usages = self
            .facilities
            .iter()
            .map(|facility| &facility.usage)
            .chain(self.lanes.iter().map(|lane| &lane.terms().usage));
        AMPLE * (shipped + self.greatest_total_demand()) * usages.filter_map(Varying::greatest).fold(1.0, f64::max)
    }

    pub(crate) fn without_limits(&self, limits: &[OwnLimit]) -> Self {
        let room = self.ample_room();
        let mut case = self.clone();
        for &limit in limits {
            match limit {
                OwnLimit::Service(index) => case.service_levels[index].make_missable(Some(0.0)),
                OwnLimit::Emissions => case.emissions_limit = None,
                _ => {}
            }
            let products = if limit.product().is_some() {
                self.products.len()
            } else {
                1
            };
            for subject in limit.subjects(self) {
                let Some(table) = case.parameter_mut(subject, limit.column()) else {
                    continue;
                };
                *table = Varying::tabulate(
                    Extent {
                        products,
                        ..table.extent()
                    },
                    |product, when| {
                        let value = table.stated(product, when)?;
                        Some(match limit.product() {
                            Some(own) if own != product => value,
                            _ if limit.is_minimum() => 0.0,
                            _ => value + room,
                        })
                    },
                );
            }
        }
        case
    }
}
