//! Planners forbid a lane or a shortage by pricing it at 999999 or 1e9. Such a price is still only
//! a price, so no answer depends on spotting it. It is kept out of the units that scale a model,
//! and a plan that pays one gets a warning.

use indexmap::IndexMap;

use super::checker::VerifiedPlan;
use crate::case::{Case, When};

/// How many times a low lane cost an ordinary unit cost can be.
const ORDINARY_RANGE: f64 = 1e4;
/// A plan's warning names this many of the prices that it pays.
const MOST_NAMED: usize = 5;

/// 9999, 99999.99 and the like.
fn is_all_nines(price: f64) -> bool {
    price >= 9999.0 && 10_f64.powf(price.log10().round()) == price.floor() + 1.0
}

/// 100000, 5e8 and the like.
fn is_large_and_round(price: f64) -> bool {
    price >= 1e5 && price % 10_f64.powi(price.log10() as i32) == 0.0
}

#[derive(Debug, Clone, Copy)]
pub struct BigNumbers {
    /// The lower quartile, over sites, of the cheapest real way in. Most lanes can be forbidden
    /// without moving it. `None` if no lane has such a cost.
    low_cost: Option<f64>,
}

impl BigNumbers {
    pub fn of(case: &Case) -> Self {
        let mut cheapest = vec![f64::INFINITY; case.site_count()];
        for lane in &case.lanes {
            let site = case.position(lane.to);
            let costs = case
                .products
                .keys()
                .filter_map(|product| lane.cost.stated(product, When::default()));
            let real = costs.filter(|&cost| cost > 0.0 && !is_all_nines(cost) && !is_large_and_round(cost));
            cheapest[site] = real.fold(cheapest[site], f64::min);
        }
        cheapest.retain(|cost| cost.is_finite());
        cheapest.sort_by(f64::total_cmp);
        Self {
            low_cost: cheapest.get(cheapest.len() / 4).copied(),
        }
    }

    /// Other unit costs say nothing of what a good plan costs.
    pub fn is_ordinary(self, cost: f64) -> bool {
        self.low_cost.is_none_or(|low| cost <= ORDINARY_RANGE * low)
    }

    /// Whether a price seems to mean "never". The more it looks made up, the less far above the
    /// real costs it need be.
    pub fn forbids(self, price: f64) -> bool {
        let Some(low) = self.low_cost else {
            return is_all_nines(price) || price >= 1e9;
        };
        let times = match () {
            () if is_all_nines(price) => 10.0,
            () if is_large_and_round(price) => 1e3,
            () => 1e6,
        };
        price >= 9999.0 && price >= times * low
    }

    /// A sentence that names the forbidding prices which a plan pays, if there are any.
    pub fn warning(self, case: &Case, VerifiedPlan { plan, breakdowns }: &VerifiedPlan) -> Option<String> {
        let mut paid: IndexMap<String, (f64, String)> = IndexMap::new();
        for (id, scenario) in case.scenarios.iter_enumerated() {
            for (period, operation) in plan.operations[id].iter_enumerated() {
                let when = scenario.when(period);
                let mut pay = |price: Option<f64>, quantity: f64, what: &dyn Fn() -> String| {
                    if let Some(price) = price.filter(|&price| quantity > 0.0 && self.forbids(price)) {
                        let most = paid.entry(format!("{} at {price} a unit", what())).or_default();
                        if quantity > most.0 {
                            let named = (case.scenarios.len() > 1).then(|| format!(" in scenario {}", scenario.name));
                            *most = (quantity, case.in_period(period) + &named.unwrap_or_default());
                        }
                    }
                };
                for (&(lane, product), &quantity) in &operation.flows {
                    let name = || format!("the lane {}", case.lane_name(lane));
                    pay(case.lanes[lane].cost.stated(product, when), quantity, &name);
                }
                for &((customer, product), quantity) in &breakdowns[id].0[period].unmet {
                    let customer = &case.customers[customer];
                    let shortage = || format!("a shortage{} at {}", case.of_product(product), customer.name);
                    pay(customer.shortage_cost.stated(product, when), quantity, &shortage);
                }
            }
        }
        let described = |(what, (quantity, when)): (&String, &(f64, String))| {
            format!("{what} (quantity {}{when})", *quantity as f32)
        };
        let mut named: Vec<String> = paid.iter().take(MOST_NAMED).map(described).collect();
        named.extend((paid.len() > MOST_NAMED).then(|| format!("and {} more", paid.len() - MOST_NAMED)));
        (!named.is_empty()).then(|| {
            format!(
                "the plan pays a price that looks meant to forbid: {}. To rule out a lane or a shortage, leave its cost blank",
                named.join("; ")
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn made_up_prices_are_told_from_real_ones() {
        let cents = BigNumbers { low_cost: Some(0.04) };
        assert!(
            [9999.0, 99_999.99, 1e5, 5e8, 123_456_789.0, 1e15]
                .into_iter()
                .all(|price| cents.forbids(price))
        );
        assert!(
            ![999.0, 10_000.0, 13_000.0]
                .into_iter()
                .any(|price| cents.forbids(price))
        );
        let rupiah = BigNumbers {
            low_cost: Some(45_000.0),
        };
        assert!([999_999.0, 1e9].into_iter().all(|price| rupiah.forbids(price)));
        assert!(
            ![99_999.0, 200_000.0, 3e6]
                .into_iter()
                .any(|price| rupiah.forbids(price))
        );
    }
}
