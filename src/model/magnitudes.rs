//! The sizes of a case's numbers.

use typed_index_collections::{TiVec, ti_vec};

use super::big_numbers::BigNumbers;
use super::reach::{PerProduct, Reach};
use crate::case::{Case, CustomerId, EconomyId, FacilityId, Lane, Process, ProductId, Site};
use crate::tolerances::SMALLEST_TYPICAL_DEMAND;
use crate::two_stage::{FirstStage, Magnitudes};

/// The most that a unit pays for entering a facility, at any size.
fn processing_cost(case: &Case, id: FacilityId, product: ProductId, economy: EconomyId) -> f64 {
    let facility = &case.facilities[id];
    let highest = facility.sizes().map(|size| case.sizes[size].unit_cost.at(product, economy)).fold(0.0, f64::max);
    if facility.uses_up(product) { 0.0 } else { highest + case.carbon_price * facility.emissions.at(product, economy) }
}

/// What a unit pays to cross a lane: purchase at its start, freight, and processing at its end.
fn unit_cost(case: &Case, lane: &Lane, product: ProductId, economy: EconomyId) -> Option<f64> {
    let freight = lane.freight(product, economy)? + case.carbon_price * lane.emitted(product, economy);
    let purchase = match lane.from {
        Site::Supplier(id) => {
            let supplier = &case.suppliers[id];
            supplier.unit_cost.at(product, economy) + case.carbon_price * supplier.emissions.at(product, economy)
        }
        _ => 0.0,
    };
    Some(purchase + freight + lane.to.facility().map_or(0.0, |id| processing_cost(case, id, product, economy)))
}

/// What a unit pays to be made, without its components.
fn production_cost(case: &Case, process: &Process, economy: EconomyId) -> f64 {
    let own = process.unit_cost.during(economy) + case.carbon_price * process.emissions.during(economy);
    own + processing_cost(case, process.facility, process.product, economy)
}

pub fn median_positive(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|&value| value > 0.0).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The most that a cheapest operation costs in one economy, whichever sites fail. It leaves short all that it
/// may, and takes the rest by the most expensive route. With `has_minimums`, it may have to deliver anything.
/// **A feature that can force a cost must add to this.**
fn most_operating_cost(case: &Case, reach: &Reach, has_minimums: bool, economy: EconomyId) -> f64 {
    let hard = |product| case.customers.iter().map(|customer| customer.hard_demand(product, economy)).sum();
    let delivered: PerProduct =
        if has_minimums { reach.demand(economy) } else { case.products.keys().map(hard).collect() };
    let (moved, mut total) = (reach.delivering(delivered, economy), 0.0);
    let mut making = vec![Vec::new(); case.products.len()];
    case.processes.iter().for_each(|process| making[process.product.0].push(process));
    let mut loads: TiVec<FacilityId, f64> = ti_vec![0.0; case.facilities.len()];
    for (product, &moved) in moved.iter_enumerated() {
        // No more than is moved enters any one facility.
        let mut entries: TiVec<FacilityId, f64> = ti_vec![0.0; case.facilities.len()];
        let mut deliveries: TiVec<CustomerId, f64> = ti_vec![0.0; case.customers.len()];
        for process in &making[product.0] {
            entries[process.facility] = entries[process.facility].max(production_cost(case, process, economy));
        }
        for lane in &case.lanes {
            let highest = match lane.to {
                Site::Facility(facility) => &mut entries[facility],
                Site::Customer(customer) => &mut deliveries[customer],
                Site::Supplier(_) => continue,
            };
            *highest = highest.max(unit_cost(case, lane, product, economy).unwrap_or(0.0));
        }
        total += moved * entries.iter().sum::<f64>();
        for (customer, delivery) in case.customers.iter().zip(deliveries) {
            let penalty = customer.shortage_cost.stated(product, economy);
            let highest =
                penalty.map_or(delivery, |penalty| if has_minimums { penalty.max(delivery) } else { penalty });
            total += customer.demand.at(product, economy) * highest;
        }
        let usages = case.facilities.iter().map(|site| site.usage.at(product, economy));
        loads.iter_mut().zip(usages).for_each(|(load, usage)| *load += moved * usage);
    }
    let expansions = (case.facilities.iter().zip(loads))
        .map(|(site, load)| site.expansion_cost.during(economy) * site.expansion_limit.during(economy).min(load));
    total + expansions.sum::<f64>()
}

fn most_revenue(case: &Case, economy: EconomyId) -> f64 {
    let paying = case.customers.iter().filter(|customer| customer.price.is_ever_positive());
    paying
        .flat_map(|it| {
            case.products.keys().map(|product| it.price.at(product, economy) * it.demand.at(product, economy))
        })
        .sum()
}

/// The least and the most that a customer wants of a product, of those that want any.
fn demand_range(case: &Case) -> (f64, f64) {
    let demands = (case.customers.iter())
        .flat_map(|customer| case.products.keys().flat_map(|product| customer.demand.across_economies(product)));
    let positive = demands.filter(|&demand| demand > 0.0);
    positive.fold((f64::INFINITY, 0.0), |(least, most), demand| (demand.min(least), demand.max(most)))
}

/// The median in the first economy, without the prices that are meant to forbid if there are others.
fn typical_unit_cost(case: &Case, big_numbers: BigNumbers) -> Option<f64> {
    let first = EconomyId(0);
    let of_lanes = (case.lanes.iter())
        .flat_map(|lane| case.products.keys().filter_map(move |product| unit_cost(case, lane, product, first)));
    let costs = of_lanes.chain(case.processes.iter().map(|process| production_cost(case, process, first)));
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
    if most > 0.0 { (least.max(most * SMALLEST_TYPICAL_DEMAND) * most).sqrt() } else { 1.0 }
}

pub fn magnitudes_of(case: &Case, first_stage: &FirstStage, big_numbers: BigNumbers) -> Magnitudes {
    let ((least, most), typical_quantity, reach) = (demand_range(case), typical_quantity(case), Reach::new(case));
    let fixed_costs = || first_stage.decisions.iter().map(|decision| decision.cost);
    let typical_fixed = median_positive(fixed_costs());
    let typical_unit_cost =
        typical_unit_cost(case, big_numbers).or(typical_fixed.map(|cost| cost / typical_quantity)).unwrap_or(1.0);
    let highest = |of: &dyn Fn(EconomyId) -> f64| case.economies.keys().map(of).fold(0.0, f64::max);
    let (total_demand, has_minimums) = (highest(&|economy| reach.demand(economy).iter().sum()), case.has_minimums());
    let most_operating_cost = highest(&|economy| most_operating_cost(case, &reach, has_minimums, economy));
    Magnitudes {
        most_cost: fixed_costs().map(|cost| cost.max(0.0)).sum::<f64>() + most_operating_cost,
        most_earned: fixed_costs().map(|cost| (-cost).max(0.0)).sum::<f64>() + highest(&|it| most_revenue(case, it)),
        typical_quantity,
        typical_unit_cost,
        typical_total: 2.0 * (typical_fixed.unwrap_or(0.0) + typical_unit_cost * total_demand.max(typical_quantity)),
        quantity_range: most / least,
    }
}
