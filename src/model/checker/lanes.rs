//! Checks and costs what one period sends along its lanes, what arrives from earlier ones, and the service levels.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};

use super::audit::Audit;
use crate::case::{Choice, Lane, LaneId, NetworkDesign, ProductId, Routing, ServiceLevel, Site};
use crate::model::breakdown::{CostKind, Leg};

/// A rate that isn't stated, or is 0, needs no measure.
fn times(rate: Option<f64>, measure: f64) -> f64 {
    rate.filter(|&rate| rate != 0.0).map_or(0.0, |rate| rate * measure)
}

impl Audit<'_> {
    /// The freight of one unit, which is NaN where the lane is closed to it.
    fn freight(&self, lane: &Lane, product: ProductId) -> f64 {
        let when = self.when;
        let terms = lane.terms();
        let length = lane.length.unwrap_or(0.0);
        let weight = self.case.measures.weight.at(product, when);
        let rates = [
            (lane.cost.stated(product, when), 1.0),
            (lane.cost_per_distance.stated(product, when), length),
            (terms.cost_per_weight.stated(product, when), weight),
            (terms.cost_per_weight_distance.stated(product, when), weight * length),
        ];
        let by_rates: f64 = rates.iter().map(|&(rate, measure)| times(rate, measure)).sum();
        if lane.is_shut() || when.period.0 + lane.lag() >= self.case.periods.len() {
            f64::NAN
        } else if terms.rate_card.stated(product, when).is_some() {
            let charge = lane
                .card_rates
                .as_ref()
                .map_or(f64::NAN, |rates| rates.per_unit(product, weight));
            by_rates + terms.rate_factor.during(when) * charge
        } else if rates.iter().any(|(rate, _)| rate.is_some()) {
            by_rates
        } else {
            f64::NAN
        }
    }

    /// Costs one flow, unless its lane is closed to it. Says whether it is open.
    fn charge_flow(&mut self, lane: &Lane, product: ProductId, quantity: f64) -> bool {
        let case = self.case;
        let when = self.when;
        let terms = lane.terms();
        let value = case.measures.value.at(product, when);
        let freight = self.freight(lane, product);
        let duty = times(
            terms.duty_rate.stated(product, when),
            terms.customs_value.stated(product, when).unwrap_or(value),
        );
        let carrying = times(lane.days().map(|days| case.carrying_rate * days / 365.0), value);
        if (freight + duty + carrying).is_nan() {
            return false;
        }
        self.breakdown.add(CostKind::Freight, freight * quantity);
        self.breakdown.freight_by_leg[Leg::of(lane) as usize] += freight * quantity;
        self.breakdown.add(CostKind::Duty, duty * quantity);
        self.breakdown.add(CostKind::Inventory, carrying * quantity);
        true
    }

    /// Costs each flow, and adds it to the totals of its lane and of its ends.
    pub(super) fn add_up_flows(&mut self) -> Result<()> {
        let case = self.case;
        let when = self.when;
        for (&(id, product), &quantity) in &self.operation.flows {
            let lane = &case.lanes[id];
            let is_open = self.charge_flow(lane, product, quantity);
            ensure!(
                is_open || self.at_most(quantity, 0.0),
                "the lane {} is closed, and carries {quantity}",
                case.lane_name(id)
            );
            let length = lane.length.unwrap_or(0.0);
            let emitted = lane.emissions.at(product, when) + lane.emissions_per_distance.at(product, when) * length;
            self.breakdown.emissions += emitted * quantity;
            self.carried[id] += lane.usage(product) * quantity;
            self.check_permits(id, quantity)?;
            match lane.from {
                Site::Supplier(supplier) => self.supplied[supplier][product] += quantity,
                Site::Facility(facility) => self.leaving[facility][product] += quantity,
                Site::Customer(_) => bail!("the lane {} leaves a customer", case.lane_name(id)),
            }
            match lane.to {
                Site::Facility(_) if lane.lag() > 0 => {}
                Site::Facility(facility) => self.entering[facility][product] += quantity,
                Site::Customer(customer) => self.delivered[customer][product] += quantity,
                Site::Supplier(_) => bail!("the lane {} enters a supplier", case.lane_name(id)),
            }
        }
        Ok(())
    }

    /// A lane that carries anything has its contract, and is from the single source.
    fn check_permits(&self, id: LaneId, quantity: f64) -> Result<()> {
        let case = self.case;
        let lane = &case.lanes[id];
        if self.at_most(quantity, 0.0) {
            return Ok(());
        }
        ensure!(
            !lane.needs_contract() || self.design.has(Choice::ContractLane(id)),
            "the lane {} isn't contracted, and carries {quantity}",
            case.lane_name(id)
        );
        if let Site::Customer(customer) = lane.to
            && case.customers[customer].is_single_sourced
        {
            ensure!(
                self.design.has(Choice::Source(customer, lane.from)),
                "the lane {} isn't from the single source, and carries {quantity}",
                case.lane_name(id)
            );
        }
        Ok(())
    }

    /// Adds what was sent in earlier periods, or was in transit at the start, to what enters each facility that works.
    pub(super) fn add_up_arrivals(&mut self) -> Result<()> {
        let case = self.case;
        let period = self.when.period;
        for (id, lane) in case
            .lanes
            .iter_enumerated()
            .filter(|(_, lane)| lane.stated_terms.is_some())
        {
            let Site::Facility(end) = lane.to else { continue };
            let is_open = self.design.size_of(case, end).is_some();
            let departure = period
                .0
                .checked_sub(lane.lag())
                .and_then(|earlier| self.earlier.get(earlier));
            for product in case.products.keys() {
                let sent = departure
                    .and_then(|earlier| earlier.flows.get(&(id, product)))
                    .map_or(0.0, |&sent| sent);
                ensure!(
                    is_open || self.at_most(sent, 0.0),
                    "{sent} arrives on the lane {}, whose end isn't open",
                    case.lane_name(id)
                );
                if is_open && !self.has_failed(end) {
                    self.entering[end][product] += sent + lane.in_transit(product, period);
                }
            }
        }
        Ok(())
    }

    pub(super) fn check_lane_limits(&self) -> Result<()> {
        for (id, &carried) in self.carried.iter_enumerated().filter(|(_, carried)| **carried > 0.0) {
            let capacity = self.case.lanes[id].capacity.during(self.when);
            ensure!(
                self.at_most(carried, capacity),
                "the lane {} carries {carried}, over its limit of {capacity}",
                self.case.lane_name(id)
            );
        }
        Ok(())
    }

    pub(super) fn check_lane_minimums(&self) -> Result<()> {
        let NetworkDesign(choices) = self.design;
        for &choice in choices {
            let Choice::ContractLane(id) = choice else { continue };
            let lane = &self.case.lanes[id];
            let carried = self.carried[id];
            let least = lane.min_flow.during(self.when);
            let cannot_arrive = match lane.lag() {
                0 => self.has_failed(lane.to),
                lag => self.when.period.0 + lag >= self.case.periods.len(),
            };
            ensure!(
                self.has_failed(lane.from) || cannot_arrive || self.at_most(least, carried),
                "the lane {} carries {carried}, under its minimum of {least}",
                self.case.lane_name(id)
            );
        }
        Ok(())
    }

    /// Each site that has a route gets the route's shares over its lanes, and a customer then gets its whole demand.
    pub(super) fn check_routes(&self) -> Result<()> {
        let case = self.case;
        let period = self.when.period;
        let Some(routing) = &case.restrictions.routing else {
            return Ok(());
        };
        let mut totals: BTreeMap<(Site, ProductId), f64> = BTreeMap::new();
        for (&(id, product), quantity) in &self.operation.flows {
            *totals.entry((case.lanes[id].to, product)).or_default() += quantity;
        }
        for (key @ &(site, product), route) in &routing.routes {
            let total = totals.get(key).copied().unwrap_or(0.0);
            let name = case.site_name(site);
            if let Some(customer) = site.customer()
                && !Routing::allows_shortage(self.scenario, period)
            {
                let demand = case.customers[customer].demand.at(product, self.when);
                ensure!(
                    self.at_most(demand, total),
                    "{name} gets {total}, though the history met its demand of {demand}"
                );
            }
            if !route.holds(case, product, self.scenario, period) {
                continue;
            }
            for way in &route.ways {
                let carried: f64 = way
                    .lanes
                    .iter()
                    .filter_map(|&lane| self.operation.flows.get(&(lane, product)))
                    .sum();
                let due = way.share.in_period(period) * total;
                // The tolerance is a share of the total, as a way's own share may be tiny.
                ensure!(
                    self.at_most(total + (carried - due).abs(), total),
                    "the lane {} carries {carried}, though its share of the history is {due}",
                    case.lane_name(way.lanes[0])
                );
            }
        }
        Ok(())
    }

    /// What a level's customers get from near enough, up to each one's demand for each product.
    fn counted_toward(&self, level: &ServiceLevel) -> f64 {
        let case = self.case;
        let mut total = 0.0;
        let mut may_exceed = BTreeMap::new();
        for (&(id, product), quantity) in &self.operation.flows {
            let lane = &case.lanes[id];
            match lane.to.customer().filter(|_| level.counts(lane)) {
                Some(customer) if case.customers[customer].takes_extra(product) => {
                    *may_exceed.entry((customer, product)).or_insert(0.0) += quantity;
                }
                Some(_) => total += quantity,
                None => {}
            }
        }
        for ((customer, product), near) in may_exceed {
            total += case.customers[customer].demand.at(product, self.when).min(near);
        }
        total
    }

    pub(super) fn check_service_levels(&mut self) -> Result<()> {
        let case = self.case;
        let when = self.when;
        for (index, level) in case.service_levels.iter().enumerate() {
            let demand: f64 = level.demands(case, when).sum();
            let near = self.counted_toward(level);
            let mut covered = near;
            if let Some(penalty) = level.penalty_in(when.period) {
                let lack = self.operation.lacks.get(&index).copied().unwrap_or(0.0);
                self.breakdown.add(CostKind::ServicePenalty, penalty * lack);
                covered += lack;
            }
            let required = level.share.in_period(when.period) * demand;
            ensure!(
                self.at_most(required, covered),
                "{} get {near} from near enough, and need {required}",
                level.label
            );
            let served = if demand > 0.0 { (near / demand).min(1.0) } else { 1.0 };
            self.breakdown.served.push(served);
        }
        Ok(())
    }
}
