//! Moves the copies of a plan of the full model to suit its flows.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::network::Network;
use super::places::Places;
use super::pull::Pulls;
use super::space::{Position, vector_of};
use crate::case::{Case, FacilityId, Lane, LaneId, Site};
use crate::derive::Blueprint;
use crate::model::Plan;

/// The longest that a lane may become. With `keeps_service`, it goes on counting toward the levels that it does.
fn reach_of(network: &Network, case: &Case, lane: &Lane, index: usize, keeps_service: bool) -> f64 {
    let counted = case
        .service_levels
        .iter()
        .filter(|level| keeps_service && level.counts(lane));
    counted
        .filter_map(|level| network.tariffs.reach_for(index, level))
        .fold(network.tariffs.reach(index), f64::min)
}

/// The best place for each copy that the plan opens. `case` has the copies, and `weights` are those of its scenarios.
pub fn moved_to_suit(
    network: &Network,
    blueprint: &Blueprint,
    places: &Places,
    (case, plan): (&Case, &Plan),
    weights: &[f64],
    keeps_service: bool,
) -> Vec<Position> {
    let copy_at = |site: Site| site.facility().filter(|&id| id >= blueprint.copy());
    let general = |site: Site| copy_at(site).map_or(site, |_| blueprint.copy().into());
    let indices: HashMap<_, usize> = blueprint
        .lanes
        .iter()
        .enumerate()
        .map(|(index, lane)| ((lane.from, lane.to, &*lane.mode), index))
        .collect();
    let mut of_lanes: HashMap<LaneId, Option<(usize, f64)>> = HashMap::new();

    let opened = plan
        .policy
        .open_sizes()
        .into_iter()
        .filter_map(|size| copy_at(case.sizes[size].facility.into()));
    let mut pulls: BTreeMap<FacilityId, Pulls> = opened.map(|id| (id, Pulls::default())).collect();
    for ((scenario, operations), weight) in case.scenarios.iter().zip(&plan.operations).zip(weights) {
        for (period, operation) in operations.iter_enumerated() {
            for (&(id, product), flow) in &operation.flows {
                let lane = &case.lanes[id];
                let of_lane = of_lanes.entry(id).or_insert_with(|| {
                    let &index = indices.get(&(general(lane.from), general(lane.to), &*lane.mode))?;
                    Some((index, reach_of(network, case, lane, index, keeps_service)))
                });
                let Some((index, reach)) = *of_lane else { continue };
                let rate = network
                    .tariffs
                    .rate(&network.case, index, product, scenario.when(period));
                for (own, other) in [(lane.from, lane.to), (lane.to, lane.from)] {
                    if let Some(pulls) = copy_at(own).and_then(|id| pulls.get_mut(&id))
                        && let Some(end) = network.space.spot_of(case.identity(other))
                    {
                        pulls.add(vector_of(end), &rate, weight * flow, reach);
                    }
                }
            }
        }
    }

    let starts: Vec<Position> = pulls
        .keys()
        .filter_map(|&id| case.facilities[id].spot())
        .map(Position::at)
        .collect();
    let mut taken: HashSet<_> = starts.iter().map(|start| start.key()).collect();
    let mut moved = Vec::new();
    for (pulls, &start) in pulls.values().zip(&starts) {
        let best = pulls.best_place(network, places, start, |position| taken.contains(&position.key()));
        taken.insert(best.key());
        moved.push(best);
    }
    moved
}
