//! What follows from a change to lanes: which of them exist, and what their sites then make.

use crate::case::{Case, DistantLane, Varying};
use crate::input::{implied_processes, needing_length};

impl Case {
    /// Adds the lanes that `max_distance` left out. They come last, so that the others keep their ids.
    pub(crate) fn add_distant_lanes(&mut self) {
        let distant = std::mem::take(&mut self.distant_lanes);
        self.lanes.extend(distant.iter().map(DistantLane::whole));
    }

    /// `original` is the case before the changes. A lane of its own that is now too long is shut, and so keeps its id.
    pub(super) fn settle_lanes(&mut self, original: &Self) -> Result<(), String> {
        for lane in self.lanes.iter_mut() {
            if lane.min_flow.is_ever_positive() && !lane.fixed_cost.is_ever_stated() {
                lane.fixed_cost = Varying::constant(0.0);
            }
        }
        let added = self.lanes.raw.split_off(original.lanes.len());
        // A design names its contracts by their lanes' ids, so those mustn't depend on which lanes are short enough.
        let (contracted, others): (Vec<_>, Vec<_>) = added.into_iter().partition(|it| it.fixed_cost.is_ever_stated());
        self.lanes.extend(
            contracted
                .into_iter()
                .chain(others.into_iter().filter(|lane| !lane.is_too_long())),
        );
        for (id, lane) in self
            .lanes
            .iter_enumerated()
            .filter(|(_, lane)| lane.length.is_none() && !lane.is_shut())
        {
            let is_judged = self
                .service_levels
                .iter()
                .any(|it| it.distance.is_finite() && it.includes(lane.to));
            if let Some(need) = needing_length(lane).or(is_judged.then_some("service level")) {
                return Err(format!(
                    "the arc {} has no length, which its {need} needs",
                    self.lane_name(id)
                ));
            }
        }
        if !self.lists_production {
            self.processes = implied_processes(self).into();
            self.list_components();
        }
        Ok(())
    }
}
