//! Planners forbid a lane or a shortage by pricing it at 999999 or 1e9. Such a price is still only
//! a price, so no answer depends on spotting it. It is kept out of the units that scale a model,
//! and a plan that pays one gets a warning.

use indexmap::IndexMap;

use super::breakdown::ScenarioBreakdown;
use super::checker::VerifiedPlan;
use crate::case::{Case, PeriodId, Scenario, When};

/// An ordinary unit cost is at most this many times a low lane cost.
const ORDINARY_RANGE: f64 = 1e4;
/// A plan's warning names this many of the prices that it pays.
const MOST_NAMED: usize = 5;

/// Whether a price is 9999, 99999.99 or the like.
fn is_all_nines(price: f64) -> bool {
    price >= 9999.0 && 10_f64.powf(price.log10().round()) == price.floor() + 1.0
}

/// Whether a price is 100000, 5e8 or the like.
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

    /// Whether a unit cost is near enough to the real ones to say something of what a good plan costs.
    pub fn is_ordinary(self, cost: f64) -> bool {
        self.low_cost.is_none_or(|low| cost <= ORDINARY_RANGE * low)
    }

    /// Whether a price seems to mean "never". The more it looks made up, the less far above the
    /// real costs it need be. The NaN of a price that isn't stated forbids nothing.
    pub fn forbids(self, price: f64) -> bool {
        let Some(low) = self.low_cost else {
            return is_all_nines(price) || price >= 1e9;
        };
        let times = if is_all_nines(price) {
            10.0
        } else if is_large_and_round(price) {
            1e3
        } else {
            1e6
        };
        price >= 9999.0 && price >= times * low
    }

    /// A sentence that names the forbidding prices which a plan pays, if there are any.
    pub fn warning(self, case: &Case, verified: &VerifiedPlan) -> Option<String> {
        let payments = self.forbidding_payments(case, verified);
        if payments.is_empty() {
            return None;
        }
        let mut named = Vec::new();
        for (what, payment) in payments.iter().take(MOST_NAMED) {
            let mut when = case.in_period(payment.period);
            if case.scenarios.len() > 1 {
                when += &format!(" in scenario {}", payment.scenario.name);
            }
            named.push(format!("{what} (quantity {}{when})", payment.quantity as f32));
        }
        if payments.len() > MOST_NAMED {
            named.push(format!("and {} more", payments.len() - MOST_NAMED));
        }
        Some(format!(
            "the plan pays a price that looks meant to forbid: {}. To rule out a lane or a shortage, leave its cost blank",
            named.join("; ")
        ))
    }

    /// Each lane and each shortage that a plan pays a forbidding price for, in words, with its largest payment.
    fn forbidding_payments<'a>(self, case: &'a Case, verified: &VerifiedPlan) -> IndexMap<String, Payment<'a>> {
        let mut payments: IndexMap<String, Payment> = IndexMap::new();
        for (id, scenario) in case.scenarios.iter_enumerated() {
            let ScenarioBreakdown(breakdowns) = &verified.breakdowns[id];
            for (period, operation) in verified.plan.operations[id].iter_enumerated() {
                let when = scenario.when(period);
                let mut note = |what: String, price: f64, quantity: f64| {
                    let payment = Payment {
                        quantity,
                        scenario,
                        period,
                    };
                    let largest = payments.entry(format!("{what} at {price} a unit")).or_insert(payment);
                    if quantity > largest.quantity {
                        *largest = payment;
                    }
                };
                for (&(lane, product), &quantity) in &operation.flows {
                    let price = case.lanes[lane].cost.at(product, when);
                    if quantity > 0.0 && self.forbids(price) {
                        note(format!("the lane {}", case.lane_name(lane)), price, quantity);
                    }
                }
                for &((customer, product), quantity) in &breakdowns[period].unmet {
                    let customer = &case.customers[customer];
                    let price = customer.shortage_cost.at(product, when);
                    if quantity > 0.0 && self.forbids(price) {
                        let what = format!("a shortage{} at {}", case.of_product(product), customer.name);
                        note(what, price, quantity);
                    }
                }
            }
        }
        payments
    }
}

/// How many units a plan pays a price for, and when.
#[derive(Clone, Copy)]
struct Payment<'a> {
    quantity: f64,
    scenario: &'a Scenario,
    period: PeriodId,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn made_up_prices_are_told_from_real_ones() {
        let cents = BigNumbers { low_cost: Some(0.04) };
        for price in [9999.0, 99_999.99, 1e5, 5e8, 123_456_789.0, 1e15] {
            assert!(cents.forbids(price), "{price}");
        }
        for price in [999.0, 10_000.0, 13_000.0] {
            assert!(!cents.forbids(price), "{price}");
        }
        let rupiah = BigNumbers {
            low_cost: Some(45_000.0),
        };
        for price in [999_999.0, 1e9] {
            assert!(rupiah.forbids(price), "{price}");
        }
        for price in [99_999.0, 200_000.0, 3e6] {
            assert!(!rupiah.forbids(price), "{price}");
        }
    }
}
