//! A node that holds one design: bounding it by the cuts, and costing it if it might win.

use anyhow::Result;

use super::focus::focus;
use super::node::Node;
use super::scoring::Scoring;
use crate::method::region::sole_design;
use crate::two_stage::as_point;

pub enum Visit {
    /// The design is scored, or ruled out.
    Settled,
    /// The design was scored, and the incumbent changed.
    Won,
    /// The design's bound has risen, and other nodes may deserve a turn first.
    Deferred(Node),
}

impl Scoring<'_, '_> {
    /// Spends on a design only as much as it takes to put it behind `rival`, the next best bound.
    pub fn visit(&mut self, mut node: Node, rival: f64) -> Result<Visit> {
        let Some(design) = sole_design(&node.region.states()) else {
            return Ok(Visit::Settled);
        };
        if self.state.scored.contains(&design) {
            return Ok(Visit::Settled);
        }
        while !self.evaluator.costed.contains_key(&design) {
            let Some(bounded) = self.bounded_by_cuts(node) else {
                return Ok(Visit::Settled);
            };
            if bounded.bound > rival || self.closes(bounded.bound) || self.state.out_of_time()? {
                return Ok(Visit::Deferred(bounded));
            }
            node = bounded;
            if self.state.is_listing() {
                break;
            }
            self.state.patience.spend(1);
            let focus = focus(self, &node, &as_point(&design), node.bound);
            let has_new_cuts = self.evaluator.probe(&design, &focus)?;
            if !has_new_cuts {
                break;
            }
        }
        let has_won = self.offer(&design)?;
        Ok(if has_won { Visit::Won } else { Visit::Settled })
    }
}
