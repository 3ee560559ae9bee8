//! Chooses which customers share a zone.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexSet;
use typed_index_collections::TiVec;

use super::clustering::{WeightedPoint, clusters};
use super::parts::{Aggregate, Demands};
use crate::case::{Case, Customer, CustomerId, ProductId, Standing};

/// A customer without demand weighs this share of the mean, so that it still joins the nearest zone.
const LEAST_WEIGHT: f64 = 1.0 / 1_000_000.0;
/// Where customers are compared by their lanes, one that is missing counts as this many times the dearest.
const MISSING_LANE: f64 = 1.5;

/// The customers that have something of their own, which a mean would lose: a limit or a contract on a lane, or a market.
fn special_customers(case: &Case) -> BTreeSet<CustomerId> {
    let has_market = |&id: &CustomerId| case.customers[id].max_demand.is_ever_positive();
    let mut special: BTreeSet<CustomerId> = case.customers.keys().filter(has_market).collect();
    for lane in case.lanes.iter().filter(|lane| !lane.is_shut()) {
        if lane.needs_contract() || lane.standing == Standing::Open || lane.capacity.any(f64::is_finite) {
            special.extend(lane.to.customer());
        }
    }
    special
}

/// What the customers of one zone must have in common.
#[derive(PartialEq, Eq, Hash)]
struct Class<'c> {
    kind: Option<&'c str>,
    is_single_sourced: bool,
    /// Whether each service level includes them.
    levels: Vec<bool>,
    /// The products whose demand must be met. It is `None` if that is all that they want.
    hard_products: Option<Vec<ProductId>>,
}

fn class_of<'c>(case: &Case, id: CustomerId, customer: &'c Customer) -> Class<'c> {
    let wanted = case.products.keys().filter(|&product| customer.ever_takes(product));
    let (hard, soft): (Vec<_>, Vec<_>) =
        wanted.partition(|&product| customer.shortage_cost.of_product(product).any(f64::is_nan));
    Class {
        kind: customer.kind.as_deref(),
        is_single_sourced: customer.is_single_sourced,
        levels: case
            .service_levels
            .iter()
            .map(|level| level.includes(id.into()))
            .collect(),
        hard_products: (!soft.is_empty()).then_some(hard),
    }
}

/// Each customer's place, if they are all on the globe or all on the plane.
fn positions_on_map(case: &Case) -> Option<TiVec<CustomerId, Vec<f64>>> {
    let on_globe = case
        .customers
        .iter()
        .map(|customer| Some(customer.place?.in_space().to_vec()));
    let on_plane = case
        .customers
        .iter()
        .map(|customer| customer.point.map(|point| vec![point.x, point.y]));
    on_globe.collect::<Option<_>>().or_else(|| on_plane.collect())
}

/// What a unit costs to bring to each customer from each site, which says how near two are where no map does.
fn positions_by_cost(case: &Case, demands: &Demands) -> TiVec<CustomerId, Vec<f64>> {
    let mut origins = IndexSet::new();
    let mut costs: HashMap<(CustomerId, usize), f64> = HashMap::new();
    for lane in &case.lanes {
        let Some(customer) = lane.to.customer() else { continue };
        let cost_of = |product| {
            Some((
                case.whens()
                    .find_map(|when| case.lane_cost(lane, product, when))?
                    .total(),
                demands[customer][product].max(f64::MIN_POSITIVE),
            ))
        };
        let carried: Vec<(f64, f64)> = case.products.keys().filter_map(cost_of).collect();
        let total: f64 = carried.iter().map(|(_, demand)| demand).sum();
        if total > 0.0 {
            let mean = carried.iter().map(|(cost, demand)| cost * (demand / total)).sum();
            let least = costs
                .entry((customer, origins.insert_full(lane.from).0))
                .or_insert(mean);
            *least = least.min(mean);
        }
    }
    let missing = MISSING_LANE * costs.values().copied().fold(f64::MIN_POSITIVE, f64::max);
    let position = |customer| {
        (0..origins.len())
            .map(|origin| costs.get(&(customer, origin)).map_or(1.0, |cost| cost / missing))
            .collect()
    };
    case.customers.keys().map(position).collect()
}

/// The members of each zone, from the largest. The zones are in the order of their first customers.
fn zones_of(case: &Case, demands: &Demands, count: usize) -> Vec<Vec<CustomerId>> {
    let sizes: TiVec<CustomerId, f64> = demands.iter().map(|own| own.iter().sum()).collect();
    let total: f64 = sizes.iter().sum();
    let mut apart = special_customers(case);
    // A customer is large if it has twice the demand of a mean zone, so at most half of the zones go to those.
    apart.extend(sizes.keys().filter(|&id| sizes[id] > 2.0 * total / count as f64));

    let positions = positions_on_map(case).unwrap_or_else(|| positions_by_cost(case, demands));
    let least_weight = (LEAST_WEIGHT * total / sizes.len() as f64).max(LEAST_WEIGHT);
    let merged: Vec<CustomerId> = case.customers.keys().filter(|id| !apart.contains(id)).collect();
    let mut classes = IndexSet::new();
    let point = |&id: &CustomerId| WeightedPoint {
        position: positions[id].clone(),
        weight: sizes[id].max(least_weight),
        class: classes.insert_full(class_of(case, id, &case.customers[id])).0,
    };
    let points: Vec<WeightedPoint> = merged.iter().map(point).collect();

    let mut zones: Vec<Vec<CustomerId>> = apart.iter().map(|&id| vec![id]).collect();
    for members in clusters(&points, count.saturating_sub(apart.len())) {
        zones.push(members.into_iter().map(|member| merged[member]).collect());
    }
    zones.sort_by_key(|members| members[0]);
    for members in &mut zones {
        members.sort_by(|&one, &other| sizes[other].total_cmp(&sizes[one]));
    }
    zones
}

impl Aggregate {
    pub(super) fn merge_zones(&mut self, count: usize) {
        let case = &self.case;
        if count >= case.customers.len() {
            self.notes.push(format!(
                "The case has no more than {count} customers, so they all stay."
            ));
            return;
        }
        let demands = case.demands();
        let zones = zones_of(case, &demands, count);
        if zones.len() > count {
            self.notes.push(format!(
                "There are {} zones, as customers stay apart that differ in their kind, their service levels, single sourcing or \
                 hard demand, or that have a max_demand, or a limit or a contract on a lane.",
                zones.len()
            ));
        }
        if zones
            .iter()
            .any(|members| members.len() > 1 && case.customers[members[0]].is_single_sourced)
        {
            self.notes
                .push("A zone isn't single-sourced, as each of its members may have another source.".to_owned());
        }
        let (merged, zone_of) = case.with_zones(&zones, &demands);
        let names = case
            .customers
            .iter()
            .zip(zone_of)
            .map(|(customer, zone)| (customer.name.clone(), merged.customers[zone].name.clone()));
        self.customers = names.collect();
        self.case = merged;
    }
}
