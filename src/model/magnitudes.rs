//! The typical sizes of a case's numbers, which choose the units that a model is solved in.

use super::big_numbers::BigNumbers;
use super::bounds::{CostRange, Reach, crossing_cost, discounted_peak, production_cost};
use crate::case::{Case, Varying, When};
use crate::tolerances::SMALLEST_TYPICAL_DEMAND;
use crate::two_stage::{FirstStage, Magnitudes};

pub fn median_positive(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|&value| value > 0.0).collect();
    let middle = values.len().checked_sub(1)? / 2;
    let (_, median, _) = values.select_nth_unstable_by(middle, f64::total_cmp);
    Some(*median)
}

/// The least and the most of the values of some tables, of those that are finite and above 0.
fn range_of<'t>(tables: impl Iterator<Item = &'t Varying>) -> (f64, f64) {
    let mut least = f64::INFINITY;
    let mut most = 0.0;
    for amount in tables
        .flat_map(Varying::stated_values)
        .filter(|amount| amount.is_normal())
    {
        least = amount.min(least);
        most = amount.max(most);
    }
    (least, most)
}

/// The least and the most that a customer wants of a product, or a supplier must ship. In a case without either, it is
/// the range of the supplies and of what customers take.
fn demand_range(case: &Case) -> (f64, f64) {
    let demands = case.customers.iter().map(|customer| &customer.demand);
    let (least, most) = range_of(demands.chain(case.suppliers.iter().map(|supplier| &supplier.min_supply)));
    if most > 0.0 || !case.has_surpluses() {
        return (least, most);
    }
    let outlets = case.customers.iter().map(|customer| &customer.max_demand);
    range_of(outlets.chain(case.suppliers.iter().map(|supplier| &supplier.supply)))
}

/// The most that a unit which isn't delivered loses, in its shortage cost and its price; `None` if none loses anything.
fn highest_loss(case: &Case, when: When) -> Option<f64> {
    let losses = case.customers.iter().flat_map(|customer| {
        case.products.keys().map(move |product| {
            customer.shortage_cost.stated(product, when).unwrap_or(0.0) + customer.price.at(product, when)
        })
    });
    losses.filter(|&loss| loss > 0.0).reduce(f64::max)
}

/// The median in the first economy's first period, without the prices that are meant to forbid if there are others.
fn typical_unit_cost(case: &Case, big_numbers: BigNumbers) -> Option<f64> {
    let first = When::default();
    let of_lanes = case.lanes.iter().flat_map(|lane| {
        let products = case.products.keys();
        products.filter_map(move |product| crossing_cost(case, lane, product, first))
    });
    let of_processes = case
        .processes
        .iter()
        .map(|process| production_cost(case, process, first));
    let costs = of_lanes.chain(of_processes).map(f64::abs);
    median_positive(costs.clone().filter(|&cost| big_numbers.is_ordinary(cost)))
        .or_else(|| median_positive(costs))
        .or_else(|| highest_loss(case, first))
}

/// The geometric mean of the least and the greatest demand, unless the least is tiny.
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
    let CostRange { most_cost, most_earned } = CostRange::of(case, first_stage, reach);
    let (least_demand, most_demand) = demand_range(case);
    let discount_factor = highest_discount_factor(case);

    let typical_quantity = typical_quantity(case);
    let typical_fixed_cost = median_positive(first_stage.prices().into_iter());
    let typical_unit_cost = match (typical_unit_cost(case, big_numbers), typical_fixed_cost) {
        (Some(unit_cost), _) => unit_cost * discount_factor,
        (None, Some(fixed_cost)) => fixed_cost / typical_quantity,
        (None, None) => 1.0,
    };
    let total_demand = discounted_peak(case, |when| reach.typical_volume(when)) / discount_factor;
    let typical_operating_cost = typical_unit_cost * total_demand.max(typical_quantity);
    Magnitudes {
        most_cost,
        most_earned,
        typical_quantity,
        typical_unit_cost,
        typical_total: 2.0 * (typical_fixed_cost.unwrap_or(0.0) + typical_operating_cost),
        quantity_range: most_demand / least_demand,
    }
}
