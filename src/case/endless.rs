//! Finds a route that earns money and that nothing limits, so that no plan is the cheapest.
//!
//! It is a small LP over the activities that have no limit. If some mix of them balances and costs less than nothing,
//! so does any multiple of it.

use std::collections::BTreeMap;
use std::ops::Range;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::identity::Standing;
use super::ids::{EconomyId, FacilityId, LaneId, PeriodId, ProcessId, ProductId, Site, SizeId, Subject, When};
use super::names::quoted;
use super::needs::Fault;
use super::network::Case;
use super::scenario::Outage;
use super::yields::Yields;
use crate::tolerances::ENDLESS_GAIN;

/// A message names this many steps of a route.
const MOST_NAMED: usize = 8;

type Balance = (FacilityId, ProductId, PeriodId);

#[derive(Clone, Copy)]
enum Move {
    Ship(LaneId, ProductId),
    Make(ProcessId),
    Hold(FacilityId),
}

/// An activity without a limit.
struct Step {
    action: Move,
    period: PeriodId,
    cost: f64,
    /// What a unit of it adds to each balance.
    effects: Vec<(Balance, f64)>,
}

/// The activities of one economy that nothing limits.
struct Unlimited<'c> {
    case: &'c Case,
    yields: &'c Yields,
    economy: EconomyId,
    /// The outages that every scenario of the economy has.
    outages: Vec<Outage>,
}

impl Unlimited<'_> {
    fn when(&self, period: PeriodId) -> When {
        When {
            economy: self.economy,
            period,
        }
    }

    fn discounted(&self, period: PeriodId, cost: f64) -> f64 {
        self.case.periods[period].discount_factor * cost
    }

    fn is_surely_down(&self, site: Site, period: PeriodId) -> bool {
        self.outages
            .iter()
            .any(|outage| outage.site == site && outage.covers(period))
    }

    /// Whether goods that reach a facility in a period may be lost there.
    fn may_be_down(&self, id: FacilityId, period: PeriodId) -> bool {
        let may_fail_in = |period| self.case.chance_of_working(id.into(), PeriodId(period), false) < 1.0;
        let is_allowed = self.case.facilities[id].standing != Standing::Closed;
        is_allowed && (self.is_surely_down(id.into(), period) || (0..=period.0).any(may_fail_in))
    }

    fn works(&self, id: FacilityId, period: PeriodId) -> bool {
        self.case.facilities[id].standing != Standing::Closed && !self.is_surely_down(id.into(), period)
    }

    /// What a unit pays for its emissions; `None` if their limit holds it back.
    fn carbon_cost(&self, emissions: f64) -> Option<f64> {
        let is_limited = emissions > 0.0 && self.case.emissions_limit.is_some();
        (!is_limited).then_some(self.case.carbon_price * emissions)
    }

    /// The least that a unit pays to enter a facility, discounted; `None` if only so many can.
    fn entry_cost(&self, id: FacilityId, product: ProductId, period: PeriodId) -> Option<f64> {
        let case = self.case;
        let facility = &case.facilities[id];
        let when = self.when(period);
        if !self.works(id, period) {
            return None;
        }
        if facility.uses_up(product) {
            return Some(0.0);
        }
        if facility.product_capacity.at(product, when).is_finite() {
            return None;
        }
        let usage = facility.usage.at(product, when);
        let at_size = |size: SizeId| {
            let size = &case.sizes[size];
            let room = if usage == 0.0 || size.capacity.during(when).is_infinite() {
                0.0
            } else if facility.expansion_limit.during(when).is_infinite() {
                usage * facility.expansion_cost.during(when)
            } else {
                return None;
            };
            Some(room + size.unit_cost.at(product, when))
        };
        let handling = facility.sizes().filter_map(at_size).reduce(f64::min)?;
        let stock = case.shelf_cost(facility, product, when) + usage * case.pooled_cost(id, period, 0).per_load;
        let carbon = self.carbon_cost(facility.emissions.at(product, when))?;
        Some(self.discounted(period, handling + stock + carbon))
    }

    /// A shipment as far as the end of its lane.
    fn departure(&self, id: LaneId, product: ProductId, period: PeriodId) -> Option<Step> {
        let lane = &self.case.lanes[id];
        let when = self.when(period);
        if lane.usage(product) > 0.0 && lane.capacity.during(when).is_finite() {
            return None;
        }
        let mut cost =
            self.case.lane_cost(lane, product, when)?.total() + self.carbon_cost(lane.emitted(product, when))?;
        let mut effects = Vec::new();
        match lane.from {
            Site::Supplier(from) => {
                let supplier = &self.case.suppliers[from];
                let supply = supplier
                    .supply
                    .at(product, when)
                    .min(supplier.total_supply.during(when));
                if supply.is_finite() || supplier.standing == Standing::Closed || self.is_surely_down(lane.from, period)
                {
                    return None;
                }
                cost +=
                    supplier.unit_cost.at(product, when) + self.carbon_cost(supplier.emissions.at(product, when))?;
            }
            Site::Facility(from) => effects.push(((from, product, period), -1.0)),
            Site::Customer(_) => return None,
        }
        Some(Step {
            action: Move::Ship(id, product),
            period,
            cost: self.discounted(period, cost),
            effects,
        })
    }

    fn shipment(&self, id: LaneId, product: ProductId, period: PeriodId) -> Option<Step> {
        let lane = &self.case.lanes[id];
        let when = self.when(period);
        if let Site::Customer(to) = lane.to {
            let customer = &self.case.customers[to];
            if customer.takes(product, when).is_finite() {
                return None;
            }
            let mut step = self.departure(id, product, period)?;
            step.cost -= self.discounted(period, customer.price.at(product, when));
            return Some(step);
        }
        let to = lane.to.facility()?;
        let arrival = self.case.arrival(lane, period)?;
        let entry_cost = self.entry_cost(to, product, arrival)?;
        let mut step = self.departure(id, product, period)?;
        step.cost += entry_cost;
        step.effects.push(((to, product, arrival), 1.0));
        Some(step)
    }

    /// A shipment that is lost, as its destination is down when it arrives.
    fn lost_shipment(&self, id: LaneId, product: ProductId, period: PeriodId) -> Option<Step> {
        let lane = &self.case.lanes[id];
        let may_be_lost = lane.lag() > 0 && self.may_be_down(lane.to.facility()?, self.case.arrival(lane, period)?);
        may_be_lost.then(|| self.departure(id, product, period))?
    }

    fn production(&self, id: ProcessId, period: PeriodId) -> Option<Step> {
        let process = &self.case.processes[id];
        let when = self.when(period);
        if process.capacity.during(when).is_finite() {
            return None;
        }
        let at = process.facility;
        let making = process.unit_cost.during(when) + self.carbon_cost(process.emissions.during(when))?;
        let parts = self.case.parts(process).iter();
        let mut effects: Vec<_> = parts.map(|&(part, quantity)| ((at, part, period), -quantity)).collect();
        effects.push(((at, process.product, period), 1.0));
        Some(Step {
            action: Move::Make(id),
            period,
            cost: self.discounted(period, making) + self.entry_cost(at, process.product, period)?,
            effects,
        })
    }

    /// Stock that goes on into the next period if `is_kept`, and else is lost in it or is left over at the end.
    fn holding(&self, id: FacilityId, product: ProductId, period: PeriodId, is_kept: bool) -> Option<Step> {
        let facility = &self.case.facilities[id];
        let when = self.when(period);
        let next = PeriodId(period.0 + 1);
        let is_last = next.0 == self.case.periods.len();
        let is_possible = if is_kept {
            !is_last && self.works(id, next)
        } else {
            is_last || self.may_be_down(id, next)
        };
        if !is_possible || !self.works(id, period) || facility.stock_room(product, when).is_finite() {
            return None;
        }
        let mut effects = vec![((id, product, period), -1.0)];
        effects.extend(is_kept.then_some(((id, product, next), 1.0)));
        Some(Step {
            action: Move::Hold(id),
            period,
            cost: self.discounted(period, facility.holding_cost.stated(product, when)?),
            effects,
        })
    }

    fn steps(&self, periods: Range<usize>) -> Vec<Step> {
        let case = self.case;
        let is_endless = |product: &ProductId| self.yields.possible[*product].is_infinite();
        let mut steps = Vec::new();
        for period in periods.map(PeriodId) {
            for product in case.products.keys().filter(is_endless) {
                for lane in case.lanes.keys() {
                    steps.extend(self.shipment(lane, product, period));
                    steps.extend(self.lost_shipment(lane, product, period));
                }
                for facility in case.facilities.keys() {
                    steps.extend(self.holding(facility, product, period, true));
                    steps.extend(self.holding(facility, product, period, false));
                }
            }
            steps.extend(
                case.processes
                    .keys()
                    .filter_map(|process| self.production(process, period)),
            );
        }
        steps
    }
}

/// The steps of the route that earns the most for its length, if one earns anything.
fn paying_route(steps: Vec<Step>) -> Option<Vec<Step>> {
    let best_earning = steps.iter().map(|step| -step.cost).fold(0.0, f64::max);
    if best_earning == 0.0 {
        return None;
    }
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut balances: BTreeMap<Balance, Vec<(Variable, f64)>> = BTreeMap::new();
    let mut variables = Vec::new();
    for step in &steps {
        let variable = problem.add_var(step.cost / best_earning, (0.0, f64::INFINITY));
        for &(balance, effect) in step.effects.iter().filter(|(_, effect)| *effect != 0.0) {
            balances.entry(balance).or_default().push((variable, effect));
        }
        variables.push(variable);
    }
    for terms in balances.values() {
        problem.add_constraint(terms, ComparisonOp::Eq, 0.0);
    }
    // With one row for all the steps, a vertex is one route.
    problem.add_constraint(variables.iter().map(|&variable| (variable, 1.0)), ComparisonOp::Le, 1.0);
    let solution = problem.solve().ok()?.into_solution().ok()?;
    let amounts = variables.iter().map(|&variable| solution.var_value(variable));
    let route: Vec<(Step, f64)> = steps
        .into_iter()
        .zip(amounts)
        .filter(|&(_, amount)| amount > 0.0)
        .collect();
    let costs = route.iter().map(|(step, amount)| step.cost * amount);
    let dearest = costs.clone().map(f64::abs).fold(0.0, f64::max);
    let pays = costs.sum::<f64>() < -ENDLESS_GAIN * dearest;
    pays.then(|| route.into_iter().map(|(step, _)| step).collect())
}

impl Case {
    /// Whether a site pays for a product, or pays to be rid of it, whatever the amount.
    fn earns_without_limit(&self, site: Site, product: ProductId) -> bool {
        match site {
            Site::Supplier(id) => {
                let supplier = &self.suppliers[id];
                supplier.unit_cost.of_product(product).any(|cost| cost < 0.0)
                    && supplier.supply.peak(product) == Some(f64::INFINITY)
                    && supplier.total_supply.any(f64::is_infinite)
            }
            Site::Customer(id) => {
                let customer = &self.customers[id];
                customer.price.peak(product) > Some(0.0) && customer.max_demand.peak(product) == Some(f64::INFINITY)
            }
            Site::Facility(_) => false,
        }
    }

    /// The products that some site earns on, whatever the amount.
    pub(crate) fn products_earning_without_limit(&self) -> impl Iterator<Item = ProductId> {
        let products = self.products.keys();
        products.filter(|&product| self.sites().any(|site| self.earns_without_limit(site, product)))
    }

    fn describe_step(&self, action: Move) -> String {
        match action {
            Move::Ship(lane, product) => format!("ship {} {}", self.product_name(product), self.lane_name(lane)),
            Move::Make(id) => {
                let process = &self.processes[id];
                let at = &self.facilities[process.facility].name;
                format!("make {} at {at}", self.product_name(process.product))
            }
            Move::Hold(facility) => format!("keep it at {}", self.facilities[facility].name),
        }
    }

    fn fault_of_route(&self, mut route: Vec<Step>, economy: EconomyId) -> Fault {
        let place = |step: &Step| match step.action {
            Move::Ship(lane, _) if self.lanes[lane].from.facility().is_none() => 0,
            Move::Ship(lane, _) if self.lanes[lane].to.customer().is_some() => 3,
            Move::Ship(..) => 1,
            Move::Make(_) | Move::Hold(_) => 2,
        };
        route.sort_by_key(|step| (step.period, place(step)));
        let mut blamed = (Subject::Network, "max_demand");
        for step in &route {
            let Move::Ship(lane, product) = step.action else {
                continue;
            };
            for (site, column) in [(self.lanes[lane].from, "supply"), (self.lanes[lane].to, "max_demand")] {
                if self.earns_without_limit(site, product) {
                    blamed = (site.into(), column);
                }
            }
        }
        let mut steps: Vec<String> = route.iter().map(|step| self.describe_step(step.action)).collect();
        steps.dedup();
        if steps.len() > MOST_NAMED {
            steps.truncate(MOST_NAMED);
            steps.push("…".to_owned());
        }
        let mut when = self.in_period(route[0].period);
        if self.economies.len() > 1 {
            when += &format!(" in scenario {}", quoted(&self.economies[economy].name));
        }
        let (subject, column) = blamed;
        let message = format!(
            "the cost can fall without limit{when}, as this route pays and nothing limits it: {}; give it a finite \
             supply, capacity or max_demand",
            steps.join(", then ")
        );
        Fault {
            subject,
            column,
            message,
        }
    }

    /// A route without a limit that pays, if each of its steps costs what `counted` makes of its cost.
    fn endless_route(&self, yields: &Yields, counted: fn(f64) -> f64) -> Option<(Vec<Step>, EconomyId)> {
        self.products_earning_without_limit()
            .find(|&product| yields.possible[product].is_infinite())?;
        let certain = self.certain_failures();
        let span = if self.ties_periods() { self.periods.len() } else { 1 };
        for (economy, stated) in self.stated_outages().into_iter_enumerated() {
            let unlimited = Unlimited {
                case: self,
                yields,
                economy,
                outages: [stated, certain.clone()].concat(),
            };
            for first in (0..self.periods.len()).step_by(span) {
                let mut steps = unlimited.steps(first..first + span);
                for step in &mut steps {
                    step.cost = counted(step.cost);
                }
                if let Some(route) = paying_route(steps) {
                    return Some((route, economy));
                }
            }
        }
        None
    }

    /// A step that earns, on a route that nothing limits. The route as a whole doesn't pay, but it may cost next to nothing.
    pub(crate) fn endless_earning_step(&self) -> Option<String> {
        let (route, _) = self.endless_route(&Yields::of(self), |cost| cost.min(0.0))?;
        let earning = route.iter().find(|step| step.cost < 0.0)?;
        Some(self.describe_step(earning.action))
    }

    /// What leaves the case without a cheapest plan, or without a limit on what a plan may have to move.
    pub(super) fn endless_fault(&self) -> Option<Fault> {
        if !self.has_surpluses() {
            return None;
        }
        let yields = Yields::of(self);
        let gain = self
            .endless_route(&yields, |cost| cost)
            .map(|(route, economy)| self.fault_of_route(route, economy));
        gain.or_else(|| {
            let product = yields.endless_loop()?;
            let message = format!(
                "by-products take {} round a loop that nothing limits; give the facilities that make it a finite capacity",
                quoted(self.product_name(product))
            );
            let maker = self.processes.iter().find(|process| self.parts(process).iter().any(|&(_, quantity)| quantity < 0.0));
            Some(Fault {
                subject: maker.map_or(Subject::Network, |process| process.facility.into()),
                column: "capacity",
                message,
            })
        })
    }
}
