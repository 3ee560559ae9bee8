//! What the HTML report shows of a plan beyond its figures: costs by kind, utilisation, and flows.

use std::collections::HashSet;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use crate::case::{Case, Choice, FacilityId, LaneId, PeriodId, Policy, ProductId, SizeId};
use crate::ids::ScenarioId;
use crate::model::{ScenarioBreakdown, VerifiedPlan};

/// Scenarios keep their own flows until those are this many numbers.
const SCENARIO_FLOWS: usize = 300_000;
/// This many scenarios keep their own flows, however many numbers that takes.
const FEWEST_SCENARIOS: usize = 3;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Utilisation {
    /// Its place among the sites.
    pub site: usize,
    /// This and `peak` are shares of the capacity before expansion, over the periods in which it is open.
    pub mean: f64,
    pub peak: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlanDetail {
    /// The mean discounted cost of each kind.
    pub costs: Vec<f64>,
    /// The freight among those, by leg. Earlier releases stored none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub freight_by_leg: Vec<f64>,
    /// There is one for each open facility that has a limit.
    pub utilisation: Vec<Utilisation>,
    /// Each flow that some scenario has: the places of its two sites, its product and its period.
    pub routes: Vec<[u32; 4]>,
    /// The mean flow on each route. These are only drawn, so six digits are enough.
    pub mean_flows: Vec<f32>,
    /// The most telling scenarios first, each with its flow on every route.
    pub scenario_flows: Vec<(usize, Vec<f32>)>,
}

/// The probability that a size is open in a period.
pub fn chance_of_being_open(case: &Case, policy: &Policy, size: SizeId, period: PeriodId) -> f64 {
    let road_maps = policy.with_probabilities(case).into_iter();
    let open = road_maps.filter(|(road_map, _)| road_map.0[period].has(Choice::Open(size)));
    open.map(|(_, probability)| probability).sum()
}

/// The expected and the highest share of a size's capacity that is used in one period, over the scenarios in which it is
/// open. `None` where that capacity is unlimited or 0 in each of them.
pub fn shares_used(case: &Case, verified: &VerifiedPlan, id: SizeId, period: PeriodId) -> Option<(f64, f64)> {
    let policy = &verified.plan.policy;
    let chance = chance_of_being_open(case, policy, id, period).max(f64::MIN_POSITIVE);
    let size = &case.sizes[id];
    let mut shares = None;
    for ((scenario_id, scenario), breakdown) in case.scenarios.iter_enumerated().zip(&verified.breakdowns) {
        let capacity = size.capacity.during(scenario.when(period));
        if capacity.is_normal() && policy.design(scenario_id, period).has(Choice::Open(id)) {
            let share = breakdown.0[period].loads[size.facility] / capacity;
            let (mean, peak) = shares.unwrap_or((0.0, 0.0));
            shares = Some((mean + scenario.probability / chance * share, share.max(peak)));
        }
    }
    shares
}

fn utilisation(case: &Case, verified: &VerifiedPlan, id: FacilityId) -> Option<Utilisation> {
    let mut weighted_means = 0.0;
    let mut weights = 0.0;
    let mut peaks = Vec::new();
    for period in case.periods.keys() {
        for size in case.facilities[id].sizes() {
            let chance = chance_of_being_open(case, &verified.plan.policy, size, period);
            if chance > 0.0
                && let Some((mean, peak)) = shares_used(case, verified, size, period)
            {
                weighted_means += chance * mean;
                weights += chance;
                peaks.push(peak);
            }
        }
    }

    let peak = peaks.into_iter().reduce(f64::max)?;
    Some(Utilisation {
        site: case.position(id.into()),
        mean: weighted_means / weights,
        peak,
    })
}

/// Orders the scenarios: the most and the least expensive, the likeliest, one for each road map, and then the others by
/// falling cost.
fn scenarios_by_interest(case: &Case, policy: &Policy, costs: &[f64]) -> IndexSet<usize> {
    let mut by_cost: Vec<usize> = (0..costs.len()).collect();
    by_cost.sort_by(|&a, &b| costs[b].total_cmp(&costs[a]));

    // The search runs backwards so that, of equally likely scenarios, it takes the most expensive.
    let probability = |scenario: usize| case.scenarios[ScenarioId(scenario)].probability;
    let likeliest = by_cost
        .iter()
        .rev()
        .max_by(|&&a, &&b| probability(a).total_cmp(&probability(b)));

    let mut order = IndexSet::new();
    order.extend(by_cost.first().copied());
    order.extend(by_cost.last().copied());
    order.extend(likeliest.copied());
    let mut followed = HashSet::new();
    order.extend(
        by_cost
            .iter()
            .filter(|&&scenario| followed.insert(policy.place_of(ScenarioId(scenario)))),
    );
    order.extend(by_cost);
    order
}

fn mean_costs<const N: usize>(
    case: &Case,
    verified: &VerifiedPlan,
    costs_of: fn(&ScenarioBreakdown) -> [f64; N],
) -> Vec<f64> {
    let mut means = vec![0.0; N];
    for (scenario, breakdown) in case.scenarios.iter().zip(&verified.breakdowns) {
        for (mean, cost) in means.iter_mut().zip(costs_of(breakdown)) {
            *mean += scenario.probability * cost;
        }
    }
    means
}

/// A product on a lane in a period.
struct Route {
    period: PeriodId,
    lane: LaneId,
    product: ProductId,
}

impl Route {
    /// The form that [`PlanDetail::routes`] stores.
    fn places(&self, case: &Case) -> [u32; 4] {
        let from = case.position(case.lanes[self.lane].from);
        let to = case.position(case.lanes[self.lane].to);
        [from, to, self.product.0, self.period.0].map(|place| place as u32)
    }

    fn flow_in(&self, verified: &VerifiedPlan, scenario: ScenarioId) -> f32 {
        let flows = &verified.plan.operations[scenario][self.period].flows;
        flows.get(&(self.lane, self.product)).map_or(0.0, |&flow| flow as f32)
    }
}

/// The routes that some scenario uses, and the mean flow on each.
fn used_routes(case: &Case, verified: &VerifiedPlan) -> (Vec<Route>, Vec<f32>) {
    let mut routes = Vec::new();
    let mut mean_flows = Vec::new();
    for period in case.periods.keys() {
        // A plan uses few of a large case's lanes, so only those get a mean.
        let mut means = foldhash::HashMap::<(LaneId, ProductId), f64>::default();
        for (scenario, operations) in case.scenarios.iter().zip(&verified.plan.operations) {
            for (&key, flow) in &operations[period].flows {
                *means.entry(key).or_default() += scenario.probability * flow;
            }
        }

        let mut means = Vec::from_iter(means);
        means.sort_unstable_by_key(|(key, _)| *key);
        for ((lane, product), mean) in means {
            routes.push(Route { period, lane, product });
            mean_flows.push(mean as f32);
        }
    }
    (routes, mean_flows)
}

/// The flows of the most telling scenarios. A lone scenario's are the mean flows, and so aren't kept again.
fn scenario_flows(case: &Case, verified: &VerifiedPlan, routes: &[Route]) -> Vec<(usize, Vec<f32>)> {
    if verified.plan.operations.len() <= 1 {
        return Vec::new();
    }

    let count = FEWEST_SCENARIOS.max(SCENARIO_FLOWS / routes.len().max(1));
    let mut kept = Vec::new();
    let ordered = scenarios_by_interest(case, &verified.plan.policy, &verified.costs());
    for scenario in ordered.into_iter().take(count) {
        let flows = routes.iter().map(|route| route.flow_in(verified, ScenarioId(scenario)));
        kept.push((scenario, flows.collect()));
    }
    kept
}

impl PlanDetail {
    /// Every row has one, since a table may be asked for its report long after its plans are gone.
    pub fn of(case: &Case, verified: &VerifiedPlan) -> Self {
        let (routes, mean_flows) = used_routes(case, verified);
        let facilities = case.facilities.keys();
        Self {
            costs: mean_costs(case, verified, ScenarioBreakdown::costs),
            freight_by_leg: mean_costs(case, verified, ScenarioBreakdown::freight_by_leg),
            utilisation: facilities.filter_map(|id| utilisation(case, verified, id)).collect(),
            routes: routes.iter().map(|route| route.places(case)).collect(),
            mean_flows,
            scenario_flows: scenario_flows(case, verified, &routes),
        }
    }

    /// The same detail, for a list in which each site has another place.
    pub fn renumbered(&self, place_of: impl Fn(usize) -> usize) -> Self {
        let mut detail = self.clone();
        for [from, to, ..] in &mut detail.routes {
            *from = place_of(*from as usize) as u32;
            *to = place_of(*to as usize) as u32;
        }
        for utilisation in &mut detail.utilisation {
            utilisation.site = place_of(utilisation.site);
        }
        detail
    }

    /// Whether it can be of a case with so many sites and scenarios.
    pub fn fits(&self, sites: usize, scenarios: usize) -> bool {
        let route_fits = |&[from, to, ..]: &[u32; 4]| (from as usize) < sites && (to as usize) < sites;
        let scenario_fits =
            |(scenario, flows): &(usize, Vec<f32>)| *scenario < scenarios && flows.len() == self.routes.len();

        self.mean_flows.len() == self.routes.len()
            && self.routes.iter().all(route_fits)
            && self.utilisation.iter().all(|utilisation| utilisation.site < sites)
            && self.scenario_flows.iter().all(scenario_fits)
    }
}
