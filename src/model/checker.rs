//! Checks a plan and costs it, from the case alone.
//!
//! It states every constraint and cost again, apart from the programs, so that it can catch their mistakes. It has the
//! same `Case` as they do, so a misread file is beyond it.

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use typed_index_collections::{TiVec, ti_vec};

use super::breakdown::{Breakdown, CostKind, ScenarioBreakdown, fill_rate};
use super::plan::{Operation, Plan};
use crate::case::{
    Case, Choice, CustomerId, FacilityId, LaneId, NetworkDesign, PeriodId, ProductId, RoadMap, Scenario, Site,
    SupplierId, Varying, When,
};
use crate::ids::ScenarioId;
use crate::tolerances::CHECKED_TO;

/// How far a quantity may exceed its limit: a share of its own size, plus a fixed quantity.
#[derive(Debug, Clone, Copy)]
pub struct Tolerance {
    pub share: f64,
    pub quantity: f64,
}

impl Tolerance {
    pub const OWN_PLANS: Self = Self {
        share: CHECKED_TO,
        quantity: 0.0,
    };
}

/// A plan that the checker has passed.
pub struct VerifiedPlan {
    pub plan: Plan,
    pub breakdowns: TiVec<ScenarioId, ScenarioBreakdown>,
}

impl VerifiedPlan {
    pub fn costs(&self) -> Vec<f64> {
        self.breakdowns.iter().map(ScenarioBreakdown::total).collect()
    }

    /// The expected deliveries over the expected demand.
    pub fn fill_rate(&self, case: &Case) -> f64 {
        let mean = |of: fn(&Breakdown) -> f64| -> f64 {
            case.scenarios
                .iter()
                .zip(&self.breakdowns)
                .map(|(it, own)| it.probability * own.sum(of))
                .sum()
        };
        fill_rate(mean(Breakdown::total_unmet), mean(|period| period.demand))
    }
}

pub struct Checker<'a> {
    pub case: &'a Case,
    pub tolerance: Tolerance,
}

type ByProduct<Id> = TiVec<Id, TiVec<ProductId, f64>>;

/// One period of one scenario of a plan, as far as it has been checked.
struct Audit<'a> {
    case: &'a Case,
    tolerance: Tolerance,
    design: &'a NetworkDesign,
    scenario: &'a Scenario,
    when: When,
    operation: &'a Operation,
    /// That of the period before.
    previous: Option<&'a Operation>,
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
        if let Some(rule) = case.broken_rule(&plan.road_map) {
            bail!("the design isn't allowed: {rule}");
        }
        let is_whole = plan.operations.len() == case.scenarios.len()
            && plan
                .operations
                .iter()
                .all(|operations| operations.len() == case.periods.len());
        ensure!(is_whole, "the plan doesn't cover every scenario");
        let fixed: TiVec<PeriodId, _> = case
            .periods
            .keys()
            .map(|it| self.fixed_costs(&plan.road_map, it))
            .collect();
        let caps_deliveries = case.caps_deliveries();
        let check = |(scenario, operations): (&Scenario, &TiVec<PeriodId, Operation>)| {
            let zeros = |sites: usize| vec![ti_vec![0.0; case.products.len()]; sites];
            let audit = |period: PeriodId| Audit {
                case,
                tolerance: self.tolerance,
                design: &plan.road_map.0[period],
                scenario,
                when: scenario.when(period),
                operation: &operations[period],
                previous: period.previous().map(|before| &operations[before]),
                supplied: zeros(case.suppliers.len()).into(),
                entering: zeros(case.facilities.len()).into(),
                leaving: zeros(case.facilities.len()).into(),
                delivered: zeros(case.customers.len()).into(),
                carried: ti_vec![0.0; case.lanes.len()],
                found: fixed[period].clone(),
            };
            let place = |period: Option<PeriodId>| {
                format!(
                    "in scenario {}{}",
                    scenario.name,
                    period.map(|it| case.in_period(it)).unwrap_or_default()
                )
            };
            let periods = case
                .periods
                .keys()
                .map(|it| audit(it).run(caps_deliveries).with_context(|| place(Some(it))));
            let breakdown = ScenarioBreakdown(periods.collect::<Result<_>>()?);
            self.emissions(&breakdown).with_context(|| place(None))?;
            Ok(breakdown)
        };
        // Collected in order first, so that the mistake reported is the same on any number of threads.
        let results: Vec<_> = case
            .scenarios
            .raw
            .par_iter()
            .zip(&plan.operations.raw)
            .map(check)
            .collect();
        Ok(VerifiedPlan {
            breakdowns: results.into_iter().collect::<Result<_>>()?,
            plan,
        })
    }

    /// As [`Self::verify`], for a plan that must not depend on what is yet to happen.
    pub fn verify_without_foresight(&self, plan: Plan) -> Result<VerifiedPlan> {
        let case = self.case;
        let tree = self.case.scenario_tree();
        let verified = self.verify(plan)?;
        let operations = &verified.plan.operations;
        for (scenario, path) in tree.paths.iter_enumerated() {
            for node in path.iter().map(|&node| &tree.nodes[node]) {
                let [one, other] = [node.scenario, scenario].map(|it| &case.scenarios[it].name);
                let is_alike = operations[scenario][node.period] == operations[node.scenario][node.period];
                ensure!(
                    is_alike,
                    "scenarios {one} and {other} look alike{}, and are operated differently",
                    case.in_period(node.period)
                );
            }
        }
        Ok(verified)
    }

    fn fixed_costs(&self, road_map: &RoadMap, period: PeriodId) -> Breakdown {
        let case = self.case;
        let discount_factor = self.case.periods[period].discount_factor;
        let mut fixed = Breakdown {
            discount_factor,
            ..Breakdown::default()
        };
        for &choice in &road_map.0[period].0 {
            let once = |cost: &Varying| {
                if road_map.starts(choice, period) {
                    cost.in_period(period)
                } else {
                    0.0
                }
            };
            match choice {
                Choice::Open(size) => {
                    let size = &case.sizes[size];
                    fixed.add(
                        CostKind::Investment,
                        size.fixed_cost.in_period(period) + once(&size.opening_cost),
                    );
                    fixed.emissions += size.fixed_emissions.in_period(period);
                }
                Choice::Close(id) => fixed.add(CostKind::Closing, once(&case.facilities[id].closing_cost)),
                Choice::ContractSupplier(id) => {
                    fixed.add(CostKind::Contracts, case.suppliers[id].fixed_cost.in_period(period))
                }
                Choice::ContractLane(id) => fixed.add(CostKind::Contracts, case.lanes[id].fixed_cost.in_period(period)),
                Choice::Source(..) => {}
            }
        }
        fixed
    }

    fn emissions(&self, scenario: &ScenarioBreakdown) -> Result<()> {
        let emissions = scenario.emissions();
        let limit = self.case.emissions_limit.unwrap_or(f64::INFINITY);
        let Tolerance { share, quantity } = self.tolerance;
        // They are in units of their own, so the tolerance is for as much as a quantity's worth of them in each period.
        let slack = quantity * emissions
            / (scenario.demand() / scenario.0.len() as f64)
                .max(f64::MIN_POSITIVE)
                .max(quantity);
        ensure!(
            emissions * (1.0 - share) <= limit + slack,
            "it emits {emissions}, over the limit of {limit}"
        );
        Ok(())
    }
}

impl Audit<'_> {
    fn at_most(&self, value: f64, limit: f64) -> bool {
        value <= limit + self.tolerance.share * value.abs() + self.tolerance.quantity
    }

    fn has_failed(&self, site: impl Into<Site>) -> bool {
        self.scenario.has_failed(site, self.when.period)
    }

    fn run(mut self, caps_deliveries: bool) -> Result<Breakdown> {
        let Operation {
            flows,
            production,
            shortfalls,
            expansions,
            stock,
        } = self.operation;
        let moved = flows.values().chain(production.values()).chain(shortfalls.values());
        for quantity in moved.chain(expansions.values()).chain(stock.values()) {
            ensure!(quantity.is_finite() && *quantity >= 0.0, "a quantity is {quantity}");
        }
        self.flows()?;
        self.lanes()?;
        self.suppliers()?;
        self.production()?;
        self.case
            .facilities
            .keys()
            .try_for_each(|facility| self.facility(facility))?;
        self.customers(caps_deliveries)?;
        self.service_levels()?;
        self.found
            .add(CostKind::Carbon, self.case.carbon_price * self.found.emissions);
        Ok(self.found)
    }

    fn flows(&mut self) -> Result<()> {
        let case = self.case;
        let when = self.when;
        for (&(index, product), &quantity) in &self.operation.flows {
            let lane = &case.lanes[index];
            let name = || format!("the lane {}", case.lane_name(index));
            let flat = lane.cost.stated(product, when);
            let rate = lane.cost_per_distance.stated(product, when);
            ensure!(
                (flat.or(rate).is_some() && !lane.is_shut()) || self.at_most(quantity, 0.0),
                "{} is closed, and carries {quantity}",
                name()
            );
            let per_unit = |flat: f64, rate: f64| flat + rate * lane.length.unwrap_or(0.0);
            self.found.add(
                CostKind::Freight,
                per_unit(flat.unwrap_or(0.0), rate.unwrap_or(0.0)) * quantity,
            );
            self.found.emissions += per_unit(
                lane.emissions.at(product, when),
                lane.emissions_per_distance.at(product, when),
            ) * quantity;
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
        let case = self.case;
        let when = self.when;
        for (index, &carried) in self.carried.iter_enumerated().filter(|(_, carried)| **carried > 0.0) {
            let (lane, name) = (&case.lanes[index], || format!("the lane {}", case.lane_name(index)));
            let capacity = lane.capacity.during(when);
            let is_idle = self.at_most(carried, 0.0);
            ensure!(
                self.at_most(carried, capacity),
                "{} carries {carried}, over its limit of {capacity}",
                name()
            );
            let is_allowed = !lane.needs_contract() || self.design.has(Choice::ContractLane(index));
            ensure!(
                is_allowed || is_idle,
                "{} isn't contracted, and carries {carried}",
                name()
            );
            let sourced = lane.to.customer().filter(|&to| case.customers[to].is_single_sourced);
            let is_allowed = sourced.is_none_or(|to| self.design.has(Choice::Source(to, lane.from)));
            ensure!(
                is_allowed || is_idle,
                "{} isn't from the single source, and carries {carried}",
                name()
            );
        }
        for &choice in &self.design.0 {
            let Choice::ContractLane(index) = choice else { continue };
            let lane = &case.lanes[index];
            let carried = self.carried[index];
            let least = lane.min_flow.during(when);
            let lapses = [lane.from, lane.to].map(|end| self.has_failed(end));
            let holds = lapses.contains(&true) || self.at_most(least, carried);
            ensure!(
                holds,
                "the lane {} carries {carried}, under its minimum of {least}",
                case.lane_name(index)
            );
        }
        Ok(())
    }

    fn suppliers(&mut self) -> Result<()> {
        let when = self.when;
        for (index, supplier) in self.case.suppliers.iter_enumerated() {
            let name = &supplier.name;
            let is_hired = !supplier.needs_contract() || self.design.has(Choice::ContractSupplier(index));
            for (product, &shipped) in self.supplied[index].iter_enumerated() {
                let supply = if self.has_failed(index) {
                    0.0
                } else {
                    supplier.supply.at(product, when)
                };
                ensure!(
                    self.at_most(shipped, supply),
                    "{name} ships {shipped}{}, and has {supply}",
                    self.case.of_product(product)
                );
                self.found
                    .add(CostKind::Purchase, supplier.unit_cost.at(product, when) * shipped);
                self.found.emissions += supplier.emissions.at(product, when) * shipped;
            }
            let shipped = self.supplied[index].iter().sum();
            let total = supplier.total_supply.during(when);
            ensure!(
                self.at_most(shipped, total),
                "{name} ships {shipped} in all, and has {total}"
            );
            ensure!(
                is_hired || self.at_most(shipped, 0.0),
                "{name} isn't contracted, and ships {shipped}"
            );
        }
        Ok(())
    }

    fn production(&mut self) -> Result<()> {
        let case = self.case;
        let when = self.when;
        for (&index, &made) in &self.operation.production {
            let process = &case.processes[index];
            let limit = case.processes[index].capacity.during(when);
            ensure!(
                self.at_most(made, limit),
                "{made}{} is made, over its limit of {limit}",
                case.process_name(index)
            );
            self.entering[process.facility][process.product] += made;
            for &(component, quantity) in case.parts(process) {
                self.leaving[process.facility][component] += quantity * made;
            }
            self.found
                .add(CostKind::Production, process.unit_cost.during(when) * made);
            self.found.emissions += process.emissions.during(when) * made;
        }
        Ok(())
    }

    /// A facility's stock of each product before the period and after it. Empty if it has none to speak of.
    fn stock(&mut self, index: FacilityId, works: bool) -> Result<TiVec<ProductId, (f64, f64)>> {
        let case = self.case;
        let when = self.when;
        let facility = &self.case.facilities[index];
        let name = &facility.name;
        let mut stock = TiVec::new();
        let listed = self
            .operation
            .stock
            .range((index, ProductId(0))..)
            .next()
            .is_some_and(|(key, _)| key.0 == index);
        for product in case.products.keys().filter(|_| listed || facility.holds_stock()) {
            let held = |operation: &Operation| operation.stock.get(&(index, product)).copied().unwrap_or(0.0);
            let before = match self.previous {
                _ if self.has_failed(index) => 0.0,
                Some(previous) => held(previous),
                None if works => facility.initial_stock.at(product, when),
                None => 0.0,
            };
            let after = held(self.operation);
            let of = || case.of_product(product);
            let cost = facility.holding_cost.stated(product, when);
            let (least, most) = match cost.filter(|_| works) {
                Some(_) => (
                    facility.min_stock.at(product, when),
                    facility.max_stock.at(product, when),
                ),
                None => (0.0, 0.0),
            };
            ensure!(
                self.at_most(after, most),
                "{name} holds {after}{}, over its limit of {most}",
                of()
            );
            ensure!(
                self.at_most(least, after),
                "{name} holds {after}{}, under its minimum of {least}",
                of()
            );
            self.found.add(CostKind::Holding, cost.unwrap_or(0.0) * after);
            stock.push((before, after));
        }
        let total = stock.iter().map(|it| it.1).sum();
        let room = facility.storage_capacity.during(when);
        ensure!(
            self.at_most(total, room),
            "{name} holds {total} in all, over its storage capacity of {room}"
        );
        self.found.stock += total;
        Ok(stock)
    }

    fn facility(&mut self, index: FacilityId) -> Result<()> {
        let case = self.case;
        let when = self.when;
        let facility = &self.case.facilities[index];
        let name = &facility.name;
        let has_failed = self.has_failed(index);
        let mut load = 0.0;
        let size = self
            .design
            .size_of(case, index)
            .filter(|_| !has_failed)
            .map(|size| &case.sizes[size]);
        let stock = self.stock(index, size.is_some())?;
        for (product, &leaving) in self.leaving[index].iter_enumerated() {
            let entering = self.entering[index][product];
            let of = || case.of_product(product);
            let (before, after) = stock.get(product).copied().unwrap_or_default();
            let had = before + entering;
            let gave = leaving + after;
            let stocks = || {
                if stock.is_empty() {
                    String::new()
                } else {
                    format!(", with {before} in stock before and {after} after")
                }
            };
            ensure!(
                self.at_most(had, gave) && self.at_most(gave, had),
                "{name} receives {entering}{} and ships {leaving}{}",
                of(),
                stocks()
            );
            let state = if has_failed { "has failed" } else { "isn't built" };
            ensure!(
                size.is_some() || self.at_most(had, 0.0),
                "{name} {state}, and handles {had}"
            );
            if let Some(size) = size.filter(|_| !facility.uses_up(product)) {
                let limit = facility.product_capacity.at(product, when);
                ensure!(
                    self.at_most(entering, limit),
                    "{name} handles {entering}{}, over its limit of {limit}",
                    of()
                );
                load += facility.usage.at(product, when) * entering;
                self.found
                    .add(CostKind::Processing, size.unit_cost.at(product, when) * entering);
                self.found.emissions += facility.emissions.at(product, when) * entering;
            }
        }
        let added = self.operation.expansions.get(&index).copied().unwrap_or(0.0);
        let limit = size.map_or(0.0, |_| facility.expansion_limit.during(when));
        ensure!(
            self.at_most(added, limit),
            "{name} expands by {added}, over its limit of {limit}"
        );
        if let Some(size) = size {
            let least = size.min_throughput.during(when);
            let capacity = size.capacity.during(when) + added;
            ensure!(
                self.at_most(load, capacity),
                "{name} uses {load} of a capacity of {capacity}"
            );
            ensure!(
                self.at_most(least, load),
                "{name} handles {load}, under its minimum of {least}"
            );
        }
        self.found
            .add(CostKind::Expansion, facility.expansion_cost.during(when) * added);
        self.found.loads.push(load);
        Ok(())
    }

    fn customers(&mut self, caps_deliveries: bool) -> Result<()> {
        let when = self.when;
        for (index, customer) in self.case.customers.iter_enumerated() {
            for (product, &delivered) in self.delivered[index].iter_enumerated() {
                let name = &customer.name;
                let demand = customer.demand.at(product, when);
                let mut covered = delivered;
                if let Some(penalty) = customer.shortage_cost.stated(product, when) {
                    let shortfall = self.operation.shortfalls.get(&(index, product)).copied().unwrap_or(0.0);
                    self.found.add(CostKind::Shortage, penalty * shortfall);
                    covered += shortfall;
                }
                let of = || self.case.of_product(product);
                ensure!(
                    self.at_most(demand, covered),
                    "{name} needs {demand}{}, and gets {covered}",
                    of()
                );
                ensure!(
                    !caps_deliveries || self.at_most(delivered, demand),
                    "{name} wants {demand}{}, and gets {delivered}",
                    of()
                );
                self.found
                    .add(CostKind::Revenue, -customer.price.at(product, when) * delivered);
                self.found.demand += demand;
                if !self.at_most(demand, delivered) {
                    self.found.unmet.push(((index, product), demand - delivered));
                }
            }
        }
        Ok(())
    }

    fn service_levels(&mut self) -> Result<()> {
        let case = self.case;
        let when = self.when;
        for level in &case.service_levels {
            let demands = level.customers.iter().map(|&customer| &case.customers[customer].demand);
            let demand: f64 = demands
                .flat_map(|it| case.products.keys().map(|product| it.at(product, when)))
                .sum();
            let near: f64 = case
                .lanes
                .iter()
                .zip(&self.carried)
                .filter(|(lane, _)| level.counts(lane))
                .map(|it| it.1)
                .sum();
            let required = level.share.in_period(when.period) * demand;
            ensure!(
                self.at_most(required, near),
                "{} get {near} from near enough, and need {required}",
                level.label
            );
            self.found
                .served
                .push(if demand > 0.0 { (near / demand).min(1.0) } else { 1.0 });
        }
        Ok(())
    }
}
