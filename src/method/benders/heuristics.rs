//! Good designs from rounding fractional ones. No bound rests on these.

use anyhow::Result;

use super::leaf::Visit;
use super::node::Node;
use super::rounding::rounded;
use super::scoring::Scoring;
use crate::method::region::{Region, free_decisions, sole_design};
use crate::two_stage::{Design, Quantities, as_point};

/// Rounding up takes the decisions above this share. The root's centre has a trace of every one.
const FAIR_SHARE: f64 = 0.01;

impl Scoring<'_, '_> {
    /// Tries the best rounding of a fractional design. Says whether that became the incumbent.
    pub fn try_rounding(&mut self, region: &[Option<bool>], shares: &[f64]) -> Result<bool> {
        if !self.tuning().rounding {
            return Ok(false);
        }
        let Some(leaf) = self.best_rounding(region, shares) else {
            return Ok(false);
        };
        Ok(matches!(self.visit(leaf, f64::INFINITY)?, Visit::Won))
    }

    /// Costs the best rounding of a fractional design at once, in the time that was kept back for costing one design.
    pub fn round_at_last(&mut self, region: &[Option<bool>], shares: &[f64]) -> Result<()> {
        if let Some(leaf) = self.best_rounding(region, shares)
            && let Some(design) = sole_design(&leaf.region.states())
        {
            self.offer(&design)?;
        }
        Ok(())
    }

    /// Takes the decisions with the largest shares: about as many as the shares sum to, and just as many as the cuts
    /// favour. If the cuts rule all those designs out, it rounds so as to keep the first stage's rows.
    fn best_rounding(&self, region: &[Option<bool>], shares: &[f64]) -> Option<Node> {
        let leaf_of = |design: &[bool]| self.bounded_by_cuts(Node::unbounded(Region::of_design(design)));
        let mut design: Design = region.iter().map(|&fixed| fixed == Some(true)).collect();
        let mut free = free_decisions(region);
        free.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        let total: f64 = free.iter().map(|&decision| shares[decision]).sum();
        let most_taken = free.len().min(total.ceil() as usize + 1);
        let mut candidates = Vec::new();
        for count in 0..=most_taken {
            if count > 0 {
                design[free[count - 1]] = true;
            }
            let is_worth_trying = count as f64 > total - 1.0 && !self.state.scored.contains(&design);
            if is_worth_trying && let Some(leaf) = leaf_of(&design) {
                candidates.push(leaf);
            }
        }
        if candidates.is_empty() && self.evaluator.pool.has_first_stage_rows() {
            return leaf_of(&self.rounded_within_rows(region, shares, 0.5));
        }
        candidates.into_iter().max()
    }

    fn rounded_within_rows(&self, region: &[Option<bool>], shares: &[f64], threshold: f64) -> Design {
        rounded(&self.evaluator.pool.feasibility_cuts, region, shares, threshold)
    }

    /// Takes every decision of which a fractional design has a fair share, as far as the rows allow, and trims
    /// that. Says whether the incumbent changed.
    pub fn try_rounding_up(&mut self, region: &[Option<bool>], shares: &[f64]) -> Result<bool> {
        let design = self.rounded_within_rows(region, shares, FAIR_SHARE);
        if !self.tuning().rounding_up || self.state.scored.contains(&design) || self.state.out_of_time()? {
            return Ok(false);
        }
        self.tally().paths.roundings_up += 1;
        // A design without a plan is offered as it is, because its feasibility cut steers the next rounding.
        if self.tuning().trimming
            && let Some(recourse) = self.evaluator.cheapest_recourse(&design)?.quantities
        {
            let trimmed = self.trimmed(&design, &recourse);
            if self.offer(&trimmed)? {
                return Ok(true);
            }
        }
        self.offer(&design)
    }

    /// A design without the decisions that cost money and that this recourse makes no use of. Local search would take
    /// a step for each of them.
    fn trimmed(&self, design: &[bool], recourse: &[Quantities]) -> Design {
        let first_stage = self.evaluator.first_stage();
        let gates = self.evaluator.program.gates();
        let mut trimmed = Design::with_capacity(design.len());
        for (decision, &taken) in first_stage.decisions.iter().zip(design) {
            trimmed.push(taken && (decision.fixed.is_some() || decision.cost <= 0.0));
        }
        for &column in recourse.iter().flat_map(Quantities::keys) {
            for gate in gates.of(column) {
                trimmed[gate.decisions()].copy_from_slice(&design[gate.decisions()]);
            }
        }
        self.rounded_within_rows(&first_stage.domain(), &as_point(&trimmed), FAIR_SHARE)
    }
}
