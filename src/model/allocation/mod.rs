//! Shares a plan's costs out among its deliveries, by following the goods.
//!
//! What is spent on a product at a site goes on with the units that leave, in equal parts: down a lane, into what is made
//! of them, or with carried state into the next period. This is average costing, known for power grids as flow tracing
//! (Bialek, 1996).

mod overheads;
mod pools;

use rayon::prelude::*;

use self::overheads::{Basis, Overheads};
pub use self::pools::Allocation;
use self::pools::{Destination, Pools, add_weighted};
use super::breakdown::{Breakdown, CostKind, CostsByKind, ScenarioBreakdown};
use super::checker::VerifiedPlan;
use super::plan::Operation;
use super::state::State;
use crate::case::{
    Case, CustomerId, FacilityId, LaneId, NetworkDesign, PeriodId, ProcessId, ProductId, RoadMap, Scenario, Site, When,
};
use crate::ids::ScenarioId;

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
            Site::Facility(facility) => self.handle(facility, product, quantity),
            Site::Customer(customer) => self.deliver(customer, product, quantity),
            Site::Supplier(_) => Destination::Nowhere,
        };
        self.charge(
            to,
            CostKind::Freight,
            lane.freight(product, when).unwrap_or(0.0) * quantity,
        );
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

    /// Passes costs on with a state. They are unallocated if it is lost, or is left over after the last period.
    fn carry(&mut self, state: State, quantity: f64) {
        let PeriodId(period) = self.when.period;
        let next = PeriodId(period + 1);
        let arrives = period + 1 < self.case.periods.len() && !self.scenario.has_failed(state.destination(), next);
        let to = if arrives {
            self.pools.pool((state.destination(), state.product(), next))
        } else {
            Destination::Nowhere
        };
        self.pools
            .pass_on((state.origin(), state.product(), self.when.period), to, quantity);
        let unit_cost = state.unit_cost(self.case, self.when).unwrap_or(0.0);
        self.charge(to, state.cost_kind(), unit_cost * quantity);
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
        for (state, quantity) in operation.outgoing_states() {
            self.carry(state, quantity);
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
        let RoadMap(designs) = &verified.plan.road_map;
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
