//! What the HTML report shows of a plan beyond its figures: costs by kind, utilisation, and flows.

use serde::{Deserialize, Serialize};

use crate::case::{Case, FacilityId, LaneId, NetworkDesign, PeriodId, ProductId, SizeId};
use crate::ids::ScenarioId;
use crate::model::{CostKind, VerifiedPlan};

/// Scenarios keep their own flows until those are this many numbers, and the first few in any case.
const SCENARIO_FLOWS: usize = 300_000;
const FEWEST_SCENARIOS: usize = 3;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Utilisation {
    /// Its place among the sites.
    pub site: usize,
    /// Shares of the capacity before expansion, over the periods in which it is open.
    pub mean: f64,
    pub peak: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlanDetail {
    /// The mean of each kind, discounted.
    pub costs: Vec<f64>,
    /// Of the open facilities that have a limit.
    pub utilisation: Vec<Utilisation>,
    /// Each flow that some scenario has: the places of its two sites, its product and its period.
    pub routes: Vec<[u32; 4]>,
    /// On each route. These are only drawn, so six digits do.
    pub mean_flows: Vec<f32>,
    /// The most telling scenarios first, each with its flow on every route.
    pub scenario_flows: Vec<(usize, Vec<f32>)>,
}

/// The expected and the highest share of a size's capacity that is used in one period. `None` where that capacity is
/// unlimited or 0 in every scenario.
pub fn shares_used(case: &Case, verified: &VerifiedPlan, size: SizeId, period: PeriodId) -> Option<(f64, f64)> {
    let size = &case.sizes[size];
    let mut shares = None;
    for (scenario, breakdown) in case.scenarios.iter().zip(&verified.breakdowns) {
        let capacity = size.capacity.during(scenario.when(period));
        if capacity.is_normal() {
            let share = breakdown.0[period].loads[size.facility] / capacity;
            let (mean, peak) = shares.unwrap_or((0.0, 0.0));
            shares = Some((mean + scenario.probability * share, share.max(peak)));
        }
    }
    shares
}

fn utilisation(case: &Case, verified: &VerifiedPlan, id: FacilityId) -> Option<Utilisation> {
    let in_period =
        |(period, design): (_, &NetworkDesign)| shares_used(case, verified, design.size_of(case, id)?, period);
    let (means, peaks): (Vec<_>, Vec<_>) = verified.plan.road_map.0.iter_enumerated().filter_map(in_period).unzip();
    let mean = means.iter().sum::<f64>() / means.len() as f64;
    let peak = peaks.into_iter().reduce(f64::max)?;
    Some(Utilisation {
        site: case.position(id.into()),
        mean,
        peak,
    })
}

/// The most and the least expensive, the likeliest, and then the others by falling cost.
fn by_interest(case: &Case, costs: &[f64]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..costs.len());
    order.sort_by(|&a, &b| costs[b].total_cmp(&costs[a]));
    let chance = |at: &usize| case.scenarios[ScenarioId(*at)].probability;
    let likeliest = order.iter().rev().max_by(|a, b| chance(a).total_cmp(&chance(b)));
    let first = [order.first(), order.last(), likeliest].into_iter().flatten();
    indexmap::IndexSet::<usize>::from_iter(first.chain(&order).copied())
        .into_iter()
        .collect()
}

impl PlanDetail {
    /// Every row has one, since a table may be asked for its report long after its plans are gone.
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Self {
        let operations = &verified.plan.operations;
        let mut costs = vec![0.0; CostKind::NAMES.len()];
        for (scenario, breakdown) in case.scenarios.iter().zip(&verified.breakdowns) {
            costs
                .iter_mut()
                .zip(breakdown.costs())
                .for_each(|(mean, cost)| *mean += scenario.probability * cost);
        }
        let mut routes = Vec::new();
        let mut mean_flows = Vec::new();
        let mut keys = Vec::new();
        for period in case.periods.keys() {
            // A plan uses few of a large case's lanes, so only those get a mean.
            let mut means = foldhash::HashMap::<(LaneId, ProductId), f64>::default();
            for (scenario, own) in case.scenarios.iter().zip(operations) {
                for (&key, flow) in &own[period].flows {
                    *means.entry(key).or_default() += scenario.probability * flow;
                }
            }
            let mut means = Vec::from_iter(means);
            means.sort_unstable_by_key(|(key, _)| *key);
            for ((lane, product), mean) in means {
                let [from, to] = [case.lanes[lane].from, case.lanes[lane].to].map(|site| case.position(site));
                routes.push([from, to, product.0, period.0].map(|place| place as u32));
                mean_flows.push(mean as f32);
                keys.push((period, (lane, product)));
            }
        }
        let kept = if operations.len() > 1 {
            FEWEST_SCENARIOS.max(SCENARIO_FLOWS / keys.len().max(1))
        } else {
            0
        };
        let of_scenario = |at: usize| {
            let own = &operations[ScenarioId(at)];
            (
                at,
                keys.iter()
                    .map(|(period, key)| own[*period].flows.get(key).map_or(0.0, |&it| it as f32))
                    .collect(),
            )
        };
        Self {
            costs,
            utilisation: case
                .facilities
                .keys()
                .filter_map(|id| utilisation(case, verified, id))
                .collect(),
            scenario_flows: by_interest(case, &verified.costs())
                .into_iter()
                .take(kept)
                .map(of_scenario)
                .collect(),
            routes,
            mean_flows,
        }
    }

    /// Whether it can be of a case with so many sites and scenarios.
    pub fn fits(&self, sites: usize, scenarios: usize) -> bool {
        self.mean_flows.len() == self.routes.len()
            && self
                .routes
                .iter()
                .all(|route| (route[0].max(route[1]) as usize) < sites)
            && self.utilisation.iter().all(|it| it.site < sites)
            && self
                .scenario_flows
                .iter()
                .all(|(at, flows)| *at < scenarios && flows.len() == self.routes.len())
    }
}
