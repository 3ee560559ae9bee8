//! The best plan with copies of a facility at any of many places.
//!
//! `siting` proposes designs and bounds all others. The full model costs those designs, and then searches the places that
//! the bound leaves, if they are few enough.

mod impossible;
mod shortlists;
mod survey;

use std::time::Instant;

use anyhow::Result;

use self::shortlists::Shortlists;
pub use self::survey::Survey;
use super::planner::Planner;
use crate::derive::Blueprint;
use crate::method::{Caveat, Settings, StepSchedule};
use crate::results::{Job, Row, Solved, Status};
use crate::siting::{Network, Search, Shortlist, moved_to_suit};
use crate::tolerances::{BETTER_DESIGN, GAP_ROUNDING, LEAST_GAP, TIE, WIDEST_GAP_WITH_TIES, WIDEST_UNSPOKEN_GAP};

/// Prices and designs take at most this many turns, and this share of the time.
const MOST_TURNS: usize = 5;
const SHARE_FOR_PRICES: f64 = 0.6;
/// A turn fails unless it closes this share of the gap.
const LEAST_PROGRESS: f64 = 0.1;
/// The turns end after this many failures. Where the places are free there may be more, as no model of them all comes after.
const MOST_FAILURES: usize = 2;
const MOST_FAILURES_IF_FREE: usize = 3;
/// The best design of the working set ends the turns only if it is within this share of the bound for all places.
const WIDEST_GAP_OF_OTHER_PLACES: f64 = 0.001;
/// A shortlist is solved to this share of the gap that is asked for, or of that which is left.
const SHARE_OF_GAP: f64 = 0.25;
/// Single sources are seldom proven to less than this in good time.
const GAP_OF_SOURCES: f64 = 0.003;
/// A shortlist has as many further places as make this many columns in all, and at least one for each site.
const SHORTLIST_COLUMNS: usize = 1_500_000;
const MOST_FURTHER_PER_SITE: usize = 4;
const MOST_FURTHER_BESIDES: usize = 24;
/// A model of the places that are left may have this many times the columns of one period of one scenario, in all.
const MOST_BLOCKS_AT_FULL_SIZE: usize = 2;
/// A case is small only if it has at most this many times the columns that one such block may have.
const MOST_SMALL_BLOCKS: usize = 8;
/// A model with a copy at each of this many places is no larger than that of a shortlist.
const FEW_PLACES: usize = 24;
/// The copies of a plan are moved to suit its flows at most this many times.
const MOST_MOVES: usize = 12;

const ANYWHERE: &str = "the sites may be anywhere, so no plan is proven best";
const NO_BOUND: &str = "by-products, gate fees and a max_demand leave no bound for the places that weren't tried";
const TOO_MANY_LEFT: &str =
    "too many places could still be better to try them all in one model; a wider --gap rules out more";
const NONE_TRIED: &str = "none of the places that were tried has a plan, though others may";
const FALSE_BOUND: &str = "the bound for the places that weren't tried was above a plan's cost, and was dropped";

struct Locator<'a, 'o> {
    shortlists: Shortlists<'a, 'o>,
    settings: &'a Settings,
    /// No design costs less.
    bound: f64,
    /// Why the best plan isn't proven, unless the bound shows that it is.
    doubt: String,
}

impl<'a> Locator<'a, '_> {
    fn schedule(&self) -> StepSchedule<'a> {
        StepSchedule::usual(&self.settings.monitor.cancellation, self.shortlists.end)
    }

    /// How far below a cost its bound may be.
    fn allowed(&self, cost: f64) -> f64 {
        if cost.is_finite() {
            (self.settings.gap.max(LEAST_GAP) * cost.abs()).max(self.settings.gap_amount)
        } else {
            0.0
        }
    }

    /// A bound that reaches this proves a plan of that cost. It leaves room for a profit's gap, which is a share of the bound.
    fn cutoff(&self, cost: f64) -> f64 {
        cost - self.allowed(cost) * (1.0 - GAP_ROUNDING)
    }

    fn is_closed(&self) -> bool {
        self.shortlists.best.is_some() && self.bound >= self.cutoff(self.shortlists.cost())
    }

    fn is_over(&self) -> Result<bool> {
        self.settings.monitor.cancellation.check()?;
        Ok(self.is_closed() || (self.schedule().is_late() && self.shortlists.best.is_some()))
    }

    /// The gap for a shortlist whose plan will be about this far from the bound, as a share.
    fn gap_for(&self, left: f64) -> f64 {
        let has_sources = self
            .shortlists
            .blueprint
            .case
            .customers
            .iter()
            .any(|customer| customer.is_single_sourced);
        let least = if has_sources { GAP_OF_SOURCES } else { 0.0 };
        (SHARE_OF_GAP * self.settings.gap.max(left.min(WIDEST_GAP_WITH_TIES * 10.0))).max(least)
    }

    /// The scenarios' probabilities, or for the CVaR their shares in the best plan's worst outcomes.
    fn weights(&self) -> Vec<f64> {
        let target = &self.shortlists.job.target;
        let probabilities = self.shortlists.blueprint.case.probabilities();
        match &self.shortlists.best {
            Some(best) if target.is_cvar_alone() => probabilities.tail_weights(&best.solved.row.costs, target.alpha),
            _ => probabilities.to_vec(),
        }
    }

    /// The most copies that a model of so many columns for each block can have, or of `in_all` for all of them.
    fn most_copies(&self, for_each: usize, in_all: usize) -> usize {
        let blueprint = self.shortlists.blueprint;
        let columns = for_each.min(in_all / (blueprint.case.scenarios.len() * blueprint.case.periods.len()));
        let roughly = columns / blueprint.columns_of_copy(0);
        let per_pair = blueprint.columns_of_copy(1) - blueprint.columns_of_copy(0);
        roughly.min(columns.checked_div(per_pair).map_or(usize::MAX, usize::isqrt))
    }

    /// Takes turns at the bound and at the design. Only a design that may end the search is costed at once, as that takes long.
    fn take_turns(&mut self, search: &mut Search) -> Result<()> {
        let schedule = self.schedule().with_share_of_time(SHARE_FOR_PRICES);
        let is_free = self.shortlists.places.is_free;
        let mut failures_left = if is_free { MOST_FAILURES_IF_FREE } else { MOST_FAILURES };
        // What the last design that was costed came to above its estimate.
        let mut offset = 0.0;
        let mut is_costed = true;
        let mut last_gap = f64::INFINITY;
        for turn in 1..=MOST_TURNS {
            let expected = |search: &Search, known: f64| known.min(search.estimate() + offset);
            let cost = expected(search, self.shortlists.cost());
            search.raise_bound(
                self.shortlists.cost(),
                |cost| self.allowed(cost),
                schedule.with_aim(self.cutoff(cost)),
            );
            self.bound = self.bound.max(search.bound());
            if self.bound < self.cutoff(cost) || cost.is_infinite() {
                is_costed &= !search.improve_design(schedule.with_aim(self.bound + self.allowed(self.bound) - offset));
            }

            let cost = expected(search, self.shortlists.cost());
            let gap = cost - search.working_bound();
            failures_left -= usize::from(gap > (1.0 - LEAST_PROGRESS) * last_gap);
            last_gap = gap;
            // The working set's bound says nothing while places outside it are worth much more.
            let is_within = |gap: f64, share: f64| gap <= self.allowed(cost).max(share * cost.abs());
            let is_as_good_as_any = is_free
                && is_within(gap, SHARE_OF_GAP * WIDEST_UNSPOKEN_GAP)
                && is_within(cost - self.bound, WIDEST_GAP_OF_OTHER_PLACES);
            let is_last = turn == MOST_TURNS || failures_left == 0 || is_as_good_as_any || schedule.is_late();
            let steers_search = self.shortlists.count.is_none() || self.shortlists.job.target.is_cvar_alone();
            if !is_costed
                && (is_last || self.bound >= self.cutoff(cost) || (steers_search && self.shortlists.best.is_none()))
            {
                let costed = self
                    .shortlists
                    .try_out(&search.shortlist(0), self.gap_for(gap / cost.abs()))?;
                is_costed = true;
                last_gap = f64::INFINITY;
                if search.weigh(&self.weights(), schedule) && turn < MOST_TURNS {
                    offset = self.shortlists.cost() - search.estimate();
                    failures_left = failures_left.max(1);
                    continue;
                }
                offset = if costed.row.figures.is_some() {
                    self.shortlists.cost() - search.estimate()
                } else {
                    f64::INFINITY
                };
            }
            if is_last || self.is_over()? {
                break;
            }
        }
        Ok(())
    }

    /// The best plan's gap, as a share of its cost.
    fn gap(&self) -> f64 {
        let cost = self.shortlists.cost();
        if cost.is_finite() {
            (cost - self.bound) / cost.abs()
        } else {
            f64::INFINITY
        }
    }

    /// Lets the full model choose among the likeliest places, which it does better wherever the relaxation is rough.
    fn try_likeliest(&mut self, search: &Search) -> Result<()> {
        let sites = search.shortlist(0).positions.len().max(1);
        let affordable = self
            .most_copies(SHORTLIST_COLUMNS, SHORTLIST_COLUMNS)
            .saturating_sub(sites);
        let further = affordable.clamp(sites, MOST_FURTHER_PER_SITE * sites + MOST_FURTHER_BESIDES);
        let shortlist = self.shortlists.with_best(search.shortlist(further));
        self.shortlists.try_out(&shortlist, self.gap_for(self.gap()))?;
        Ok(())
    }

    /// Moves the copies to suit the best plan's flows, and solves it again, for as long as that gains.
    fn move_copies(&mut self, search: &Search) -> Result<()> {
        let Shortlists { blueprint, places, .. } = self.shortlists;
        let mut keeps_service = false;
        for _ in 0..MOST_MOVES {
            let Some((best, verified)) = self
                .shortlists
                .best
                .as_ref()
                .and_then(|best| Some((best, best.solved.plan.as_ref()?)))
            else {
                break;
            };
            let before = best.cost;
            let sites = self.shortlists.best_sites();
            let positions = moved_to_suit(
                search.network,
                blueprint,
                places,
                (&best.case, &verified.plan),
                &self.weights(),
                keeps_service,
            );
            if positions == sites.positions || self.is_over()? {
                break;
            }
            let mut left_out = search.shortlist(0).left_out;
            left_out.retain(|id| !sites.chosen.contains(id));
            self.shortlists.try_out(
                &Shortlist {
                    positions,
                    left_out,
                    ..sites
                },
                self.gap_for(0.0),
            )?;

            let least_gain = (LEAST_PROGRESS * self.allowed(before)).max(10.0 * BETTER_DESIGN * before.abs());
            if self.shortlists.cost() > before - least_gain
                && (std::mem::replace(&mut keeps_service, true) || blueprint.case.service_levels.is_empty())
            {
                break;
            }
        }
        Ok(())
    }

    /// Solves the model of some places to the gap that is asked for. No design with another place costs less than `others`.
    fn prove_among(&mut self, shortlist: &Shortlist, others: f64) -> Result<Row> {
        let Solved { row, bound, .. } = self.shortlists.solve(shortlist, self.settings.clone())?;
        let own = if row.status == Status::Infeasible {
            f64::INFINITY
        } else {
            bound.unwrap_or(f64::NEG_INFINITY)
        };
        self.bound = self.bound.max(own.min(others));
        self.doubt = row
            .message
            .clone()
            .unwrap_or_else(|| Caveat::Rounding.message().to_owned());
        Ok(row)
    }

    fn everywhere(&self) -> Shortlist {
        Shortlist {
            positions: self.shortlists.places.listed.clone(),
            ..Shortlist::default()
        }
    }

    /// Leaves the best plan in the shortlists. Returns the row to give if there is none.
    fn search(&mut self, network: &mut Option<Network>) -> Result<Row> {
        let Shortlists {
            blueprint,
            places,
            count,
            job,
            ..
        } = self.shortlists;
        let tuning = &self.settings.tuning;
        let is_small = places.listed.len()
            <= self.most_copies(
                tuning.fewest_sited_columns,
                MOST_SMALL_BLOCKS * tuning.fewest_sited_columns,
            );
        if is_small && !places.is_free {
            return self.prove_among(&self.everywhere(), f64::INFINITY);
        }
        // Free sites start from the best of the listed places, if those are few. Many scenarios make even that a large model.
        let are_few = places.listed.len() <= FEW_PLACES && tuning.fewest_sited_columns > 0;
        if places.is_free && (is_small || are_few) {
            self.shortlists.solve(&self.everywhere(), self.settings.clone())?;
        }

        let network = network.get_or_insert_with(|| Network::of(blueprint, places));
        network.count = count;
        let mut search = Search::new(network, places, &self.weights());
        self.take_turns(&mut search)?;
        if self.shortlists.best.is_none() {
            // An estimate can't tell that a design misses a hard requirement by a little, so cost is set aside.
            match impossible::places_that_miss_least(blueprint, places, count, self.schedule()) {
                Ok(shortlist) => self.shortlists.try_out(&shortlist, self.gap_for(0.0))?,
                Err(missed) => return Ok(Row::without_plan(job, Status::Infeasible, missed)),
            };
        }
        let cost = self.shortlists.cost();
        let is_rough = cost.is_infinite()
            || !search.is_exact()
            || (cost - search.estimate()).abs() > WIDEST_UNSPOKEN_GAP * cost.abs();
        if is_rough && !self.is_over()? {
            self.try_likeliest(&search)?;
            self.move_copies(&search)?;
        }
        if self.bound > self.shortlists.cost() + TIE * self.bound.abs() && count.is_some() {
            self.bound = f64::NEG_INFINITY;
            self.doubt = FALSE_BOUND.to_owned();
            return Ok(Row::without_plan(job, Status::Failed, self.doubt.clone()));
        }

        self.doubt = if places.is_free {
            ANYWHERE
        } else if search.network.is_relaxation {
            TOO_MANY_LEFT
        } else {
            NO_BOUND
        }
        .to_owned();
        if !places.is_free && !self.is_over()? {
            let most = self.most_copies(
                tuning.most_sited_columns,
                MOST_BLOCKS_AT_FULL_SIZE * tuning.most_sited_columns,
            );
            let cutoff = self.cutoff(self.shortlists.cost());
            if cutoff.is_finite()
                && let Some(survivors) = search.survivors(most, self.schedule().with_aim(cutoff))
            {
                return self.prove_among(&self.shortlists.with_best(survivors), cutoff);
            }
            if places.listed.len() <= most {
                return self.prove_among(&self.shortlists.with_best(self.everywhere()), f64::INFINITY);
            }
        }
        if self.schedule().is_late() && !places.is_free {
            self.doubt = Caveat::SearchStopped.message().to_owned();
        }
        Ok(Row::without_plan(job, Status::NoSolution, NONE_TRIED.to_owned()))
    }

    /// The best plan, with what has been proven of it.
    fn conclude(mut self, without_plan: Row) -> Solved {
        let is_proven = self.is_closed() && !self.shortlists.places.is_free;
        let Some(best) = self.shortlists.best.take() else {
            return without_plan.into();
        };
        let mut solved = best.solved;
        let target = &self.shortlists.job.target;
        let bound = Some(self.bound.min(best.cost)).filter(|bound| bound.is_finite());
        let point = solved.row.figures.map(|figures| figures.point(target.spread));
        solved.row.gap = point.zip(bound).map(|(point, bound)| target.gap(point, bound));
        solved.row.gap_amount = point
            .zip(bound)
            .and_then(|(point, bound)| target.gap_amount(point, bound));
        solved.bound = bound;
        // The search of the places that are left may have proven its plan with a gap of its own, as near a cost of 0.
        let is_proven = is_proven || (without_plan.status == Status::Optimal && solved.row.gap <= without_plan.gap);
        solved.row.status = if is_proven { Status::Optimal } else { Status::Feasible };
        solved.row.message = (!is_proven).then_some(self.doubt);
        solved
    }
}

/// The job's best plan with `count` counted sites, or with any number. Its row is of its own case, which has the copies.
/// `suffix` ends the name of each copy whose place is free.
pub fn locate(
    outer: &Planner,
    job: &Job,
    blueprint: &Blueprint,
    survey: &mut Survey,
    count: Option<usize>,
    suffix: &str,
) -> Result<Solved> {
    let Survey { places, names, network } = survey;
    if let Some(cause) = count.and_then(|count| impossible::why_not_so_many(blueprint, places, count)) {
        return Ok(Row::without_plan(job, Status::Infeasible, cause).into());
    }
    let settings = outer.optimizer.settings;
    let end = settings
        .search_time()
        .and_then(|limit| Instant::now().checked_add(limit));
    let shortlists = Shortlists {
        outer,
        job,
        blueprint,
        places,
        count,
        suffix,
        names,
        end,
        best: None,
    };
    let mut locator = Locator {
        shortlists,
        settings,
        bound: f64::NEG_INFINITY,
        doubt: String::new(),
    };
    let without_plan = locator.search(network)?;
    settings.monitor.cancellation.check()?;
    Ok(locator.conclude(without_plan))
}
