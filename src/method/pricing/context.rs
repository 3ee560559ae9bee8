//! What the tree and the heuristics of one search share.

use std::sync::Arc;

use anyhow::Result;

use super::ascent::ascend;
use super::certificate::Certificate;
use super::dive::EstimatedDesign;
use super::lagrangian::LagrangianFunction;
use super::objective::WeightedObjective;
use super::primal_step::Iterate;
use super::tree::PricedNode;
use crate::method::schedule::StepSchedule;
use crate::monitor::Cancellation;

/// An ascent at the root is worthwhile if it closes this share of what is left.
const WORTHWHILE_SHARE: f64 = 0.05;

/// The root of the tree.
pub struct PricedRoot {
    pub allowed: Vec<u32>,
    pub iterate: Arc<Iterate>,
    pub certificate: Certificate,
}

pub struct SearchContext<'c, 's, 'a> {
    pub objective: WeightedObjective<'s, 'a>,
    /// One function for each set of designs that is bounded at a time. Each weighs every block that counts.
    pub lagrangians: Vec<LagrangianFunction<'c>>,
    pub root: PricedRoot,
    pub cancellation: &'c Cancellation,
}

impl<'c> SearchContext<'c, '_, '_> {
    pub fn schedule(&self) -> StepSchedule<'c> {
        StepSchedule::usual(self.cancellation, self.objective.state.stop_at())
    }

    /// The schedule for a bound that is to rise by this much.
    pub fn schedule_for(&self, distance: f64) -> StepSchedule<'c> {
        self.schedule().for_gap(distance / self.lagrangians[0].lead)
    }

    /// Reports the bound as progress, and says whether it ends the search or the time is up.
    pub fn is_over(&mut self, bound: f64) -> Result<bool> {
        self.objective.report(bound);
        Ok(bound >= self.objective.cutoff() || self.objective.state.out_of_time()?)
    }

    /// Goes on from the root's prices for this many steps, and says whether that was worthwhile.
    pub fn raise_root(&mut self, steps: usize) -> bool {
        let aim = self.objective.cutoff();
        let before = self.root.certificate.bound;
        let schedule = self.schedule_for(aim - before).stretched_to(steps).with_aim(aim);
        let lagrangian = &mut self.lagrangians[0];
        let iterate = ascend(lagrangian, &self.root.allowed, &self.root.iterate, schedule).iterate;
        let certificate = Certificate::of(lagrangian, &iterate, self.objective.evaluator);
        let after = certificate.bound;
        if after > before {
            self.root.iterate = Arc::new(iterate);
            self.root.certificate = certificate;
        }
        after - before > WORTHWHILE_SHARE * (aim - after)
    }

    /// Costs a design exactly, and offers it to the search. Returns its weighted cost, if it has a plan.
    pub fn cost(&mut self, design: &EstimatedDesign) -> Result<Option<f64>> {
        self.cost_above(design, f64::NEG_INFINITY)
    }

    /// As [`Self::cost`], for a design that is proven to cost at least so much by other means than the root's prices.
    pub fn cost_above(&mut self, design: &EstimatedDesign, least: f64) -> Result<Option<f64>> {
        let patterns = &self.lagrangians[0].problem.patterns;
        let bound = self.root.certificate.bound_of(patterns, &design.chosen).max(least);
        self.objective.cost(&mut self.lagrangians[0], design, bound)
    }

    /// Whether a design has been costed as it stands, without sources, and has no plan.
    pub fn has_no_plan(&self, chosen: &[u32]) -> bool {
        let design = self.lagrangians[0].problem.patterns.design(chosen);
        matches!(self.objective.evaluator.costed.get(&design), Some(None))
    }

    /// The node of all the designs.
    pub fn root_node(&self) -> PricedNode {
        PricedNode {
            allowed: self.root.allowed.clone(),
            start: Arc::clone(&self.root.iterate),
            bound: f64::NEG_INFINITY,
            origin: None,
        }
    }
}
