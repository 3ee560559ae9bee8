//! Checks a plan and costs it, from the case alone.
//!
//! It shares no code with the programs on purpose, so that it can catch their mistakes.

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use typed_index_collections::{TiVec, ti_vec};

use super::breakdown::{Breakdown, CostKind};
use super::plan::{Operation, Plan};
use crate::case::{Case, Choice, CustomerId, FacilityId, LaneId, NetworkDesign, ProductId, Scenario, Site, SupplierId};
use crate::ids::ScenarioId;
use crate::tolerances::CHECKED_TO;

/// How far a quantity may exceed its limit: a share of its own size, plus a fixed quantity.
#[derive(Debug, Clone, Copy)]
pub struct Tolerance {
    pub share: f64,
    pub quantity: f64,
}

impl Tolerance {
    pub const OWN_PLANS: Self = Self { share: CHECKED_TO, quantity: 0.0 };
}

/// A plan that the checker has passed.
pub struct VerifiedPlan {
    pub plan: Plan,
    pub breakdowns: TiVec<ScenarioId, Breakdown>,
}

impl VerifiedPlan {
    pub fn costs(&self) -> Vec<f64> {
        self.breakdowns.iter().map(Breakdown::total).collect()
    }
}

pub struct Checker<'a> {
    pub case: &'a Case,
    pub tolerance: Tolerance,
}

type ByProduct<Id> = TiVec<Id, TiVec<ProductId, f64>>;

/// One scenario of a plan, as far as it has been checked.
struct Audit<'a> {
    case: &'a Case,
    tolerance: Tolerance,
    design: &'a NetworkDesign,
    scenario: &'a Scenario,
    operation: &'a Operation,
    supplied: ByProduct<SupplierId>,
    /// By a lane, or made there.
    entering: ByProduct<FacilityId>,
    /// By a lane, or used up there.
    leaving: ByProduct<FacilityId>,
    delivered: ByProduct<CustomerId>,
    carried: TiVec<LaneId, f64>,
    found: Breakdown,
}

impl Checker<'_> {
    /// The plan with each scenario's breakdown, or the first thing that is wrong with it.
    pub fn verify(&self, plan: Plan) -> Result<VerifiedPlan> {
        let case = self.case;
        if let Some(rule) = case.broken_rule(&plan.design) {
            bail!("the design isn't allowed: {rule}");
        }
        ensure!(plan.operations.len() == case.scenarios.len(), "the plan doesn't cover every scenario");
        let (fixed, caps_deliveries) = (self.fixed_costs(&plan.design), case.caps_deliveries());
        let check = |(scenario, operation): (&Scenario, &Operation)| {
            let zeros = |sites: usize| vec![ti_vec![0.0; case.products.len()]; sites];
            let audit = Audit {
                case,
                tolerance: self.tolerance,
                design: &plan.design,
                scenario,
                operation,
                supplied: zeros(case.suppliers.len()).into(),
                entering: zeros(case.facilities.len()).into(),
                leaving: zeros(case.facilities.len()).into(),
                delivered: zeros(case.customers.len()).into(),
                carried: ti_vec![0.0; case.lanes.len()],
                found: fixed.clone(),
            };
            audit.run(caps_deliveries).with_context(|| format!("in scenario {}", scenario.name))
        };
        // Collected in order first, so that the mistake reported is the same on any number of threads.
        let results: Vec<_> = case.scenarios.raw.par_iter().zip(&plan.operations.raw).map(check).collect();
        Ok(VerifiedPlan { breakdowns: results.into_iter().collect::<Result<_>>()?, plan })
    }

    fn fixed_costs(&self, design: &NetworkDesign) -> Breakdown {
        let (case, mut fixed) = (self.case, Breakdown::default());
        for &choice in &design.0 {
            match choice {
                Choice::Open(size) => {
                    let size = &case.sizes[size];
                    fixed.add(CostKind::Investment, size.fixed_cost.value() + size.opening_cost.value());
                    fixed.emissions += size.fixed_emissions.value();
                }
                Choice::Close(id) => fixed.add(CostKind::Closing, case.facilities[id].closing_cost.value()),
                Choice::ContractSupplier(id) => fixed.add(CostKind::Contracts, case.suppliers[id].fixed_cost.value()),
                Choice::ContractLane(id) => fixed.add(CostKind::Contracts, case.lanes[id].fixed_cost.value()),
                Choice::Source(..) => {}
            }
        }
        fixed
    }
}

impl Audit<'_> {
    fn at_most(&self, value: f64, limit: f64) -> bool {
        value <= limit + self.tolerance.share * value.abs() + self.tolerance.quantity
    }

    fn run(mut self, caps_deliveries: bool) -> Result<Breakdown> {
        let Operation { flows, production, shortfalls, expansions } = self.operation;
        for quantity in flows.values().chain(production.values()).chain(shortfalls.values()).chain(expansions.values())
        {
            ensure!(quantity.is_finite() && *quantity >= 0.0, "a quantity is {quantity}");
        }
        self.flows()?;
        self.lanes()?;
        self.suppliers()?;
        self.production()?;
        self.case.facilities.keys().try_for_each(|facility| self.facility(facility))?;
        self.customers(caps_deliveries)?;
        self.service_levels()?;
        self.emissions()?;
        Ok(self.found)
    }

    fn flows(&mut self) -> Result<()> {
        let (case, economy) = (self.case, self.scenario.economy);
        for (&(index, product), &quantity) in &self.operation.flows {
            let lane = &case.lanes[index];
            let name = || format!("the lane {}", case.lane_name(index));
            let (flat, rate) = (lane.cost.stated(product, economy), lane.cost_per_distance.stated(product, economy));
            ensure!(
                flat.or(rate).is_some() || self.at_most(quantity, 0.0),
                "{} is closed, and carries {quantity}",
                name()
            );
            let per_unit = |flat: f64, rate: f64| flat + rate * lane.length.unwrap_or(0.0);
            self.found.add(CostKind::Freight, per_unit(flat.unwrap_or(0.0), rate.unwrap_or(0.0)) * quantity);
            self.found.emissions +=
                per_unit(lane.emissions.at(product, economy), lane.emissions_per_distance.at(product, economy))
                    * quantity;
            self.carried[index] += quantity;
            match lane.from {
                Site::Supplier(supplier) => self.supplied[supplier][product] += quantity,
                Site::Facility(facility) => self.leaving[facility][product] += quantity,
                Site::Customer(_) => bail!("{} leaves a customer", name()),
            }
            match lane.to {
                Site::Facility(facility) => self.entering[facility][product] += quantity,
                Site::Customer(customer) => self.delivered[customer][product] += quantity,
                Site::Supplier(_) => bail!("{} enters a supplier", name()),
            }
        }
        Ok(())
    }

    fn lanes(&self) -> Result<()> {
        let (case, economy) = (self.case, self.scenario.economy);
        for (index, &carried) in self.carried.iter_enumerated().filter(|(_, carried)| **carried > 0.0) {
            let (lane, name) = (&case.lanes[index], || format!("the lane {}", case.lane_name(index)));
            let (capacity, is_idle) = (lane.capacity.during(economy), self.at_most(carried, 0.0));
            ensure!(self.at_most(carried, capacity), "{} carries {carried}, over its limit of {capacity}", name());
            let is_allowed = !lane.needs_contract() || self.design.has(Choice::ContractLane(index));
            ensure!(is_allowed || is_idle, "{} isn't contracted, and carries {carried}", name());
            let sourced = lane.to.customer().filter(|&to| case.customers[to].is_single_sourced);
            let is_allowed = sourced.is_none_or(|to| self.design.has(Choice::Source(to, lane.from)));
            ensure!(is_allowed || is_idle, "{} isn't from the single source, and carries {carried}", name());
        }
        for &choice in &self.design.0 {
            let Choice::ContractLane(index) = choice else { continue };
            let (lane, carried) = (&case.lanes[index], self.carried[index]);
            let (least, lapses) =
                (lane.min_flow.during(economy), [lane.from, lane.to].map(|end| self.scenario.has_failed(end)));
            let holds = lapses.contains(&true) || self.at_most(least, carried);
            ensure!(holds, "the lane {} carries {carried}, under its minimum of {least}", case.lane_name(index));
        }
        Ok(())
    }

    fn suppliers(&mut self) -> Result<()> {
        let economy = self.scenario.economy;
        for (index, supplier) in self.case.suppliers.iter_enumerated() {
            let (name, is_hired) =
                (&supplier.name, !supplier.needs_contract() || self.design.has(Choice::ContractSupplier(index)));
            for (product, &shipped) in self.supplied[index].iter_enumerated() {
                let supply = if self.scenario.has_failed(index) { 0.0 } else { supplier.supply.at(product, economy) };
                ensure!(
                    self.at_most(shipped, supply),
                    "{name} ships {shipped}{}, and has {supply}",
                    self.case.of_product(product)
                );
                self.found.add(CostKind::Purchase, supplier.unit_cost.at(product, economy) * shipped);
                self.found.emissions += supplier.emissions.at(product, economy) * shipped;
            }
            let (shipped, total) = (self.supplied[index].iter().sum(), supplier.total_supply.during(economy));
            ensure!(self.at_most(shipped, total), "{name} ships {shipped} in all, and has {total}");
            ensure!(is_hired || self.at_most(shipped, 0.0), "{name} isn't contracted, and ships {shipped}");
        }
        Ok(())
    }

    fn production(&mut self) -> Result<()> {
        let (case, economy) = (self.case, self.scenario.economy);
        for (&index, &made) in &self.operation.production {
            let (process, limit) = (&case.processes[index], case.processes[index].capacity.during(economy));
            ensure!(self.at_most(made, limit), "{made}{} is made, over its limit of {limit}", case.process_name(index));
            self.entering[process.facility][process.product] += made;
            for &(component, quantity) in case.parts(process) {
                self.leaving[process.facility][component] += quantity * made;
            }
            self.found.add(CostKind::Production, process.unit_cost.during(economy) * made);
            self.found.emissions += process.emissions.during(economy) * made;
        }
        Ok(())
    }

    fn facility(&mut self, index: FacilityId) -> Result<()> {
        let (case, economy, facility) = (self.case, self.scenario.economy, &self.case.facilities[index]);
        let (name, has_failed, mut load) = (&facility.name, self.scenario.has_failed(index), 0.0);
        let size = self.design.size_of(case, index).filter(|_| !has_failed).map(|size| &case.sizes[size]);
        for (product, &leaving) in self.leaving[index].iter_enumerated() {
            let (entering, of) = (self.entering[index][product], || case.of_product(product));
            let balanced = self.at_most(entering, leaving) && self.at_most(leaving, entering);
            ensure!(balanced, "{name} receives {entering}{} and ships {leaving}", of());
            let state = if has_failed { "has failed" } else { "isn't built" };
            ensure!(size.is_some() || self.at_most(entering, 0.0), "{name} {state}, and handles {entering}");
            if let Some(size) = size.filter(|_| !facility.uses_up(product)) {
                let limit = facility.product_capacity.at(product, economy);
                ensure!(self.at_most(entering, limit), "{name} handles {entering}{}, over its limit of {limit}", of());
                load += facility.usage.at(product, economy) * entering;
                self.found.add(CostKind::Processing, size.unit_cost.at(product, economy) * entering);
                self.found.emissions += facility.emissions.at(product, economy) * entering;
            }
        }
        let added = self.operation.expansions.get(&index).copied().unwrap_or(0.0);
        let limit = size.map_or(0.0, |_| facility.expansion_limit.during(economy));
        ensure!(self.at_most(added, limit), "{name} expands by {added}, over its limit of {limit}");
        if let Some(size) = size {
            let (least, capacity) = (size.min_throughput.during(economy), size.capacity.during(economy) + added);
            ensure!(self.at_most(load, capacity), "{name} uses {load} of a capacity of {capacity}");
            ensure!(self.at_most(least, load), "{name} handles {load}, under its minimum of {least}");
        }
        self.found.add(CostKind::Expansion, facility.expansion_cost.during(economy) * added);
        self.found.loads.push(load);
        Ok(())
    }

    fn customers(&mut self, caps_deliveries: bool) -> Result<()> {
        let economy = self.scenario.economy;
        for (index, customer) in self.case.customers.iter_enumerated() {
            for (product, &delivered) in self.delivered[index].iter_enumerated() {
                let (name, demand, mut covered) = (&customer.name, customer.demand.at(product, economy), delivered);
                if let Some(penalty) = customer.shortage_cost.stated(product, economy) {
                    let shortfall = self.operation.shortfalls.get(&(index, product)).copied().unwrap_or(0.0);
                    self.found.add(CostKind::Shortage, penalty * shortfall);
                    covered += shortfall;
                }
                let of = || self.case.of_product(product);
                ensure!(self.at_most(demand, covered), "{name} needs {demand}{}, and gets {covered}", of());
                ensure!(
                    !caps_deliveries || self.at_most(delivered, demand),
                    "{name} wants {demand}{}, and gets {delivered}",
                    of()
                );
                self.found.add(CostKind::Revenue, -customer.price.at(product, economy) * delivered);
                self.found.demand += demand;
                if !self.at_most(demand, delivered) {
                    self.found.unmet.push(((index, product), demand - delivered));
                }
            }
        }
        Ok(())
    }

    fn service_levels(&mut self) -> Result<()> {
        let (case, economy) = (self.case, self.scenario.economy);
        for level in &case.service_levels {
            let demands = level.customers.iter().map(|&customer| &case.customers[customer].demand);
            let demand: f64 = demands.flat_map(|it| case.products.keys().map(|product| it.at(product, economy))).sum();
            let near: f64 =
                case.lanes.iter().zip(&self.carried).filter(|(lane, _)| level.counts(lane)).map(|it| it.1).sum();
            let required = level.share * demand;
            ensure!(self.at_most(required, near), "{} get {near} from near enough, and need {required}", level.label);
            self.found.served.push(if demand > 0.0 { (near / demand).min(1.0) } else { 1.0 });
        }
        Ok(())
    }

    fn emissions(&mut self) -> Result<()> {
        let (emissions, limit) = (self.found.emissions, self.case.emissions_limit.unwrap_or(f64::INFINITY));
        // They are in units of their own, so the tolerance is for as much as a quantity's worth of them.
        let slack =
            self.tolerance.quantity * emissions / self.found.demand.max(f64::MIN_POSITIVE).max(self.tolerance.quantity);
        ensure!(
            emissions * (1.0 - self.tolerance.share) <= limit + slack,
            "it emits {emissions}, over the limit of {limit}"
        );
        self.found.add(CostKind::Carbon, self.case.carbon_price * emissions);
        Ok(())
    }
}
