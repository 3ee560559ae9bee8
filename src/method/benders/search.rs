//! Proves each rank in turn, with a tree for each.

use anyhow::{Context, Result};

use super::scoring::Scoring;
use super::tree::{Searched, Tree};
use crate::method::attainment::RANKS;
use crate::method::region::Region;
use crate::method::search_state::{Phase, Proof, SearchState};
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{Point, RISK};
use crate::tolerances::RISK_STEP;

/// The warm-up only has to come near the least mean.
const WARM_UP_GAP: f64 = 0.002;

/// Finds the best design for the state's target, and proves it as far as the limits allow.
pub fn search(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<Proof> {
    // The search shares out many short pieces of work, which a thread of the pool does far sooner than any other.
    rayon::scope(|_| search_ranks(evaluator, state))
}

fn search_ranks(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<Proof> {
    let root = vec![Region::new(evaluator.first_stage().domain())];
    if evaluator.tuning.warm_up && !state.target.is_mean_alone() && !state.is_listing() && evaluator.is_cold() {
        state.warm_up(evaluator, WARM_UP_GAP, search)?;
    }
    if state.incumbent.is_none() {
        let for_first_design = search_rank(evaluator, state, 0, root.clone())?;
        if state.incumbent.is_none() {
            return Ok(Proof::new(f64::NEG_INFINITY, for_first_design.is_closed));
        }
    }
    let on_w = search_rank(evaluator, state, 0, root)?;
    break_ties(evaluator, state, &on_w)
}

/// Searches each later rank among the regions that tie on the one before, given the search on `w`.
fn break_ties(evaluator: &mut RecourseEvaluator, state: &mut SearchState, on_w: &Searched) -> Result<Proof> {
    let phase_on_w = state.phase(0);
    state.take_beaten_rank();
    let mut rank = 1;
    let mut last = on_w.clone();
    while last.is_closed && rank < RANKS {
        let last_phase = state.phase(rank - 1);
        if last_phase.is_some_and(|phase| !state.leaves_only_ties(&phase, last.bound)) {
            break;
        }
        last = search_rank(evaluator, state, rank, last.ties)?;
        if last.is_closed && phase_on_w.is_some_and(|phase| state.needs_new_bound(&phase, on_w.bound)) {
            return search(evaluator, state);
        }
        if state.take_beaten_rank().is_some_and(|beaten| beaten < rank) {
            // An incumbent that is better on an earlier rank has other ties.
            rank = 1;
            last.bound = on_w.bound;
            last.ties.clone_from(&on_w.ties);
        } else {
            rank += 1;
        }
    }
    Ok(Proof::new(on_w.bound, last.is_closed))
}

/// Searches these regions for one rank, with a new tree each time that the phase goes stale.
fn search_rank(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    rank: usize,
    regions: Vec<Region>,
) -> Result<Searched> {
    while let Some(mut phase) = state.phase(rank) {
        // Plans that tie on risk are left to the next rank, which must then look at every region again.
        let mut skips_ties_on_risk = false;
        if let Some(aim) = &mut phase.target.aims[RISK]
            && aim.weight > 0.0
        {
            aim.goal -= RISK_STEP;
            skips_ties_on_risk = true;
        }
        let tree = Tree::new(Scoring::new(evaluator, state, phase), regions.clone());
        let Some(mut searched) = tree.search()? else {
            continue;
        };
        let most_risk = phase.target.caps(state.cutoff(&phase))[RISK];
        if skips_ties_on_risk && state.point().is_some_and(|point| point[RISK] > most_risk) {
            searched.ties = regions;
        }
        return Ok(searched);
    }
    // The rank has nothing to minimise, so all designs tie on it.
    Ok(Searched {
        bound: f64::NEG_INFINITY,
        is_closed: true,
        ties: regions,
    })
}

/// How a search for a design that reaches given goals ended.
pub struct GoalSearch {
    /// The point of a design that reaches the goals, if one was found.
    pub reached: Option<Point>,
    /// The regions that may still hold such a design.
    pub regions_left: Vec<Region>,
}

/// Searches these regions until some design reaches the target's goals, which are for costs of about the size of
/// `money`.
pub fn reach_goals(
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    regions: Vec<Region>,
    money: f64,
) -> Result<GoalSearch> {
    let phase = Phase {
        target: state.target,
        rank: Some(0),
        money,
        seeks_goals: true,
    };
    let searched = rayon::scope(|_| Tree::new(Scoring::new(evaluator, state, phase), regions).search())?;
    let searched = searched.context("a search for fixed goals went stale")?;
    Ok(GoalSearch {
        reached: state.point().filter(|point| phase.is_reached_by(point)),
        regions_left: searched.ties,
    })
}
