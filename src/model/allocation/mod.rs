//! Shares a plan's costs out among its deliveries, by following the goods.
//!
//! What is spent on a product at a site goes on with the units that leave, in equal parts: down a lane, into what is made
//! of them, or into the next period's stock. This is average costing, known for power grids as flow tracing (Bialek, 1996).

mod overheads;
mod pools;

use rayon::prelude::*;

use self::overheads::Overheads;
pub use self::pools::Allocation;
use self::pools::{Destination, Pools, add};
use super::breakdown::{CostKind, CostsByKind};
use super::checker::VerifiedPlan;
use crate::case::{Case, CustomerId, FacilityId, LaneId, PeriodId, ProductId, Scenario, Site, When};
use crate::ids::ScenarioId;

/// The scenarios are summed in this many runs, whatever the number of threads.
const RUNS: usize = 16;

/// One period of one scenario.
struct Tracing<'a> {
    case: &'a Case,
    verified: &'a VerifiedPlan,
    overheads: &'a Overheads,
    scenario: ScenarioId,
    when: When,
    pools: &'a mut Pools,
    sums: &'a mut Allocation,
}

impl Tracing<'_> {
    fn own(&self) -> &Scenario {
        &self.case.scenarios[self.scenario]
    }

    fn account(&self, customer: CustomerId, product: ProductId) -> Destination {
        Destination::Account(customer.0 * self.case.products.len() + product.0)
    }

    fn pool(&mut self, facility: FacilityId, product: ProductId) -> Destination {
        self.pools.of((facility, product, self.when.period))
    }

    /// For costs that are discounted already.
    fn charge_all(&mut self, to: Destination, quantity: f64, rates: &CostsByKind) {
        let weight = self.own().probability * quantity;
        add(self.pools.costs_of(to, self.sums), weight, rates);
    }

    fn charge(&mut self, to: Destination, kind: CostKind, cost: f64) {
        let weight = self.own().probability * self.case.periods[self.when.period].discount_factor;
        self.pools.costs_of(to, self.sums)[kind as usize] += weight * cost;
    }

    fn emit(&mut self, to: Destination, emissions: f64) {
        self.charge(to, CostKind::Carbon, self.case.carbon_price * emissions);
    }

    /// Charges what a facility takes in or makes.
    fn handle(&mut self, id: FacilityId, product: ProductId, quantity: f64) -> Destination {
        let case = self.case;
        let when = self.when;
        let pool = self.pool(id, product);
        let facility = &case.facilities[id];
        let plan = &self.verified.plan;
        let load = facility.counted_usage(product, when) * quantity;
        let overheads = self.overheads;
        let (rates, is_by_load) = &overheads.facilities[id];
        self.charge_all(pool, if *is_by_load { load } else { quantity }, rates);
        if let Some(size) = plan.road_map.0[when.period]
            .size_of(case, id)
            .filter(|_| !facility.uses_up(product))
        {
            self.charge(
                pool,
                CostKind::Processing,
                case.sizes[size].unit_cost.at(product, when) * quantity,
            );
            self.emit(pool, facility.emissions.at(product, when) * quantity);
        }
        if let Some(added) = plan.operations[self.scenario][when.period]
            .expansions
            .get(&id)
            .filter(|_| load > 0.0)
        {
            let share = load / self.verified.breakdowns[self.scenario].0[when.period].loads[id];
            self.charge(
                pool,
                CostKind::Expansion,
                facility.expansion_cost.during(when) * added * share,
            );
        }
        pool
    }

    fn ship(&mut self, id: LaneId, product: ProductId, quantity: f64) {
        let case = self.case;
        let when = self.when;
        let lane = &self.case.lanes[id];
        let overheads = self.overheads;
        let to = match lane.to {
            Site::Facility(facility) => self.handle(facility, product, quantity),
            Site::Customer(customer) => {
                let account = self.account(customer, product);
                self.charge(
                    account,
                    CostKind::Revenue,
                    -case.customers[customer].price.at(product, when) * quantity,
                );
                self.sums.served[customer.0 * case.products.len() + product.0].0 += self.own().probability * quantity;
                account
            }
            Site::Supplier(_) => Destination::Nowhere,
        };
        self.charge(
            to,
            CostKind::Freight,
            lane.freight(product, when).unwrap_or(0.0) * quantity,
        );
        self.emit(to, lane.emitted(product, when) * quantity);
        overheads
            .lanes
            .get(&id)
            .inspect(|rates| self.charge_all(to, quantity, rates));
        match lane.from {
            Site::Supplier(id) => {
                self.charge(
                    to,
                    CostKind::Purchase,
                    case.suppliers[id].unit_cost.at(product, when) * quantity,
                );
                self.emit(to, case.suppliers[id].emissions.at(product, when) * quantity);
                self.charge_all(to, quantity, &overheads.suppliers[id]);
            }
            Site::Facility(id) => self.pools.pass_on((id, product, when.period), to, quantity),
            Site::Customer(_) => {}
        }
    }

    fn trace(&mut self) {
        let case = self.case;
        let when = self.when;
        let verified = self.verified;
        let operation = &verified.plan.operations[self.scenario][when.period];
        operation
            .flows
            .iter()
            .for_each(|(&(lane, product), &quantity)| self.ship(lane, product, quantity));
        for (process, &made) in operation
            .production
            .iter()
            .map(|(&id, made)| (&case.processes[id], made))
        {
            let pool = self.handle(process.facility, process.product, made);
            self.charge(pool, CostKind::Production, process.unit_cost.during(when) * made);
            self.emit(pool, process.emissions.during(when) * made);
            for &(component, quantity) in case.parts(process) {
                self.pools
                    .pass_on((process.facility, component, when.period), pool, quantity * made);
            }
        }
        for (&(id, product), &held) in &operation.stock {
            let next = PeriodId(when.period.0 + 1);
            let lasts = next.0 < case.periods.len() && !self.own().has_failed(id, next);
            let to = if lasts {
                self.pools.of((id, product, next))
            } else {
                Destination::Nowhere
            };
            self.pools.pass_on((id, product, when.period), to, held);
            self.charge(
                to,
                CostKind::Holding,
                case.facilities[id].holding_cost.stated(product, when).unwrap_or(0.0) * held,
            );
        }
        for (&(id, product), short) in &operation.shortfalls {
            let penalty = case.customers[id].shortage_cost.stated(product, when).unwrap_or(0.0);
            self.charge(self.account(id, product), CostKind::Shortage, penalty * short);
        }
        let loads = &verified.breakdowns[self.scenario].0[when.period].loads;
        for (&id, added) in operation.expansions.iter().filter(|(id, _)| loads[**id] == 0.0) {
            self.charge(
                Destination::Nowhere,
                CostKind::Expansion,
                case.facilities[id].expansion_cost.during(when) * added,
            );
        }
    }
}

impl Allocation {
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Self {
        let overheads = &Overheads::of(case, &verified.plan);
        let accounts = case.customers.len() * case.products.len();
        let starting_with = |unallocated| Self {
            served: vec![Default::default(); accounts],
            unallocated,
        };
        let sum_of = |scenarios: &[ScenarioId]| {
            let mut sums = starting_with(CostsByKind::default());
            for &scenario in scenarios {
                let pools = &mut Pools::default();
                for when in case.periods.keys().map(|period| case.scenarios[scenario].when(period)) {
                    Tracing {
                        case,
                        verified,
                        overheads,
                        scenario,
                        when,
                        pools,
                        sums: &mut sums,
                    }
                    .trace();
                }
                pools.drain_into(&mut sums);
            }
            sums
        };
        let scenarios = Vec::from_iter(case.scenarios.keys());
        let runs: Vec<Self> = scenarios
            .par_chunks(scenarios.len().div_ceil(RUNS))
            .map(sum_of)
            .collect();
        runs.into_iter()
            .fold(starting_with(overheads.unused), |mut total, run| {
                add(&mut total.unallocated, 1.0, &run.unallocated);
                for (sum, (delivered, costs)) in total.served.iter_mut().zip(&run.served) {
                    sum.0 += delivered;
                    add(&mut sum.1, 1.0, costs);
                }
                total
            })
    }
}
