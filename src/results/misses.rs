//! How far a plan is from a case's hard demand and hard service levels, and how often.

use serde::{Deserialize, Serialize};

use crate::case::{Case, When};
use crate::model::{Breakdown, VerifiedPlan};
use crate::tolerances::MISSED;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Misses {
    /// The chance that either is missed in some period.
    pub probability: f64,
    /// The mean of the hard demand that isn't delivered, over all periods.
    pub demand: f64,
    /// The mean of the units that the hard service levels lack, over all periods.
    pub service: f64,
    /// The most by which a hard level's share falls short, in any period of any scenario.
    pub service_share: f64,
}

impl Misses {
    /// Those of one period of a scenario that is certain.
    fn of_period(case: &Case, breakdown: &Breakdown, when: When) -> Self {
        let mut misses = Self::default();
        for &((customer, product), unmet) in &breakdown.unmet {
            let demand = case.customers[customer].hard_demand(product, when);
            if demand > 0.0 && unmet > MISSED * demand {
                misses.demand += unmet;
            }
        }
        for (level, served) in case.service_levels.iter().zip(&breakdown.served) {
            let lacking_share = level.share.in_period(when.period) - served;
            if level.is_hard_in(when.period) && lacking_share > MISSED {
                misses.service += lacking_share * level.demands(case, when).sum::<f64>();
                misses.service_share = misses.service_share.max(lacking_share);
            }
        }
        misses
    }

    /// The plan is that of a case like this one, in which they may be missed.
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Self {
        let mut all = Self::default();
        for (scenario, breakdowns) in case.scenarios.iter().zip(&verified.breakdowns) {
            let mut misses_any = false;
            for (period, breakdown) in breakdowns.0.iter_enumerated() {
                let own = Self::of_period(case, breakdown, scenario.when(period));
                misses_any |= own != Self::default();
                all.demand += scenario.probability * own.demand;
                all.service += scenario.probability * own.service;
                all.service_share = all.service_share.max(own.service_share);
            }
            if misses_any {
                all.probability = (all.probability + scenario.probability).min(1.0);
            }
        }
        all
    }
}
