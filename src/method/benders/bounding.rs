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
    /// `None` once it is ruled out.
    pub relaxed: Option<Relaxed>,
    master: Master,
    /// It takes part in the next step.
    is_active: bool,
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
    /// Its solution, unless that leaves nothing worth finding in it.
    pub fn open<'b>(&'b self, scoring: &Scoring) -> Option<&'b Relaxed> {
        self.relaxed
            .as_ref()
            .filter(|relaxed| !scoring.closes(relaxed.bound.max(self.node.bound)))
    }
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

    /// Takes back its master.
    pub fn release(
        &mut self,
        Bounded {
            node,
            states,
            relaxed,
            master,
            ..
        }: Bounded,
    ) -> Option<(Node, Vec<Option<bool>>, Relaxed)> {
        self.idle_masters.push(master);
        Some((node, states, relaxed?))
    }

    /// Solves the masters of the active nodes on the cuts that there are.
    pub fn solve(&mut self, scoring: &mut Scoring, nodes: &mut [Bounded], effort: Effort) -> Result<()> {
        scoring
            .state
            .patience
            .spend(nodes.iter().filter(|it| it.is_active).count());
        let solve_each = |scoring: &Scoring, nodes: Vec<&mut Bounded>| {
            nodes.into_par_iter().try_for_each(|it| -> Result<()> {
                it.relaxed = it
                    .master
                    .solve(scoring.evaluator, scoring.state, &it.states, scoring.cutoff(), effort)?;
                Ok(())
            })
        };
        solve_each(scoring, nodes.iter_mut().filter(|it| it.is_active).collect())?;
        let has_recalled = |it: &&mut Bounded| {
            let open = it.open(scoring).filter(|_| it.is_active);
            open.is_some_and(|relaxed| scoring.evaluator.pool.recall(&relaxed.point))
        };
        let recalled: Vec<_> = nodes.iter_mut().filter(has_recalled).collect();
        scoring.tally().paths.recalls += recalled.len() as u64;
        solve_each(scoring, recalled)?;
        for it in nodes.iter_mut().filter(|it| it.is_active) {
            let Some(relaxed) = it.relaxed.as_mut().filter(|relaxed| !scoring.closes(relaxed.bound)) else {
                continue;
            };
            let before = it.node.exceeding.clone();
            self.budget.tighten(scoring, &mut it.node, &it.states, relaxed)?;
            match (it.node.exceeding != before).then(|| scoring.rebounded(it.node.clone())) {
                Some(Some(node)) => it.node = node,
                Some(None) => it.relaxed = None,
                None => {}
            }
        }
        Ok(())
    }

    /// Bounds nodes below the root.
    pub fn relax(&mut self, scoring: &mut Scoring, nodes: &mut [Bounded]) -> Result<()> {
        self.solve(scoring, nodes, AT_NODE)?;
        self.cut_yield += YIELD_DRIFT * nodes.len() as f64;
        while self.cut_yield > WORTHWHILE_YIELD && !scoring.state.out_of_time()? {
            nodes
                .iter_mut()
                .for_each(|it| it.is_active &= it.open(scoring).is_some());
            let guides = Vec::from_iter(nodes.iter().map(|it| it.relaxed.as_ref().map(|relaxed| relaxed.guide)));
            let pulled = NODE_PULLS
                .iter()
                .flat_map(|&pull| nodes.iter().filter(|it| it.is_active).map(move |it| (it, pull)));
            let pulled = Vec::from_iter(pulled.take(scoring.evaluator.points_at_once()));
            if pulled.is_empty() {
                break;
            }
            self.cut_near(scoring, &pulled)?;
            self.solve(scoring, nodes, AT_NODE)?;
            for (it, before) in nodes
                .iter_mut()
                .zip(guides)
                .filter_map(|(it, guide)| it.is_active.then_some((it, guide?)))
            {
                let closed = |after: &Relaxed| {
                    ((after.guide - before) / (scoring.cutoff() - before).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
                };
                let share = it.relaxed.as_ref().map_or(1.0, closed);
                // A moving average over about five rounds.
                self.cut_yield = 0.8 * self.cut_yield + 0.2 * share;
                it.is_active = share >= GOOD_YIELD;
            }
        }
        Ok(())
    }

    /// Makes cuts so far on the way from each node's point to the centre. Returns where, and whether that seems feasible.
    pub fn cut_near(&self, scoring: &mut Scoring, pulled: &[(&Bounded, f64)]) -> Result<Vec<(Vec<f64>, bool)>> {
        let mut points = Vec::new();
        let mut wanted = Vec::new();
        for (node, relaxed, pull) in pulled
            .iter()
            .filter_map(|(it, pull)| Some((&it.node, it.relaxed.as_ref()?, pull)))
        {
            let between = relaxed
                .point
                .iter()
                .zip(&self.centre)
                .map(|(share, centre)| share + pull * (centre - share));
            let between = scoring.evaluator.toward_core(&Vec::from_iter(between), INWARD_STEP);
            if !scoring.evaluator.pool.draw_inherited(&between) {
                wanted.push((points.len(), focus(scoring, node, &relaxed.point, relaxed.guide)));
            }
            points.push((between, false));
        }
        let asked = Vec::from_iter(wanted.iter().map(|(at, focus)| (&points[*at].0[..], focus)));
        let answers = scoring.evaluator.cut_at_each(&asked)?;
        wanted
            .iter()
            .zip(answers)
            .for_each(|((at, _), is_feasible)| points[*at].1 = is_feasible);
        Ok(points)
    }
}
