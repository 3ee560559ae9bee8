//! Runs a case as its history, and drops the fewest of its limits that it must.

use std::sync::Arc;

use anyhow::Result;
use indexmap::IndexMap;

use super::breaches::{Breach, Forced, breaches};
use super::conflict::why_infeasible;
use super::planner::Planner;
use super::rows::describe;
use crate::case::KeptDesign;
use crate::case::{Case, Choice, FacilityId, Standing};
use crate::derive::{AsHistory, Departure, OwnLimit};
use crate::model::{BigNumbers, Checker, Tolerance, with_fitting_levels};
use crate::results::{BrokenLimit, Job, Row, Solved, Status};

/// This many searches are spent on putting limits back. Any that are left then stay dropped, and are listed if broken.
const MOST_ATTEMPTS: usize = 40;

/// With this many routes, the levels of pooled stock are fitted and not searched for.
const MANY_ROUTES: usize = 1_000;

pub struct HistoryRun {
    /// Its `changed_case` is the case that its plan keeps.
    pub solved: Solved,
    pub broken: Vec<BrokenLimit>,
}

struct Search<'s, 'p> {
    outer: &'s Planner<'p>,
    job: &'s Job,
    case: &'s Case,
    dropped: Vec<OwnLimit>,
    /// The cheapest plan without the limits that are dropped, once one has been made for just those.
    solved: Option<Solved>,
    attempts: usize,
}

impl Search<'_, '_> {
    fn solve_without(&self, limits: &[OwnLimit]) -> Result<Solved> {
        self.outer
            .for_derived(&self.case.without_limits(limits))
            .choose(self.job)
    }

    /// Puts back as many of these limits as leave a plan: all at once, or else each half in turn.
    fn put_back(&mut self, limits: &[OwnLimit]) -> Result<()> {
        if limits.is_empty() || self.attempts == MOST_ATTEMPTS {
            return Ok(());
        }
        self.attempts += 1;
        let fewer: Vec<OwnLimit> = self
            .dropped
            .iter()
            .copied()
            .filter(|limit| !limits.contains(limit))
            .collect();
        let solved = self.solve_without(&fewer)?;
        if solved.plan.is_some() {
            self.dropped = fewer;
            self.solved = Some(solved);
        } else if limits.len() > 1 {
            let (first, second) = limits.split_at(limits.len() / 2);
            self.put_back(first)?;
            self.put_back(second)?;
        }
        Ok(())
    }
}

/// A plan that was made without any limit, as a plan of a case that has some. `None` if it isn't one.
fn as_plan_of(case: &Case, job: &Job, unlimited: &Solved) -> Option<Solved> {
    let checker = Checker {
        case,
        tolerance: Tolerance::OWN_PLANS,
    };
    let verified = checker.verify(unlimited.plan.as_ref()?.plan.clone()).ok()?;
    let costs = verified.costs();
    let mut solved = describe(case, BigNumbers::of(case), job, verified, costs);
    let Row {
        status,
        gap,
        gap_amount,
        message,
        ..
    } = &unlimited.row;
    solved.row = Row {
        status: *status,
        gap: *gap,
        gap_amount: *gap_amount,
        message: message.clone(),
        ..solved.row
    };
    Some(solved)
}

impl Planner<'_> {
    /// Gives a large history the levels of pooled stock that fit its throughputs. A search for them would take minutes, as
    /// prices tell nothing about flows that are fixed. Says whether some throughput could change with its level.
    fn settle_levels(&self, case: &mut Case, limits: &[OwnLimit], job: &Job) -> Result<bool> {
        let route_count = case
            .restrictions
            .routing
            .as_ref()
            .map_or(0, |routing| routing.routes.len());
        if !case.pools_stock() || route_count < MANY_ROUTES {
            return Ok(false);
        }
        let pools: Vec<FacilityId> = case
            .facilities
            .keys()
            .filter(|&id| case.facilities[id].pools_stock())
            .collect();
        let unpooled = case
            .without_limits(limits)
            .unpooled(pools.iter().copied(), |size, period| case.pooled_chord(size, period));
        let Some(plan) = self.for_derived(&unpooled).choose(job)?.plan else {
            return Ok(false);
        };

        let forced = Forced::by(case, &plan);
        let is_open = |id: &FacilityId| case.facilities[*id].standing == Standing::Open;
        let is_doubtful = pools
            .into_iter()
            .filter(is_open)
            .any(|id| !forced.as_ref().is_some_and(|forced| forced.fixes_load(id)));
        // A facility whose size isn't settled keeps its choice of levels.
        let is_settled =
            |choice: &Choice| matches!(*choice, Choice::Level(size, _) if case.has_one_size(case.sizes[size].facility));
        let levels = case.choices().into_iter().filter(is_settled).collect();
        case.restrictions.kept = Some(KeptDesign::throughout(with_fitting_levels(case, &plan), levels));
        Ok(is_doubtful)
    }

    /// The job must be for the least mean.
    pub fn run_as_history(&self, job: &Job) -> Result<HistoryRun> {
        let AsHistory { mut case, departures } = self.case().as_history();
        let mut broken = Vec::from_iter(
            departures
                .iter()
                .map(|(departure, &units)| of_departure(&case, departure, units)),
        );

        let limits = case.own_limits();
        let are_levels_doubtful = self.settle_levels(&mut case, &limits, job)?;
        let without_any = case.without_limits(&limits);
        let mut planner = self.for_derived(&without_any);
        let mut unlimited = planner.choose(job)?;
        let Some(plan) = &unlimited.plan else {
            if unlimited.row.status == Status::Infeasible {
                let cause = why_infeasible(&planner.program, &mut planner.optimizer, &job.target)?;
                unlimited.row.message = Some(format!(
                    "the history's lanes leave no plan, even without any limit: {cause}"
                ));
            }
            return Ok(HistoryRun {
                solved: unlimited,
                broken,
            });
        };
        drop(planner);

        let dropped: Vec<OwnLimit> = breaches(&case, &limits, plan).into_keys().collect();
        let mut doubtful = dropped.clone();
        if !dropped.is_empty()
            && let Some(forced) = Forced::by(&case, plan)
        {
            doubtful.retain(|&limit| !forced.breaks(limit));
        }
        let mut search = Search {
            outer: self,
            job,
            case: &case,
            dropped,
            solved: None,
            attempts: 0,
        };
        search.put_back(&doubtful)?;

        let kept = case.without_limits(&search.dropped);
        // The first plan stands unless it lacks something that the limits ask for, such as an expansion.
        let mut solved = match search.solved.take().or_else(|| as_plan_of(&kept, job, &unlimited)) {
            Some(solved) => solved,
            None => search.solve_without(&search.dropped)?,
        };
        let breached: IndexMap<_, _> = solved
            .plan
            .iter()
            .flat_map(|plan| breaches(&case, &search.dropped, plan))
            .collect();
        broken.splice(
            ..0,
            breached
                .into_iter()
                .map(|(limit, breach)| of_breach(&case, limit, breach)),
        );
        if are_levels_doubtful {
            solved
                .row
                .add_to_message("its levels of pooled stock are fitted to its flows, and may not be the cheapest");
        }
        solved.changed_case = Some(Arc::new(kept));
        Ok(HistoryRun { solved, broken })
    }
}

fn of_departure(case: &Case, departure: &Departure, units: f64) -> BrokenLimit {
    let (limit, of) = match *departure {
        Departure::NoLane(ref from, to) => (
            BrokenLimit::NO_LANE,
            format!("the lane from {from} to {}", case.site_name(to)),
        ),
        Departure::ShutLane(id) => ("status or max_distance", format!("the lane {}", case.lane_name(id))),
        Departure::AbsentSite(site) if site.facility().is_some() => ("existing", case.site_name(site).to_owned()),
        Departure::AbsentSite(site) => ("status", case.site_name(site).to_owned()),
        Departure::SeveralSources(site) => ("single_source", case.site_name(site).to_owned()),
    };
    BrokenLimit {
        limit: limit.to_owned(),
        of,
        reached: (units > 0.0).then_some(units),
        ..BrokenLimit::default()
    }
}

fn of_breach(case: &Case, limit: OwnLimit, breach: Breach) -> BrokenLimit {
    let of = match limit {
        OwnLimit::Supply(id, _) | OwnLimit::TotalSupply(id) | OwnLimit::MinSupply(id, _) => {
            case.suppliers[id].name.clone()
        }
        OwnLimit::Capacity(id) | OwnLimit::ProductCapacity(id, _) | OwnLimit::MinThroughput(id) => {
            case.facilities[id].name.clone()
        }
        OwnLimit::Production(id) => format!("the production{}", case.process_name(id)),
        OwnLimit::LaneCapacity(id) | OwnLimit::MinFlow(id) => format!("the lane {}", case.lane_name(id)),
        OwnLimit::Service(index) => case.service_levels[index].describe(case, breach.period),
        OwnLimit::Emissions => "the network".to_owned(),
    };
    let period = if limit == OwnLimit::Emissions {
        ""
    } else {
        &case.periods[breach.period].name
    };
    BrokenLimit {
        limit: limit.column().to_owned(),
        of,
        product: limit
            .product()
            .map(|product| case.products[product].clone())
            .unwrap_or_default(),
        period: period.to_owned(),
        scenario: if case.scenarios.len() > 1 {
            case.scenarios[breach.scenario].name.clone()
        } else {
            String::new()
        },
        allowed: Some(breach.allowed),
        reached: Some(breach.reached),
    }
}
