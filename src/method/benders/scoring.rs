//! What one phase's search measures regions and designs against.

use std::sync::MutexGuard;

use anyhow::Result;

use super::master::Master;
use super::node::Node;
use crate::method::attainment::Relaxation;
use crate::method::route::has_many_binaries;
use crate::method::search_state::{Phase, SearchState};
use crate::method::subproblems::RecourseEvaluator;
use crate::method::tuning::Tuning;
use crate::solver::Tally;

pub struct Scoring<'s, 'a> {
    pub evaluator: &'s mut RecourseEvaluator<'a>,
    pub state: &'s mut SearchState,
    pub phase: Phase,
}

impl<'s, 'a> Scoring<'s, 'a> {
    pub fn new(evaluator: &'s mut RecourseEvaluator<'a>, state: &'s mut SearchState, phase: Phase) -> Self {
        Self {
            evaluator,
            state,
            phase,
        }
    }

    /// Scores a design exactly, and says whether the incumbent changed.
    pub fn offer(&mut self, design: &[bool]) -> Result<bool> {
        self.state.offer(self.evaluator, design)
    }

    pub fn tuning(&self) -> &Tuning {
        &self.evaluator.tuning
    }

    pub fn tally(&self) -> MutexGuard<'_, Tally> {
        self.evaluator.prover().tally()
    }

    /// The value of the phase's objective that a rival must reach.
    pub fn cutoff(&self) -> f64 {
        self.state.cutoff(&self.phase)
    }

    /// Whether a bound leaves nothing worth finding in this phase.
    pub fn closes(&self, bound: f64) -> bool {
        self.state.closes(&self.phase, bound)
    }

    pub fn new_master(&self) -> Master {
        let target = self.phase.target;
        let cutoff = self.cutoff();
        let least = SearchState::obvious_bound(self.evaluator, &target, cutoff).unwrap_or(cutoff);
        Master::new(self.evaluator, target, least, cutoff)
    }

    /// The least that each scenario costs in the incumbent's design.
    pub fn incumbent_costs(&self) -> Option<&[f64]> {
        let incumbent = self.state.incumbent.as_ref()?;
        self.evaluator.costed.get(&incumbent.design)?.as_deref()
    }

    /// What this much money is worth in `w`, in the objective where it is worth most.
    pub fn in_terms_of_w(&self, money: f64) -> f64 {
        let target = &self.phase.target;
        let size = self.phase.money;
        let caps = target.caps(self.cutoff());
        let loose = target.loosened(caps, money / size, size);
        target
            .weighted()
            .map(|(index, aim)| (loose[index] - caps[index]) / aim.weight)
            .fold(0.0, f64::max)
    }

    /// Whether there are too many decisions for dense cuts, or about as many as the recourse has columns.
    pub fn has_many_decisions(&self) -> bool {
        !self.evaluator.pool.is_dense || has_many_binaries(&*self.evaluator.program, self.tuning())
    }

    /// Tells the monitor and the search's clock of the least bound of any region.
    pub fn note_bound(&mut self, bound: f64) {
        self.state.report_progress(&self.phase, bound, self.evaluator);
        let gap = match (self.phase.rank, self.state.point()) {
            (Some(0), Some(point)) => self.state.target.gap(point, bound),
            (Some(_), _) => 0.0,
            (None, _) => f64::INFINITY,
        };
        self.state.note_progress(gap, self.evaluator.solves);
    }

    /// Whether the incumbent's size has changed so much that the phase must be set up afresh.
    pub fn is_stale(&self) -> bool {
        self.state.has_outgrown(&self.phase)
    }

    /// The node with the bound that these lower bounds give, unless they rule it out.
    pub fn bounded(&self, node: Node, lower_bounds: &[f64]) -> Option<Node> {
        let lower_bounds = node.raised(lower_bounds, self.phase.target.threshold());
        let relaxation = Relaxation::new(&self.evaluator.probabilities, &self.phase.target, &lower_bounds);
        let bound = relaxation.bound(self.cutoff())?.max(node.bound);
        Some(Node {
            bound,
            least_mean: relaxation.least_mean(),
            ..node
        })
    }

    /// The node with the bound that the active cuts give over its region, unless the cuts rule it out.
    pub fn bounded_by_cuts(&self, node: Node) -> Option<Node> {
        let pool = &self.evaluator.pool;
        let states = node.region.states();
        if pool.rules_out(&states) {
            return None;
        }
        self.bounded(node, &pool.lower_bounds_over(&states))
    }
}
