//! The sizes of a case's numbers.

use typed_index_collections::{TiVec, ti_vec};

use super::big_numbers::BigNumbers;
use super::situation::cheapest_reach;
use crate::case::{Case, CustomerId, EconomyId, FacilityId, Lane, ProductId, Site};
use crate::tolerances::SMALLEST_TYPICAL_DEMAND;
use crate::two_stage::Magnitudes;

/// What a unit pays to cross a lane: purchase at its start, freight, and processing at its end.
fn unit_cost(case: &Case, lane: &Lane, product: ProductId, economy: EconomyId) -> Option<f64> {
    let paid_at = |site: Site, is_start: bool| match site {
        Site::Supplier(supplier) if is_start => case.suppliers[supplier].unit_cost.at(product, economy),
        Site::Facility(facility) if !is_start => case.facilities[facility].unit_cost.at(product, economy),
        _ => 0.0,
    };
    Some(paid_at(lane.from, true) + lane.cost.stated(product, economy)? + paid_at(lane.to, false))
}

fn median_positive(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|&value| value > 0.0).collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The most that a cheapest operation costs in one economy, whichever suppliers fail. It leaves short all
/// that it may, and takes the rest by the most expensive route. **A feature that can force a cost must add to this.**
fn most_operating_cost(case: &Case, economy: EconomyId) -> f64 {
    let mut total = 0.0;
    let mut loads: TiVec<FacilityId, f64> = ti_vec![0.0; case.facilities.len()];
    for product in case.products.keys() {
        // A cheapest plan has no cycle, so a unit enters each facility at most once.
        let mut entries: TiVec<FacilityId, f64> =
            case.facilities.iter().map(|site| site.unit_cost.at(product, economy)).collect();
        let mut deliveries: TiVec<CustomerId, f64> = ti_vec![0.0; case.customers.len()];
        for lane in &case.lanes {
            let highest = match lane.to {
                Site::Facility(facility) => &mut entries[facility],
                Site::Customer(customer) => &mut deliveries[customer],
                Site::Supplier(_) => continue,
            };
            *highest = highest.max(unit_cost(case, lane, product, economy).unwrap_or(0.0));
        }
        let (route, mut hard_demand) = (entries.iter().sum::<f64>(), 0.0);
        for (customer, delivery) in case.customers.iter().zip(deliveries) {
            let (demand, penalty) =
                (customer.demand.at(product, economy), customer.shortage_cost.stated(product, economy));
            total += demand * penalty.unwrap_or(route + delivery);
            hard_demand += if penalty.is_none() { demand } else { 0.0 };
        }
        let usages = case.facilities.iter().map(|site| site.usage.at(product, economy));
        loads.iter_mut().zip(usages).for_each(|(load, usage)| *load += hard_demand * usage);
    }
    let expansions = (case.facilities.iter().zip(loads))
        .map(|(site, load)| site.expansion_cost.during(economy) * site.expansion_limit.during(economy).min(load));
    total + expansions.sum::<f64>()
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
    let costs = of_lanes.chain(case.facilities.iter().filter(|site| site.makes).map(|site| site.unit_cost.value()));
    let penalties = (case.customers.iter())
        .flat_map(|site| case.products.keys().filter_map(move |product| site.shortage_cost.stated(product, first)));
    median_positive(costs.clone().filter(|&cost| big_numbers.is_ordinary(cost)))
        .or_else(|| median_positive(costs))
        .or_else(|| penalties.filter(|&cost| cost > 0.0).reduce(f64::max))
}

pub fn magnitudes_of(case: &Case, big_numbers: BigNumbers) -> Magnitudes {
    let (least, most) = demand_range(case);
    let typical_quantity = if most > 0.0 { (least.max(most * SMALLEST_TYPICAL_DEMAND) * most).sqrt() } else { 1.0 };
    let fixed_costs = || case.facilities.iter().map(|facility| facility.fixed_cost.value());
    let typical_fixed = median_positive(fixed_costs());
    let typical_unit_cost =
        typical_unit_cost(case, big_numbers).or(typical_fixed.map(|cost| cost / typical_quantity)).unwrap_or(1.0);
    let highest = |of: &dyn Fn(EconomyId) -> f64| case.economies.keys().map(of).fold(0.0, f64::max);
    let total_demand = highest(&|economy| cheapest_reach(case, economy).iter().sum());
    Magnitudes {
        most_cost: fixed_costs().sum::<f64>() + highest(&|economy| most_operating_cost(case, economy)),
        // No column of a case takes a negative cost.
        most_earned: 0.0,
        typical_quantity,
        typical_unit_cost,
        typical_total: 2.0 * (typical_fixed.unwrap_or(0.0) + typical_unit_cost * total_demand.max(typical_quantity)),
        quantity_range: most / least,
    }
}
