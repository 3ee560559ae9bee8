//! Branch and Benders cut over designs, with the closed form as the objective.
//!
//! No design does better than the closed form of lower bounds on its scenario costs. So cuts,
//! which know nothing of the goal, bound every target, and only promising designs are costed.

mod branching;
mod enumeration;
mod master;
mod node;
mod scoring;
mod simplex;
mod tree;

use anyhow::Result;

pub use node::Node;
use scoring::Scoring;
use tree::{Searched, Tree};

use super::closed_form::RISK_STEP;
use super::contest::{Contest, Proof};
use super::ledger::Ledger;
use super::ranking::RANKS;
use crate::model::{MEAN, RISK};

const WARM_UP_GAP: f64 = 0.002;

fn search_rank(ledger: &mut Ledger, contest: &mut Contest, rank: usize, nodes: Vec<Node>) -> Result<Searched> {
    let Some(mut stage) = contest.stage(rank) else {
        return Ok(Searched { bound: f64::NEG_INFINITY, closed: true, ties: nodes });
    };
    let risk = stage.target.aims[RISK].as_mut().filter(|aim| aim.weight > 0.0);
    let steps_by_risk = risk.map(|aim| aim.goal -= RISK_STEP).is_some();
    let Some(searched) = Tree::new(Scoring { ledger, contest, stage }, nodes.clone()).search()? else {
        return search_rank(ledger, contest, rank, nodes);
    };
    let risk_binds = contest.point().is_some_and(|point| point[RISK] > stage.target.caps(contest.cutoff(&stage))[RISK]);
    Ok(if steps_by_risk && risk_binds { Searched { ties: nodes, ..searched } } else { searched })
}

/// Finds a design of low mean, which is a good start for any target and leaves useful cuts.
fn warm_up(ledger: &mut Ledger, contest: &mut Contest) -> Result<()> {
    let target = contest.target.least(MEAN, [f64::INFINITY; 3]);
    let mut cheapest = Contest::new(target, ledger, WARM_UP_GAP.max(contest.gap), contest.deadline);
    cheapest.offer_known(ledger)?;
    search(ledger, &mut cheapest)?;
    contest.offer_known(ledger)
}

pub fn search(ledger: &mut Ledger, contest: &mut Contest) -> Result<Proof> {
    let root = vec![Node::root(ledger.case)];
    if !contest.target.is_mean_alone() && ledger.rounds == 1 {
        warm_up(ledger, contest)?;
    }
    if contest.leader.is_none() {
        let finished = search_rank(ledger, contest, 0, root.clone())?.closed;
        if contest.leader.is_none() {
            return Ok(Proof::new(f64::NEG_INFINITY, finished));
        }
    }
    let Searched { bound, closed: mut finished, ties } = search_rank(ledger, contest, 0, root)?;
    let (mut rank, mut nodes, mut last_bound) = (1, ties.clone(), bound);
    let bounded = contest.stage(0);
    contest.take_upset();
    while finished && rank < RANKS {
        if contest.stage(rank - 1).is_some_and(|last| !contest.leaves_only_ties(&last, last_bound)) {
            break;
        }
        Searched { bound: last_bound, closed: finished, ties: nodes } = search_rank(ledger, contest, rank, nodes)?;
        if finished && bounded.is_some_and(|stage| contest.needs_new_bound(&stage, bound)) {
            return search(ledger, contest);
        }
        // A leader that is better on an earlier rank has other ties.
        if contest.take_upset().is_some_and(|upset| upset < rank) {
            (rank, nodes, last_bound) = (1, ties.clone(), bound);
        } else {
            rank += 1;
        }
    }
    Ok(Proof::new(bound, finished))
}
