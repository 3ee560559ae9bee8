//! Checks and costs one period of one scenario of a plan.

use anyhow::{Result, bail, ensure};
use typed_index_collections::{TiVec, ti_vec};

use crate::case::{
    Case, Choice, CustomerId, FacilityId, LaneId, NetworkDesign, PeriodId, ProductId, RoadMap, Scenario, Site, Size,
    SupplierId, When,
};
use crate::ids::ScenarioId;
use crate::model::breakdown::{Breakdown, CostKind};
use crate::model::plan::{Operation, Plan};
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

type ByProduct<Id> = TiVec<Id, TiVec<ProductId, f64>>;

/// A facility's stock of one product at the start of a period, and at its end.
#[derive(Clone, Copy, Default)]
struct Stock {
    before: f64,
    after: f64,
}

/// One period of one scenario of a plan, as far as it has been checked.
pub struct Audit<'a> {
    pub(super) case: &'a Case,
    pub(super) tolerance: Tolerance,
    pub(super) design: &'a NetworkDesign,
    pub(super) scenario: &'a Scenario,
    pub(super) when: When,
    pub(super) operation: &'a Operation,
    /// The operations of the periods before, in order.
    pub(super) earlier: &'a [Operation],
    pub(super) supplied: ByProduct<SupplierId>,
    /// What enters each facility by a lane, or is made there.
    pub(super) entering: ByProduct<FacilityId>,
    /// What leaves each facility by a lane, or is used up there.
    pub(super) leaving: ByProduct<FacilityId>,
    /// What comes about at each facility as a by-product.
    given_off: ByProduct<FacilityId>,
    pub(super) delivered: ByProduct<CustomerId>,
    /// What each lane carries, over all products and weighted by their usage.
    pub(super) carried: TiVec<LaneId, f64>,
    pub(super) breakdown: Breakdown,
}

impl<'a> Audit<'a> {
    /// `fixed_costs` is what the design alone comes to in this period.
    pub fn new(
        case: &'a Case,
        tolerance: Tolerance,
        plan: &'a Plan,
        scenario: ScenarioId,
        period: PeriodId,
        fixed_costs: Breakdown,
    ) -> Self {
        let zeros = |site_count: usize| vec![ti_vec![0.0; case.products.len()]; site_count];
        let RoadMap(designs) = plan.policy.road_map(scenario);
        let operations = &plan.operations[scenario];
        let scenario = &case.scenarios[scenario];
        Self {
            case,
            tolerance,
            design: &designs[period],
            scenario,
            when: scenario.when(period),
            operation: &operations[period],
            earlier: &operations.raw[..period.0],
            supplied: zeros(case.suppliers.len()).into(),
            entering: zeros(case.facilities.len()).into(),
            leaving: zeros(case.facilities.len()).into(),
            given_off: zeros(case.facilities.len()).into(),
            delivered: zeros(case.customers.len()).into(),
            carried: ti_vec![0.0; case.lanes.len()],
            breakdown: fixed_costs,
        }
    }

    /// The period's breakdown, or the first thing that is wrong with it.
    pub fn run(mut self, caps_deliveries: bool) -> Result<Breakdown> {
        let case = self.case;
        self.check_signs()?;
        self.add_up_flows()?;
        self.add_up_arrivals()?;
        self.check_lane_limits()?;
        self.check_lane_minimums()?;
        for supplier in case.suppliers.keys() {
            self.check_supplier(supplier)?;
        }
        self.add_up_production()?;
        for facility in case.facilities.keys() {
            self.check_facility(facility)?;
        }
        for customer in case.customers.keys() {
            self.check_customer(customer, caps_deliveries)?;
        }
        self.check_service_levels()?;
        self.check_routes()?;
        self.breakdown
            .add(CostKind::Carbon, case.carbon_price * self.breakdown.emissions);
        Ok(self.breakdown)
    }

    pub(super) fn at_most(&self, value: f64, limit: f64) -> bool {
        value <= limit + self.tolerance.share * value.abs() + self.tolerance.quantity
    }

    pub(super) fn has_failed(&self, site: impl Into<Site>) -> bool {
        self.scenario.has_failed(site, self.when.period)
    }

    fn check_signs(&self) -> Result<()> {
        let Operation {
            flows,
            production,
            shortfalls,
            expansions,
            stock,
            lacks,
        } = self.operation;
        let moved = flows.values().chain(production.values()).chain(shortfalls.values());
        for quantity in moved
            .chain(expansions.values())
            .chain(stock.values())
            .chain(lacks.values())
        {
            ensure!(quantity.is_finite() && *quantity >= 0.0, "a quantity is {quantity}");
        }
        Ok(())
    }

    fn check_supplier(&mut self, id: SupplierId) -> Result<()> {
        let when = self.when;
        let supplier = &self.case.suppliers[id];
        let name = &supplier.name;
        let has_failed = self.has_failed(id);
        let may_ship = !supplier.needs_contract() || self.design.has(Choice::ContractSupplier(id));
        for (product, &shipped) in self.supplied[id].iter_enumerated() {
            let supply = if has_failed {
                0.0
            } else {
                supplier.supply.at(product, when)
            };
            ensure!(
                self.at_most(shipped, supply),
                "{name} ships {shipped}{}, and has {supply}",
                self.case.of_product(product)
            );
            let least = supplier.min_supply.at(product, when);
            ensure!(
                has_failed || !may_ship || self.at_most(least, shipped),
                "{name} ships {shipped}{}, under its minimum of {least}",
                self.case.of_product(product)
            );
            self.breakdown
                .add(CostKind::Purchase, supplier.unit_cost.at(product, when) * shipped);
            self.breakdown.emissions += supplier.emissions.at(product, when) * shipped;
        }
        let shipped = self.supplied[id].iter().sum();
        let total = supplier.total_supply.during(when);
        ensure!(
            self.at_most(shipped, total),
            "{name} ships {shipped} in all, and has {total}"
        );
        ensure!(
            may_ship || self.at_most(shipped, 0.0),
            "{name} isn't contracted, and ships {shipped}"
        );
        Ok(())
    }

    /// Checks and costs each process, and adds what it makes and takes to its facility's totals.
    fn add_up_production(&mut self) -> Result<()> {
        let case = self.case;
        let when = self.when;
        for (&id, &made) in &self.operation.production {
            let process = &case.processes[id];
            let limit = process.capacity.during(when);
            ensure!(
                self.at_most(made, limit),
                "{made}{} is made, over its limit of {limit}",
                case.process_name(id)
            );
            self.entering[process.facility][process.product] += made;
            for &(component, quantity) in case.parts(process) {
                let totals = if quantity < 0.0 {
                    &mut self.given_off
                } else {
                    &mut self.leaving
                };
                totals[process.facility][component] += quantity.abs() * made;
            }
            self.breakdown
                .add(CostKind::Production, process.unit_cost.during(when) * made);
            self.breakdown.emissions += process.emissions.during(when) * made;
        }
        Ok(())
    }

    fn check_facility(&mut self, id: FacilityId) -> Result<()> {
        let case = self.case;
        let when = self.when;
        let facility = &case.facilities[id];
        let working_size = self.design.size_of(case, id).filter(|_| !self.has_failed(id));
        let working_size = working_size.map(|size| &case.sizes[size]);
        let stock = self.check_stock(id, working_size.is_some())?;
        let mut load = 0.0;
        for product in case.products.keys() {
            self.check_balance(id, product, stock.get(product).copied(), working_size.is_some())?;
            if let Some(size) = working_size
                && !facility.uses_up(product)
            {
                let throughput = self.entering[id][product];
                let limit = facility.product_capacity.at(product, when);
                ensure!(
                    self.at_most(throughput, limit),
                    "{} handles {throughput}{}, over its limit of {limit}",
                    facility.name,
                    case.of_product(product)
                );
                load += facility.usage.at(product, when) * throughput;
                self.breakdown
                    .add(CostKind::Processing, size.unit_cost.at(product, when) * throughput);
                self.breakdown.emissions += facility.emissions.at(product, when) * throughput;
                let value = case.measures.value.stated(product, when).unwrap_or(0.0);
                let years = facility.turns.at(product, when).recip();
                self.breakdown
                    .add(CostKind::Inventory, case.carrying_rate * value * years * throughput);
            }
        }
        self.charge_pooled_stock(id, load);
        self.check_load(id, working_size, load)
    }

    /// Costs the half of a facility's pooled stock that follows its load. The other half is a cost of the design.
    fn charge_pooled_stock(&mut self, id: FacilityId, load: f64) {
        let case = self.case;
        let period = self.when.period;
        let Some(rank) = self
            .design
            .size_of(case, id)
            .and_then(|size| self.design.level_of(size))
        else {
            return;
        };
        let level = case.level(id, period, rank);
        if level > 0.0 {
            let pooled_cost = case.facilities[id].pooled_cost.in_period(period);
            self.breakdown
                .add(CostKind::Inventory, pooled_cost * load / level.sqrt() / 2.0);
        }
    }

    /// A facility's stock of each product, which is empty if it neither can hold nor does hold any.
    fn check_stock(&mut self, id: FacilityId, works: bool) -> Result<TiVec<ProductId, Stock>> {
        let case = self.case;
        let facility = &case.facilities[id];
        let first_listed = self.operation.stock.range((id, ProductId(0))..).next();
        let is_listed = first_listed.is_some_and(|(&(holder, _), _)| holder == id);
        let mut stocks = TiVec::new();
        if is_listed || facility.holds_stock() {
            for product in case.products.keys() {
                stocks.push(self.check_stock_of(id, product, works)?);
            }
        }
        let space = |(product, stock): (ProductId, &Stock)| facility.storage_usage.at(product, self.when) * stock.after;
        let total = stocks.iter_enumerated().map(space).sum();
        let room = facility.storage_capacity.during(self.when);
        ensure!(
            self.at_most(total, room),
            "{} holds {total} in all, over its storage capacity of {room}",
            facility.name
        );
        self.breakdown.stock += stocks.iter().map(|stock| stock.after).sum::<f64>();
        Ok(stocks)
    }

    fn check_stock_of(&mut self, id: FacilityId, product: ProductId, works: bool) -> Result<Stock> {
        let case = self.case;
        let when = self.when;
        let facility = &case.facilities[id];
        let name = &facility.name;
        let held = |operation: &Operation| operation.stock.get(&(id, product)).copied().unwrap_or(0.0);
        let before = match self.earlier.last() {
            _ if self.has_failed(id) => 0.0,
            Some(previous) => held(previous),
            None if works => facility.initial_stock.at(product, when),
            None => 0.0,
        };
        let after = held(self.operation);

        let holding_cost = facility.holding_cost.stated(product, when);
        let can_hold = works && holding_cost.is_some();
        let most = if can_hold {
            facility.max_stock.at(product, when)
        } else {
            0.0
        };
        let least = if can_hold {
            facility.min_stock.at(product, when)
        } else {
            0.0
        };
        ensure!(
            self.at_most(after, most),
            "{name} holds {after}{}, over its limit of {most}",
            case.of_product(product)
        );
        ensure!(
            self.at_most(least, after),
            "{name} holds {after}{}, under its minimum of {least}",
            case.of_product(product)
        );
        self.breakdown
            .add(CostKind::Holding, holding_cost.unwrap_or(0.0) * after);
        Ok(Stock { before, after })
    }

    /// A facility gives out all that it has of a product, and has none unless it works.
    fn check_balance(&self, id: FacilityId, product: ProductId, stock: Option<Stock>, works: bool) -> Result<()> {
        let name = &self.case.facilities[id].name;
        let entering = self.entering[id][product] + self.given_off[id][product];
        let leaving = self.leaving[id][product];
        let Stock { before, after } = stock.unwrap_or_default();
        let had = before + entering;
        let gave = leaving + after;
        if !(self.at_most(had, gave) && self.at_most(gave, had)) {
            let of_product = self.case.of_product(product);
            let with_stock = match stock {
                Some(_) => format!(", with {before} in stock before and {after} after"),
                None => String::new(),
            };
            bail!("{name} receives {entering}{of_product} and ships {leaving}{with_stock}");
        }
        if !works && !self.at_most(had, 0.0) {
            let reason = if self.has_failed(id) {
                "has failed"
            } else {
                "isn't built"
            };
            bail!("{name} {reason}, and handles {had}");
        }
        Ok(())
    }

    /// Checks a facility's load against the limits of its size, and costs its expansion.
    fn check_load(&mut self, id: FacilityId, working_size: Option<&Size>, load: f64) -> Result<()> {
        let when = self.when;
        let facility = &self.case.facilities[id];
        let name = &facility.name;
        let added = self.operation.expansions.get(&id).copied().unwrap_or(0.0);
        let limit = working_size.map_or(0.0, |_| facility.expansion_limit.during(when));
        ensure!(
            self.at_most(added, limit),
            "{name} expands by {added}, over its limit of {limit}"
        );
        if let Some(size) = working_size {
            let capacity = size.capacity.during(when) + added;
            ensure!(
                self.at_most(load, capacity),
                "{name} uses {load} of a capacity of {capacity}"
            );
            let least = size.min_throughput.during(when);
            ensure!(
                self.at_most(least, load),
                "{name} handles {load}, under its minimum of {least}"
            );
        }
        self.breakdown
            .add(CostKind::Expansion, facility.expansion_cost.during(when) * added);
        self.breakdown.loads.push(load);
        Ok(())
    }

    fn check_customer(&mut self, id: CustomerId, caps_deliveries: bool) -> Result<()> {
        let case = self.case;
        let when = self.when;
        let customer = &case.customers[id];
        let name = &customer.name;
        for (product, &delivered) in self.delivered[id].iter_enumerated() {
            let demand = customer.demand.at(product, when);
            let mut covered = delivered;
            if let Some(penalty) = customer.shortage_cost.stated(product, when) {
                let shortfall = self.operation.shortfalls.get(&(id, product)).copied().unwrap_or(0.0);
                self.breakdown.add(CostKind::Shortage, penalty * shortfall);
                covered += shortfall;
            }
            ensure!(
                self.at_most(demand, covered),
                "{name} needs {demand}{}, and gets {covered}",
                case.of_product(product)
            );
            let most = demand.max(customer.max_demand.at(product, when));
            ensure!(
                !caps_deliveries || self.at_most(delivered, most),
                "{name} wants {most}{}, and gets {delivered}",
                case.of_product(product)
            );
            self.breakdown
                .add(CostKind::Revenue, -customer.price.at(product, when) * delivered);
            self.breakdown.demand += demand;
            if !self.at_most(demand, delivered) {
                self.breakdown.unmet.push(((id, product), demand - delivered));
            }
        }
        Ok(())
    }
}
