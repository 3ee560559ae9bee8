//! Shares a plan's costs out among its deliveries, by following the goods.
//!
//! What is spent on a product at a site goes on with the units that leave, in equal parts: down a lane, into what is made
//! of them, or with carried state into the next period. This is average costing, known for power grids as flow tracing
//! (Bialek, 1996). A by-product takes none of the costs of its process along.

mod overheads;
mod pools;

use rayon::prelude::*;

use self::overheads::{Basis, Overheads};
pub use self::pools::Allocation;
use self::pools::{Destination, Pools, add_weighted};
use super::breakdown::{Breakdown, CostKind, CostsByKind, ScenarioBreakdown};
use super::checker::VerifiedPlan;
use super::plan::Operation;
use crate::case::ServiceLevel;
use crate::case::{
    Case, CustomerId, FacilityId, LaneId, NetworkDesign, PeriodId, ProcessId, ProductId, RoadMap, Scenario, Site, When,
};
use crate::ids::ScenarioId;
use std::collections::BTreeMap;

/// The scenarios are summed in this many runs, whatever the number of threads.
const RUNS: usize = 16;

/// Follows the goods of one period of one scenario.
struct Tracer<'a> {
    case: &'a Case,
    overheads: &'a Overheads,
    scenario: &'a Scenario,
    when: When,
    design: &'a NetworkDesign,
    operation: &'a Operation,
    breakdown: &'a Breakdown,
    pools: &'a mut Pools,
    sums: &'a mut Allocation,
}

impl Tracer<'_> {
    /// The place of a customer's product in [`Allocation::served`].
    fn account(&self, CustomerId(customer): CustomerId, ProductId(product): ProductId) -> usize {
        customer * self.case.products.len() + product
    }

    /// Charges a quantity at the rates of an overhead, which are discounted already.
    fn charge_overhead(&mut self, to: Destination, quantity: f64, rates: &CostsByKind) {
        let weight = self.scenario.probability * quantity;
        add_weighted(self.pools.costs_of(to, self.sums), weight, rates);
    }

    fn charge(&mut self, to: Destination, kind: CostKind, cost: f64) {
        let weight = self.scenario.probability * self.case.periods[self.when.period].discount_factor;
        self.pools.costs_of(to, self.sums)[kind as usize] += weight * cost;
    }

    fn emit(&mut self, to: Destination, emissions: f64) {
        self.charge(to, CostKind::Carbon, self.case.carbon_price * emissions);
    }

    /// Charges what a facility takes in or makes to its pool, and returns that pool.
    fn handle(&mut self, id: FacilityId, product: ProductId, quantity: f64) -> Destination {
        let case = self.case;
        let when = self.when;
        let facility = &case.facilities[id];
        let pool = self.pools.pool((id, product, when.period));
        let load = facility.counted_usage(product, when) * quantity;

        let overhead = &self.overheads.facilities[id];
        let used = match overhead.basis {
            Basis::Load => load,
            Basis::Quantity => quantity,
        };
        self.charge_overhead(pool, used, &overhead.rates);
        if let Some(size) = self.design.size_of(case, id)
            && !facility.uses_up(product)
        {
            let unit_cost = case.sizes[size].unit_cost.at(product, when);
            self.charge(pool, CostKind::Processing, unit_cost * quantity);
            self.emit(pool, facility.emissions.at(product, when) * quantity);
            let pooled = self
                .design
                .level_of(size)
                .map_or(0.0, |rank| case.pooled_cost(id, when.period, rank).per_load);
            self.charge(
                pool,
                CostKind::Inventory,
                case.shelf_cost(facility, product, when) * quantity + pooled * load,
            );
        }
        if let Some(added) = self.operation.expansions.get(&id)
            && load > 0.0
        {
            let share = load / self.breakdown.loads[id];
            self.charge(
                pool,
                CostKind::Expansion,
                facility.expansion_cost.during(when) * added * share,
            );
        }
        pool
    }

    /// Credits a delivery to its customer's account, and returns that account.
    fn deliver(&mut self, id: CustomerId, product: ProductId, quantity: f64) -> Destination {
        let account = self.account(id, product);
        let price = self.case.customers[id].price.at(product, self.when);
        self.charge(Destination::Account(account), CostKind::Revenue, -price * quantity);
        let (delivered, _) = &mut self.sums.served[account];
        *delivered += self.scenario.probability * quantity;
        Destination::Account(account)
    }

    fn ship(&mut self, id: LaneId, product: ProductId, quantity: f64) {
        let case = self.case;
        let when = self.when;
        let overheads = self.overheads;
        let lane = &case.lanes[id];
        let to = match lane.to {
            Site::Facility(facility) if lane.lag() > 0 => self.later_pool(facility, product, lane.lag()),
            Site::Facility(facility) => self.handle(facility, product, quantity),
            Site::Customer(customer) => self.deliver(customer, product, quantity),
            Site::Supplier(_) => Destination::Nowhere,
        };
        let cost = case.lane_cost(lane, product, when).unwrap_or_default();
        self.charge(to, CostKind::Freight, cost.freight() * quantity);
        self.charge(to, CostKind::Duty, cost.duty * quantity);
        self.charge(to, CostKind::Inventory, cost.carrying * quantity);
        self.emit(to, lane.emitted(product, when) * quantity);
        if let Some(rates) = overheads.lanes.get(&id) {
            self.charge_overhead(to, quantity, rates);
        }
        match lane.from {
            Site::Supplier(id) => {
                let supplier = &case.suppliers[id];
                self.charge(to, CostKind::Purchase, supplier.unit_cost.at(product, when) * quantity);
                self.emit(to, supplier.emissions.at(product, when) * quantity);
                self.charge_overhead(to, quantity, &overheads.suppliers[id]);
            }
            Site::Facility(id) => self.pools.pass_on((id, product, when.period), to, quantity),
            Site::Customer(_) => {}
        }
    }

    fn make(&mut self, id: ProcessId, made: f64) {
        let case = self.case;
        let when = self.when;
        let process = &case.processes[id];
        let pool = self.handle(process.facility, process.product, made);
        self.charge(pool, CostKind::Production, process.unit_cost.during(when) * made);
        self.emit(pool, process.emissions.during(when) * made);
        for &(component, quantity) in case.parts(process) {
            self.pools
                .pass_on((process.facility, component, when.period), pool, quantity * made);
        }
    }

    /// The pool that goods join some periods on. Their costs are unallocated if they are lost, or are left over after the
    /// last period.
    fn later_pool(&mut self, id: FacilityId, product: ProductId, periods_on: usize) -> Destination {
        let arrival = PeriodId(self.when.period.0 + periods_on);
        if arrival.0 < self.case.periods.len() && !self.scenario.has_failed(id, arrival) {
            self.pools.pool((id, product, arrival))
        } else {
            Destination::Nowhere
        }
    }

    fn keep(&mut self, id: FacilityId, product: ProductId, quantity: f64) {
        let to = self.later_pool(id, product, 1);
        self.pools.pass_on((id, product, self.when.period), to, quantity);
        let unit_cost = self.case.facilities[id].holding_cost.stated(product, self.when);
        self.charge(to, CostKind::Holding, unit_cost.unwrap_or(0.0) * quantity);
    }

    /// Charges a level's penalty to its customers, by what each gets too late, from too far or not at all.
    fn miss(&mut self, level: &ServiceLevel, lack: f64) {
        let case = self.case;
        let when = self.when;
        let mut missed = BTreeMap::new();
        for &id in &level.customers {
            for product in case.products.keys() {
                missed.insert((id, product), case.customers[id].demand.at(product, when));
            }
        }
        for (&(lane, product), quantity) in &self.operation.flows {
            let lane = &case.lanes[lane];
            if let Some(id) = lane.to.customer().filter(|_| level.counts(lane)) {
                missed
                    .entry((id, product))
                    .and_modify(|missed: &mut f64| *missed = (*missed - quantity).max(0.0));
            }
        }
        let penalty = level.penalty_in(when.period).unwrap_or(0.0) * lack;
        let total: f64 = missed.values().sum();
        if total == 0.0 {
            self.charge(Destination::Nowhere, CostKind::ServicePenalty, penalty);
            return;
        }
        for ((id, product), quantity) in missed {
            let account = Destination::Account(self.account(id, product));
            self.charge(account, CostKind::ServicePenalty, penalty * quantity / total);
        }
    }

    fn trace(&mut self) {
        let case = self.case;
        let when = self.when;
        let operation = self.operation;
        for (&(lane, product), &quantity) in &operation.flows {
            self.ship(lane, product, quantity);
        }
        for (&process, &made) in &operation.production {
            self.make(process, made);
        }
        for (&(facility, product), &quantity) in &operation.stock {
            self.keep(facility, product, quantity);
        }
        for (&level, &lack) in &operation.lacks {
            self.miss(&case.service_levels[level], lack);
        }
        for (&(id, product), shortfall) in &operation.shortfalls {
            let penalty = case.customers[id].shortage_cost.stated(product, when).unwrap_or(0.0);
            let account = Destination::Account(self.account(id, product));
            self.charge(account, CostKind::Shortage, penalty * shortfall);
        }
        for (&id, added) in &operation.expansions {
            // An expansion that is used has been charged to the goods that use it.
            if self.breakdown.loads[id] == 0.0 {
                let cost = case.facilities[id].expansion_cost.during(when) * added;
                self.charge(Destination::Nowhere, CostKind::Expansion, cost);
            }
        }
    }
}

impl Allocation {
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Self {
        let overheads = Overheads::of(case, &verified.plan);
        let sum_of_run = |scenarios: &[ScenarioId]| {
            let mut sums = Self::starting_with(case, CostsByKind::default());
            for &scenario in scenarios {
                sums.add_scenario(case, verified, &overheads, scenario);
            }
            sums
        };
        let scenarios: Vec<ScenarioId> = case.scenarios.keys().collect();
        let runs: Vec<Self> = scenarios
            .par_chunks(scenarios.len().div_ceil(RUNS))
            .map(sum_of_run)
            .collect();
        let mut total = Self::starting_with(case, overheads.unused);
        for run in &runs {
            total.add(run);
        }
        total
    }

    fn starting_with(case: &Case, unallocated: CostsByKind) -> Self {
        Self {
            served: vec![Default::default(); case.customers.len() * case.products.len()],
            unallocated,
        }
    }

    fn add_scenario(&mut self, case: &Case, verified: &VerifiedPlan, overheads: &Overheads, id: ScenarioId) {
        let scenario = &case.scenarios[id];
        let RoadMap(designs) = verified.plan.policy.road_map(id);
        let ScenarioBreakdown(breakdowns) = &verified.breakdowns[id];
        let mut pools = Pools::default();
        for period in case.periods.keys() {
            let mut tracer = Tracer {
                case,
                overheads,
                scenario,
                when: scenario.when(period),
                design: &designs[period],
                operation: &verified.plan.operations[id][period],
                breakdown: &breakdowns[period],
                pools: &mut pools,
                sums: self,
            };
            tracer.trace();
            for (facility, product, quantity) in verified.plan.arrivals(case, id, period) {
                tracer.handle(facility, product, quantity);
            }
        }
        pools.drain_into(self);
    }

    fn add(&mut self, other: &Self) {
        add_weighted(&mut self.unallocated, 1.0, &other.unallocated);
        for ((delivered, costs), (more_delivered, more_costs)) in self.served.iter_mut().zip(&other.served) {
            *delivered += more_delivered;
            add_weighted(costs, 1.0, more_costs);
        }
    }
}
