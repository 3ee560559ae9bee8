//! Which of a case's limits a plan breaks, that was made without them.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;

use crate::case::{Case, Choice, FacilityId, LaneId, NetworkDesign, PeriodId, ProductId, Site};
use crate::derive::OwnLimit;
use crate::ids::ScenarioId;
use crate::model::VerifiedPlan;
use crate::tolerances::CHECKED_TO;

/// Where a limit is broken by the most.
#[derive(Clone, Copy)]
pub struct Breach {
    pub scenario: ScenarioId,
    pub period: PeriodId,
    pub allowed: f64,
    pub reached: f64,
}

impl Breach {
    fn excess(self) -> f64 {
        (self.reached - self.allowed).abs()
    }
}

/// One period of one scenario of a plan, added up as limits count it.
struct Totals<'a> {
    case: &'a Case,
    verified: &'a VerifiedPlan,
    scenario: ScenarioId,
    period: PeriodId,
    /// What a supplier ships, and what a facility handles.
    at_sites: HashMap<(Site, ProductId), f64>,
    on_lanes: HashMap<LaneId, f64>,
}

impl<'a> Totals<'a> {
    fn of(case: &'a Case, verified: &'a VerifiedPlan, scenario: ScenarioId, period: PeriodId) -> Self {
        let mut at_sites: HashMap<(Site, ProductId), f64> = HashMap::new();
        let mut on_lanes: HashMap<LaneId, f64> = HashMap::new();
        let operation = &verified.plan.operations[scenario][period];
        let mut handled = verified.plan.arrivals(case, scenario, period);
        for (&(id, product), &quantity) in &operation.flows {
            let lane = &case.lanes[id];
            *on_lanes.entry(id).or_default() += lane.usage(product) * quantity;
            if matches!(lane.from, Site::Supplier(_)) {
                *at_sites.entry((lane.from, product)).or_default() += quantity;
            }
            handled.extend(
                lane.to
                    .facility()
                    .filter(|_| lane.lag() == 0)
                    .map(|to| (to, product, quantity)),
            );
        }
        handled.extend(
            operation
                .production
                .iter()
                .map(|(&id, &made)| (case.processes[id].facility, case.processes[id].product, made)),
        );
        for (facility, product, quantity) in handled {
            if !case.facilities[facility].uses_up(product) {
                *at_sites.entry((facility.into(), product)).or_default() += quantity;
            }
        }
        Self {
            case,
            verified,
            scenario,
            period,
            at_sites,
            on_lanes,
        }
    }

    fn at(&self, site: impl Into<Site>, product: ProductId) -> f64 {
        self.at_sites.get(&(site.into(), product)).copied().unwrap_or(0.0)
    }

    fn design(&self) -> &NetworkDesign {
        self.verified.plan.policy.design(self.scenario, self.period)
    }

    /// What a limit allows, and what the plan reaches. `None` where the limit doesn't apply.
    fn measure(&self, limit: OwnLimit) -> Option<(f64, f64)> {
        let case = self.case;
        let scenario = &case.scenarios[self.scenario];
        let when = scenario.when(self.period);
        let breakdowns = &self.verified.breakdowns[self.scenario];
        let breakdown = &breakdowns.0[self.period];
        let works = |site: Site| !scenario.has_failed(site, self.period);
        let size_of = |id: FacilityId| self.design().size_of(case, id).filter(|_| works(id.into()));
        let carried = |id: LaneId| self.on_lanes.get(&id).copied().unwrap_or(0.0);
        Some(match limit {
            OwnLimit::Supply(id, product) => (case.suppliers[id].supply.at(product, when), self.at(id, product)),
            OwnLimit::TotalSupply(id) => {
                let shipped = case.products.keys().map(|product| self.at(id, product)).sum();
                (case.suppliers[id].total_supply.during(when), shipped)
            }
            OwnLimit::MinSupply(id, product) => {
                let is_bound = !case.suppliers[id].needs_contract() || self.design().has(Choice::ContractSupplier(id));
                (is_bound && works(id.into()))
                    .then(|| (case.suppliers[id].min_supply.at(product, when), self.at(id, product)))?
            }
            OwnLimit::Capacity(id) => (case.room(size_of(id)?, when), breakdown.loads[id]),
            OwnLimit::ProductCapacity(id, product) => (
                case.facilities[id].product_capacity.at(product, when),
                self.at(id, product),
            ),
            OwnLimit::MinThroughput(id) => (
                case.sizes[size_of(id)?].min_throughput.during(when),
                breakdown.loads[id],
            ),
            OwnLimit::Production(id) => {
                let made = self.verified.plan.operations[self.scenario][self.period]
                    .production
                    .get(&id);
                (case.processes[id].capacity.during(when), *made?)
            }
            OwnLimit::LaneCapacity(id) => (case.lanes[id].capacity.during(when), carried(id)),
            OwnLimit::MinFlow(id) => {
                let lane = &case.lanes[id];
                let can_arrive =
                    case.arrival(lane, self.period).is_some() && works(lane.from) && (lane.lag() > 0 || works(lane.to));
                (can_arrive && self.design().has(Choice::ContractLane(id)))
                    .then(|| (lane.min_flow.during(when), carried(id)))?
            }
            OwnLimit::Service(index) => {
                let level = &case.service_levels[index];
                let is_due = level.is_hard_in(self.period) && level.demands(case, when).any(|demand| demand > 0.0);
                is_due.then(|| (level.share.in_period(self.period), breakdown.served[index]))?
            }
            OwnLimit::Emissions => (case.emissions_limit?, breakdowns.emissions()),
        })
    }
}

/// Those of these limits that a plan breaks.
pub fn breaches(case: &Case, limits: &[OwnLimit], verified: &VerifiedPlan) -> IndexMap<OwnLimit, Breach> {
    let mut worst: Vec<Option<Breach>> = vec![None; limits.len()];
    for scenario in case.scenarios.keys() {
        for period in case.periods.keys() {
            let totals = Totals::of(case, verified, scenario, period);
            for (&limit, worst) in limits.iter().zip(&mut worst) {
                let Some((allowed, reached)) = totals.measure(limit) else {
                    continue;
                };
                let (low, high) = if limit.is_minimum() {
                    (reached, allowed)
                } else {
                    (allowed, reached)
                };
                let breach = Breach {
                    scenario,
                    period,
                    allowed,
                    reached,
                };
                if high * (1.0 - CHECKED_TO) > low && worst.is_none_or(|worst| breach.excess() > worst.excess()) {
                    *worst = Some(breach);
                }
            }
        }
    }
    limits
        .iter()
        .zip(worst)
        .filter_map(|(&limit, breach)| Some((limit, breach?)))
        .collect()
}

/// Whether the routing settles the share of each lane that brings a site a product.
fn leaves_no_choice(case: &Case, site: Site, product: ProductId) -> bool {
    case.route(site, product)
        .is_some_and(|route| route.always_holds && route.ways.iter().all(|way| way.lanes.len() == 1))
}

/// The sites and lanes that every plan with the case's routes must load at least as much as this one does. To know them
/// saves a search for a plan that keeps their limits.
pub struct Forced<'a> {
    case: &'a Case,
    free_sites: BTreeSet<Site>,
    free_lanes: BTreeSet<LaneId>,
}

impl<'a> Forced<'a> {
    /// `None` for a case in which goods can wait, fail to come, or move for other reasons than a demand.
    pub fn by(case: &'a Case, verified: &VerifiedPlan) -> Option<Self> {
        let can_fail = case.scenarios.iter().any(|scenario| !scenario.outages.is_empty());
        if can_fail || case.has_stock() || case.has_transit() || case.has_surpluses() {
            return None;
        }
        let operations = verified.plan.operations.iter().flatten();
        let flows: BTreeSet<(LaneId, ProductId)> = operations
            .flat_map(|operation| operation.flows.keys().copied())
            .collect();
        // A facility that makes something may choose its recipe, or to make what it would otherwise receive.
        let makers: BTreeSet<Site> = case.processes.iter().map(|process| process.facility.into()).collect();
        let mut forced = Self {
            case,
            free_sites: BTreeSet::new(),
            free_lanes: BTreeSet::new(),
        };
        loop {
            let count_before = forced.free_lanes.len();
            for &(id, product) in &flows {
                let lane = &case.lanes[id];
                if !leaves_no_choice(case, lane.to, product)
                    || makers.contains(&lane.to)
                    || forced.free_sites.contains(&lane.to)
                {
                    forced.free_lanes.insert(id);
                    forced.free_sites.insert(lane.from);
                }
            }
            if forced.free_lanes.len() == count_before {
                return Some(forced);
            }
        }
    }

    pub fn fixes_load(&self, id: FacilityId) -> bool {
        !self.free_sites.contains(&id.into())
    }

    /// Whether a limit that the plan breaks is broken by every plan.
    pub fn breaks(&self, limit: OwnLimit) -> bool {
        let case = self.case;
        match limit {
            OwnLimit::Supply(id, _) | OwnLimit::TotalSupply(id) => !self.free_sites.contains(&id.into()),
            OwnLimit::Capacity(id) | OwnLimit::ProductCapacity(id, _) => case.has_one_size(id) && self.fixes_load(id),
            OwnLimit::LaneCapacity(id) => !self.free_lanes.contains(&id),
            OwnLimit::Service(index) => case.service_levels[index].customers.iter().all(|&id| {
                case.products.keys().all(|product| {
                    leaves_no_choice(case, id.into(), product) || !case.customers[id].ever_takes(product)
                })
            }),
            _ => false,
        }
    }
}
