//! The room that a plan needs to waste money, which it may do in a cheap scenario to lower the variance.

use anyhow::{Result, bail};

use super::assumptions::counts_goods;
use super::reach::Reach;
use crate::case::{Case, Customer, EconomyId, PeriodId, When};
use crate::ids::ScenarioId;
use crate::model::activity::Activity;
use crate::model::situation::Situation;

/// Whether an economy can waste any amount in its first period, by paying for a shortfall that doesn't exist.
fn can_overpay(case: &Case, economy: EconomyId) -> bool {
    let when = When {
        economy,
        period: PeriodId::FIRST,
    };
    let has_penalty = |customer: &Customer| {
        let mut penalties = case
            .products
            .keys()
            .filter_map(|product| customer.shortage_cost.stated(product, when));
        penalties.any(|cost| cost > 0.0 && cost.is_finite())
    };
    case.periods[PeriodId::FIRST].discount_factor > 0.0 && case.customers.iter().any(has_penalty)
}

/// Whether a plan may have to waste money by sending customers what they never want. One scenario has no variance to
/// lower.
pub fn may_waste_by_sending(case: &Case) -> bool {
    case.scenarios.len() > 1 && !case.economies.keys().all(|economy| can_overpay(case, economy))
}

/// Refuses a case in which wasting a sum may take any number of units, so that no bound leaves room for it. That is so
/// where a route earns back part of what it costs, and has no limit.
pub fn ensure_room_for_waste(case: &Case) -> Result<()> {
    if case.has_surpluses()
        && may_waste_by_sending(case)
        && let Some(step) = case.endless_earning_step()
    {
        bail!(
            "the variance can't be traded with free recourse, as a plan may {step} without any limit, and waste any sum on that \
             route; use --recourse optimal, or give the route a finite supply, capacity or max_demand"
        );
    }
    Ok(())
}

/// The least that moving a unit costs, where it costs anything, given each column's activity and discounted cost.
pub fn cheapest_move(costs: impl Iterator<Item = (Activity, f64)>) -> f64 {
    costs
        .filter(|&(activity, cost)| counts_goods(activity) && cost > 0.0)
        .map(|(_, cost)| cost)
        .fold(f64::INFINITY, f64::min)
}

/// A scenario's periods, for a plan that may spend `waste` on moving goods and on expansions.
pub fn wasteful_situations<'a>(
    case: &'a Case,
    reach: &Reach,
    scenario: ScenarioId,
    waste: f64,
    cheapest_move: f64,
) -> Vec<Situation<'a>> {
    // What is moved only to waste money pays for some move, of itself or of what it is made of.
    let volumes = reach.volumes(case.scenarios[scenario].economy, waste / cheapest_move);
    let mut situations = Vec::new();
    for (period, volumes) in volumes.into_iter_enumerated() {
        let discount_factor = case.periods[period].discount_factor;
        let mut situation = Situation::new(&case.scenarios[scenario], period, volumes);
        if discount_factor > 0.0 {
            situation.spendable = waste / discount_factor;
        }
        situation.overdelivers = !reach.caps_deliveries;
        situations.push(situation);
    }
    situations
}
