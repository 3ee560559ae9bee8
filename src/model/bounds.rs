//! The sizes of a case's numbers: the units that scale its programs, and bounds that are valid big-Ms.

use serde::{Deserialize, Serialize};

use super::big_numbers::BigNumbers;
use crate::case::{Case, Lane, Site};
use crate::program::precise_sum;

/// How much of the case's money and quantity one unit in a program stands for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub money: f64,
    pub quantity: f64,
}

#[derive(Debug, Clone)]
pub struct Sizes {
    /// By economy and product. A cheapest plan moves no more than this past any point.
    pub demand: Vec<Vec<f64>>,
    /// No design's cheapest operation costs more in any scenario, investment included.
    /// Waste is never worth lifting a scenario above that, either.
    pub most_cost: f64,
    pub typical_demand: f64,
    pub typical_unit_cost: f64,
    pub typical_total: f64,
    /// The largest demand over the smallest.
    pub demand_range: f64,
    pub big_numbers: BigNumbers,
}

/// What a unit pays to cross an arc: purchase at its start, freight, and processing at its end.
pub fn unit_cost(case: &Case, arc: &Lane, product: usize, economy: usize) -> Option<f64> {
    let purchase = match arc.from {
        Site::Supplier(index) => case.suppliers[index].unit_cost.at(product, economy),
        _ => 0.0,
    };
    let processing = match arc.to {
        Site::Facility(index) => case.facilities[index].unit_cost.at(product, economy),
        _ => 0.0,
    };
    Some(purchase + arc.cost.stated(product, economy)? + processing)
}

fn median_positive(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|&value| value > 0.0).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

fn power_below(base: f64, value: f64) -> f64 {
    base.powi((value.log(base) + 1e-9).floor() as i32)
}

/// The most that a cheapest operation costs in one economy, whichever suppliers fail.
fn most_operating_cost(case: &Case, economy: usize) -> f64 {
    let mut total = 0.0;
    let mut loads = vec![0.0; case.facilities.len()];
    for product in 0..case.products.len() {
        // A cheapest plan has no cycle, so a unit enters each facility at most once.
        let mut dearest_entry: Vec<f64> =
            case.facilities.iter().map(|site| site.unit_cost.at(product, economy)).collect();
        let mut dearest_delivery = vec![0.0_f64; case.customers.len()];
        for arc in &case.arcs {
            let dearest = match arc.to {
                Site::Facility(index) => &mut dearest_entry[index],
                Site::Customer(index) => &mut dearest_delivery[index],
                Site::Supplier(_) => continue,
            };
            *dearest = dearest.max(unit_cost(case, arc, product, economy).unwrap_or(0.0));
        }
        let dearest_route: f64 = dearest_entry.iter().sum();
        for (customer, delivery) in case.customers.iter().zip(dearest_delivery) {
            let demand = customer.demand.at(product, economy);
            total += demand * customer.shortage_cost.stated(product, economy).unwrap_or(dearest_route + delivery);
            if customer.shortage_cost.stated(product, economy).is_none() {
                loads
                    .iter_mut()
                    .zip(&case.facilities)
                    .for_each(|(load, site)| *load += demand * site.usage.at(product, economy));
            }
        }
    }
    let expansions = case.facilities.iter().zip(loads);
    total
        + expansions
            .map(|(site, load)| site.expansion_cost.during(economy) * site.expansion_limit.during(economy).min(load))
            .sum::<f64>()
}

impl Sizes {
    pub fn of(case: &Case) -> Self {
        Self::ignoring_costs_above(case, BigNumbers::of(case).highest_ordinary_cost())
    }

    /// Higher unit costs than `highest` have no say in what is typical.
    pub fn ignoring_costs_above(case: &Case, highest: Option<f64>) -> Self {
        let (products, economies) = (0..case.products.len(), 0..case.economies.len());
        let demands =
            |economy: usize, product: usize| case.customers.iter().map(move |site| site.demand.at(product, economy));
        let demand: Vec<Vec<f64>> = economies
            .clone()
            .map(|economy| products.clone().map(|product| precise_sum(demands(economy, product))).collect())
            .collect();
        let positive =
            economies.clone().flat_map(|economy| products.clone().flat_map(move |product| demands(economy, product)));
        let (least, most) = positive
            .filter(|&demand| demand > 0.0)
            .fold((f64::INFINITY, 0.0_f64), |(least, most), demand| (least.min(demand), most.max(demand)));
        let typical_demand = if most > 0.0 { (least.max(most * 1e-10) * most).sqrt() } else { 1.0 };

        let fixed_costs = || case.facilities.iter().map(|facility| facility.fixed_cost);
        let typical_fixed = median_positive(fixed_costs());
        let total_demand = demand.iter().map(|by_product| by_product.iter().sum()).fold(0.0, f64::max);
        let arc_costs =
            case.arcs.iter().flat_map(|arc| products.clone().filter_map(|product| unit_cost(case, arc, product, 0)));
        let making = case.facilities.iter().filter(|site| site.makes).map(|site| site.unit_cost.at(0, 0));
        let costs = arc_costs.chain(making);
        let typical_unit_cost = median_positive(costs.clone().filter(|&cost| highest.is_none_or(|most| cost <= most)))
            .or_else(|| median_positive(costs))
            .or_else(|| Some(case.dearest_shortage(0)?.1))
            .or_else(|| Some(typical_fixed? / typical_demand))
            .unwrap_or(1.0);
        let typical_total = 2.0 * (typical_fixed.unwrap_or(0.0) + typical_unit_cost * total_demand.max(typical_demand));
        let most_cost = fixed_costs().sum::<f64>()
            + economies.map(|economy| most_operating_cost(case, economy)).fold(0.0, f64::max);
        let (demand_range, big_numbers) = (most / least, BigNumbers::of(case));
        Self { demand, most_cost, typical_demand, typical_unit_cost, typical_total, demand_range, big_numbers }
    }

    /// For one scenario's LP. Powers of two scale without rounding.
    pub fn scenario_scale(&self) -> Scale {
        let quantity = power_below(2.0, self.typical_demand);
        Scale { money: power_below(2.0, self.typical_unit_cost / 16.0) * quantity, quantity }
    }

    /// For a model with a column for each scenario's cost, which then lies in the hundreds.
    /// The mean of a known plan is a better guide than the tables.
    pub fn goal_scale(&self, known_mean: Option<f64>) -> Scale {
        let total = known_mean.filter(|&mean| mean > 0.0).unwrap_or(self.typical_total);
        Scale { money: power_below(10.0, total / 100.0), quantity: power_below(10.0, self.typical_demand) }
    }

    /// For the least-mean model: the case's own units wherever solvers can take them.
    pub fn mean_scale(&self) -> Scale {
        let unless_safe = |value: f64, safe: std::ops::Range<f64>, wanted: f64| {
            if safe.contains(&value) { 1.0 } else { power_below(10.0, value / wanted) }
        };
        let quantity = unless_safe(self.typical_demand, 1.0..1e4, 100.0);
        Scale { money: unless_safe(self.typical_unit_cost * quantity, 0.1..1e6, 100.0), quantity }
    }
}

/// Each unit that is moved only to waste money costs at least this, which bounds how many need be.
pub fn least_positive_unit_cost(case: &Case, economy: usize) -> f64 {
    let costs = (0..case.products.len()).flat_map(|product| {
        let making =
            case.facilities.iter().filter(|site| site.makes).map(move |site| site.unit_cost.at(product, economy));
        case.arcs.iter().filter_map(move |arc| unit_cost(case, arc, product, economy)).chain(making)
    });
    costs.filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min)
}
