//! The sizes of a case's numbers.

use rayon::prelude::*;
use typed_index_collections::{TiVec, ti_vec};

use super::big_numbers::BigNumbers;
use super::reach::{PerProduct, Reach, StockBounds};
use crate::case::{Case, Customer, CustomerId, EconomyId, FacilityId, Lane, Process, ProductId, Site, When};
use crate::tolerances::SMALLEST_TYPICAL_DEMAND;
use crate::two_stage::{FirstStage, Magnitudes};

/// The most that a unit pays for entering a facility, at any size.
fn processing_cost(case: &Case, id: FacilityId, product: ProductId, when: When) -> f64 {
    let facility = &case.facilities[id];
    let highest = facility
        .sizes()
        .map(|size| case.sizes[size].unit_cost.at(product, when))
        .fold(0.0, f64::max);
    if facility.uses_up(product) {
        0.0
    } else {
        highest + case.carbon_price * facility.emissions.at(product, when)
    }
}

/// What a unit pays to cross a lane: purchase at its start, freight, and processing at its end.
fn unit_cost(case: &Case, lane: &Lane, product: ProductId, when: When) -> Option<f64> {
    let freight = lane.freight(product, when)? + case.carbon_price * lane.emitted(product, when);
    let purchase = match lane.from {
        Site::Supplier(id) => {
            let supplier = &case.suppliers[id];
            supplier.unit_cost.at(product, when) + case.carbon_price * supplier.emissions.at(product, when)
        }
        _ => 0.0,
    };
    Some(
        purchase
            + freight
            + lane
                .to
                .facility()
                .map_or(0.0, |id| processing_cost(case, id, product, when)),
    )
}

/// What a unit pays to be made, without its components.
fn production_cost(case: &Case, process: &Process, when: When) -> f64 {
    let own = process.unit_cost.during(when) + case.carbon_price * process.emissions.during(when);
    own + processing_cost(case, process.facility, process.product, when)
}

pub fn median_positive(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|&value| value > 0.0).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The most that a cheapest operation costs in one period, whichever sites fail. It leaves short all that it
/// may, and takes the rest by the most expensive route. With `has_minimums`, it may have to deliver anything.
/// **A feature that can force a cost must add to this.**
fn most_operating_cost(case: &Case, (moved, stock): &(PerProduct, StockBounds), has_minimums: bool, when: When) -> f64 {
    let mut total = 0.0;
    let mut making = vec![Vec::new(); case.products.len()];
    case.processes
        .iter()
        .for_each(|process| making[process.product.0].push(process));
    let mut loads: TiVec<FacilityId, f64> = ti_vec![0.0; case.facilities.len()];
    for (product, &moved) in moved.iter_enumerated() {
        // No more than is moved enters any one facility.
        let mut entries: TiVec<FacilityId, f64> = ti_vec![0.0; case.facilities.len()];
        let mut deliveries: TiVec<CustomerId, f64> = ti_vec![0.0; case.customers.len()];
        for process in &making[product.0] {
            entries[process.facility] = entries[process.facility].max(production_cost(case, process, when));
        }
        let is_needed = |customer: &Customer| {
            let must_deliver = has_minimums || customer.shortage_cost.stated(product, when).is_none();
            must_deliver && customer.demand.at(product, when) > 0.0
        };
        let is_delivered: TiVec<CustomerId, bool> = case.customers.iter().map(is_needed).collect();
        for lane in &case.lanes {
            let highest = match lane.to {
                Site::Facility(facility) => &mut entries[facility],
                Site::Customer(customer) if is_delivered[customer] => &mut deliveries[customer],
                Site::Customer(_) | Site::Supplier(_) => continue,
            };
            *highest = highest.max(unit_cost(case, lane, product, when).unwrap_or(0.0));
        }
        total += moved * entries.iter().sum::<f64>();
        let holding_costs = case
            .facilities
            .iter()
            .filter_map(|facility| facility.holding_cost.stated(product, when));
        total += stock.after(product) * holding_costs.fold(0.0, f64::max);
        for (customer, delivery) in case.customers.iter().zip(deliveries) {
            let penalty = customer.shortage_cost.stated(product, when);
            let highest = penalty.map_or(
                delivery,
                |penalty| if has_minimums { penalty.max(delivery) } else { penalty },
            );
            total += customer.demand.at(product, when) * highest;
        }
        let usages = case.facilities.iter().map(|site| site.usage.at(product, when));
        loads
            .iter_mut()
            .zip(usages)
            .for_each(|(load, usage)| *load += moved * usage);
    }
    let expansions = (case.facilities.iter().zip(loads))
        .map(|(site, load)| site.expansion_cost.during(when) * site.expansion_limit.during(when).min(load));
    total + expansions.sum::<f64>()
}

fn most_revenue(case: &Case, when: When) -> f64 {
    let paying = case
        .customers
        .iter()
        .filter(|customer| customer.price.is_ever_positive());
    paying
        .flat_map(|it| {
            case.products
                .keys()
                .map(|product| it.price.at(product, when) * it.demand.at(product, when))
        })
        .sum()
}

/// The least and the most that a customer wants of a product, of those that want any.
fn demand_range(case: &Case) -> (f64, f64) {
    let demands = (case.customers.iter()).flat_map(|customer| {
        case.products
            .keys()
            .flat_map(|product| customer.demand.of_product(product))
    });
    let positive = demands.filter(|&demand| demand > 0.0);
    positive.fold((f64::INFINITY, 0.0), |(least, most), demand| {
        (demand.min(least), demand.max(most))
    })
}

/// The median in the first economy's first period, without the prices that are meant to forbid if there are others.
fn typical_unit_cost(case: &Case, big_numbers: BigNumbers) -> Option<f64> {
    let first = When::default();
    let of_lanes = (case.lanes.iter()).flat_map(|lane| {
        case.products
            .keys()
            .filter_map(move |product| unit_cost(case, lane, product, first))
    });
    let costs = of_lanes.chain(
        case.processes
            .iter()
            .map(|process| production_cost(case, process, first)),
    );
    let penalties = case.customers.iter().flat_map(|site| {
        case.products
            .keys()
            .map(move |it| site.shortage_cost.stated(it, first).unwrap_or(0.0) + site.price.at(it, first))
    });
    median_positive(costs.clone().filter(|&cost| big_numbers.is_ordinary(cost)))
        .or_else(|| median_positive(costs))
        .or_else(|| penalties.filter(|&cost| cost > 0.0).reduce(f64::max))
}

pub fn typical_quantity(case: &Case) -> f64 {
    let (least, most) = demand_range(case);
    if most > 0.0 {
        (least.max(most * SMALLEST_TYPICAL_DEMAND) * most).sqrt()
    } else {
        1.0
    }
}

/// Typical costs are those of the period that counts most.
pub fn highest_discount_factor(case: &Case) -> f64 {
    case.periods
        .iter()
        .map(|period| period.discount_factor)
        .filter(|&factor| factor > 0.0)
        .reduce(f64::max)
        .unwrap_or(1.0)
}

pub fn magnitudes_of(case: &Case, first_stage: &FirstStage, reach: &Reach, big_numbers: BigNumbers) -> Magnitudes {
    let (least, most) = demand_range(case);
    let typical_quantity = typical_quantity(case);
    let fixed_costs = || first_stage.decisions.iter().map(|decision| decision.cost);
    let typical_fixed = median_positive(fixed_costs());
    let typical_unit_cost = typical_unit_cost(case, big_numbers).map(|cost| cost * highest_discount_factor(case));
    let typical_unit_cost = typical_unit_cost
        .or(typical_fixed.map(|cost| cost / typical_quantity))
        .unwrap_or(1.0);
    let highest = |of: &(dyn Fn(EconomyId) -> f64 + Sync)| {
        (0..case.economies.len())
            .into_par_iter()
            .map(|economy| of(EconomyId(economy)))
            .reduce(|| 0.0, f64::max)
    };
    let discounted = |economy: EconomyId, of: &dyn Fn(When) -> f64| {
        case.periods
            .iter_enumerated()
            .map(|(period, own)| own.discount_factor * of(When { economy, period }))
            .sum::<f64>()
    };
    let total_demand = highest(&|economy| discounted(economy, &|when| reach.demand(when).iter().sum()))
        / highest_discount_factor(case);
    let has_minimums = case.has_minimums();
    let delivered = |when: When| {
        let hard = |product| {
            case.customers
                .iter()
                .map(|customer| customer.hard_demand(product, when))
                .sum()
        };
        if has_minimums {
            reach.demand(when)
        } else {
            case.products.keys().map(hard).collect()
        }
    };
    let most_operating_cost = highest(&|economy| {
        let volumes = reach.volumes(economy, delivered, 0.0);
        discounted(economy, &|when| {
            most_operating_cost(case, &volumes[when.period], has_minimums, when)
        })
    });
    let most_revenue = highest(&|economy| discounted(economy, &|when| most_revenue(case, when)));
    Magnitudes {
        most_cost: fixed_costs().map(|cost| cost.max(0.0)).sum::<f64>() + most_operating_cost,
        most_earned: fixed_costs().map(|cost| (-cost).max(0.0)).sum::<f64>() + most_revenue,
        typical_quantity,
        typical_unit_cost,
        typical_total: 2.0 * (typical_fixed.unwrap_or(0.0) + typical_unit_cost * total_demand.max(typical_quantity)),
        quantity_range: most / least,
    }
}
