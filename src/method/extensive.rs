//! The extensive form, through any solver.
//!
//! The solver proposes a design and a bound. The design is scored exactly, and the model is
//! solved again without it, until the bound shows that no other design beats or ties the leader.
//! Tolerances, a linearised variance and forbidden waste only relax the model, so they can cost
//! further solves and never the answer.

use std::time::Instant;

use anyhow::{Result, bail, ensure};

use super::closed_form::Relaxation;
use super::contest::{Contest, Proof, Stage};
use super::ledger::Ledger;
use super::ranking::RANKS;
use super::settings::Settings;
use crate::model::{Anchor, Conditioning, Design, Extensive, Framing, MEAN, Odds, VarianceForm};
use crate::program::Ending;
use crate::solver::Limits;

/// How far the leader's caps are loosened. A solver that fails with one is tried with the next.
const MARGINS: [f64; 3] = [1e-7, 1e-5, 1e-3];
/// A bound may pass the value of a verified plan by this excess before it counts as false.
const SOLVER_SLACK: f64 = 2e-6;
/// Tangents are laid at this many of the latest proposals.
const REMEMBERED_PROPOSALS: usize = 6;
/// A model with lowered costs that is still proposing designs after this many would list them all.
const MOST_CLIPPED_PROPOSALS: usize = 8;

struct Search<'s, 'a> {
    ledger: &'s mut Ledger<'a>,
    contest: &'s mut Contest,
    settings: &'s Settings,
    name: &'s str,
    /// The designs that this row's models have chosen, and so now exclude.
    proposed: Vec<Design>,
    margin: usize,
}

/// What one solve showed.
struct Round {
    /// On the stage's objective, over the designs not excluded; infinite if there are none.
    bound: f64,
    design: Option<Design>,
    stopped: bool,
}

pub fn search(ledger: &mut Ledger, contest: &mut Contest, settings: &Settings, name: &str) -> Result<Proof> {
    Search { ledger, contest, settings, name, proposed: Vec::new(), margin: 0 }.prove()
}

impl Search<'_, '_> {
    fn prove(&mut self) -> Result<Proof> {
        if self.contest.leader.is_none() {
            let (_, finished) = self.close(0)?;
            if self.contest.leader.is_none() {
                return Ok(Proof::new(f64::NEG_INFINITY, finished));
            }
            self.proposed.clear();
        }
        let (bound, mut finished) = self.close(0)?;
        if finished && self.contest.searches_ties() {
            let bounded = self.contest.stage(0);
            finished = self.settle_ties(bound)?;
            if finished && bounded.is_some_and(|stage| self.contest.needs_new_bound(&stage, bound)) {
                return self.prove();
            }
        }
        Ok(Proof::new(bound, finished))
    }

    /// Solves until a rank's gap is closed. Returns its bound, and whether it did close.
    fn close(&mut self, rank: usize) -> Result<(f64, bool)> {
        let mut bound = f64::NEG_INFINITY;
        let Some(first) = self.contest.stage(rank) else { return Ok((bound, true)) };
        if rank > 0 {
            bound = self.obvious_bound(&first);
        }
        while !self.contest.closes(&first, bound) {
            let Some(stage) = self.contest.stage(rank).filter(|stage| stage.rank == first.rank) else { break };
            if self.contest.out_of_time()? {
                return Ok((bound, false));
            }
            self.contest.show(&stage, bound, self.ledger);
            let round = self.solve(&stage)?;
            bound = bound.max(round.bound).max(self.obvious_bound(&stage));
            if round.stopped {
                return Ok((bound, self.contest.closes(&first, bound)));
            }
        }
        Ok((bound, true))
    }

    /// What the cuts from costing show without a solve, such as that a variance is at least 0.
    fn obvious_bound(&self, stage: &Stage) -> f64 {
        let floors = self.ledger.pool.floors_over(&super::decomposition::Node::root(self.ledger.case).region);
        Relaxation::new(&self.ledger.odds, &stage.target, &floors)
            .bound(self.contest.cutoff(stage))
            .unwrap_or(f64::INFINITY)
    }

    /// The second stage across designs. Says whether it finished.
    fn settle_ties(&mut self, bound: f64) -> Result<bool> {
        let mut rank = 1;
        if let Some(stage) = self.contest.stage(0) {
            // With one scenario, a lower mean is the only way to be better.
            let mean_settles_all = self.ledger.case.scenarios.len() == 1 && self.contest.target.is_mean_alone();
            if mean_settles_all || self.rules_out_ties(&stage, bound) {
                return Ok(true);
            }
            if self.contest.out_of_time()? {
                return Ok(false);
            }
            // Mostly there is no tie, which one more solve of the same model shows.
            if let Some(leader) = self.contest.leader.as_ref().filter(|leader| !self.proposed.contains(&leader.design))
            {
                self.proposed.push(leader.design.clone());
            }
            let round = self.solve(&stage)?;
            if self.rules_out_ties(&stage, round.bound) {
                return Ok(true);
            }
        }
        self.contest.take_upset();
        while rank < RANKS {
            let (bound, closed) = self.close(rank)?;
            let upset = self.contest.take_upset().is_some_and(|upset| upset < rank);
            if !closed || (!upset && self.contest.stage(rank).is_some_and(|stage| self.rules_out_ties(&stage, bound))) {
                return Ok(closed);
            }
            rank = if upset { 1 } else { rank + 1 };
        }
        Ok(true)
    }

    /// Whether a bound lies above the leader by more than a solver's tolerances could explain.
    fn rules_out_ties(&self, stage: &Stage, bound: f64) -> bool {
        let (target, Some(point)) = (&stage.target, self.contest.point()) else { return false };
        let (caps, near) = (target.caps(bound), target.loosened(point, SOLVER_SLACK, point[MEAN]));
        bound == f64::INFINITY || target.weighted().all(|(index, _)| caps[index] > near[index])
    }

    /// One solve that can be believed, and the scoring of its design.
    fn solve(&mut self, stage: &Stage) -> Result<Round> {
        loop {
            let anchor = self.contest.point().map(|point| Anchor { point, margin: MARGINS[self.margin] });
            let mut round = self.ask(stage, anchor)?;
            let fresh = round.design.as_ref().filter(|design| !self.proposed.contains(design));
            if let Some(design) = fresh {
                self.contest.offer(self.ledger, design)?;
            }
            if self.contest.has_outgrown(stage) {
                // The solver's tolerances were shares of another plan's cost.
                round.bound = f64::NEG_INFINITY;
            }
            let doubt = match self.contradiction(stage, anchor, round.bound) {
                None if fresh.is_none() && !round.stopped && round.bound < f64::INFINITY => {
                    Some("gave no new design and no proof")
                }
                doubt => doubt,
            };
            let Some(doubt) = doubt else {
                self.proposed.extend(fresh.cloned());
                return Ok(round);
            };
            if self.margin + 1 == MARGINS.len() {
                bail!("{} {doubt}", self.settings.solver.name());
            }
            self.margin += 1;
        }
    }

    /// How a bound conflicts with the verified leader, if the model allowed that design.
    fn contradiction(&self, stage: &Stage, anchor: Option<Anchor>, bound: f64) -> Option<&'static str> {
        let leader = self.contest.leader.as_ref().filter(|leader| !self.proposed.contains(&leader.design))?;
        let (target, point) = (&stage.target, leader.attained.point);
        // A leader that has only just won may lie outside the caps that the model was given.
        let allowed = anchor.is_some_and(|anchor| target.excess(point, target.caps_around(anchor.point)) == 0.0);
        match bound {
            _ if !allowed => None,
            f64::INFINITY => Some("calls a model infeasible that has a verified plan"),
            _ => self.rules_out_ties(stage, bound).then_some("gave a bound that a verified plan beats"),
        }
    }

    fn ask(&self, stage: &Stage, anchor: Option<Anchor>) -> Result<Round> {
        let Settings { solver, threads, options, .. } = self.settings;
        let variance = if solver.takes_quadratic() {
            VarianceForm::Quadratic
        } else {
            VarianceForm::Tangents(self.tangent_points())
        };
        let threshold = Odds::threshold(stage.target.budget);
        let leader = self.contest.leader.as_ref().filter(|leader| !self.proposed.contains(&leader.design));
        let settled = leader.map(|leader| {
            (leader.design.clone(), leader.attained.costs.iter().map(|&cost| cost > threshold).collect())
        });
        let framing = Framing { variance, anchor, excluded: self.proposed.clone(), settled, is_relaxation: true };
        let extensive = Extensive::new(self.ledger.case, &self.ledger.sizes, &stage.target, &framing);
        let is_solvable = match extensive.conditioning() {
            Conditioning::Sound => true,
            Conditioning::Clipped => self.proposed.len() <= MOST_CLIPPED_PROPOSALS,
            Conditioning::TooWide => false,
        };
        ensure!(is_solvable, "the case's numbers span too wide a range for a solver's bound to be a proof");
        let time = self.contest.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let limits = Limits { time, gap: self.contest.gap.min(1.0), threads: *threads, options: options.clone() };
        let solution = solver.solve(&extensive.model(self.name), &limits)?;
        let bound = match (solution.ending, solution.bound) {
            // Some say "infeasible or unbounded", and `w` is bounded.
            (Ending::Infeasible | Ending::Unbounded, _) => f64::INFINITY,
            (_, bound) => bound.map_or(f64::NEG_INFINITY, |bound| extensive.attainment(bound)),
        };
        let design = solution.values.map(|values| extensive.design(&values));
        Ok(Round { bound, design, stopped: solution.ending == Ending::Stopped })
    }

    /// The costs of the leader and of the latest proposals, at which the variance is then exact.
    fn tangent_points(&self) -> Vec<Vec<f64>> {
        let latest = self.proposed.iter().rev().take(REMEMBERED_PROPOSALS);
        let proposals = latest.filter_map(|design| Some(self.ledger.costed.get(design)?.as_ref()?.to_vec()));
        self.contest.leader.iter().map(|leader| leader.attained.costs.clone()).chain(proposals).collect()
    }
}
