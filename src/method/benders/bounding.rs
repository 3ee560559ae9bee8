//! Bounds wide regions by the master problem, with as many new cuts as repay their cost.
//!
//! A round of cuts keeps every thread busy only where there are several scenarios. Otherwise two nodes are bounded
//! side by side, each with a master of its own. That depends on the program alone, and not on the threads.

use anyhow::Result;
use rayon::prelude::*;

use super::budget::BudgetBounds;
use super::focus::focus;
use super::master::{AT_NODE, Effort, Master, Relaxed};
use super::node::Node;
use super::scoring::Scoring;
use crate::tolerances::INWARD_STEP;

/// Nodes get new cuts while those have lately closed this share of their gap, on average.
const WORTHWHILE_YIELD: f64 = 0.15;
/// Each node adds this to the yield, so that a poor one is sampled again now and then.
const YIELD_DRIFT: f64 = 0.005;
/// A node gets further cuts if the last closed this share of its gap.
const GOOD_YIELD: f64 = 0.2;
/// How far toward the centre a node's cuts are made. The second is for a thread that would be idle.
const NODE_PULLS: [f64; 2] = [0.01, 0.2];

/// A node that is being bounded.
pub struct Bounded {
    pub node: Node,
    pub states: Vec<Option<bool>>,
    /// The master's solution, or `None` once the node is ruled out.
    pub relaxed: Option<Relaxed>,
    master: Master,
    /// Whether the node takes part in the next solve of the masters.
    is_active: bool,
}

/// A node that its master hasn't ruled out.
pub struct Solved {
    pub node: Node,
    pub states: Vec<Option<bool>>,
    pub relaxed: Relaxed,
}

/// A fractional design at which cuts have been made.
pub struct CutPoint {
    pub point: Vec<f64>,
    /// Whether its LPs were solved, and all seemed to have plans.
    pub is_feasible: bool,
}

pub struct Bounding {
    idle_masters: Vec<Master>,
    budget: BudgetBounds,
    /// Fractional designs are pulled toward this one before cuts are made there.
    pub centre: Vec<f64>,
    /// The share of a node's gap that new cuts have lately closed.
    cut_yield: f64,
}

impl Bounded {
    /// The master's solution, unless its bound leaves nothing worth finding in the node.
    pub fn open_solution(&self, scoring: &Scoring) -> Option<&Relaxed> {
        let relaxed = self.relaxed.as_ref()?;
        (!scoring.closes(relaxed.bound.max(self.node.bound))).then_some(relaxed)
    }

    /// How near the node is to being ruled out, or `None` once it is.
    pub fn guide(&self) -> Option<f64> {
        self.relaxed.as_ref().map(|relaxed| relaxed.guide)
    }

    /// The share of the way from an earlier guide to the cutoff that the node has come.
    fn share_closed_since(&self, earlier_guide: f64, cutoff: f64) -> f64 {
        let Some(guide) = self.guide() else { return 1.0 };
        let gap = (cutoff - earlier_guide).max(f64::MIN_POSITIVE);
        ((guide - earlier_guide) / gap).clamp(0.0, 1.0)
    }

    fn solve_master(&mut self, scoring: &Scoring, effort: Effort) -> Result<()> {
        let cutoff = scoring.cutoff();
        self.relaxed = self
            .master
            .solve(scoring.evaluator, scoring.state, &self.states, cutoff, effort)?;
        Ok(())
    }
}

fn solve_side_by_side(scoring: &Scoring, nodes: Vec<&mut Bounded>, effort: Effort) -> Result<()> {
    nodes
        .into_par_iter()
        .try_for_each(|node| node.solve_master(scoring, effort))
}

/// Up to `count` pairs of an active node and a pull. Each node gets the first pull before any gets the second.
fn pulls_for(nodes: &[Bounded], count: usize) -> Vec<(&Bounded, f64)> {
    let mut pulled = Vec::new();
    for pull in NODE_PULLS {
        for node in nodes.iter().filter(|node| node.is_active) {
            pulled.push((node, pull));
        }
    }
    pulled.truncate(count);
    pulled
}

impl Bounding {
    pub fn new(centre: Vec<f64>) -> Self {
        Self {
            idle_masters: Vec::new(),
            budget: BudgetBounds::default(),
            centre,
            cut_yield: 1.0,
        }
    }

    /// Lends a node a master.
    pub fn take_up(&mut self, scoring: &Scoring, node: Node, states: Vec<Option<bool>>) -> Bounded {
        let master = self.idle_masters.pop().unwrap_or_else(|| scoring.new_master());
        Bounded {
            node,
            states,
            relaxed: None,
            master,
            is_active: true,
        }
    }

    /// Takes back a node's master. Returns the node, unless it has been ruled out.
    pub fn release(&mut self, bounded: Bounded) -> Option<Solved> {
        self.idle_masters.push(bounded.master);
        Some(Solved {
            node: bounded.node,
            states: bounded.states,
            relaxed: bounded.relaxed?,
        })
    }

    /// Solves the masters of the active nodes on the cuts that there are.
    pub fn solve(&mut self, scoring: &mut Scoring, nodes: &mut [Bounded], effort: Effort) -> Result<()> {
        let active: Vec<_> = nodes.iter_mut().filter(|node| node.is_active).collect();
        scoring.state.patience.spend(active.len());
        solve_side_by_side(scoring, active, effort)?;

        // A node is solved again if some cut in reserve is the highest at its point.
        let mut recalled = Vec::new();
        for node in nodes.iter_mut().filter(|node| node.is_active) {
            if let Some(relaxed) = node.open_solution(scoring)
                && scoring.evaluator.pool.recall(&relaxed.point)
            {
                recalled.push(node);
            }
        }
        scoring.tally().paths.recalls += recalled.len() as u64;
        solve_side_by_side(scoring, recalled, effort)?;

        for node in nodes.iter_mut().filter(|node| node.is_active) {
            self.bound_risk(scoring, node)?;
        }
        Ok(())
    }

    /// Finds the scenarios that exceed the budget throughout a node, and bounds it again if there are new ones.
    fn bound_risk(&mut self, scoring: &Scoring, bounded: &mut Bounded) -> Result<()> {
        let Some(relaxed) = &mut bounded.relaxed else {
            return Ok(());
        };
        if scoring.closes(relaxed.bound) {
            return Ok(());
        }
        let known_to_exceed = bounded.node.exceeding.clone();
        self.budget
            .tighten(scoring, &mut bounded.node, &bounded.states, relaxed)?;
        if bounded.node.exceeding != known_to_exceed {
            match scoring.bounded_by_cuts(bounded.node.clone()) {
                Some(node) => bounded.node = node,
                None => bounded.relaxed = None,
            }
        }
        Ok(())
    }

    /// Bounds nodes below the root: solves their masters, and adds rounds of cuts for as long as those pay.
    pub fn relax(&mut self, scoring: &mut Scoring, nodes: &mut [Bounded]) -> Result<()> {
        self.solve(scoring, nodes, AT_NODE)?;
        self.cut_yield += YIELD_DRIFT * nodes.len() as f64;
        while self.cut_yield > WORTHWHILE_YIELD && !scoring.state.out_of_time()? {
            for node in nodes.iter_mut() {
                node.is_active &= node.open_solution(scoring).is_some();
            }
            let pulled = pulls_for(nodes, scoring.evaluator.points_at_once());
            if pulled.is_empty() {
                break;
            }
            let earlier_guides: Vec<_> = nodes.iter().map(Bounded::guide).collect();
            self.cut_near(scoring, &pulled)?;
            self.solve(scoring, nodes, AT_NODE)?;
            for (node, earlier_guide) in nodes.iter_mut().zip(earlier_guides) {
                if node.is_active
                    && let Some(earlier_guide) = earlier_guide
                {
                    let share = node.share_closed_since(earlier_guide, scoring.cutoff());
                    // The yield is a moving average over about five rounds.
                    self.cut_yield = 0.8 * self.cut_yield + 0.2 * share;
                    node.is_active = share >= GOOD_YIELD;
                }
            }
        }
        Ok(())
    }

    /// Makes cuts for each node at its pull's share of the way from its point to the centre.
    pub fn cut_near(&self, scoring: &mut Scoring, pulled: &[(&Bounded, f64)]) -> Result<Vec<CutPoint>> {
        let mut points = Vec::new();
        // The points at which the cuts of a relaxation don't spare the LPs, by their indices.
        let mut to_solve = Vec::new();
        for &(bounded, pull) in pulled {
            let Some(relaxed) = &bounded.relaxed else { continue };
            let between = self.toward_centre(&relaxed.point, pull);
            let point = scoring.evaluator.toward_core(&between, INWARD_STEP);
            if !scoring.evaluator.pool.draw_inherited(&point) {
                let focus = focus(scoring, &bounded.node, &relaxed.point, relaxed.guide);
                to_solve.push((points.len(), focus));
            }
            points.push(CutPoint {
                point,
                is_feasible: false,
            });
        }
        let asked: Vec<_> = to_solve
            .iter()
            .map(|(index, focus)| (&points[*index].point[..], focus))
            .collect();
        let answers = scoring.evaluator.cut_at_each(&asked)?;
        for (&(index, _), is_feasible) in to_solve.iter().zip(answers) {
            points[index].is_feasible = is_feasible;
        }
        Ok(points)
    }

    fn toward_centre(&self, point: &[f64], pull: f64) -> Vec<f64> {
        let pairs = point.iter().zip(&self.centre);
        pairs.map(|(share, centre)| share + pull * (centre - share)).collect()
    }
}
