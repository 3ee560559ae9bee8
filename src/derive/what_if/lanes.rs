//! What follows from a change to lanes: which of them exist, and what their sites then make.

use crate::case::{Case, DistantLane, Varying};

impl Case {
    /// Adds the lanes that `max_distance` left out. They come last, so that the others keep their ids.
    pub(crate) fn add_distant_lanes(&mut self) {
        let distant = std::mem::take(&mut self.distant_lanes);
        self.lanes.extend(distant.iter().map(DistantLane::whole));
    }

    /// `original` is the case before the changes. A lane of its own that has become too long is shut, and so keeps
    /// its id.
    pub(super) fn settle_lanes(&mut self, original: &Self) -> Result<(), String> {
        for lane in &mut self.lanes {
            // A minimum flow needs a contract, as it does when it is read.
            if lane.min_flow.is_ever_positive() && !lane.fixed_cost.is_ever_stated() {
                lane.fixed_cost = Varying::constant(0.0);
            }
        }

        // A design names its contracts by their lanes' ids, so those mustn't depend on which lanes are short enough.
        let added = self.lanes.raw.split_off(original.lanes.len());
        let (contracted, others): (Vec<_>, Vec<_>) =
            added.into_iter().partition(|lane| lane.fixed_cost.is_ever_stated());
        self.lanes.extend(contracted);
        self.lanes.extend(others.into_iter().filter(|lane| !lane.is_too_long()));

        for (id, lane) in self.lanes.iter_enumerated() {
            if lane.length.is_none()
                && !lane.is_shut()
                && let Some(need) = self.what_needs_length(lane)
            {
                return Err(format!(
                    "the arc {} has no length, which its {need} needs",
                    self.lane_name(id)
                ));
            }
        }
        self.settle();
        match self.faults().into_iter().next() {
            Some(fault) => Err(fault.message),
            None => Ok(()),
        }
    }
}
