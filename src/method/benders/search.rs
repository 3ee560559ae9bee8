//! Proves each rank in turn, with a tree for each.

use anyhow::{Context, Result};

use super::scoring::Scoring;
use super::tree::{Searched, Tree};
use crate::method::attainment::RANKS;
use crate::method::region::Region;
use crate::method::search_state::{Phase, Proof, SearchState};
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{MEAN, Point, RISK};
use crate::tolerances::RISK_STEP;

/// The warm-up only has to come near the least mean.
const WARM_UP_GAP: f64 = 0.002;

fn search_rank(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    rank: usize,
    regions: Vec<Region>,
) -> Result<Searched> {
    let Some(mut phase) = state.phase(rank) else {
        return Ok(Searched {
            bound: f64::NEG_INFINITY,
            closed: true,
            ties: regions,
        });
    };
    // Plans that tie on risk are left to the next rank, which must then look at every region again.
    let risk = phase.target.aims[RISK].as_mut().filter(|aim| aim.weight > 0.0);
    let steps_by_risk = risk.map(|aim| aim.goal -= RISK_STEP).is_some();
    let Some(searched) = Tree::new(
        Scoring {
            evaluator,
            state,
            phase,
        },
        regions.clone(),
    )
    .search()?
    else {
        return search_rank(evaluator, state, rank, regions);
    };
    let risk_binds = state
        .point()
        .is_some_and(|point| point[RISK] > phase.target.caps(state.cutoff(&phase))[RISK]);
    Ok(if steps_by_risk && risk_binds {
        Searched {
            ties: regions,
            ..searched
        }
    } else {
        searched
    })
}

/// Finds a design of low mean, which is a good start for any target and leaves useful cuts.
fn warm_up(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<()> {
    let target = state.target.least(MEAN, [f64::INFINITY; 3]);
    let mut cheapest = state.for_target(target, evaluator, WARM_UP_GAP.max(state.gap));
    cheapest.offer_known(evaluator)?;
    search(evaluator, &mut cheapest)?;
    state.offer_known(evaluator)
}

pub fn search(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<Proof> {
    // The search shares out many short pieces of work, which a thread of the pool does far sooner than any other.
    rayon::scope(|_| search_ranks(evaluator, state))
}

fn search_ranks(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<Proof> {
    let root = vec![Region::new(evaluator.first_stage().domain())];
    if evaluator.tuning.warm_up && !state.target.is_mean_alone() && !state.is_listing() && evaluator.is_cold() {
        warm_up(evaluator, state)?;
    }
    if state.incumbent.is_none() {
        let finished = search_rank(evaluator, state, 0, root.clone())?.closed;
        if state.incumbent.is_none() {
            return Ok(Proof::new(f64::NEG_INFINITY, finished));
        }
    }
    let Searched {
        bound,
        closed: mut finished,
        ties,
    } = search_rank(evaluator, state, 0, root)?;
    let mut rank = 1;
    let mut regions = ties.clone();
    let mut last_bound = bound;
    let bounded = state.phase(0);
    state.take_beaten_rank();
    while finished && rank < RANKS {
        if state
            .phase(rank - 1)
            .is_some_and(|last| !state.leaves_only_ties(&last, last_bound))
        {
            break;
        }
        Searched {
            bound: last_bound,
            closed: finished,
            ties: regions,
        } = search_rank(evaluator, state, rank, regions)?;
        if finished && bounded.is_some_and(|phase| state.needs_new_bound(&phase, bound)) {
            return search(evaluator, state);
        }
        // An incumbent that is better on an earlier rank has other ties.
        if state.take_beaten_rank().is_some_and(|beaten| beaten < rank) {
            rank = 1;
            regions = ties.clone();
            last_bound = bound;
        } else {
            rank += 1;
        }
    }
    Ok(Proof::new(bound, finished))
}

/// Searches these regions until some design reaches the goals, which are for costs of about this size. Returns its
/// point, and the regions that may hold another.
pub fn reach_goals(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    regions: Vec<Region>,
    money: f64,
) -> Result<(Option<Point>, Vec<Region>)> {
    let phase = Phase {
        target: state.target,
        rank: Some(0),
        money,
        seeks_goals: true,
    };
    let searched = rayon::scope(|_| {
        Tree::new(
            Scoring {
                evaluator,
                state,
                phase,
            },
            regions,
        )
        .search()
    })?;
    let left = searched.context("a search for fixed goals went stale")?.ties;
    Ok((state.point().filter(|point| phase.is_reached_by(point)), left))
}
