//! For a design that has no plan, finds how near it comes to one, and what that costs.

use anyhow::Result;

use super::Planner;
use crate::case::{Case, Requirement};
use crate::derive::MissPenalties;
use crate::model::{Checker, Tolerance, VerifiedPlan};
use crate::results::{Misses, Row};
use crate::tolerances::MISSED;
use crate::two_stage::TwoStage;

/// To miss a unit of hard demand is taken for this many times as bad as to miss one of a service level.
const DEMAND_FIRST: f64 = 100.0;
/// A unit that is missed pays each of these multiples of a typical cost in turn, until no plan misses less. The first is
/// modest, since a search's gap is a share of a cost that includes the penalties.
const PENALTIES: [f64; 4] = [1e1, 1e3, 1e5, 1e7];

/// The best that a design can do in a case where it has no plan.
pub struct NearestPlan {
    /// The fewest requirements without which it has a plan.
    lifted: Vec<Requirement>,
    /// Whether it can't meet the hard demand even without any of them.
    misses_demand: bool,
    /// The cheapest plan that ignores what is lifted. It is `None` if the demand is missed, as that is never ignored.
    relaxed: Option<VerifiedPlan>,
    /// The cheapest plan that misses as little of the hard demand and the service levels as can be, if it must miss any.
    nearest: Option<VerifiedPlan>,
    /// The highest fill rate that can be reached, if the demand is missed.
    highest_fill_rate: Option<f64>,
}

fn without_all(case: &Case, lifted: &[Requirement]) -> Case {
    lifted
        .iter()
        .fold(case.clone(), |case, &requirement| case.without(requirement))
}

/// Puts each requirement back in turn, and keeps it if there is still a plan. `plan` is that with all of them lifted.
fn put_back(
    lifted: &mut Vec<Requirement>,
    mut plan: VerifiedPlan,
    mut attempt_without: impl FnMut(&[Requirement]) -> Result<Option<VerifiedPlan>>,
) -> Result<VerifiedPlan> {
    for requirement in lifted.clone() {
        let mut fewer = lifted.clone();
        fewer.retain(|&other| other != requirement);
        if let Some(nearer) = attempt_without(&fewer)? {
            *lifted = fewer;
            plan = nearer;
        }
    }
    Ok(plan)
}

fn mean_of(case: &Case, plan: &VerifiedPlan) -> f64 {
    case.probabilities().mean(&plan.costs())
}

impl NearestPlan {
    /// `attempt` gives the design's cheapest plan in a case that is derived from this one, if it has any there.
    pub fn find(
        case: &Case,
        outer: &Planner,
        mut attempt: impl FnMut(&Case) -> Result<Option<VerifiedPlan>>,
    ) -> Result<Option<Self>> {
        let mut lifted = case.requirements();
        lifted.retain(|requirement| requirement.is_of_operation());
        // With nothing lifted, it is known to have no plan.
        let mut attempt_without = |lifted: &[Requirement]| match lifted {
            [] => Ok(None),
            _ => attempt(&without_all(case, lifted)),
        };
        let relaxed = match attempt_without(&lifted)? {
            Some(plan) => Some(put_back(&mut lifted, plan, attempt_without)?),
            None => None,
        };

        let misses_demand = relaxed.is_none();
        let mut highest_fill_rate = None;
        if misses_demand {
            let shortfall = case.costing_shortfall();
            let Some(plan) = attempt(&without_all(&shortfall, &lifted))? else {
                return Ok(None);
            };
            highest_fill_rate = Some(plan.fill_rate(case));
            put_back(&mut lifted, plan, |lifted| attempt(&without_all(&shortfall, lifted)))?;
        }

        let mut found = Self {
            lifted,
            misses_demand,
            relaxed,
            nearest: None,
            highest_fill_rate,
        };
        if found.misses_demand || found.misses_service() {
            let unit_cost = outer.program.magnitudes().typical_unit_cost;
            found.nearest = found.missing_least(case, unit_cost, attempt)?;
        }
        Ok(Some(found))
    }

    fn misses_service(&self) -> bool {
        self.lifted.contains(&Requirement::ServiceLevels)
    }

    /// The cheapest of the plans that miss least, with no penalty among its costs.
    fn missing_least(
        &self,
        case: &Case,
        unit_cost: f64,
        mut attempt: impl FnMut(&Case) -> Result<Option<VerifiedPlan>>,
    ) -> Result<Option<VerifiedPlan>> {
        let mut ignored = self.lifted.clone();
        ignored.retain(|&requirement| requirement != Requirement::ServiceLevels);
        let relaxed = without_all(case, &ignored);
        let penalties = |penalty: f64| MissPenalties {
            demand: self.misses_demand.then_some(DEMAND_FIRST * penalty),
            service: self.misses_service().then_some(penalty),
        };
        let missed = |plan: &VerifiedPlan| {
            let misses = Misses::of(case, plan);
            DEMAND_FIRST * misses.demand + misses.service
        };

        let Some(at_any_cost) = attempt(&relaxed.without_money().missable(penalties(1.0)))? else {
            return Ok(None);
        };
        let least = missed(&at_any_cost);
        let mut nearest = None;
        for multiple in PENALTIES {
            let Some(plan) = attempt(&relaxed.missable(penalties(multiple * unit_cost)))? else {
                break;
            };
            let misses_least = missed(&plan) <= least * (1.0 + MISSED);
            nearest = Some(plan);
            if misses_least {
                break;
            }
        }

        let checker = Checker {
            case: &relaxed.missable(penalties(0.0)),
            tolerance: Tolerance::OWN_PLANS,
        };
        nearest.map(|nearest| checker.verify(nearest.plan)).transpose()
    }

    /// What can't be kept, in words.
    pub fn broken(&self) -> Vec<String> {
        let name_of = |requirement: &Requirement| match requirement {
            Requirement::ServiceLevels => "the service levels",
            _ => requirement.name(),
        };
        let demand = self.misses_demand.then_some("the hard demand");
        demand
            .into_iter()
            .chain(self.lifted.iter().map(name_of))
            .map(str::to_owned)
            .collect()
    }

    /// The plan that keeps as much as can be kept.
    pub fn plan(&self) -> Option<&VerifiedPlan> {
        self.nearest.as_ref().or(self.relaxed.as_ref())
    }

    pub fn misses(&self, case: &Case) -> Option<Misses> {
        self.nearest.as_ref().map(|plan| Misses::of(case, plan))
    }

    /// Gives the design's row, which has no plan, what it costs all the same and how far it misses.
    pub fn note_in(&self, row: &mut Row, case: &Case) {
        let cheapest = self.relaxed.as_ref().or(self.nearest.as_ref());
        row.variation.relaxed = self.broken();
        row.variation.relaxed_mean = cheapest.map(|plan| mean_of(case, plan));
        row.variation.nearest_mean = self.nearest.as_ref().map(|plan| mean_of(case, plan));
        row.variation.misses = self.misses(case);
        row.fill_rate = self.highest_fill_rate.or(cheapest.map(|plan| plan.fill_rate(case)));
    }
}
