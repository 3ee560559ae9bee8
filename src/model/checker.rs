//! Checks a plan and costs it, from the case alone.
//!
//! It shares no code with the programs on purpose, so that it can catch their mistakes.

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use typed_index_collections::{TiVec, ti_vec};

use super::plan::{Operation, Plan};
use crate::case::{Case, CustomerId, EconomyId, FacilityId, LaneId, ProductId, Scenario, Site, SupplierId};
use crate::ids::ScenarioId;
use crate::tolerances::CHECKED_TO;

/// Run folders store costs in this order, so a new kind goes last.
#[derive(Debug, Clone, Copy)]
pub enum CostKind {
    Investment,
    Purchase,
    Freight,
    Processing,
    Shortage,
    Expansion,
}

impl CostKind {
    /// Their columns' names in tables.
    pub const NAMES: [&str; 6] = ["investment", "purchase", "freight", "processing", "shortage", "expansion"];
}

/// One scenario's cost by kind, and the totals that were checked.
#[derive(Debug, Clone, Default)]
pub struct Breakdown {
    pub costs: [f64; CostKind::NAMES.len()],
    pub demand: f64,
    /// Demand that is not delivered, ascending by customer and product.
    pub unmet: Vec<((CustomerId, ProductId), f64)>,
    /// The capacity that each facility uses.
    pub loads: TiVec<FacilityId, f64>,
}

impl Breakdown {
    fn add(&mut self, kind: CostKind, cost: f64) {
        self.costs[kind as usize] += cost;
    }

    pub fn total(&self) -> f64 {
        self.costs.iter().sum()
    }

    pub fn fill_rate(&self) -> f64 {
        let unmet: f64 = self.unmet.iter().map(|(_, quantity)| quantity).sum();
        if self.demand > 0.0 { 1.0 - unmet / self.demand } else { 1.0 }
    }
}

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

/// What passes each site, by product, and each lane.
struct Traffic {
    supplied: ByProduct<SupplierId>,
    entering: ByProduct<FacilityId>,
    leaving: ByProduct<FacilityId>,
    delivered: ByProduct<CustomerId>,
    carried: TiVec<LaneId, f64>,
}

impl Checker<'_> {
    /// The plan with each scenario's breakdown, or the first thing that is wrong with it.
    pub fn verify(&self, plan: Plan) -> Result<VerifiedPlan> {
        if let Some(rule) = self.case.broken_rule(&plan.design) {
            bail!("the design isn't allowed: {rule}");
        }
        self.verify_operations(plan)
    }

    /// As `verify`, for a design that need not keep the rules.
    pub fn verify_operations(&self, plan: Plan) -> Result<VerifiedPlan> {
        ensure!(plan.operations.len() == self.case.scenarios.len(), "the plan doesn't cover every scenario");
        let check = |(scenario, operation): (&Scenario, &Operation)| {
            self.scenario(&plan.design, scenario, operation).with_context(|| format!("in scenario {}", scenario.name))
        };
        // Collected in order first, so that the mistake reported is the same on any number of threads.
        let results: Vec<_> = self.case.scenarios.raw.par_iter().zip(&plan.operations.raw).map(check).collect();
        Ok(VerifiedPlan { breakdowns: results.into_iter().collect::<Result<_>>()?, plan })
    }

    fn at_most(&self, value: f64, limit: f64) -> bool {
        value <= limit + self.tolerance.share * value.abs() + self.tolerance.quantity
    }

    fn scenario(&self, design: &[bool], scenario: &Scenario, operation: &Operation) -> Result<Breakdown> {
        let quantities =
            operation.flows.values().chain(operation.shortfalls.values()).chain(operation.expansions.values());
        for quantity in quantities {
            ensure!(quantity.is_finite() && *quantity >= 0.0, "a quantity is {quantity}");
        }
        let mut costs = Breakdown::default();
        self.case.built(design).for_each(|(_, facility)| costs.add(CostKind::Investment, facility.fixed_cost.value()));
        let traffic = self.lanes(scenario.economy, operation, &mut costs)?;
        self.suppliers(scenario, &traffic, &mut costs)?;
        self.facilities(design, scenario.economy, operation, &traffic, &mut costs)?;
        self.customers(scenario.economy, operation, &traffic, &mut costs)?;
        Ok(costs)
    }

    fn lanes(&self, economy: EconomyId, operation: &Operation, costs: &mut Breakdown) -> Result<Traffic> {
        let case = self.case;
        let zeros = |sites: usize| vec![ti_vec![0.0; case.products.len()]; sites];
        let mut traffic = Traffic {
            supplied: zeros(case.suppliers.len()).into(),
            entering: zeros(case.facilities.len()).into(),
            leaving: zeros(case.facilities.len()).into(),
            delivered: zeros(case.customers.len()).into(),
            carried: ti_vec![0.0; case.lanes.len()],
        };
        for (&(index, product), &quantity) in &operation.flows {
            let lane = &case.lanes[index];
            let name = || format!("the lane {}", case.lane_name(index));
            match lane.cost.stated(product, economy) {
                Some(cost) => costs.add(CostKind::Freight, cost * quantity),
                None => ensure!(self.at_most(quantity, 0.0), "{} is closed, and carries {quantity}", name()),
            }
            traffic.carried[index] += quantity;
            let (carried, capacity) = (traffic.carried[index], lane.capacity.during(economy));
            ensure!(self.at_most(carried, capacity), "{} carries {carried}, over its limit of {capacity}", name());
            match lane.from {
                Site::Supplier(supplier) => traffic.supplied[supplier][product] += quantity,
                Site::Facility(facility) => traffic.leaving[facility][product] += quantity,
                Site::Customer(_) => bail!("{} leaves a customer", name()),
            }
            match lane.to {
                Site::Facility(facility) => traffic.entering[facility][product] += quantity,
                Site::Customer(customer) => traffic.delivered[customer][product] += quantity,
                Site::Supplier(_) => bail!("{} enters a supplier", name()),
            }
        }
        Ok(traffic)
    }

    fn suppliers(&self, scenario: &Scenario, traffic: &Traffic, costs: &mut Breakdown) -> Result<()> {
        for (index, supplier) in self.case.suppliers.iter_enumerated() {
            for (product, &shipped) in traffic.supplied[index].iter_enumerated() {
                let supply =
                    if scenario.failed.contains(&index) { 0.0 } else { supplier.supply.at(product, scenario.economy) };
                let of = || self.case.of_product(product);
                ensure!(self.at_most(shipped, supply), "{} ships {shipped}{}, and has {supply}", supplier.name, of());
                costs.add(CostKind::Purchase, supplier.unit_cost.at(product, scenario.economy) * shipped);
            }
        }
        Ok(())
    }

    fn facilities(
        &self,
        design: &[bool],
        economy: EconomyId,
        operation: &Operation,
        traffic: &Traffic,
        costs: &mut Breakdown,
    ) -> Result<()> {
        for (index, facility) in self.case.facilities.iter_enumerated() {
            let name = &facility.name;
            let (is_built, mut load) = (self.case.is_built(design, index), 0.0);
            for (product, &leaving) in traffic.leaving[index].iter_enumerated() {
                let entering = if facility.makes { leaving } else { traffic.entering[index][product] };
                let balanced = self.at_most(entering, leaving) && self.at_most(leaving, entering);
                ensure!(balanced, "{name} receives {entering}{} and ships {leaving}", self.case.of_product(product));
                ensure!(is_built || self.at_most(entering, 0.0), "{name} isn't built, and handles {entering}");
                load += facility.usage.at(product, economy) * entering;
                costs.add(CostKind::Processing, facility.unit_cost.at(product, economy) * entering);
            }
            let added = operation.expansions.get(&index).copied().unwrap_or(0.0);
            let limit = if is_built { facility.expansion_limit.during(economy) } else { 0.0 };
            ensure!(self.at_most(added, limit), "{name} expands by {added}, over its limit of {limit}");
            let capacity = facility.capacity.during(economy) + added;
            ensure!(self.at_most(load, capacity), "{name} uses {load} of a capacity of {capacity}");
            costs.add(CostKind::Expansion, facility.expansion_cost.during(economy) * added);
            costs.loads.push(load);
        }
        Ok(())
    }

    fn customers(
        &self,
        economy: EconomyId,
        operation: &Operation,
        traffic: &Traffic,
        costs: &mut Breakdown,
    ) -> Result<()> {
        for (index, customer) in self.case.customers.iter_enumerated() {
            for (product, &delivered) in traffic.delivered[index].iter_enumerated() {
                let demand = customer.demand.at(product, economy);
                let mut covered = delivered;
                if let Some(penalty) = customer.shortage_cost.stated(product, economy) {
                    let shortfall = operation.shortfalls.get(&(index, product)).copied().unwrap_or(0.0);
                    costs.add(CostKind::Shortage, penalty * shortfall);
                    covered += shortfall;
                }
                let of = || self.case.of_product(product);
                ensure!(self.at_most(demand, covered), "{} needs {demand}{}, and gets {covered}", customer.name, of());
                costs.demand += demand;
                if !self.at_most(demand, delivered) {
                    costs.unmet.push(((index, product), demand - delivered));
                }
            }
        }
        Ok(())
    }
}
